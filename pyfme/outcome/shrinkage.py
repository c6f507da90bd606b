"""Regression coefficients, averaged over Gaussian priors by their evidence.

A component that is well determined keeps its least-squares coefficient, to within O(1/n). One
with little variance is drawn to zero, so a spurious or trailing component cannot swamp the slope.

Under the prior b ~ N(0, g σ² RR'), let R'D'DR = V diag(s) V' and c = V'R'D'y. The posterior mean
is RV diag(g / (1 + g s)) c. With σ² integrated out, the log evidence is
−½ Σ log(1 + g s) − (ν/2) log(y'y − Σ c² g / (1 + g s)). So one small eigenproblem for each
shape R serves every strength g and every column of the response.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np
from scipy.special import logsumexp

from pyfme._common import Array
from pyfme.constants import CAUTIOUS_WEIGHT, REFERENCE_RATIO, SPARE_FREEDOM, VALIDATED_WEIGHT
from pyfme.outcome.priors import Prior

# Ratios of explained to residual variance. The prior is flat in their root up to 1, then in
# their logarithm.
_RATIOS = np.exp(np.arange(-9.0, 34.0, 0.75))
_LOG_PRIOR = 0.5 * np.log(_RATIOS / (1 + _RATIOS))
_LOG_PRIOR -= logsumexp(_LOG_PRIOR)
# A linear predictor of log odds or log rates has no larger variance.
_LARGEST_ON_A_LINK = 100
# How well the eigenvalues of D'D are known, relative to the largest.
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Posterior:
    """For k coefficients, m response columns, S shapes of q directions, and G strengths.

    `directions` is (S, k, q), `spectrum` (S, q) and `projections` (S, q, m). `gains` is (S, G, q).
    The posterior `weights`, those that confidence bands use, and the residual variances, `noise`,
    are (S, G, m). `reference`, (S,), is each shape's strength in the wide prior of contrasts.
    The `prior_weights` are (S, G).
    """

    directions: Array
    spectrum: Array
    projections: Array
    gains: Array
    weights: Array
    band_weights: Array
    noise: Array
    log_evidence: Array
    reference: Array
    prior_weights: Array

    @property
    def _mean_gains(self) -> Array:
        return self.gains.swapaxes(1, 2) @ self.weights

    @cached_property
    def coefficients(self) -> Array:
        """(k, m)."""
        return (self.directions @ (self._mean_gains * self.projections)).sum(axis=0)

    @property
    def freedom(self) -> Array:
        """(m,) effective numbers of parameters."""
        return np.einsum("sqm,sq->m", self._mean_gains, self.spectrum)

    def gain(self, column: int = 0) -> Array:
        """(k, k): what takes this column's D'y to its coefficients."""
        return self._assembled(self._mean_gains[:, :, [column]])[0]

    def reference_covariance(self) -> Array:
        """(k, k), of a prior that does not narrow when the effect is weak."""
        return self._assembled((self.reference[:, None] + 0 * self.spectrum)[:, :, None])[0]

    def bias(self) -> Array:
        """(m, k, k): the covariance that the prior expects of the error that shrinking makes."""
        unlearnt = self.gains * np.maximum(1 - self.gains * self.spectrum[:, None, :], 0)
        return self._assembled(unlearnt.swapaxes(1, 2) @ (self.band_weights * self.noise))

    def spread(self) -> Array:
        """(m, k, k): the spread of the posterior means over the priors."""
        columns = range(self.weights.shape[2])
        return np.stack([self._scatter(self.band_weights[:, :, x], x) for x in columns])

    def sensitivity(self, column: int = 0) -> Array:
        """(k, k): the derivative of the coefficients in D'y, which moves the weights too.

        By Tweedie's formula that adds the spread of the means, over the residual variance.
        """
        if not (noise := self.noise[:, :, column]).all():
            return self.gain(column)
        return self.gain(column) + self._scatter(self.weights[:, :, column] / noise, column)

    def _scatter(self, weights: Array, column: int) -> Array:
        means = (self.gains * self.projections[:, None, :, column]) @ self.directions.swapaxes(1, 2)
        each = (means - self.coefficients[:, column]) * np.sqrt(weights[:, :, None])
        each = each.reshape(-1, means.shape[2])
        return each.T @ each

    def _assembled(self, sizes: Array) -> Array:
        flat = np.hstack(list(self.directions))
        return np.stack([(flat * size) @ flat.T for size in sizes.reshape(flat.shape[1], -1).T])


def unshrunk(gram: Array, moment: Array) -> Posterior:
    scale = 1 / np.sqrt(np.maximum(gram.diagonal(), np.finfo(float).tiny))[:, None]
    sizes, axes = np.linalg.eigh(scale * gram * scale.T)
    kept, columns = sizes > 1e-13 * sizes.max(initial=0), moment.shape[1]
    directions, sizes, ones = (scale * axes)[None, :, kept], sizes[kept], np.ones((1, 1, columns))
    projections = directions.swapaxes(1, 2) @ moment
    gains = 1 / sizes[None, None]
    return Posterior(
        directions=directions,
        spectrum=sizes[None],
        projections=projections,
        gains=gains,
        weights=ones,
        band_weights=ones,
        noise=0 * ones,
        log_evidence=np.zeros(columns),
        reference=np.zeros(1),
        prior_weights=np.ones((1, 1)),
    )


def shrink(
    gram: Array,
    moment: Array,
    spread: tuple[Array, float] | None,
    priors: list[Prior],
    covariance: Array,
) -> Posterior:
    """From D'D (k, k), D'y (k, m) and the `covariance` of D's rows, which sets the prior's units.

    `spread` is y'y, (m,), with its degrees of freedom, or None if the residual variance is 1.
    """
    directions, spectrum = _diagonalised(gram, priors)
    projections = directions.swapaxes(1, 2) @ moment
    projections *= (spectrum > 1e-15 * spectrum.max(axis=1, keepdims=True))[:, :, None]

    usable = (_LARGEST_ON_A_LINK if spread is None else np.inf) > _RATIOS
    variances = np.sum(directions * (covariance @ directions), axis=(1, 2))
    scale = 1 / np.maximum(variances, np.finfo(float).tiny ** 0.5)
    strength = scale[:, None, None] * _RATIOS[usable, None]
    stretch = 1 + strength * spectrum[:, None, :]
    gains = strength / stretch
    explained = gains @ projections**2
    if spread is None:
        fit, noise = explained / 2, np.ones_like(explained)
    else:
        total, freedom = np.maximum(spread[0], np.finfo(float).tiny ** 0.5), spread[1]
        # With more coefficients than subjects, rounding alone could pass for a perfect fit.
        rounding = _ROUNDING * spectrum.max(axis=1)[:, None, None] * (gains**2 @ projections**2)
        left = np.maximum(1 - explained / total, 1e-14) + rounding / total
        fit, noise = -freedom / 2 * np.log(left), left * total / freedom
    shapes = np.array([prior.log_weight for prior in priors])
    shapes -= np.logaddexp.reduce(shapes)
    log_prior = shapes[:, None] + _LOG_PRIOR[usable]
    log_weights = fit + (log_prior - np.log(stretch).sum(axis=2) / 2)[:, :, None]
    weights, evidence = _normalised(log_weights)
    if any(validated := [prior.validated for prior in priors]):
        residual = None if spread is None else (total, freedom, rounding)
        held_out = _cross_validated(gains, spectrum, projections, residual)
        weights = _leaning(weights, held_out + log_prior[:, :, None], validated, VALIDATED_WEIGHT)
    cautious = [prior.cautious for prior in priors]
    wide = np.array(cautious) | (not any(cautious))
    return Posterior(
        directions=directions,
        spectrum=spectrum,
        projections=projections,
        gains=gains,
        weights=weights,
        band_weights=_leaning(weights, log_weights, cautious, CAUTIOUS_WEIGHT),
        noise=noise,
        log_evidence=evidence,
        prior_weights=np.exp(log_prior - np.logaddexp.reduce(log_prior, axis=None)),
        reference=REFERENCE_RATIO * scale * wide / wide.sum(),
    )


def _cross_validated(
    gains: Array, spectrum: Array, projections: Array, residual: tuple[Array, float, Array] | None
) -> Array:
    """(S, G, m) log weights. `residual` is y'y, its degrees of freedom and its rounding error."""
    learnt = gains * spectrum[:, None, :]
    # The fall in the residual sum of squares, and the effective number of parameters.
    fall, parameters = (gains * (2 - learnt)) @ projections**2, learnt.sum(axis=2, keepdims=True)
    if residual is None:
        return fall / 2 - parameters
    total, freedom, rounding = residual
    left, spare = np.maximum(1 - fall / total, 1e-14) + rounding / total, 1 - parameters / freedom
    loss = left / np.maximum(spare, SPARE_FREEDOM) ** 2
    return np.where(spare > SPARE_FREEDOM, -freedom / 2 * np.log(loss), -np.inf)


