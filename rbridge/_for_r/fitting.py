"""A fit, with all that R keeps of it beside the stored estimator."""

import warnings
from dataclasses import asdict
from itertools import cycle
from typing import Any

import numpy as np

from pyfme._common import Array, FitWarning
from pyfme.data.responses import answered_rows
from pyfme.data.study import Study
from pyfme.data.survival_times import SurvivalTimes
from pyfme.estimators.base import fit_clone
from pyfme.estimators.storage import to_bytes
from pyfme.messages import Diagnostic
from pyfme.outcome.cox_baseline import Baseline
from pyfme.outcome.fit import Fit
from pyfme.sampling.design import adder
from pyfme.summary import facts
from pyfme.summary.building import SEPARATION
from rbridge._for_r import inputs
from rbridge._for_r.curves import Parts, axis_of
from rbridge._for_r.predicting import kind_of, of_answered, predicted
from rbridge._for_r.wording import R

_OF_SEPARATION = """method rank bandwidth mean eigenvalues eigenfunctions error_variance error_share
    reliability converged selection"""

_BASELINE_TITLES = {
    "truncation": "Spectral truncation, which ignores measurement error",
    "simex": "SIMEX, for uncorrelated error",
}


def fit(kind: Array, options: Parts, data: Parts) -> dict[str, Any]:
    study = inputs.study_of(data)
    model = fit_clone(inputs.estimator_of(kind.item(), options), study)
    found = described(model, [axis_of(parts) for parts in inputs.each_curve(data).values()])
    if study.response is None:
        return found | printed(SEPARATION, facts.of_curves(model.measured_))
    found["regression"] = regression = _regression(model, study)
    if model.layout_.response is not None:
        found["response_axis"] = axis_of(data["response"])
    if hasattr(model, "fit_"):
        return found | printed(model.family.title, facts.of_fit(model.fit_))
    lines = [
        ("Curves", f"{len(study)}, of {facts.grid_text(study.curves)}"),
        ("Rank", str(model.rank_)),
        *facts.of_response(model.layout_, model.n_missing_response_),
        ("R²", f"{regression['r2']:.3f} in the sample"),
    ]
    return found | printed(_BASELINE_TITLES[kind.item()], lines)


def n_answered(fit: Fit) -> int:
    if fit.design is not None:
        return len(fit.design)
    counts = [signal.n_curves for signal in fit.model.signals.values()]
    return (sum(counts) if fit.layout.of_levels else counts[0]) - fit.n_missing_response


def described(model: Any, axes: list[dict[str, Any]]) -> dict[str, Any]:
    """`axes` has one for each curve. Levels share theirs."""
    names = list(model.layout_.curves)
    levels = model.fit_.model.levels if hasattr(model, "fit_") else None
    return {
        "python": to_bytes(model),
        "curves": [_curve(model, name, axis) for name, axis in zip(names, cycle(axes))],
        "diagnostics": [_diagnostic(each) for each in model.diagnostics_],
        "by": levels and {"name": levels.name, "levels": np.array(names)},
        "within_groups": bool(getattr(model, "within_groups", False)),
    }


def printed(title: str, lines: facts.Facts) -> dict[str, Any]:
    # In a locale without it, R would print the superscript as <U+00B2>.
    labels = [label.replace("²", "-squared") for label, _ in lines]
    texts = [text for _, text in lines]
    return {"title": title, "facts": {"label": np.array(labels), "text": np.array(texts)}}


def _diagnostic(said: Diagnostic) -> dict[str, Any]:
    numbers = {name: _field(entry) for name, entry in said.numbers.items()}
    return {"code": said.code, "level": said.level, "message": R.say(said), "numbers": numbers}


def _field(entry: Any) -> Any:
    if isinstance(entry, Diagnostic):
        return R.say(entry)
    values = np.asarray(entry)
    return values if values.dtype.kind in "fiub" else values.astype(str)


def _curve(model: Any, name: str, axis: dict[str, Any]) -> dict[str, Any]:
    def own(attribute: str, default: Any = None) -> Any:
        return inputs.of_slope(getattr(model, attribute, default), name)

    separation = own("separation_", model if hasattr(model, "measured_") else None)
    return {
        "axis": axis,
        "rank": own("rank_"),
        "slope": own("coef_"),
        "separation": None if separation is None else _separation(separation),
    }


def _separation(model: Any) -> dict[str, Any]:
    found = {name: getattr(model, f"{name}_", None) for name in _OF_SEPARATION.split()}
    evidence = model.rank_evidence_
    return found | {
        "rank_evidence": None if evidence is None else asdict(evidence),
        "replicates": model.replicate_table().reset_index()
        if model.method_ == "replicates"
        else None,
    }


def estimates(model: Any) -> dict[str, Any]:
    found = {
        "intercept": model.intercept_,
        "covariates": getattr(model, "covariate_coef_", None),
        "covariate_names": getattr(model, "covariate_names_", []),
    }
    if hasattr(model, "fit_"):
        measure = {"R²": "r2", "D²": "d2"}.get(model.family.score_name, "concordance")
        found[measure] = model.fit_.score
    return found


def _regression(model: Any, study: Study) -> dict[str, Any]:
    observed = inputs.observed_of(model, study)
    with warnings.catch_warnings():
        # What predictions warn of concerns new subjects.
        warnings.simplefilter("ignore", FitWarning)
        link, fitted = of_answered(model, study, lambda some: predicted(model, some, False))
    if kind_of(model) == "cox":
        residuals = _martingale_residuals(model.fit_, observed, fitted)
    else:
        if getattr(model, "within_groups", False):
            link = fitted = fitted + _group_means(observed - fitted, study)
        residuals = observed - fitted
    found = estimates(model) | {"link": link, "fitted": fitted, "residuals": residuals}
    if hasattr(model, "fit_"):
        return found | {"n_answered": n_answered(model.fit_)}
    count = len(study) - model.n_missing_response_
    return found | {"r2": model.score(study.curves, study.response), "n_answered": count}


def _martingale_residuals(fit: Fit, observed: Array, risk: Array) -> Array:
    found, rows = np.full(len(risk), np.nan), answered_rows(observed)
    own = SurvivalTimes.of(observed[rows])
    hazard = Baseline.of(fit.baseline).cumulative(own.stratum, own.time[:, None], own.entry)[:, 0]
    found[rows] = own.event - hazard * risk[rows]
    return found


def _group_means(residuals: Array, study: Study) -> Array:
    """For each row, by how much its group's own intercept exceeds the average one."""
    sampling, values = study.sampling, residuals.reshape(len(study), -1)
    weights = sampling.weights[:, None] * ~np.isnan(values)
    add = adder(sampling.clusters, sampling.clusters.max() + 1)
    means = (
        add @ (weights * np.nan_to_num(values)) / np.maximum(add @ weights, np.finfo(float).tiny)
    )
    return means[sampling.clusters].reshape(residuals.shape)
