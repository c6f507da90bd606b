"""Several curves borrow strength: their slopes are often alike in smoothness, or in effect.

Let θ be a prior's shape, or its strength, with the weights π(θ). There is one common θ, drawn from
π. Each curve takes that with probability a, and otherwise draws its own. If curve d alone gives θ
the posterior weights w_d, the others' evidence on the common θ is

    L_c(θ) = Π_{d ≠ c} (1 − a + a w_d(θ) / π(θ)),

and the prior weights of curve c become π(θ) (1 − a + a L_c(θ) / Σ π L_c). A curve that is clearly
unlike the others thus keeps its own prior. One of several curves may well have no effect, so the
least strength gets some more weight.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pyfme._common import Array
from pyfme.constants import ALIKE_SHAPE, ALIKE_STRENGTH, NO_EFFECT_WEIGHT
from pyfme.outcome.shrinkage import Posterior


def pooled(own: Posterior, others: Sequence[Posterior]) -> Posterior:
    """All are posteriors before any pooling. Shapes are shared among curves that have the same.

    The weights of confidence bands stay the curve's own, so no band narrows on the others' account.
    """
    shapes, strengths = own.prior_weights.sum(axis=1), own.prior_weights.sum(axis=0)
    alike = [x for x in others if np.array_equal(x.prior_weights, own.prior_weights)]
    by_shape = _factor(shapes, [x.weights.sum(axis=1) for x in alike], ALIKE_SHAPE)
    by_strength = _factor(strengths, [x.weights.sum(axis=0) for x in others], ALIKE_STRENGTH)
    by_strength[0] += NO_EFFECT_WEIGHT / strengths[0]
    weights = own.weights * by_shape[:, None] * by_strength
    return replace(own, weights=weights / weights.sum(axis=(0, 1)))


def _factor(prior: Array, posteriors: list[Array], alike: float) -> Array:
    """For each θ and response column, what the weights `prior` are multiplied by."""
    prior, log_evidence = prior[:, None], np.zeros((len(prior), 1))
    for weights in posteriors:
        log_evidence = log_evidence + np.log(1 - alike + alike * weights / prior)
    evidence = np.exp(log_evidence - log_evidence.max(axis=0))
    return 1 - alike + alike * evidence / np.sum(prior * evidence, axis=0)
