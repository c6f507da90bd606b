"""R's serialisation format, as a tree of vectors with attributes. Nothing in it is evaluated."""

import dataclasses
import struct
import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pyfme._common import Array

BYTE_ORDERS = {b"X\n": ">", b"B\n": "<"}
LIST_CODE, NULL_CODE = 19, 254


@dataclass(frozen=True)
class Node:
    """An R object: a flat array for an atomic vector, a list of nodes for a list, else None."""

    values: "Array | list[Node] | None"
    attributes: "dict[str, Node]" = field(default_factory=dict)

    def attribute(self, name: str) -> list[Any]:
        node = self.attributes.get(name)
        return [] if node is None or node.values is None else list(node.values)


def parse(content: bytes) -> Node:
    """The object in the bytes of an .rds file; for an .RData file, a named list of its objects."""
    from rdata.parser import DEFAULT_ALTREP_MAP, parse_data

    if content.startswith((b"A\n", b"A\r")) and not content.endswith(b"\n"):
        raise EOFError("the file is cut short")
    compact = {
        **DEFAULT_ALTREP_MAP,
        b"compact_intseq": _integer_sequence,
        b"deferred_string": _numbers_as_text,
    }
    sealed = content[:2] in BYTE_ORDERS
    with warnings.catch_warnings():
        # The content says which kind of file this is, so its name does not matter.
        warnings.filterwarnings("ignore", "Wrong extension|Unknown file type")
        parsed = parse_data(_seal(content) if sealed else content, altrep_constructor_dict=compact)
    item = parsed.object.value[0] if sealed else parsed.object
    return _node(item, parsed.extra.encoding or "utf-8")


def _seal(content: bytes) -> bytes:
    """The bytes of `list(object, NULL)`, from those of an uncompressed object.

    rdata shortens a last vector that is cut off, without a word. It does miss the NULL.
    """
    order = BYTE_ORDERS[content[:2]]
    version, _, _, name_length = struct.unpack_from(f"{order}4i", content, 2)
    start = 14 if version == 2 else 18 + name_length
    opening, null = struct.pack(f"{order}2i", LIST_CODE, 2), struct.pack(f"{order}i", NULL_CODE)
    return b"".join([content[:start], opening, content[start:], null])


def _integer_sequence(state: Any) -> tuple[Any, Array]:
    """Expand `a:b`. rdata's own expansion loses the end of a descending sequence."""
    from rdata.parser import RObjectType

    length, start, step = (int(number) for number in state.value)
    return dataclasses.replace(state.info, type=RObjectType.INT), start + step * np.arange(length)


def _numbers_as_text(state: Any) -> tuple[Any, list[Any]]:
    """Expand `as.character(x)`, as in dimnames. rdata's own expansion garbles NA and fractions."""
    from rdata.parser import RObject, RObjectInfo, RObjectType

    def info(kind: Any) -> Any:
        return RObjectInfo(kind, object=False, attributes=False, tag=False, gp=0, reference=0)

    numbers, penalty = state.value[0].value, int(state.value[1].value[0])
    whole = numbers.dtype.kind == "i"
    texts = [
        None if np.isnan(number) else _spelled(number, np.inf if whole else penalty).encode()
        for number in np.ma.filled(np.ma.asarray(numbers).astype(float), np.nan)
    ]
    letters = info(RObjectType.CHAR)
    return info(RObjectType.STR), [RObject(letters, text, None, None, None) for text in texts]


def _spelled(number: float, penalty: float) -> str:
    """Fifteen digits, with an exponent if that saves more than `penalty` characters."""
    rounded = float(f"{number:.15g}")
    fixed = np.format_float_positional(rounded + 0, trim="-")
    scientific = np.format_float_scientific(rounded, trim="-")
    return (fixed if len(fixed) <= len(scientific) + penalty else scientific).replace("inf", "Inf")


def _node(item: Any, encoding: str) -> Node:
    kind = item.info.type.name
    values: Array | list[Node]
    if kind == "LIST":
        entries = _pairs(item, encoding)
        names = Node(np.array([name for name, _ in entries], dtype=object))
        return Node([node for _, node in entries], {"names": names})
    if kind == "VEC":
        values = [_node(entry, encoding) for entry in item.value]
    elif kind == "STR":
        values = np.array([_text(entry, encoding) for entry in item.value], dtype=object)
    elif kind in ("LGL", "INT", "CPLX"):
        values = np.array(item.value)
        if np.ma.is_masked(item.value):
            values = np.where(item.value.mask, np.nan, values)
    elif kind == "REAL":
        # R's NA is a signalling NaN, on which NumPy's arithmetic would warn.
        values = np.where(np.isnan(item.value), np.nan, item.value)
    else:
        return Node(None)
    return Node(values, dict(_pairs(item.attributes, encoding)))


def _pairs(item: Any, encoding: str) -> list[tuple[str, Node]]:
    entries = []
    while item is not None and item.info.type.name == "LIST":
        symbol = item.tag and (item.tag.referenced_object or item.tag)
        name = _text(symbol.value, encoding) if symbol else None
        entries.append((name or "", _node(item.value[0], encoding)))
        item = item.value[1]
    return entries


def _text(item: Any, encoding: str) -> str | None:
    from rdata.parser import CharFlags

    if item.value is None:
        return None
    if item.info.gp & CharFlags.LATIN1:
        return item.value.decode("latin-1")
    try:
        return item.value.decode("utf-8" if item.info.gp & CharFlags.UTF8 else encoding)
    except (UnicodeDecodeError, LookupError):
        return item.value.decode("utf-8", "backslashreplace")
