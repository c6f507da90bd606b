"""A stored tree as JSON and arrays in one .npz archive. Reading it cannot run code."""

import datetime
import hashlib
import io
import json
import zipfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

# Labels that JSON lacks, such as those of `pd.cut`: the type, its plain parts, and the way back.
_LABELS: dict[str, tuple[type, Callable[[Any], list[Any]], Callable[..., Any]]] = {
    "interval": (pd.Interval, lambda x: [x.left, x.right, x.closed], pd.Interval),
    "period": (pd.Period, lambda x: [str(x), x.freqstr], pd.Period),
    "timestamp": (datetime.datetime, lambda x: [x.isoformat()], pd.Timestamp),
    "date": (datetime.date, lambda x: [x.isoformat()], datetime.date.fromisoformat),
    "duration": (datetime.timedelta, lambda x: [pd.Timedelta(x).value], pd.Timedelta),
}


def pack(tree: Any) -> bytes:
    arrays: dict[str, Any] = {}
    keys: dict[Any, str] = {}

    def set_aside(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        for name, (kind, parts, _) in _LABELS.items():
            if isinstance(value, kind):
                return {"label": [name, *parts(value)]}
        if not isinstance(value, np.ndarray):
            raise TypeError(f"Cannot store {value!r}. Use text or numbers for labels.")
        if value.dtype == object:
            return {"objects": value.tolist()}
        # Equal arrays are written once.
        if id(value) not in keys:
            content = value.dtype.str, value.shape, hashlib.blake2b(value.tobytes()).digest()
            keys[id(value)] = keys.setdefault(content, f"array{len(arrays)}")
            arrays.setdefault(keys[id(value)], value)
        return {"array": keys[id(value)]}

    text, archive = json.dumps(tree, default=set_aside).encode(), io.BytesIO()
    with zipfile.ZipFile(archive, "w") as members:
        for name, array in {"tree": np.frombuffer(text, dtype=np.uint8), **arrays}.items():
            # Measured numbers hardly shrink, unless many are zero, and trying takes long.
            dense = array.dtype == float and np.count_nonzero(array) > 0.9 * array.size
            entry = zipfile.ZipInfo(f"{name}.npy")
            entry.compress_type = zipfile.ZIP_STORED if dense else zipfile.ZIP_DEFLATED
            with members.open(entry, "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)
    return archive.getvalue()


def unpack(content: bytes) -> Any:
    with np.load(io.BytesIO(content), allow_pickle=False) as archive:
        read = cache(archive.__getitem__)

        def put_back(entry: dict[str, Any]) -> Any:
            # A user's curve may be called "array" too, but is never stored as a name or a list.
            if set(entry) == {"objects"} and isinstance(entry["objects"], list):
                return np.array(entry["objects"], dtype=object)
            if set(entry) == {"label"} and isinstance(entry["label"], list):
                return _LABELS[entry["label"][0]][2](*entry["label"][1:])
            if set(entry) == {"array"} and isinstance(entry["array"], str):
                return read(entry["array"])
            return entry

        return json.loads(archive["tree"].tobytes(), object_hook=put_back)


def is_archive(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return "tree.npy" in archive.namelist()
