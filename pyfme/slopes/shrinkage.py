"""Regression coefficients, averaged over ridge priors by their evidence.

A component that is well determined keeps its least-squares coefficient, to within O(1/n). One
with little variance is drawn to zero, so a spurious or trailing component cannot swamp the slope.

Under the prior b ~ N(0, g σ² T), with T diagonal, let T½D'DT½ = V diag(s) V' and c = V'T½D'y.
The posterior mean is T½V diag(g / (1 + g s)) c. With σ² integrated out, the log evidence is
−½ Σ log(1 + g s) − (ν/2) log(y'y − Σ c² g / (1 + g s)). So one small eigenproblem for each
shape T serves every strength g and every column of the response.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from pyfme._common import Array

# Ratios of explained to residual variance. The prior is flat in their root up to 1, then in
# their logarithm.
_RATIOS = np.exp(np.arange(-9.0, 34.0, 0.75))
_LOG_PRIOR = 0.5 * np.log(_RATIOS / (1 + _RATIOS))
_LOG_PRIOR -= logsumexp(_LOG_PRIOR)
# The slope may stop before any component with less than this share of the first's variance.
_WEAK = 0.05
POWERS = (0.0, 0.5, 1.0)


@dataclass(frozen=True)
class Shrunk:
    """For m response columns: `coefficients` (k, m); `log_evidence` and `freedom` (effective
    parameters), (m,); and `bias`, (m, k, k), the covariance that the prior expects of the
    error that shrinking makes."""

    coefficients: Array
    log_evidence: Array
    freedom: Array
    bias: Array


def prior_shapes(eigenvalues: Array) -> Array:
    """(shapes, r) prior variances: powers of the eigenvalues, whole or cut at a weak component."""
    relative = eigenvalues / eigenvalues[0]
    rank = len(relative)
    ends = [rank, *np.flatnonzero(relative < _WEAK)]
    return np.array([relative**power * (np.arange(rank) < end) for end in ends for power in POWERS])


def unshrunk(gram: Array, moment: Array) -> Shrunk:
    size, columns = moment.shape
    scale = 1 / np.sqrt(np.maximum(gram.diagonal(), np.finfo(float).tiny))[:, None]
    coefficients = scale * np.linalg.lstsq(scale * gram * scale.T, scale * moment, rcond=1e-13)[0]
    no_bias = np.zeros((columns, size, size))
    return Shrunk(coefficients, np.zeros(columns), np.full(columns, size), no_bias)


def shrink(
    gram: Array, moment: Array, spread: tuple[Array, int] | None, shapes: Array, variances: Array
) -> Shrunk:
    """From D'D (k, k), D'y (k, m) and the `variances` of D's columns, which set the prior's units.

    `spread` is y'y, (m,), with its degrees of freedom, or None if the residual variance is 1.
    """
    roots = np.sqrt(shapes)
    spectrum, vectors = np.linalg.eigh(roots[:, :, None] * gram * roots[:, None, :])
    spectrum = np.maximum(spectrum, 0)
    directions = roots[:, :, None] * vectors
    projections = directions.swapaxes(1, 2) @ moment
    projections *= (spectrum > 1e-15 * spectrum[:, -1:])[:, :, None]

    usable = (100 if spread is None else np.inf) > _RATIOS
    scale = 1 / np.maximum(shapes @ variances, np.finfo(float).tiny ** 0.5)
    strength = scale[:, None, None] * _RATIOS[usable, None]
    stretch = 1 + strength * spectrum[:, None, :]
    gain = strength / stretch
    explained = gain @ projections**2
    if spread is None:
        fit, noise = explained / 2, np.ones_like(explained)
    else:
        total, freedom = np.maximum(spread[0], np.finfo(float).tiny ** 0.5), spread[1]
        left = np.maximum(1 - explained / total, 1e-14)
        fit, noise = -freedom / 2 * np.log(left), left * total / freedom
    log_weights = fit + (_LOG_PRIOR[usable] - np.log(stretch).sum(axis=2) / 2)[:, :, None]
    peak = log_weights.max(axis=(0, 1))
    weights = np.exp(log_weights - peak)
    mass = weights.sum(axis=(0, 1))
    weights /= mass

    average_gain = gain.swapaxes(1, 2) @ weights
    bias_sizes = (gain / stretch).swapaxes(1, 2) @ (weights * noise)
    flat = directions.transpose(1, 0, 2).reshape(len(gram), -1)
    return Shrunk(
        coefficients=(directions @ (average_gain * projections)).sum(axis=0),
        log_evidence=peak + np.log(mass / len(shapes)),
        freedom=np.einsum("skm,sk->m", average_gain, spectrum),
        bias=np.stack([(flat * size) @ flat.T for size in bias_sizes.reshape(flat.shape[1], -1).T]),
    )
