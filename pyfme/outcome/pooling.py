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
from dataclasses import dataclass, replace

import numpy as np

from pyfme._common import Array
from pyfme.constants import ALIKE_SHAPE, ALIKE_STRENGTH, NO_EFFECT_WEIGHT
from pyfme.outcome.shrinkage import Posterior


@dataclass(frozen=True)
class Votes:
    """log(1 − a + a w / π) of one curve, for its shapes, (S, m), and its strengths, (G, m).

    Shapes are shared only among curves of one `kind`, which have the same list of priors.
    """

    kind: bytes
    shapes: Array
    strengths: Array

    @classmethod
    def of(cls, own: Posterior) -> "Votes":
        def along(axis: int, alike: float) -> Array:
            ratio = own.weights.sum(axis) / own.prior_weights.sum(axis)[:, None]
            return np.log(1 - alike + alike * ratio)

        return cls(own.prior_weights.tobytes(), along(1, ALIKE_SHAPE), along(0, ALIKE_STRENGTH))


def pooled(own: Posterior, others: Sequence[Votes]) -> Posterior:
    """The weights of confidence bands are not pooled, so no band narrows on the others' account."""
    shapes, strengths = own.prior_weights.sum(axis=1), own.prior_weights.sum(axis=0)
    kind = own.prior_weights.tobytes()
    by_shape = _factor(shapes, [x.shapes for x in others if x.kind == kind], ALIKE_SHAPE)
    by_strength = _factor(strengths, [x.strengths for x in others], ALIKE_STRENGTH)
    by_strength[0] += NO_EFFECT_WEIGHT / strengths[0]
    weights = own.weights * by_shape[:, None] * by_strength
    return replace(own, weights=weights / weights.sum(axis=(0, 1)))


def _factor(prior: Array, votes: list[Array], alike: float) -> Array:
    """For each θ and response column, what the weights `prior` are multiplied by."""
    log_evidence = sum(votes, np.zeros((len(prior), 1)))
    evidence = np.exp(log_evidence - log_evidence.max(axis=0))
    return 1 - alike + alike * evidence / (prior @ evidence)
