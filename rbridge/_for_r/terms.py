"""The linear predictor as a sum of centred terms, as R's predict(type = "terms") gives it.

A covariate's term is its effect times its distance from its mean. The curves have the rest, which
is what their true values are expected to add. Several curves each have ∫ β (X̂ − μ) of their own
denoised curve X̂, and share what remains in proportion to the variances of their effects.
"""

from typing import Any

import numpy as np

from pyfme._common import Array
from pyfme.data.curve_set import by_name
from pyfme.data.study import Study
from rbridge._for_r import inputs
from rbridge._for_r.curves import Parts
from rbridge._for_r.predicting import of_answered, predicted


def terms(model: Any, data: Parts, error_free: Array) -> dict[str, Any]:
    fit, constant = model.fit_, _constant(model)

    def columns(study: Study) -> list[Array]:
        numbers = fit.coding.numbers(study.covariates, len(study))
        of_covariates = (numbers - fit.origin.covariate_mean) * model.covariate_coef_
        rest = predicted(model, study, error_free.item())[0] - constant - of_covariates.sum(axis=1)
        if study.exposure is not None:
            rest -= np.log(study.exposure)
        return [np.hstack([_by_curve(model, study, rest, error_free.item()), of_covariates])]

    (values,) = of_answered(model, inputs.study_of(data, model), columns)
    names = [name for name in fit.coding.columns for _ in fit.coding.places[name]]
    return {"values": values, "constant": constant, "columns": np.array(names, dtype=object)}


def _constant(model: Any) -> float:
    """The linear predictor at the mean of each curve and covariate."""
    fit, signals = model.fit_, model.fit_.model.signals
    at_mean = [fit.slopes[name][0] @ (x.mean * x.grid.weights) for name, x in signals.items()]
    sizes = [signal.n_curves for signal in signals.values()]
    of_curves = np.average(at_mean, weights=sizes) if fit.layout.of_levels else np.sum(at_mean)
    return float(model.intercept_ + of_curves + model.covariate_coef_ @ fit.origin.covariate_mean)


def _by_curve(model: Any, study: Study, total: Array, error_free: bool) -> Array:
    if len(given := by_name(study.curves)) == 1:
        return total[:, None]
    own, variances = [], []
    for name, signal in model.fit_.model.signals.items():
        slope = model.coef_[name] * signal.grid.weights
        curves = given[name] if error_free else model.separation_[name].denoise(given[name])
        own.append((curves.values - signal.mean) @ slope)
        variances.append(signal.eigenvalues @ (signal.eigenfunctions @ slope) ** 2)
    shares = np.array(variances) / max(sum(variances), np.finfo(float).tiny)
    return np.column_stack(own) + np.outer(total - sum(own), shares)
