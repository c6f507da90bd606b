"""Tests on the response: has the curve an effect, and is that effect quadratic?

Neither depends on how well the scores were calibrated: under the hypothesis, the residual is
unrelated to any function of the curves that is tested.
"""

import numpy as np
from scipy.special import expit

from pyfme._common import Array
from pyfme.separation.mean_zero import HypothesisTest, mean_zero_test, whitened
from pyfme.separation.scores import Scores
from pyfme.slopes.features import features
from pyfme.slopes.regression import logistic, partial_out

_RESPONSE_COMPONENTS = 10


def no_effect_test(kind: str, scores: Scores, fixed: Array, outcome: Array) -> HypothesisTest:
    hypothesis, design = "The curve has no effect", _tested(scores, kind == "quadratic")
    if kind != "logistic":
        return _score_test(hypothesis, design, fixed, outcome)
    chance = expit(fixed @ logistic(design[:, :0], fixed, outcome, None).effects)
    root = np.sqrt(np.maximum(chance * (1 - chance), 1e-12))
    return _score_test(hypothesis, root * design, root * fixed, (outcome - chance) / root)


def no_quadratic_test(scores: Scores, fixed: Array, outcome: Array) -> HypothesisTest:
    products = _tested(scores, quadratic=True)[:, len(scores.eigenvalues) :]
    linear = np.hstack([fixed, whitened(scores.values)])
    return _score_test("There is no quadratic term", products, linear, outcome)


def _tested(scores: Scores, quadratic: bool) -> Array:
    """The features, with products of no more components than the sample can tell apart."""
    leading = max(1, int(np.sqrt(len(scores.values) / 3)))
    part = Scores(
        scores.values[:, :leading],
        scores.uncertainty[:, :leading, :leading],
        scores.eigenvalues[:leading],
    )
    return np.hstack([scores.values, features(part, quadratic)[:, len(part.eigenvalues) :]])


def _score_test(hypothesis: str, tested: Array, known: Array, outcome: Array) -> HypothesisTest:
    directions = whitened(partial_out(tested, known)[0])
    residual = partial_out(outcome[:, :_RESPONSE_COMPONENTS], known)[0]
    if np.abs(residual).max() <= 1e-10 * np.abs(outcome).max():
        residual[:] = 0
    terms = directions[:, :, None] * residual[:, None, :]
    return mean_zero_test(hypothesis, terms.reshape(len(terms), -1))
