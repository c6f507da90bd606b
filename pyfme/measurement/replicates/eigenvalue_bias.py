"""The bias of estimated reliabilities, which arises because their directions are estimated too.

Let g_k be the share of error in the variance of subjects' means along direction k. The directions
are those in which the sample happens to be most and least reliable, so the estimated g_k are too
spread out. Calibration then overrates the signal, and attenuates the slope by about p / n, as many
weak instruments do. With ν_b and ν_w degrees of freedom between and within subjects, perturbation
to second order gives the bias of each share, and so the corrected one:

    log g*_k = log g_k − Σ_j (g_j / ν_w + g_k / ν_b) / (g_k − g_j).

This is Lawley's correction of sample eigenvalues, for a ratio of two covariances. The term 1 / Δ
becomes Δ / (Δ² + h²), with h the sampling error of a difference, since closer shares are not told
apart.
"""

import numpy as np

from pyfme._common import Array


def unbiased_error_shares(shares: Array, between: float, within: float) -> Array:
    """From the rising estimated shares, and the degrees of freedom; they still rise."""
    own, other = shares[:, None], shares
    difference = own - other
    blur = 2 * (own**2 + other**2) * (1 / between + 1 / within) + np.finfo(float).tiny
    repulsion = (other / within + own / between) * difference / (difference**2 + blur)
    return np.sort(shares * np.exp(-repulsion.sum(axis=1)))
