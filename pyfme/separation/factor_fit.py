"""Gaussian likelihood for `S ≈ ΘΘ' + Ψ` at one rank, band and smoothness.

Θ lies in the span of a basis B, and Ψ is banded. Given Ψ = CC', the best Θ is known: whiten S by
C⁻¹, restrict it to the span of C⁻¹B and keep its leading eigenvectors U, with eigenvalues d. What
is left to minimise over the entries of Ψ is

    log det Ψ + tr(Ψ⁻¹S) + Σ (log d − d + 1) − (1/n) log det Ψ,

which Fisher scoring does in a few steps. The last term is a weak prior that keeps Ψ positive
definite, so the error covariance is valid by construction.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from pyfme._common import Array

_MAX_STEPS = 60
# In units of deviance (−2 log likelihood), in which sampling noise is of order 1.
_TOLERANCE = 0.1


@dataclass(frozen=True)
class FactorModel:
    """The rank, the (p, p) mask of the band, and the (p, K) basis that the loadings lie in."""

    rank: int
    band: Array
    basis: Array

    @property
    def n_parameters(self) -> int:
        in_band = (np.count_nonzero(self.band) + len(self.band)) // 2
        return in_band + self.rank * self.basis.shape[1] - self.rank * (self.rank - 1) // 2


@dataclass(frozen=True)
class FactorFit:
    """`strengths` are all the whitened eigenvalues d, largest first; error alone gives about 1.

    `shortfall` is the fall in deviance that the last step promised.
    """

    loadings: Array
    error: Array
    strengths: Array
    deviance: float
    converged: bool
    shortfall: float


class _Point:
    """The objective at one Ψ, with the pieces that its derivatives reuse."""

    def __init__(self, covariance: Array, n: float, model: FactorModel, error: Array) -> None:
        self.error, self.rank, self.prior = error, model.rank, 1 / n
        # LAPACK is called directly: on matrices this small, NumPy's checks cost as much again.
        self.root, failed = lapack.dpotrf(error, lower=True)
        if failed:
            self.deviance = np.inf
            return
        self.whitener = lapack.dtrtri(self.root, lower=True)[0]
        self.whitened = self.whitener @ covariance @ self.whitener.T
        self.smooth = lapack.dorgqr(*lapack.dgeqrf(self.whitener @ model.basis)[:2])[0]
        values, vectors, _ = lapack.dsyev(self.smooth.T @ self.whitened @ self.smooth)
        self.strengths = values[::-1]
        self.kept = np.maximum(self.strengths[: self.rank], 1 + 1e-6)
        self.directions = self.smooth @ vectors[:, ::-1][:, : self.rank]
        # The trace is taken of what the signal leaves, since d can be 1e10 times larger.
        self.leftover = np.eye(len(error)) - self.directions @ self.directions.T
        outside = self.leftover @ self.whitener
        self.deviance = n * float(
            2 * (1 - self.prior) * np.log(self.root.diagonal()).sum()
            + np.vdot(outside @ covariance, outside)
            + (np.log(self.kept) + self.strengths[: self.rank] / self.kept).sum()
        )

    def scoring_step(
        self, covariance: Array, rows: Array, columns: Array, damping: float
    ) -> tuple[Array, float]:
        """The step in Ψ, and the fall in deviance / n that it promises.

        `damping` shortens the step most where Ψ is nearest to singular.
        """
        signal = self.directions.T @ self.whitener
        outside, smooth = self.leftover @ self.whitener, self.smooth.T @ self.whitener
        precision = self.whitener.T @ self.whitener
        off_signal = outside.T @ outside
        on_signal = (signal.T / self.kept) @ signal
        inverse = off_signal + on_signal
        gradient = inverse - inverse @ covariance @ inverse - self.prior * precision
        gradient = gradient[rows, columns]

        # With Θ profiled out, Ψ is informed by the directions that Θ does not or cannot take.
        pairs = [(off_signal, off_signal), (precision, (self.prior + damping) * precision)]
        if len(smooth) < len(precision):
            pairs.append((on_signal, 2 * (precision - smooth.T @ smooth)))
        information = np.zeros((len(rows), len(rows)))
        for first, second in pairs:
            first_rows, first_columns = first.take(rows, 1), first.take(columns, 1)
            second_rows, second_columns = second.take(rows, 1), second.take(columns, 1)
            information += first_rows.take(rows, 0) * second_columns.take(columns, 0)
            information += first_columns.take(columns, 0) * second_rows.take(rows, 0)
            information += first_columns.take(rows, 0) * second_rows.take(columns, 0)
            information += first_rows.take(columns, 0) * second_columns.take(rows, 0)
        _, change, failed = lapack.dposv(information.T, gradient, overwrite_a=True)
        if failed:
            return np.zeros_like(self.error), np.nan
        step = np.zeros_like(self.error)
        step[rows, columns] = -2 * change
        return step + step.T, 2 * float(gradient @ change)


def fit_factors(
    covariance: Array,
    n: float,
    model: FactorModel,
    start: Array,
    *,
    to_beat: float = np.inf,
    steps: int | None = None,
) -> FactorFit:
    """Fit `model` to a covariance of `n` curves, from the error covariance `start`.

    The search stops early once its deviance has no prospect of falling below `to_beat`. Given
    `steps`, it takes that many however small they are, as a jackknife needs.
    """
    rows, columns = np.nonzero(np.triu(model.band))
    point = _Point(covariance, n, model, _valid_start(start, model.band))
    converged, damping = False, 0.0
    for _ in range(steps or _MAX_STEPS):
        step, promised = point.scoring_step(covariance, rows, columns, damping)
        promised *= n
        converged = promised < _TOLERANCE and damping < 2 / n
        hopeless = point.deviance - 4 * promised > to_beat and damping < 0.05
        if np.isnan(promised) or (steps is None and (converged or hopeless)):
            break
        length = 1.0
        while length > 1e-4:
            trial = _Point(covariance, n, model, point.error + length * step)
            fell = point.deviance - trial.deviance >= 0.2 * length * promised
            # A leap in strength means Ψ is nearly singular along the signal, where steps jam.
            if fell and trial.strengths[0] < 2.5 * point.strengths[0]:
                point = trial
                break
            length /= 2
        else:
            break
        damping = min(1.0, 3 * promised / (n * len(covariance)))
    loadings = point.root @ point.directions * np.sqrt(point.kept - 1)
    return FactorFit(loadings, point.error, point.strengths, point.deviance, converged, promised)


def _valid_start(error: Array, band: Array) -> Array:
    """`error` inside `band`; entries that are cut off go to the diagonal to keep it definite."""
    cut = np.where(band, 0, error)
    scale = np.sqrt(error.diagonal())
    return error - cut + np.diag(np.abs(cut) @ (1 / scale) * scale)
