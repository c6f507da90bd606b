"""What the R package sends, as studies and estimators.

The subjects have been matched by then, so all parts come in one order.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

import pyfme
from pyfme._common import Array
from pyfme.data.curve_set import SOLE, CurveSet
from pyfme.data.study import Study, line_up
from pyfme.outcome.families import Gaussian
from rbridge._for_r.curves import Parts, curves_of
from rbridge._for_r.subjects import as_given

_PARTS = "response covariates cluster weights offset strata stratum_size by"
_WHOLE = {"rank", "seed", "size", "n_subgrids", "max_rank", "n_splits", "n_simulations"}
_WHOLE |= {"n_resamples", "n_jobs", "cv"}


def settings(options: Parts | None) -> dict[str, Any]:
    """Keyword arguments. R writes 3 for 3L; 2.5 is left as it is, for the estimator to refuse."""
    found = {}
    for name, entry in (options or {}).items():
        value = _rank_rule(entry) if isinstance(entry, Mapping) else entry.item()
        if name in _WHOLE and isinstance(value, float) and value.is_integer():
            value = int(value)
        found["random_state" if name == "seed" else name] = value
    return found


def _rank_rule(parts: Parts) -> Any:
    rule = pyfme.SubgridRank if parts["rule"].item() == "subgrid" else pyfme.EssentialRank
    start = rule.as_printed() if parts["as_printed"].item() else rule()
    return replace(start, **settings(parts["constants"]))


def estimator_of(kind: str, options: Parts | None) -> Any:
    kinds = {
        "linear": lambda: pyfme.CalibratedRegression,
        "quadratic": lambda: pyfme.CalibratedQuadraticRegression,
        "logistic": lambda: pyfme.CalibratedLogisticRegression,
        "poisson": lambda: pyfme.CalibratedPoissonRegression,
        "cox": lambda: pyfme.CalibratedCoxRegression,
        "separation": lambda: pyfme.CovarianceSeparation,
        "truncation": lambda: pyfme.baselines.SpectralTruncation,
        "simex": lambda: pyfme.baselines.Simex,
    }
    return kinds[kind]()(**settings(options))


def each_curve(data: Parts) -> dict[str, Parts]:
    """A single curve has no name in Python, whatever a formula calls it."""
    return dict(data["curves"]) if len(data.get("curve_names", ())) > 1 else {SOLE: data["curves"]}


def study_of(data: Parts, model: Any = None) -> Study:
    """`model` is the fit that these are new subjects for, if any."""
    subjects = np.array(as_given(list(data["subjects"])), dtype=object)
    curves = {name: curves_of(parts, subjects) for name, parts in each_curve(data).items()}
    for each, name in zip(curves.values(), data.get("curve_names", ()), strict=False):
        each.name = name
    if model is not None and len(curves) == 1:
        # A fit from Python may have a name for its only curve.
        curves = dict.fromkeys(model.layout_.as_given.curves, curves[SOLE])
    response, covariates, cluster, weights, offset, strata, sizes, by = (
        None if data.get(name) is None else _part(data[name], subjects) for name in _PARTS.split()
    )
    for part, name in ((response, data.get("response_name")), (by, data.get("by_name"))):
        if name is not None and isinstance(part, pd.Series | pyfme.Curves):
            part.name = name.item()
    if sizes is not None:
        strata = pd.DataFrame({"stratum": strata, "n_clusters": sizes.astype(int)})
    if offset is not None and not np.isfinite(offset).all():
        raise ValueError(
            "The offset is missing or infinite, as log(0) is. Leave out the subjects that have no "
            "exposure."
        )
    if isinstance(response, pyfme.Curves) and response.shape[1] == 2:
        # cbind(dead, alive) is R's way to give counts, under any names.
        response.column_names = None
    exposure = None if offset is None else np.exp(offset)
    W = curves[SOLE] if SOLE in curves else CurveSet(curves)
    return line_up(W, response, covariates, cluster, weights, exposure, strata, by)


def observed_of(model: Any, study: Study) -> Array:
    """The response as numbers."""
    family = model.fit_.family if hasattr(model, "fit_") else Gaussian()
    return family.read(study.response, model.layout_.classes)[0]


def chosen(curve: Array | None) -> str | None:
    return None if curve is None else curve.item()


def of_slope(result: Any, name: str | None) -> Any:
    """The part of a result that belongs to one curve or level. In R their names are text."""
    if not isinstance(result, dict):
        return result
    return next(part for key, part in result.items() if name in (None, str(key)))


def separation_of(model: Any, curve: Array | None) -> Any:
    return of_slope(getattr(model, "separation_", model), chosen(curve))


def _part(parts: Parts, subjects: Array) -> Any:
    index = pd.Index(subjects, dtype=object)
    if "names" in parts:
        columns = dict(zip(parts["names"], map(_column, parts["columns"]), strict=True))
        return pd.DataFrame(columns, index=index)
    if parts["values"].ndim == 2:
        return curves_of(parts, subjects)
    return pd.Series(_column(parts), index=index)


def _column(parts: Parts) -> Any:
    if "levels" not in parts:
        return parts["values"]
    codes = np.nan_to_num(parts["values"]).astype(int) - 1
    return pd.Categorical.from_codes(codes, parts["levels"])
