"""Penalised least squares, and Newton's method for any other likelihood.

The covariates are never shrunk: they are profiled out, and the priors act on what is left.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyfme._common import Array
from pyfme.outcome.backfitting import Backfitting, CurvePriors, backfit
from pyfme.outcome.design import Design
from pyfme.outcome.joint_posterior import JointPosterior
from pyfme.outcome.priors import Prior
from pyfme.outcome.shrinkage import Posterior, shrink, unshrunk

_MAX_STEPS = 100
# Prior precision of each coefficient on a link's scale, per standard deviation of its column. It
# keeps them finite under perfect separation, and is otherwise too weak to matter.
_WEAK_PRIOR = 1e-3
# An exponential link overshoots, so no step moves a linear predictor further than this.
_LONGEST_STEP = 5.0

# Of one curve, or of several; None if nothing is shrunk.
Priors = list[Prior] | CurvePriors | None


@dataclass(frozen=True)
class Derivatives:
    """Of a log likelihood, in the coefficients of K columns.

    Subject i adds `rows[i]` (K,) times `residual[i]` (m,) to the gradient, and about the outer
    square of `information_rows[i]` (K,) to the `information`; that gives its leverage.
    """

    log_likelihood: float
    information: Array
    rows: Array
    residual: Array
    information_rows: Array


@dataclass(frozen=True)
class Solution:
    """`coefficients` (k, m) of the features, and `effects` (1 + q, m) of the fixed columns.

    `overlap`, (1 + q, k), is the regression of the first on the second, whose own information has
    this `inverse`. Given those, the features have the information `gram` and, at zero, the score
    `moment`. `log_evidence`, (m,), compares with other features for the same design.
    """

    coefficients: Array
    effects: Array
    overlap: Array
    inverse: Array
    gram: Array
    moment: Array
    posterior: Posterior | JointPosterior
    log_evidence: Array
    converged: bool = True

    @cached_property
    def reference_gain(self) -> Array:
        """(G + P⁻¹)⁻¹, for the information G and the wide prior's covariance P."""
        wide = self.posterior.reference_covariance()
        scale = np.sqrt(np.maximum(wide.diagonal(), np.finfo(float).tiny ** 0.5))
        scale = np.outer(scale, scale)
        wide = wide / scale
        return np.linalg.solve(np.eye(len(wide)) + wide @ (self.gram * scale), wide) * scale

    @cached_property
    def debiasing(self) -> Array:
        """(k, m): what undoes the shrinking, in the directions that the data determine."""
        return self.reference_gain @ (self.moment - self.gram @ self.coefficients)


def least_squares(features: Array, design: Design, priors: Priors) -> Solution:
    fixed, weighted = design.fixed, design.weighted(design.fixed)
    inverse = np.linalg.pinv(weighted.T @ fixed, 1e-13, hermitian=True)
    overlap, effects = inverse @ (weighted.T @ features), inverse @ (weighted.T @ design.outcome)
    outcome, rest = design.outcome - fixed @ effects, fixed @ -overlap
    rest += features
    weighted = design.weighted(rest)
    gram, moment = weighted.T @ rest, weighted.T @ outcome
    posterior: Posterior | JointPosterior
    if priors is None:
        posterior = unshrunk(gram, moment)
    else:
        total = np.einsum("nm,nm->m", design.weighted(outcome), outcome)
        freedom = design.mass * (1 - fixed.shape[1] / len(design))
        if isinstance(priors, CurvePriors):
            posterior = backfit(gram, moment, (total, freedom), priors, gram / freedom)
        else:
            posterior = shrink(gram, moment, (total, freedom), priors, gram / freedom)
    coefficients = posterior.coefficients
    effects = effects - overlap @ coefficients
    evidence = posterior.log_evidence
    return Solution(coefficients, effects, overlap, inverse, gram, moment, posterior, evidence)


def newton(
    derivatives: Callable[[Array, Array], Derivatives],
    features: Array,
    design: Design,
    priors: Priors,
    level: float,
) -> Solution:
    """Shrink anew at each step, from an intercept of `level`.

    `derivatives` takes the features beside the fixed columns, and the coefficients of both.
    """
    columns, k = np.hstack([features, design.fixed]), features.shape[1]
    centred = features - features.mean(axis=0)
    covariance = centred.T @ centred / len(design)
    ridge = _WEAK_PRIOR * np.diag(np.mean(design.fixed**2, axis=0))
    start = np.zeros((columns.shape[1], 1))
    start[k] = level
    current, length, last = start, 1.0, np.inf
    sweep = Backfitting(priors) if isinstance(priors, CurvePriors) else None
    posterior: Posterior | JointPosterior
    for _ in range(_MAX_STEPS):
        at = derivatives(columns, current)
        gradient = at.rows.T @ at.residual
        working = at.information @ current + gradient
        own = working[k:] + ridge @ start[k:]
        inverse = np.linalg.pinv(at.information[k:, k:] + ridge, 1e-15, hermitian=True)
        shared = at.information[k:, :k]
        overlap, effects = inverse @ shared, inverse @ own
        gram, moment = at.information[:k, :k] - shared.T @ overlap, working[:k] - shared.T @ effects
        if sweep is not None:
            posterior = JointPosterior([sweep(gram, moment, None, covariance)])
        elif isinstance(priors, list):
            posterior = shrink(gram, moment, None, priors, covariance)
        else:
            posterior = unshrunk(gram + _WEAK_PRIOR * np.diag(covariance.diagonal()), moment)
        coefficients = posterior.coefficients
        found = np.vstack([coefficients, effects - overlap @ coefficients])
        size = float(np.abs(columns @ (found - current)).max())
        if size < 1e-6:
            break
        length = length / 2 if size > 1.5 * last else min(1.0, 1.5 * length)
        current, last = current + min(length, _LONGEST_STEP / size) * (found - current), size
    # Laplace's approximation: the quadratic that touches the log likelihood here, at b = 0.
    at_zero = (
        at.log_likelihood - np.vdot(current, working + gradient) / 2 + np.vdot(own, effects) / 2
    )
    evidence = posterior.log_evidence + at_zero
    return Solution(
        found[:k],
        found[k:],
        overlap,
        inverse,
        gram,
        moment,
        posterior,
        evidence,
        converged=size < 1e-4,
    )
