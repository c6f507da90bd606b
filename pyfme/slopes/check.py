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

# The log Bayes factor that overrules curves which show the model clearly: about 1000 to 1.
_DECISIVE = 7.0
# The rise in R², by generalised cross-validation, below which the difference does not matter.
_WORTHWHILE = 0.01
# So much R² is at stake that weaker evidence will do: small samples cannot give 1000 to 1.
_LARGE_GAIN, _SUGGESTIVE = 0.03, 2.0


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
    if not separation.doubtful:
        needed = _SUGGESTIVE if gain > _LARGE_GAIN else _DECISIVE + allowance[large].sum()
    else:
        # Uncorrelated error can hide less of the signal than a band can.
        needed = 0.0 if gain > _LARGE_GAIN or separation.binned.bandwidth else _SUGGESTIVE
    return Verdict(bool(favour > needed and gain > _WORTHWHILE), favour, gain)
