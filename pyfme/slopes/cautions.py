"""What a user should know of a regression before trusting its slope."""

from collections.abc import Iterator

import numpy as np
from scipy.special import expit

from pyfme._common import Array
from pyfme.slopes.features import MOST_QUADRATIC
from pyfme.slopes.regression import Slope

_FEWEST_EVENTS = 5


def cautions(
    slope: Slope, scores: Array, fixed: Array, outcome: Array, rows: Array
) -> Iterator[str]:
    """`rows` says where each subject stands among the user's curves."""
    squares = (scores - scores.mean(axis=0))[:, :5] ** 2
    shares = squares / np.maximum(squares.sum(axis=0), np.finfo(float).tiny)
    if len(rows) >= 30 and shares.max() > 0.7:
        row, component = np.unravel_index(np.argmax(shares), shares.shape)
        yield (
            f"Curve number {rows[row] + 1} (the first is 1) makes up {shares.max():.0%} of the "
            f"variance of component {component + 1}, so the slope rests on it. Check it for a "
            "mistake, and fit again without it."
        )
    if slope.kind == "quadratic" and scores.shape[1] > MOST_QUADRATIC:
        yield f"The quadratic term uses only the first {MOST_QUADRATIC} components."
    if slope.kind != "logistic":
        return
    if (events := int(min(outcome.sum(), len(outcome) - outcome.sum()))) < _FEWEST_EVENTS:
        yield f"One class has only {events} subject(s), too few for a reliable slope or band."
    if _perfectly_separated(np.hstack([scores, fixed]), outcome[:, 0]):
        yield (
            "Perfect separation: some combination of the curve and the covariates tells the "
            "classes apart without error, in all subjects or in a category. The size of the "
            "coefficients then comes from the prior, not the data, and their bands are not "
            "reliable. Use a lower rank, merge rare categories, or collect more subjects."
        )
    if not slope.converged:
        yield "The logistic regression did not converge. Try a lower rank."


def _perfectly_separated(columns: Array, outcome: Array) -> bool:
    """Whether some combination of the columns never errs, so that plain Newton steps never end."""
    left, sizes, _ = np.linalg.svd(columns / np.linalg.norm(columns, axis=0), full_matrices=False)
    basis, odds = left[:, sizes > 1e-10], np.zeros(len(columns))
    for _ in range(25):
        chance = expit(odds)
        information = basis.T @ ((chance * (1 - chance))[:, None] * basis)
        step = basis @ np.linalg.lstsq(information, basis.T @ (outcome - chance), rcond=None)[0]
        odds += step
        if np.abs(step).max() < 1e-4:
            return bool(np.linalg.eigvalsh(information)[0] < 1e-8)
    return True
