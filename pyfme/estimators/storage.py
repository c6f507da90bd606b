"""The stored form of a fitted estimator, for pickles and for the R package.

It is a tree of dicts, lists, numbers and arrays, in which each of the project's types appears by
name. A release that changes a stored field raises `FORMAT`, and adds a step to `_MIGRATIONS`.
"""

import io
import json
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from importlib import import_module
from typing import Any

import numpy as np

FORMAT = 1
# From each earlier format to the next, on the encoded attributes of an estimator.
_MIGRATIONS: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {}

_HOMES = {
    "messages": ("Diagnostic",),
    "curves.container": ("Curves",),
    "curves.grid": ("Grid",),
    "separation.result": ("BinnedModel", "Calibration", "RankEvidence", "Separation"),
    "separation.rank_rules": ("EssentialRank", "SubgridRank"),
    "slopes.coefficients": ("Origin",),
    "slopes.conditioning": ("Conditioning",),
    "slopes.fitting": ("Design",),
    "slopes.regression": ("Slope",),
    "slopes.response": ("Outcome",),
    "data.covariates": ("Coding",),
    "estimators.separation": ("CovarianceSeparation",),
    "estimators.regression": ("CalibratedRegression", "CalibratedQuadraticRegression"),
    "estimators.logistic": ("CalibratedLogisticRegression",),
    "baselines.truncation": ("SpectralTruncation",),
    "baselines.simex": ("Simex",),
}
_MODULES = {name: f"pyfme.{home}" for home, names in _HOMES.items() for name in names}


class Stored:
    """Makes an estimator pickle in the stored form."""

    def _stored_attributes(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_cache"}

    def __getstate__(self) -> dict[str, Any]:
        return {"format": FORMAT, "attributes": _encode(self._stored_attributes())["dict"]}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] > FORMAT:
            raise ValueError(
                f"This fit was stored in format {state['format']}, and this pyfme reads up to "
                f"{FORMAT}. Upgrade pyfme."
            )
        attributes = state["attributes"]
        for version in range(state["format"], FORMAT):
            attributes = _MIGRATIONS[version](attributes)
        vars(self).update(_decode({"dict": attributes}))


def _encode(value: Any) -> Any:
    name = type(value).__name__
    if _MODULES.get(name) == type(value).__module__:
        if isinstance(value, Stored):
            return {"type": name, "state": value.__getstate__()}
        names = [field.name for field in fields(value)] if is_dataclass(value) else vars(value)
        return {"type": name, "fields": {each: _encode(getattr(value, each)) for each in names}}
    if type(value) is dict:
        return {"dict": {key: _encode(entry) for key, entry in value.items()}}
    if type(value) in (list, tuple):
        return {name: [_encode(entry) for entry in value]}
    return value


def _decode(value: Any) -> Any:
    if not isinstance(value, dict) or type(value) is not dict:
        return value
    if "dict" in value:
        return {key: _decode(entry) for key, entry in value["dict"].items()}
    if "list" in value:
        return [_decode(entry) for entry in value["list"]]
    if "tuple" in value:
        return tuple(_decode(entry) for entry in value["tuple"])
    kind = getattr(import_module(_MODULES[value["type"]]), value["type"])
    made = kind.__new__(kind)
    if "state" in value:
        made.__setstate__(value["state"])
    elif value["type"] == "Curves":
        made.__setstate__({name: _decode(entry) for name, entry in value["fields"].items()})
    else:
        vars(made).update({name: _decode(entry) for name, entry in value["fields"].items()})
    return made


def to_bytes(estimator: Stored) -> bytes:
    """JSON and arrays in one .npz archive. Unlike a pickle, reading it cannot run code."""
    arrays: dict[str, Any] = {}

    def set_aside(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if not isinstance(value, np.ndarray):
            raise TypeError(f"Cannot store {value!r}. Use text or numbers for labels and seeds.")
        if value.dtype == object:
            return {"objects": value.tolist()}
        arrays[key := f"array{len(arrays)}"] = value
        return {"array": key}

    tree = json.dumps(_encode(estimator), default=set_aside).encode()
    archive = io.BytesIO()
    np.savez(archive, tree=np.frombuffer(tree, dtype=np.uint8), **arrays)
    return archive.getvalue()


def from_bytes(content: bytes) -> Any:
    with np.load(io.BytesIO(content), allow_pickle=False) as archive:

        def put_back(entry: dict[str, Any]) -> Any:
            if set(entry) == {"objects"}:
                return np.array(entry["objects"], dtype=object)
            return archive[entry["array"]] if set(entry) == {"array"} else entry

        return _decode(json.loads(archive["tree"].tobytes(), object_hook=put_back))
