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
    known, functions = fit.prediction_covariance, fit.origin.response_functions
    reach = stdtrit(known.freedom, (1 + checked_level(level)) / 2)
    require_memory(12.0 * len(fixed) * functions.shape[1], "This table", "Take fewer subjects.")
    scorer = (fit.model.exact_scorer if error_free else fit.model.scorer)(curves)
    linear, calibration_variance = fit.predicted(scorer, fixed, error_free)
    variance = np.zeros_like(linear)
    for submodel, errors in zip(fit.submodels, known.errors, strict=True):
        # For true curves the split matters, as it does for the slope.
        if weight := submodel.weight if error_free else submodel.prediction_weight:
            columns = submodel.slope.columns(fit.family, scorer(submodel.choice), fixed)[0]
            coefficients = submodel.reported if error_free else submodel.slope.coefficients
            own = fit.origin.response(columns @ coefficients)
            variance += weight * (own - linear) ** 2
            for point, along in enumerate(functions.T):
                root = errors @ along
                variance[:, point] += weight * np.sum(columns @ (root.T @ root) * columns, axis=1)
    linear, error = with_offset(linear, offset), np.sqrt(np.maximum(variance, 0))
    estimate, lower, upper = (
        fit.family.expected(linear + sign * reach * error, calibration_variance)
        for sign in (0, -1, 1)
    )
    found = {"estimate": estimate, "std_error": error, "lower": lower, "upper": upper}
    if fit.family.additive:
        noise = known.variance + np.zeros((len(fixed), 1))
        if fit.layout.response is None:
            # A subject who was measured better or worse than the average is predicted so too.
            noise = np.maximum(
                noise + calibration_variance[:, None] - known.calibration_variance,
                _LEAST_NOISE * noise,
            )
        spread = reach * np.sqrt(variance + noise)
        found |= {"prediction_lower": estimate - spread, "prediction_upper": estimate + spread}
    else:
        steepness = (fit.family.expected(linear + _STEP, calibration_variance) - estimate) / _STEP
        found |= {"std_error": error * steepness, "link": linear, "link_std_error": error}
    index = subjects_of(curves)
    table = pd.DataFrame({k: x.ravel() for k, x in found.items()}, index.repeat(linear.shape[1]))
    if fit.layout.response is not None:
        table.insert(0, "response_grid", np.tile(fit.layout.response.grid, len(fixed)))
    return table


def subjects_of(curves: Mapping[str, Curves]) -> pd.Index:
    for each in curves.values():
        if each.labels is not None:
            return pd.Index(list(each.labels), name="subject", tupleize_cols=False)
    return pd.RangeIndex(len(each))
