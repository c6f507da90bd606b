"""The regression of a response on calibrated scores and covariates."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from pyfme._common import Array
from pyfme.separation.scores import Scores
from pyfme.slopes.conditioning import Conditioning, condition, fit_conditioning
from pyfme.slopes.features import feature_priors, features, pairs
from pyfme.slopes.shrinkage import Shrunk, shrink, unshrunk

_MAX_STEPS = 100
# Prior precision of each coefficient of log odds, per standard deviation of its column. It keeps
# them finite under perfect separation, and is otherwise too weak to matter.
_WEAK_PRIOR = 1e-3


@dataclass(frozen=True)
class Slope:
    """The prediction of m response columns is `features @ coefficients + fixed @ effects`.

    `kind` is "linear", "quadratic" or "logistic"; `fixed` is a constant and the covariates.
    `overlap`, (1 + q, k), is the regression of the features on those. `bias` is as in `Shrunk`.
    """

    kind: str
    coefficients: Array
    effects: Array
    overlap: Array
    bias: Array
    conditioning: Conditioning | None
    converged: bool = True

    def predict(self, scores: Scores, fixed: Array) -> Array:
        scores = condition(scores, fixed, self.conditioning)
        return features(scores, self.kind == "quadratic") @ self.coefficients + fixed @ self.effects

    def moved(self, change: Array) -> "Slope":
        """With `change` added to the coefficients, and the covariates' effects fitted anew."""
        effects = self.effects - self.overlap @ change
        return replace(self, coefficients=self.coefficients + change, effects=effects)


def fit_slope(kind: str, scores: Scores, fixed: Array, outcome: Array, *, shrinking: bool) -> Slope:
    """Regress `outcome`, (n, m). Without `shrinking`, this is the paper's estimator."""
    conditioning = fit_conditioning(scores, fixed)
    scores = condition(scores, fixed, conditioning)
    design = features(scores, kind == "quadratic")
    priors = feature_priors(scores.eigenvalues, kind == "quadratic") if shrinking else None
    if kind == "logistic":
        return replace(logistic(design, fixed, outcome, priors), conditioning=conditioning)
    if kind == "quadratic" and not shrinking:
        return _quadratic_by_moments(scores, design, outcome)
    shrunk, effects, overlap = least_squares(design, fixed, outcome, priors)
    return Slope(kind, shrunk.coefficients, effects, overlap, shrunk.bias, conditioning)


def partial_out(columns: Array, fixed: Array) -> tuple[Array, Array]:
    """The residuals of `columns` on `fixed`, and the coefficients."""
    coefficients = np.linalg.pinv(fixed.T @ fixed, 1e-13, hermitian=True) @ (fixed.T @ columns)
    return columns - fixed @ coefficients, coefficients


def least_squares(
    design: Array, fixed: Array, outcome: Array, priors: Array | None
) -> tuple[Shrunk, Array, Array]:
    """The fit of `design`; the effects of `fixed`, which are never shrunk; and the overlap."""
    design, overlap = partial_out(design, fixed)
    outcome, effects = partial_out(outcome, fixed)
    gram, moment = design.T @ design, design.T @ outcome
    total, freedom = np.einsum("nm,nm->m", outcome, outcome), len(fixed) - fixed.shape[1]
    if priors is None:
        shrunk = unshrunk(gram, moment)
    else:
        shrunk = shrink(gram, moment, (total, freedom), priors, gram.diagonal() / freedom)
    return shrunk, effects - overlap @ shrunk.coefficients, overlap


def _quadratic_by_moments(scores: Scores, design: Array, outcome: Array) -> Slope:
    """The paper's estimator for Gaussian scores: the kernel is cov(y, ξj ξk) / (2 λj λk)."""
    n, rank = scores.values.shape
    centred = scores.values - scores.values.mean(axis=0)
    projections = centred @ np.linalg.solve(centred.T @ centred / (n - 1), np.eye(rank))
    # These are the paper's projections of the curves, each divided by its eigenvalue.
    first, second = pairs(rank)
    products = projections[:, first] * projections[:, second] / np.where(first == second, 2, 1)
    coefficients = np.hstack([projections, products]).T @ (outcome - outcome.mean()) / (n - 1)
    overlap = design.mean(axis=0, keepdims=True)
    bias = np.zeros((1, len(coefficients), len(coefficients)))
    effects = outcome.mean() - overlap @ coefficients
    return Slope("quadratic", coefficients, effects, overlap, bias, None)


def logistic(design: Array, fixed: Array, outcome: Array, priors: Array | None) -> Slope:
    """Iteratively reweighted least squares, shrinking anew at each step."""
    odds, variances = np.zeros_like(outcome), design.var(axis=0)
    ridge = _WEAK_PRIOR * np.diag(np.mean(fixed**2, axis=0))
    length, last = 1.0, np.inf
    for _ in range(_MAX_STEPS):
        chance = expit(odds)
        weights = np.maximum(chance * (1 - chance), 1e-12)
        working = weights * odds + outcome - chance
        weighted = weights * fixed
        inverse = np.linalg.pinv(weighted.T @ fixed + ridge, 1e-15, hermitian=True)
        shared = weighted.T @ design
        overlap, effects = inverse @ shared, inverse @ (fixed.T @ working)
        gram = design.T @ (weights * design) - shared.T @ overlap
        moment = design.T @ working - shared.T @ effects
        if priors is None:
            shrunk = unshrunk(gram + _WEAK_PRIOR * np.diag(variances), moment)
        else:
            shrunk = shrink(gram, moment, None, priors, variances)
        effects = effects - overlap @ shrunk.coefficients
        step = design @ shrunk.coefficients + fixed @ effects - odds
        size = float(np.abs(step).max())
        if size < 1e-6:
            break
        length = length / 2 if size > 1.5 * last else min(1.0, 1.5 * length)
        odds, last = odds + length * step, size
    return Slope("logistic", shrunk.coefficients, effects, overlap, shrunk.bias, None, size < 1e-4)
