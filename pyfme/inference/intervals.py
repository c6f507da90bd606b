"""Predictions for new subjects, with limits for their mean and for the response itself."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from pyfme._common import Array, require_memory
from pyfme.curves.container import Curves
from pyfme.inference.tables import checked_level
from pyfme.outcome.families import with_offset
from pyfme.outcome.fit import Fit
from pyfme.outcome.submodels import reported

# The share of the residual variance that is taken to stay, however well a curve is measured.
_LEAST_NOISE = 0.25
# For the delta method: a step that is small on the scale of log odds or log rates.
_STEP = 1e-6


def prediction_table(
    fit: Fit,
    curves: Mapping[str, Curves],
    fixed: Array,
    offset: Array | None,
    level: float,
    error_free: bool,
) -> pd.DataFrame:
    """A row a subject, or for a response curve a row for each of its points."""
    reach = stdtrit(fit.prediction_covariance.freedom, (1 + checked_level(level)) / 2)
    linear, variance, calibration_variance = _linear(fit, curves, fixed, offset, error_free)
    estimate, lower, upper = (
        fit.family.expected(linear + sign * reach * np.sqrt(variance), calibration_variance)
        for sign in (0, -1, 1)
    )
    error, deviation = np.sqrt(variance), _deviation(fit, linear, variance, calibration_variance)
    found = {"estimate": estimate, "std_error": error, "lower": lower, "upper": upper}
    if fit.family.additive:
        spread = reach * deviation
        found |= {"prediction_lower": estimate - spread, "prediction_upper": estimate + spread}
    else:
        factor = fit.family.attenuation(calibration_variance)
        found |= {"std_error": deviation, "link": factor * linear, "link_std_error": factor * error}
    index = subjects_of(curves)
    table = pd.DataFrame({k: x.ravel() for k, x in found.items()}, index.repeat(linear.shape[1]))
    if fit.layout.response is not None:
        table.insert(0, "response_grid", np.tile(fit.layout.response.grid, len(fixed)))
    return table


def predictive_deviation(
    fit: Fit, curves: Mapping[str, Curves], fixed: Array, offset: Array | None, error_free: bool
) -> tuple[Array, Array]:
    """The expected response, and its `_deviation`."""
    linear, variance, calibration_variance = _linear(fit, curves, fixed, offset, error_free)
    expected = fit.family.expected(linear, calibration_variance)
    deviation = _deviation(fit, linear, variance, calibration_variance)
    return fit.shaped(expected, 1), fit.shaped(deviation, 1)


def _linear(
    fit: Fit, curves: Mapping[str, Curves], fixed: Array, offset: Array | None, error_free: bool
) -> tuple[Array, Array, Array]:
    """The linear predictor and its estimate's variance, (n, L_y); and its calibration variance."""
    known, functions = fit.prediction_covariance, fit.origin.response_functions
    require_memory(12.0 * len(fixed) * functions.shape[1], "This table", "Take fewer subjects.")
    scorer = (fit.model.exact_scorer if error_free else fit.model.scorer)(curves)
    linear, calibration_variance = fit.predicted(scorer, fixed, error_free)
    variance = np.zeros_like(linear)
    for submodel, errors in zip(fit.submodels, known.errors, strict=True):
        # For true curves the split matters, as it does for the slope.
        if weight := submodel.weight if error_free else submodel.prediction_weight:
            columns = submodel.slope.columns(fit.family, scorer(submodel.choice), fixed)[0]
            coefficients = (
                reported(fit.submodels)[submodel] if error_free else submodel.slope.coefficients
            )
            own = fit.origin.response(columns @ coefficients)
            variance += weight * (own - linear) ** 2
            for point, along in enumerate(functions.T):
                root = errors[:, :, point] if fit.retained.by_point else errors @ along
                variance[:, point] += weight * np.sum(columns @ (root.T @ root) * columns, axis=1)
    return with_offset(linear, offset), np.maximum(variance, 0), calibration_variance


def _deviation(fit: Fit, linear: Array, variance: Array, calibration_variance: Array) -> Array:
    """Of the response itself where it has additive noise, and otherwise of its expected value."""
    if not fit.family.additive:
        at, beside = (fit.family.expected(linear + x, calibration_variance) for x in (0, _STEP))
        return np.sqrt(variance) * (beside - at) / _STEP
    known = fit.prediction_covariance
    noise = known.variance + np.zeros((len(linear), 1))
    if fit.layout.response is None:
        # A subject who was measured better or worse than the average is predicted so too.
        own = noise + calibration_variance[:, None] - known.calibration_variance
        noise = np.maximum(own, _LEAST_NOISE * noise)
    return np.sqrt(variance + noise)


def subjects_of(curves: Mapping[str, Curves]) -> pd.Index:
    for each in curves.values():
        if each.labels is not None:
            return pd.Index(list(each.labels), name="subject", tupleize_cols=False)
    return pd.RangeIndex(len(each))
