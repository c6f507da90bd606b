"""What a response is regressed on: the predicted scores and, if quadratic, their products."""

import numpy as np

from pyfme._common import Array
from pyfme.separation.scores import Scores
from pyfme.slopes.shrinkage import POWERS, prior_shapes

# The quadratic term is fitted on at most this many leading components: 55 products.
MOST_QUADRATIC = 10
# Prior variances of the quadratic term, relative to the linear one.
_QUADRATIC_SCALES = (0.003, 1.0, 30.0)
# Products of components with this share of the first's variance are all shrunk alike. Favouring
# the larger ones would bias the others by more than a band allows for.
_CLEAR = 0.1


def pairs(rank: int) -> tuple[Array, Array]:
    first, second = np.triu_indices(min(rank, MOST_QUADRATIC))
    return first, second


def features(scores: Scores, quadratic: bool) -> Array:
    """The expectation of each score, and of each product of two, given what was observed."""
    if not quadratic:
        return scores.values
    first, second = pairs(len(scores.eigenvalues))
    products = scores.values[:, first] * scores.values[:, second]
    return np.hstack([scores.values, products + scores.uncertainty[:, first, second]])


def kernel_of(coefficients: Array, rank: int) -> Array:
    """The symmetric (r, r) matrix B for which ξ'Bξ has these coefficients on the products."""
    kernel = np.zeros((rank, rank))
    kernel[pairs(rank)] = coefficients / 2
    return kernel + kernel.T


def feature_priors(eigenvalues: Array, quadratic: bool) -> Array:
    """(shapes, features) prior variances."""
    linear = prior_shapes(eigenvalues)
    if not quadratic:
        return linear
    first, second = pairs(len(eigenvalues))
    # Of the many places where a long spectrum could be cut, keep about five.
    cuts = linear.reshape(-1, len(POWERS), linear.shape[1])
    linear = cuts[:: 1 + len(cuts) // 6].reshape(-1, linear.shape[1])
    capped = np.minimum(linear / _CLEAR ** np.resize(POWERS, len(linear))[:, None], 1)
    products = capped[:, first] * capped[:, second] * np.where(first == second, 1, 2)
    products = products / eigenvalues[0]
    return np.vstack([np.hstack([linear, scale * products]) for scale in _QUADRATIC_SCALES])
