"""A fit, with all that R keeps of it beside the stored estimator."""

from dataclasses import asdict
from typing import Any

import numpy as np

from pyfme._common import Array
from pyfme.data.curve_set import SOLE
from pyfme.data.study import Study
from pyfme.estimators.base import fit_clone
from pyfme.estimators.storage import to_bytes
from pyfme.messages import Diagnostic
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
    found: dict[str, Any] = {
        "python": to_bytes(model),
        "curves": [_curve(model, *each) for each in inputs.each_curve(data).items()],
        "diagnostics": [_diagnostic(each) for each in model.diagnostics_],
    }
    if study.response is None:
        return found | _text(SEPARATION, facts.of_curves(model.measured_))
    found["regression"] = regression = _regression(model, study)
    if model.layout_.response is not None:
        found["response_axis"] = axis_of(data["response"])
    if hasattr(model, "fit_"):
        return found | _text(model.family.title, facts.of_fit(model.fit_))
    lines = [
        ("Curves", f"{len(study)}, of {facts.grid_text(study.curves)}"),
        ("Rank", str(model.rank_)),
        *facts.of_response(model.layout_, model.n_missing_response_),
        ("R²", f"{regression['r2']:.3f} in the sample"),
    ]
    return found | _text(_BASELINE_TITLES[kind.item()], lines)


def _text(title: str, lines: facts.Facts) -> dict[str, Any]:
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


def _curve(model: Any, name: str, parts: Parts) -> dict[str, Any]:
    def own(attribute: str, default: Any = None) -> Any:
        value = getattr(model, attribute, default)
        return value if name == SOLE else value[name]

    separation = own("separation_", model if hasattr(model, "measured_") else None)
    return {
        "axis": axis_of(parts),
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


def _regression(model: Any, study: Study) -> dict[str, Any]:
    observed = inputs.observed_of(model, study)
    link, fitted = of_answered(model, study, lambda some: predicted(model, some, False))
    found = {
        "intercept": model.intercept_,
        "covariates": getattr(model, "covariate_coef_", None),
        "covariate_names": getattr(model, "covariate_names_", []),
        "link": link,
        "fitted": fitted,
        "n_answered": len(study) - model.n_missing_response_,
    }
    if kind_of(model) == "cox":
        times, hazards = model.fit_.baseline
        spent = np.append(0, hazards)[np.searchsorted(times, observed[:, 0], side="right")]
        found["residuals"] = observed[:, 1] - spent * fitted
    else:
        found["residuals"] = observed - fitted
    if not hasattr(model, "fit_"):
        return found | {"r2": model.score(study.curves, study.response)}
    measure = {"R²": "r2", "D²": "d2"}.get(model.family.score_name, "concordance")
    return found | {measure: model.fit_.score, "n_answered": len(model.fit_.design)}
