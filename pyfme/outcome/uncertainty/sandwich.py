"""The cluster-robust sandwich, with its corrections for small samples.

Let X_g be the rows of unit g, scaled so that X'X is the information, and B the inverse of the
penalised information. Residuals are too small by the unit's leverage H_g = X_g B X_g'. Bell and
McCaffrey (2002) undo that with A_g = (I − H_g)^(−1/2), which turns the unit's score u_g into

    u_g + X_g' U_g f(U_g' U_g) B^(1/2) u_g,   U = X B^(1/2),   f(h) = ((1 − h)^(−1/2) − 1) / h.

For a contrast c, let p_g = A_g X_g B c and Γ_gh = p_g' (I − UU')_gh p_h. The variance estimate has
Satterthwaite's degrees of freedom (tr Γ)² / tr Γ². This is "CR2" of Pustejovsky and Tipton (2018).

A stratified survey gets the plain linearisation instead, and the degrees of freedom of its design
less the number of coefficients, as in R's package survey.
"""

from dataclasses import dataclass

import numpy as np

from pyfme._common import Array
from pyfme.sampling.design import SamplingDesign

# Below this total leverage, f is as good as constant over a cluster.
_SMALL_LEVERAGE = 0.1
# A direction with less leverage in all is left out; one with less left over is fitted exactly.
_NEGLIGIBLE, _EXACT = 1e-4, 1e-5
# A shrunk slope does not use up all of a survey's degrees of freedom, however many terms it has.
_LEAST_SHARE_LEFT = 0.25


def _inflation(leverage: Array) -> Array:
    """f(h); where a unit is fitted exactly, the value that makes A a pseudo-inverse."""
    root = np.sqrt(np.maximum(1 - leverage, _EXACT))
    return np.where(leverage > 1 - _EXACT, -1.0, 1 / (root * (1 + root)))


@dataclass(frozen=True)
class Precision:
    """For some contrasts: the degrees of freedom of their variances, and the ratio of the true
    variance to the sandwich's expectation, if rows are independent and if clusters share an effect.
    """

    freedom: Array
    shortfall: Array
    clustered_shortfall: Array


class Sandwich:
    """`rows`, (n, K), are X, and `bread`, (K, K), is B."""

    def __init__(self, rows: Array, bread: Array, sampling: SamplingDesign) -> None:
        self.rows, self.sampling = rows, sampling
        scale = np.sqrt(np.maximum(bread.diagonal(), np.finfo(float).tiny ** 0.5))
        sizes, axes = np.linalg.eigh(bread / np.outer(scale, scale))
        root = scale[:, None] * axes * np.sqrt(np.maximum(sizes, 0))
        whole = rows @ root
        sizes, axes = np.linalg.eigh(whole.T @ whole)
        self.root, self.whitened = (x @ axes[:, sizes > _NEGLIGIBLE] for x in (root, whole))
        self.n_parameters = float(sizes.sum())
        self.leverage = sampling.totals(np.sum(self.whitened**2, axis=1))
        self.exact: dict[int, Array] = {}
        if sampling.clustered and sampling.strata is None:
            for unit in np.flatnonzero(self.leverage > _SMALL_LEVERAGE):
                own = self.whitened[sampling.units == unit]
                sizes, axes = np.linalg.eigh(own.T @ own)
                self.exact[int(unit)] = axes * _inflation(sizes) @ axes.T

    def _added(self, totals: Array) -> Array:
        """For each row, U_i f(U_g' U_g) v_g, where `totals` has each unit's v."""
        scaled = _inflation(self.leverage)[:, None] * totals
        for unit, matrix in self.exact.items():
            scaled[unit] = matrix @ totals[unit]
        return np.einsum("nd,nd->n", self.whitened, scaled[self.sampling.units])

    def adjusted(self, scores: Array) -> Array:
        """The units' totals of the rows' `scores`, (n, K), freed of their leverage."""
        sampling, totals = self.sampling, self.sampling.totals(scores)
        if sampling.strata is not None:
            return totals
        if not sampling.clustered:
            return totals * (1 + self.leverage * _inflation(self.leverage))[:, None]
        return totals + sampling.totals(self.rows * self._added(totals @ self.root)[:, None])

    def precision(self, contrasts: Array) -> Precision:
        """Of each column of `contrasts`, (K, c)."""
        sampling, whitened, found = self.sampling, self.whitened, []
        if sampling.strata is not None:
            whole, ones = sampling.degrees_of_freedom, np.ones(contrasts.shape[1])
            left = max(whole + 1 - self.n_parameters, _LEAST_SHARE_LEFT * whole, 1)
            return Precision(left * ones, ones, ones)
        # Sampling weights are no precisions: a row with a large weight is as noisy as any.
        noise, sums = np.sqrt(sampling.weights / sampling.weights.mean()), sampling.totals(whitened)
        for plain in (whitened @ (self.root.T @ contrasts)).T:
            plain = plain / max(np.linalg.norm(plain), np.finfo(float).tiny)
            pulls = plain + self._added(sampling.totals(whitened * plain[:, None]))
            plain, pulls = plain * noise, pulls * noise
            own, shared = sampling.totals(pulls**2), sampling.totals(whitened * pulls[:, None])
            lengths, crossed = np.sum(shared**2, axis=1), shared.T @ shared
            trace = max(own.sum() - lengths.sum(), _EXACT)
            square = own @ own - 2 * own @ lengths + np.vdot(crossed, crossed)
            # The same with an effect for each cluster, as large as the noise.
            total, true = sampling.totals(pulls), plain @ plain
            expected = total @ total - 2 * total @ np.sum(shared * sums, axis=1)
            expected += np.vdot(crossed, sums.T @ sums)
            clustered = (true + np.sum(sampling.totals(plain) ** 2)) / (trace + max(expected, 0))
            found.append((trace**2 / max(square, _EXACT**2), true / trace, clustered))
        freedom, shortfall, clustered = np.array(found).T
        freedom = np.clip(freedom, 1, max(sampling.degrees_of_freedom, 1))
        return Precision(freedom, np.maximum(shortfall, 1), clustered)