def _leaning(weights: Array, log_weights: Array, marked: list[bool], share: float) -> Array:
    """With this share moved to the marked priors, if there are any."""
    if any(marked):
        weights = (1 - share) * weights
        weights[marked] += share * _normalised(log_weights[marked])[0]
    return weights


def _normalised(log_weights: Array) -> tuple[Array, Array]:
    """The weights, (S, G, m), and the logarithm of what they added up to, (m,)."""
    peak = log_weights.max(axis=(0, 1))
    weights = np.exp(log_weights - peak)
    mass = weights.sum(axis=(0, 1))
    return weights / mass, peak + np.log(mass)


def _diagonalised(gram: Array, priors: list[Prior]) -> tuple[Array, Array]:
    """RV and s for every prior, padded with zeros to one width."""
    widest = max(prior.root.shape[1] for prior in priors)
    directions, spectrum = (
        np.zeros((len(priors), len(gram), widest)),
        np.zeros((len(priors), widest)),
    )
    first = 0
    for width, alike in groupby(priors, lambda prior: prior.root.shape[1]):
        roots = np.stack([prior.root for prior in alike])
        sizes, axes = np.linalg.eigh(roots.swapaxes(1, 2) @ gram @ roots)
        batch, first = slice(first, first + len(roots)), first + len(roots)
        directions[batch, :, :width], spectrum[batch, :width] = roots @ axes, np.maximum(sizes, 0)
    return directions, spectrum
