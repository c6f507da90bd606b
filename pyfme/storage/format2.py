"""The migration from format 2, which had no sampling design and one correction."""

from typing import Any

import numpy as np

_RENAMED_TYPES = {"Reading": "Submodel", "Forecast": "PredictionCovariance"}
_RENAMED_FIELDS = {
    "Split": {"turn": "projection"},
    "Model": {"splits": "offered_splits"},
    "Forecast": {"unknown": "calibration_variance"},
    "Fit": {"readings": "submodels"},
}
# Formats 1 and 2 were both written under this number.
VERSION = "0.1.0"


def upgrade(value: Any) -> Any:
    """The same tree as format 3 has it."""
    if type(value) is not dict:
        return value
    if "dict" in value:
        return {"dict": {key: upgrade(entry) for key, entry in value["dict"].items()}}
    if "type" not in value:
        return {name: list(map(upgrade, entries)) for name, entries in value.items()}
    kind: str = value["type"]
    renamed = _RENAMED_FIELDS.get(kind, {})
    fields = {renamed.get(name, name): upgrade(entry) for name, entry in value["fields"].items()}
    if kind in _CHANGES:
        _CHANGES[kind](fields)
    return _node(_RENAMED_TYPES.get(kind, kind), **fields)


def _node(kind: str, /, **fields: Any) -> dict[str, Any]:
    return {"type": kind, "fields": fields}


def _sampling(n: int, weights: Any, clusters: Any) -> dict[str, Any]:
    return _node(
        "SamplingDesign",
        weights=np.ones(n) if weights is None else weights,
        clusters=np.arange(n) if clusters is None else clusters,
    )


def _measured(fields: dict[str, Any]) -> None:
    n = fields["measurement"]["fields"]["signal"]["fields"]["n_curves"]
    fields["sampling"] = _sampling(n, fields.pop("weights"), fields.pop("clusters"))


def _splits(fields: dict[str, Any]) -> None:
    # Format 2 had 1.5 (c − 0.1), for the share c of correlated error, and removed 3 (c − 0.17).
    correlated = fields.pop("doubt") / 1.5 + 0.1
    removed = min(max(3 * (correlated - 0.17), 0), 1)
    fields["unidentified_share"] = correlated / (1 - correlated) * removed**0.5


def _model(fields: dict[str, Any]) -> None:
    fields["sampling"] = next(iter(fields["measured"]["dict"].values()))["fields"]["sampling"]


def _design(fields: dict[str, Any]) -> None:
    fields["sampling"] = _sampling(len(fields["rows"]), fields["weights"], fields.pop("clusters"))
    fields["weights"] = fields["sampling"]["fields"]["weights"]


def _slope(fields: dict[str, Any]) -> None:
    fields["calibrator"] = _node(
        "Calibrator", conditionings={"tuple": [fields.pop("conditioning")]}
    )


def _fit(fields: dict[str, Any]) -> None:
    fields |= {"version": VERSION, "retained": _node("Retained", prediction=fields.pop("forecast"))}
    fields["counts_gaps"] = False


_CHANGES = {
    "Measured": _measured,
    "Splits": _splits,
    "Model": _model,
    "Design": _design,
    "Slope": _slope,
    "Fit": _fit,
}
