"""The covariance of each submodel's coefficients and the residuals' variance, for predictions."""

import numpy as np

from pyfme._common import one_thread
from pyfme.outcome.design import Design, Origin
from pyfme.outcome.model import Model, of_rows
from pyfme.outcome.submodels import Submodel
from pyfme.outcome.uncertainty.covariance import PredictionCovariance, compressed
from pyfme.outcome.uncertainty.linearisation import RESPONSE_GROUPS, Linearisation

# A shrunk fit leaves at least this share of the degrees of freedom, however many terms it has.
_LEAST_SHARE_LEFT = 0.25


def prediction_covariance(
    model: Model, design: Design, origin: Origin, submodels: tuple[Submodel, ...], seed: int
) -> PredictionCovariance:
    scorer, random = of_rows(model.slope_scorer(), design.rows), np.random.default_rng(seed)
    errors, residual, calibration_variance, parameters = [], np.zeros(1), 0.0, np.zeros(1)
    with one_thread():
        for each in submodels:
            linear, weight = (
                Linearisation(model, design, each, scorer(each.choice)),
                each.prediction_weight,
            )
            parts = linear.sampling(), linear.shrinkage(random), linear.prior_choice(random)
            errors.append(compressed(np.concatenate([part.reported for part in parts])))
            residual = residual + weight * linear.at.residual
            calibration_variance += weight * float(design.weights @ linear.variance / design.mass)
            own = linear.solution.posterior.freedom + design.fixed.shape[1]
            parameters = parameters + weight * own
    left = np.maximum(1 - parameters / len(design), _LEAST_SHARE_LEFT)
    residual = residual / design.weights[:, None] / np.sqrt(left)
    variance = np.average((residual @ origin.response_functions) ** 2, 0, design.weights)
    whole = design.sampling.degrees_of_freedom
    freedom = max(whole + 1 - max(parameters[0], 1), _LEAST_SHARE_LEFT * whole, 1)
    if len(parameters) > 1:
        freedom = min(freedom, RESPONSE_GROUPS - 1)
    return PredictionCovariance(tuple(errors), variance, calibration_variance, float(freedom))
