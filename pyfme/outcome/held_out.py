"""Predictions for each fold of subjects from a regression on the others, for the summary.

Folds keep clusters whole. The measurement model never saw the response, so it stays as it is.
"""

import numpy as np

from pyfme._common import Array, one_thread
from pyfme.outcome.design import Design
from pyfme.outcome.model import Model
from pyfme.outcome.submodels import Submodel, regress_on

_FOLDS = 5
# More rows would not make the figures surer to two digits, and lighter submodels do not show.
_MOST_ROWS, _LEAST_WEIGHT = 5000, 0.1


def held_out(
    model: Model, design: Design, submodels: tuple[Submodel, ...]
) -> tuple[Design, Array, Array]:
    """The subjects that were predicted, their linear predictors and calibration variances."""
    if (parts := len(design) // _MOST_ROWS) > 1 and design.sampling.n_units > 100 * parts:
        design = design.take(design.sampling.folds(parts, seed=1) == 0)
    folds, curves = design.sampling.folds(_FOLDS), model.fitted_curves()
    scorer = model.scorer(
        {k: x if len(x) == len(design) else x[design.rows] for k, x in curves.items()}
    )
    least = min(_LEAST_WEIGHT, max(each.prediction_weight for each in submodels))
    used = [each for each in submodels if each.prediction_weight >= least]
    linear = np.zeros((len(design), used[0].slope.coefficients.shape[1]))
    variance, total = np.zeros(len(design)), sum(each.prediction_weight for each in used)
    with one_thread():
        for each in used:
            scores, weight = scorer(each.choice), each.prediction_weight / total
            for fold in np.unique(folds):
                train, test = np.flatnonzero(folds != fold), np.flatnonzero(folds == fold)
                seen = [part.take(train) for part in scores]
                slope = regress_on(model, each.choice, seen, design.take(train))[0]
                new = [part.take(test) for part in scores]
                columns, own = slope.columns(model.family, new, design.fixed[test])
                linear[test] += weight * (columns @ slope.coefficients)
                variance[test] += weight * own
    return design, linear, variance
