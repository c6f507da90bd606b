"""Predictions, on the two scales that R's models have: the link and the response."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.special import expit, logit

from pyfme._common import Array
from pyfme.data.responses import answered_rows
from pyfme.data.study import Study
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
    return predicted(model, inputs.study_of(data), error_free.item())[0 if link.item() else 1]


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

    return dict(zip(names, of_answered(model, inputs.study_of(data), columns), strict=True))


def survival(
    model: Any, data: Parts, error_free: Array, times: Array | None = None
) -> dict[str, Array]:
    times = model.fit_.baseline[0] if times is None else times
    given = {"times": times, "error_free": error_free.item()}
    (chances,) = of_answered(
        model,
        inputs.study_of(data),
        lambda some: [model.predict_survival(some.curves, some.covariates, **given).to_numpy()],
    )
    return {"times": times, "values": chances}


def scores(model: Any, data: Parts, curve: Array | None) -> Array:
    return inputs.separation_of(model, curve).transform(inputs.study_of(data).curves)


def denoised(model: Any, data: Parts, curve: Array | None) -> Array:
    return inputs.separation_of(model, curve).denoise(inputs.study_of(data).curves).values
