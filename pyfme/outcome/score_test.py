"""The score test that further columns add nothing to a regression on the fixed ones."""

from dataclasses import replace

import numpy as np

from pyfme._common import Array, one_thread
from pyfme.measurement.scores import Scores
from pyfme.outcome.design import Design
from pyfme.outcome.families import Family, with_offset
from pyfme.outcome.regression import summed
from pyfme.sampling.mean_zero import HypothesisTest, mean_zero_test

_RESPONSE_COMPONENTS = 10


def most_tested(design: Design) -> int:
    """How many of a curve's components the sample can tell apart."""
    return 1 + int(design.units.max()) // 8


def score_test(hypothesis: str, family: Family, tested: Array, design: Design) -> HypothesisTest:
    design = replace(design, outcome=design.outcome[:, :_RESPONSE_COMPONENTS])
    n, k = tested.shape
    with one_thread():
        nothing = Scores(np.empty((n, 0)), np.empty((1, 0, 0)), np.empty(0))
        null = family.solve(nothing, design, None)
        linear = with_offset(design.fixed @ null.effects, design.offset)
        at = family.derivatives(np.hstack([tested, design.fixed]), design, linear, np.zeros(n))
        overlap = null.inverse @ at.information[k:, :k]
        gram = at.information[:k, :k] - at.information[:k, k:] @ overlap
        # Whitened, so that the test weighs every direction alike.
        scale = np.sqrt(np.maximum(at.information.diagonal()[:k], np.finfo(float).tiny))
        sizes, axes = np.linalg.eigh(gram / np.outer(scale, scale))
        whitener = axes[:, sizes > 1e-12] / np.sqrt(sizes[sizes > 1e-12]) / scale[:, None]
        directions = (at.rows[:, :k] - at.rows[:, k:] @ overlap) @ whitener
        exact = (
            family.additive and np.abs(at.residual).max() <= 1e-10 * np.abs(design.outcome).max()
        )
        terms = directions[:, :, None] * at.residual[:, None, :] * (not exact)
        return mean_zero_test(hypothesis, summed(terms.reshape(n, -1), design.units))
