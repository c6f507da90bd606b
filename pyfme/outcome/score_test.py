"""Score tests that further columns add nothing to a regression on the fixed ones.

Under the hypothesis, the residual r of that regression is unrelated to any function x of the
curves, so the terms x r have mean zero. That holds however well the curves were calibrated.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pyfme._common import Array, one_thread
from pyfme.measurement.scores import Scores
from pyfme.outcome.design import Design
from pyfme.outcome.families import Family, with_offset
from pyfme.sampling.mean_zero import HypothesisTest, adaptive_test

_RESPONSE_COMPONENTS = 10


def most_tested(design: Design) -> int:
    """How many of a curve's components one test can tell apart."""
    return 1 + (design.sampling.n_units - 1) // 8


def score_test(
    hypothesis: str,
    family: Family,
    tested: Array,
    design: Design,
    subsets: Sequence[Array] | None = None,
) -> HypothesisTest:
    """Of all `tested` columns, (n, k); or of their `subsets`, with the power of the best."""
    design = replace(design, outcome=design.outcome[:, :_RESPONSE_COMPONENTS])
    (n, k), candidates = tested.shape, []
    with one_thread():
        nothing = Scores(np.empty((n, 0)), np.empty((1, 0, 0)), np.empty(0))
        null = family.solve(nothing, design, None)
        linear = with_offset(design.fixed @ null.effects, design.offset)
        rows, residual, information = family.score_terms(tested, design, linear, null.inverse)
        # Columns that the fixed ones explain are then small, and are left out below.
        scale = np.sqrt(design.weights @ tested**2 + np.finfo(float).tiny)
        rows, gram = rows / scale, information / np.outer(scale, scale)
        rounding = 1e-10 * np.abs(design.outcome).max()
        residual = residual * (not family.additive or np.abs(residual).max() > rounding)
        for subset in subsets or [np.arange(k)]:
            # Whitened, so that a test weighs every direction alike.
            sizes, axes = np.linalg.eigh(gram[np.ix_(subset, subset)])
            directions = rows[:, subset] @ (axes[:, sizes > 1e-12] / np.sqrt(sizes[sizes > 1e-12]))
            candidates.append((directions[:, :, None] * residual[:, None, :]).reshape(n, -1))
        return adaptive_test(hypothesis, candidates, design.sampling)
