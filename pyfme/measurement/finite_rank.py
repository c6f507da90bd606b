"""Does the signal end with one of its components, or does its spectrum trail off?

A slope needs to know. If the signal ends, the slope is sought in the span of its components; if
not, the slope may leave that span. Every kind of data answers by this one rule.

In a spectrum that trails off, each fall λ_{r+1} / λ_r is like the mean fall before it,
f_r = (λ_r / λ_1)^{1/(r−1)}: the logarithm of their ratio is about normal, with mean 0 and standard
deviation σ. The data bound the next eigenvalue by some b_r. A signal that ends at r is sure to
meet that bound, so by Bayes' rule

    odds(the signal ends at r) = prior odds(r) / Φ(log(b_r / (λ_r f_r)) / σ).

A cliff in the spectrum thus gives high odds. Where the error is too large for a further component
to have shown, the odds stay those of the prior, and the response decides.
"""

import numpy as np
from scipy.special import expit, log_ndtr

from pyfme._common import Array
from pyfme.measurement.constants import (
    DETECTABLE,
    ODDS_OF_RANK_ONE,
    SPREAD_OF_FALLS,
    SPREAD_OF_FIRST_FALL,
    USUAL_FIRST_FALL,
)

_TINY = np.finfo(float).tiny ** 0.5


def likeliest_end(
    eigenvalues: Array, uncertainty: Array, n: float, ends: Array, more_seen: bool = False
) -> tuple[int, float]:
    """Which of the ranks `ends` has the sharpest cliff, and the probability that it is the end.

    `uncertainty` is the variance that calibration leaves of each score, among `n` subjects. The
    bound on the next eigenvalue is its estimate plus a standard error; after the last of the
    `eigenvalues`, it is the largest that a search would have missed. With `more_seen`, the
    search did see traces of another component, and there is no such bound.
    """
    if not len(ends):
        return len(eigenvalues), 0.0
    relative = np.maximum(eigenvalues / eigenvalues[0], _TINY)
    unexplained = np.clip(uncertainty / eigenvalues[0] / relative, 0, 1 - np.finfo(float).eps)
    noise = unexplained / (1 - unexplained) / np.sqrt(n)
    missed = np.inf if more_seen else DETECTABLE * noise[-1]
    falls = np.append(relative[1:] / relative[:-1] + np.sqrt(2) * noise[:-1], missed)
    usual = np.append(USUAL_FIRST_FALL, relative[1:] ** (1 / np.arange(1, len(relative))))
    surprise = np.log(np.maximum(falls / usual, _TINY))[ends - 1]
    surprise /= np.where(ends > 1, SPREAD_OF_FALLS, SPREAD_OF_FIRST_FALL)
    end = int(ends[surprise.argmin()])
    return end, float(expit(np.log(ODDS_OF_RANK_ONE / end**3) - log_ndtr(surprise.min())))
