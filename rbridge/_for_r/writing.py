"""Plain Python data, as the bytes that R's `unserialize` reads."""

import struct
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array

_SYMBOL, _PAIR, _CHARACTERS, _LOGICAL, _INTEGER, _REAL = 1, 2, 9, 10, 13, 14
_TEXT, _LIST, _RAW, _NULL = 16, 19, 24, 254
_IS_OBJECT, _HAS_ATTRIBUTES, _HAS_TAG, _IS_UTF8 = 1 << 8, 1 << 9, 1 << 10, 1 << 15
# Format 2, written as by R 4.2.0, readable from R 2.3.0 on.
_HEADER = b"X\n" + struct.pack(">3i", 2, 0x040200, 0x020300)
_NA = 0x7FF00000000007A2


def serialize(value: Any) -> bytes:
    """Dicts and lists become lists, bytes a raw vector, None NULL, and NaN NA."""
    return _HEADER + _item(value)


def _integers(*numbers: int) -> bytes:
    return struct.pack(f">{len(numbers)}i", *numbers)


def _item(value: Any) -> bytes:
    if value is None:
        return _integers(_NULL)
    if isinstance(value, bytes):
        return _vector(_RAW, len(value), value, {})
    if isinstance(value, pd.DataFrame):
        columns = {str(name): column.to_numpy() for name, column in value.items()}
        rows = np.arange(1, len(value) + 1)
        return _named_list(columns, {"class": "data.frame", "row.names": rows})
    if isinstance(value, Mapping):
        return _named_list(value, {})
    if isinstance(value, list | tuple):
        return _vector(_LIST, len(value), b"".join(map(_item, value)), {})
    return _array(np.asarray(value))


def _named_list(entries: Mapping[str, Any], attributes: dict[str, Any]) -> bytes:
    names = {"names": np.array(list(entries), dtype=object)}
    return _vector(_LIST, len(entries), b"".join(map(_item, entries.values())), names | attributes)


def _array(array: Array) -> bytes:
    flat = array.ravel(order="F")
    if flat.dtype.kind == "f":
        numbers = flat.astype(">f8")
        numbers.view(">u8")[np.isnan(flat)] = _NA
        kind, content = _REAL, numbers.tobytes()
    elif flat.dtype.kind in "biu":
        kind = _LOGICAL if flat.dtype.kind == "b" else _INTEGER
        content = flat.astype(">i4").tobytes()
    else:
        kind, content = _TEXT, b"".join(map(_characters, flat))
    shape = {"dim": np.array(array.shape)} if array.ndim > 1 else {}
    return _vector(kind, flat.size, content, shape)


def _characters(text: Any) -> bytes:
    if pd.isna(text):
        return _integers(_CHARACTERS, -1)
    content = str(text).encode(errors="backslashreplace")
    return _integers(_CHARACTERS | _IS_UTF8, len(content)) + content


def _vector(kind: int, length: int, content: bytes, attributes: dict[str, Any]) -> bytes:
    flags = kind | _HAS_ATTRIBUTES * bool(attributes) | _IS_OBJECT * ("class" in attributes)
    parts = [_integers(flags, length), content]
    for name, value in attributes.items():
        parts += [_integers(_PAIR | _HAS_TAG, _SYMBOL), _characters(name), _item(value)]
    return b"".join([*parts, _integers(_NULL) if attributes else b""])
