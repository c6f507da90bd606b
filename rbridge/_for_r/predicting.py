"""Predictions, on the two scales that R's models have: the link and the response."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from pyfme._common import Array
from pyfme.data.responses import answered_rows
from pyfme.data.study import Study
from pyfme.outcome.cox_baseline import Baseline
from rbridge._for_r import inputs
from rbridge._for_r.curves import Parts

_LIMITS = ("estimate", "lower", "upper")


def kind_of(model: Any) -> str:
    return model.family.name if hasattr(model, "family") else "linear"


def predicted(model: Any, study: Study, error_free: bool) -> tuple[Array, Array]:
    """The linear predictor, and the expected response: for a Cox model, the relative risk."""
    kind, given = kind_of(model), study.predictors | {"error_free": error_free}
    if kind == "logistic":
        return (link := model.decision_function(study.curves, **given)), expit(link)
    values = model.predict(study.curves, **given)
    if kind == "cox":
        return values, np.exp(values)
    return (np.log(values) if kind == "poisson" else values), values


def of_answered(
    model: Any, study: Study, compute: Callable[[Study], Sequence[Array]]
) -> list[Array]:
    """NaN for a fit's own subjects without a response, who may lack covariates too."""
    if study.response is None:
        return list(compute(study))
    rows = np.flatnonzero(answered_rows(inputs.observed_of(model, study)))
    found = []
    for values in compute(study.take(rows)):
        found.append(np.full((len(study), *values.shape[1:]), np.nan))
        found[-1][rows] = values
    return found


def predict(model: Any, data: Parts, link: Array, error_free: Array) -> Array:
    return predicted(model, inputs.study_of(data, model), error_free.item())[
        0 if link.item() else 1
    ]


def predict_limits(
    model: Any, data: Parts, link: Array, error_free: Array, options: Parts
) -> dict[str, Array]:
    names = [*_LIMITS, "std_error"]
    names += ["prediction_lower", "prediction_upper"] * model.family.additive
    given, kind = inputs.settings(options) | {"error_free": error_free.item()}, kind_of(model)

    def columns(study: Study) -> list[Array]:
        table = model.prediction_table(study.curves, **study.predictors, **given)
        if link.item() and kind in ("logistic", "poisson"):
            table[list(_LIMITS)] = (logit if kind == "logistic" else np.log)(table[list(_LIMITS)])
            table["std_error"] = table["link_std_error"]
        elif kind == "cox" and not link.item():
            table[list(_LIMITS)] = np.exp(table[list(_LIMITS)])
            table["std_error"] *= table["estimate"]
        shape = len(study), *np.shape(model.intercept_)
        return [table[name].to_numpy().reshape(shape) for name in names]

    return dict(zip(names, of_answered(model, inputs.study_of(data, model), columns), strict=True))


def _each_survival(
    model: Any,
    data: Parts,
    stratum: Array | None,
    compute: Callable[..., Sequence[Array]],
) -> list[Array]:
    """`stratum` has one label for all subjects, or one for each."""
    study = inputs.study_of(data, model)
    rows = np.arange(len(study))
    if study.response is not None:
        rows = rows[answered_rows(inputs.observed_of(model, study))]
    if stratum is not None and len(stratum) not in (1, len(study)):
        raise ValueError("Give one stratum for all subjects, or one for each.")
    own = None if stratum is None else list(np.broadcast_to(stratum, len(study))[rows])
    return of_answered(
        model, study, lambda some: compute(some.curves, stratum=own, **some.predictors)
    )


def _times(model: Any, times: Array | None) -> Array:
    return np.unique(Baseline.of(model.fit_.baseline).time) if times is None else times


def survival(
    model: Any,
    data: Parts,
    error_free: Array,
    times: Array | None = None,
    stratum: Array | None = None,
) -> dict[str, Array]:
    given: dict[str, Any] = {"times": _times(model, times), "error_free": error_free.item()}

    def chances(W: Any, **parts: Any) -> list[Array]:
        return [model.predict_survival(W, **parts, **given).to_numpy()]

    return {"times": given["times"], "values": _each_survival(model, data, stratum, chances)[0]}


def survival_limits(
    model: Any,
    data: Parts,
    error_free: Array,
    options: Parts,
    times: Array | None = None,
    stratum: Array | None = None,
) -> dict[str, Array]:
    names, given = [*_LIMITS, "std_error"], inputs.settings(options)
    given |= {"times": _times(model, times), "error_free": error_free.item()}

    def columns(W: Any, **parts: Any) -> list[Array]:
        table = model.survival_table(W, **parts, **given)
        return [table[name].to_numpy().reshape(len(W), -1) for name in names]

    found = _each_survival(model, data, stratum, columns)
    return dict(zip(names, found, strict=True)) | {"times": given["times"]}


def applicability(model: Any, data: Parts) -> pd.DataFrame:
    study = inputs.study_of(data, model)
    return model.applicability(study.curves, study.covariates)


def prediction_rule(model: Any, term: Array, curve: Array | None) -> Array:
    try:
        found = getattr(model, f"prediction_{term.item()}_")
    except AttributeError as error:  # which says why this fit has no such rule
        raise ValueError(str(error)) from error
    return inputs.of_slope(found, inputs.chosen(curve))


def scores(model: Any, data: Parts, curve: Array | None) -> Array:
    return inputs.separation_of(model, curve).transform(inputs.study_of(data).curves)


def denoised(model: Any, data: Parts, curve: Array | None) -> Array:
    return inputs.separation_of(model, curve).denoise(inputs.study_of(data).curves).values
