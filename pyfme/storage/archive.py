"""A stored tree as JSON and arrays in one .npz archive. Reading it cannot run code."""

import io
import json
from functools import cache
from typing import Any

import numpy as np


def pack(tree: Any) -> bytes:
    arrays: dict[str, Any] = {}
    keys: dict[int, str] = {}

    def set_aside(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if not isinstance(value, np.ndarray):
            raise TypeError(f"Cannot store {value!r}. Use text or numbers for labels and seeds.")
        if value.dtype == object:
            return {"objects": value.tolist()}
        # An array that many values share is written once.
        key = keys.setdefault(id(value), f"array{len(arrays)}")
        arrays[key] = value
        return {"array": key}

    text, archive = json.dumps(tree, default=set_aside).encode(), io.BytesIO()
    np.savez(archive, tree=np.frombuffer(text, dtype=np.uint8), **arrays)
    return archive.getvalue()


def unpack(content: bytes) -> Any:
    with np.load(io.BytesIO(content), allow_pickle=False) as archive:
        read = cache(archive.__getitem__)

        def put_back(entry: dict[str, Any]) -> Any:
            # A user's curve may be called "array" too, but is never stored as a name or a list.
            if set(entry) == {"objects"} and isinstance(entry["objects"], list):
                return np.array(entry["objects"], dtype=object)
            if set(entry) == {"array"} and isinstance(entry["array"], str):
                return read(entry["array"])
            return entry

        return json.loads(archive["tree"].tobytes(), object_hook=put_back)
