"""True error cannot predict the response. Does what was taken for error do so?

The check compares two regressions by their evidence: one on the calibrated scores, and one on the
principal components of the curves as observed, which leave next to nothing out as error.
"""

from dataclasses import dataclass

import numpy as np

from pyfme._common import Array
from pyfme.separation.moments import Sample
from pyfme.separation.principal import principal_calibration, principal_components
from pyfme.separation.result import Separation
from pyfme.separation.scores import Scores, calibrated_scores
from pyfme.slopes.regression import least_squares
from pyfme.slopes.shrinkage import prior_shapes

# Log Bayes factors: about 7 to 1, and 1000 to 1.
_SUGGESTIVE, _DECISIVE = 2.0, 7.0
# Rises in R², by generalised cross-validation. Below the first, the difference does not matter.
_WORTHWHILE, _LARGE_GAIN = 0.01, 0.03
_SHORT_GRID = 40


@dataclass(frozen=True)
class Verdict:
    """With the log Bayes factor in favour of the principal components, and their rise in R²."""

    error_predicts: bool
    log_bayes_factor: float
    gain: float


def check_error(
    separation: Separation,
    sample: Sample,
    rows: Array,
    scores: Scores,
    fixed: Array,
    outcome: Array,
) -> Verdict:
    """`scores`, `fixed` and `outcome` are of these `rows` of the sample."""
    part = sample.spread_rows(2**22, at_least=2000)
    if (kept := rows % part.step == 0).sum() < 500:
        part, kept = slice(None, None, 1), np.ones(len(rows), dtype=bool)
    sample, fixed, outcome, scores = (
        sample.take(part),
        fixed[kept],
        outcome[kept],
        scores.take(kept),
    )
    eigenvalues, eigenfunctions = principal_components(sample)
    calibration = principal_calibration(eigenfunctions, sample)
    rich = calibrated_scores(sample.values, separation, calibration).values[rows[kept] // part.step]

    n, totals = len(outcome), outcome.var(axis=0)
    if not totals.any():
        return Verdict(False, 0.0, 0.0)
    evidence, errors = [], []
    for values, sizes in ((rich, eigenvalues), (scores.values, scores.eigenvalues)):
        fit, effects, _ = least_squares(values, fixed, outcome, prior_shapes(sizes))
        residual = np.mean((outcome - values @ fit.coefficients - fixed @ effects) ** 2, axis=0)
        left = np.maximum(1 - (fit.freedom + fixed.shape[1]) / n, 1 / n)
        evidence.append(fit.log_evidence)
        errors.append(np.sum(residual / left**2) / totals.sum())
    # Even under the model, a better calibration than ours could win this much.
    unknown = np.sum(scores.uncertainty.mean(axis=0) @ fit.coefficients * fit.coefficients, axis=0)
    allowance = n / 2 * np.log1p(np.maximum(unknown, 0) / (residual + 1e-12 * totals.sum()))
    large = totals >= min(0.02 * totals.sum(), totals.max())
    favour, gain = float(np.sum((evidence[0] - evidence[1])[large])), float(errors[1] - errors[0])
    needed = _evidence_needed(separation, gain, float(allowance[large].sum()))
    return Verdict(favour > needed and gain > _WORTHWHILE, favour, gain)


def _evidence_needed(separation: Separation, gain: float, allowance: float) -> float:
    """A false alarm can cost a hundred times the slope's error, so sure curves ask for much."""
    banded, much_at_stake = separation.binned.bandwidth > 0, gain > _LARGE_GAIN
    if separation.doubtful:
        return 0.0 if banded or much_at_stake else _SUGGESTIVE
    if not much_at_stake:
        return _DECISIVE + allowance
    # On a short grid, a band of a few points can pass for several components.
    return _SUGGESTIVE if banded and len(separation.grid) <= _SHORT_GRID else _DECISIVE
