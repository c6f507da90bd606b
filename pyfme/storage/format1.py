"""The migration from format 1, which mirrored the private attributes of its release."""

from dataclasses import fields
from typing import Any

import numpy as np

from pyfme.curves.container import Curves
from pyfme.data.curve_set import SOLE
from pyfme.data.layout import Layout
from pyfme.measurement.measured import Measured
from pyfme.measurement.methods import Settings
from pyfme.measurement.signal import Separation
from pyfme.measurement.single import SingleSample
from pyfme.measurement.splits import IN_SPAN
from pyfme.messages import Diagnostic, warning
from pyfme.outcome.conditioning import Conditioning
from pyfme.outcome.design import Design, Origin
from pyfme.outcome.families import Binomial, Gaussian
from pyfme.outcome.fit import Fit
from pyfme.outcome.model import Model
from pyfme.outcome.quadratic import Quadratic
from pyfme.outcome.regression import Calibrator, Slope
from pyfme.outcome.submodels import Submodel
from pyfme.sampling.design import SamplingDesign
from pyfme.storage.format2 import VERSION
from pyfme.storage.schema import SCHEMA

_UNCHANGED = "Grid Coding BinnedModel Calibration RankEvidence SubgridRank EssentialRank"
_FAMILIES = {"linear": Gaussian, "quadratic": Quadratic, "logistic": Binomial}


def upgrade(encoded: dict[str, Any]) -> dict[str, Any]:
    """An estimator's attributes as they are today."""
    old = _read({"dict": encoded})
    if "_template" not in old:
        return old
    layout = Layout(
        {SOLE: old.pop("_template")},
        old.pop("_response_template", None),
        old.pop("_response_name", None),
        old.get("classes_"),
    )
    if "separation_" not in old and "_separation" not in old:
        return old | {"layout_": layout, "diagnostics_": [], "warnings_": []}
    said = _diagnostics(old["warnings_"])
    if "separation_" in old:
        fit = _fit(old, layout, said)
        new: dict[str, Any] = {"fit_": fit}
    else:
        new = {"measured_": _measured(old, layout, 0), "diagnostics_": list(said)}
    gone = "_coding _design _slope _seed _widened _origin _r2 _separation _curves _fingerprint"
    return {k: x for k, x in old.items() if not k.endswith("_") and k not in gone.split()} | new


def _read(value: Any) -> Any:
    """Types that have changed come back as dicts."""
    if type(value) is not dict:
        return value
    if "dict" in value:
        return {key: _read(entry) for key, entry in value["dict"].items()}
    if "type" not in value:
        return (list if "list" in value else tuple)(map(_read, next(iter(value.values()))))
    found = _read({"dict": value["state"]["attributes"] if "state" in value else value["fields"]})
    if value["type"] == "Curves":
        curves = Curves.__new__(Curves)
        curves.__setstate__(found)
        return curves
    return SCHEMA[value["type"]][0](**found) if value["type"] in _UNCHANGED.split() else found


def _diagnostics(sentences: Any) -> tuple[Diagnostic, ...]:
    return tuple(warning("stored", "{text}", text=text) for text in sentences)


def _measured(old: dict[str, Any], layout: Layout, seed: int) -> Measured:
    stored, said = old["_separation"], _diagnostics(old["_separation"]["warnings"])
    known = {field.name for field in fields(Separation)}
    signal = Separation(**{k: x for k, x in stored.items() if k in known}, diagnostics=said)
    rank, bandwidth = (None if isinstance(old[k], str) else old[k] for k in ("rank", "bandwidth"))
    settings = Settings(old["method"], rank, bandwidth, seed)
    data = layout.curves[SOLE], old["_curves"], old["_fingerprint"]
    return Measured(SingleSample(signal), settings, *data, SamplingDesign.of(signal.n_curves), said)


def _fit(old: dict[str, Any], layout: Layout, said: tuple[Diagnostic, ...]) -> Fit:
    design, slope, origin = old["_design"], old["_slope"], old["_origin"]
    measured, conditioning = _measured(old["separation_"], layout, old["_seed"]), None
    if slope["conditioning"] is not None:
        conditioning = Conditioning(np.arange(measured.signal.rank), **slope["conditioning"])
    coefficients = np.vstack([slope["coefficients"], slope["effects"]])
    slopes, family = np.atleast_2d(old["coef_"]), _FAMILIES[design["kind"]]()
    sampling, rows = SamplingDesign.of(measured.signal.n_curves), design["rows"]
    return Fit(
        model=Model(family, {SOLE: measured}, {SOLE: IN_SPAN}, "components", sampling=sampling),
        layout=layout,
        coding=old["_coding"],
        origin=Origin(**{k: x for k, x in origin.items() if k != "weighted_mean"}),
        design=Design.of(rows, design["fixed"], design["outcome"]["values"], sampling.take(rows)),
        submodels=(Submodel((0,), Slope(coefficients, Calibrator((conditioning,)))),),
        slopes={SOLE: slopes},
        scalars=np.column_stack(
            [np.ravel(old["intercept_"]), np.atleast_2d(old["covariate_coef_"])]
        ),
        score=old["_r2"],
        n_missing_response=old["n_missing_response_"],
        seed=old["_seed"],
        version=VERSION,
        diagnostics=said,
        looks=2 if old["_widened"] else 1,
    )
