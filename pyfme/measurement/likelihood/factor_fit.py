"""Gaussian likelihood for `S ≈ ΘΘ' + Ψ` at one rank, band and smoothness.

Θ lies in the span of a basis B, and Ψ is banded. Given Ψ = CC', the best Θ is known: whiten S by
C⁻¹, restrict it to the span of C⁻¹B and keep its leading eigenvectors U, with eigenvalues d. What
is left to minimise over the entries of Ψ is

    log det Ψ + tr(Ψ⁻¹S) + Σ (log d − d + 1) − (1/n) log det Ψ,

which Fisher scoring does in a few steps. The last term is a weak prior that keeps Ψ positive
definite, so the error covariance is valid by construction.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from pyfme._common import Array
from pyfme.measurement.likelihood.information import Entries, Information

_MAX_STEPS = 60
# A model that does not fit can creep on for long, by steps that change no choice.
_MAX_LOOSE_STEPS = 12
# In units of deviance (−2 log likelihood), in which sampling noise is of order 1.
_TOLERANCE = 0.1


@dataclass(frozen=True)
class FactorModel:
    """The rank, the (p, p) mask of the band, and the (p, K) basis that the loadings lie in."""

    rank: int
    band: Array
    basis: Array

    @cached_property
    def n_parameters(self) -> int:
        in_band = (np.count_nonzero(self.band) + len(self.band)) // 2
        return in_band + self.rank * self.basis.shape[1] - self.rank * (self.rank - 1) // 2


@dataclass(frozen=True)
class FactorFit:
    """`strengths` are all the whitened eigenvalues d, largest first; error alone gives about 1.

    `shortfall` is the fall in deviance that the last step promised, from this `information`.
    """

    loadings: Array
    error: Array
    strengths: Array
    deviance: float
    converged: bool
    shortfall: float
    information: Information | None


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
        self.outside = self.whitener - self.directions @ (self.directions.T @ self.whitener)
        self.deviance = n * float(
            2 * (1 - self.prior) * np.log(self.root.diagonal()).sum()
            + np.vdot(self.outside @ covariance, self.outside)
            + (np.log(self.kept) + self.strengths[: self.rank] / self.kept).sum()
        )

    def gradient(self, covariance: Array) -> Array:
        """Of deviance / n, in Ψ."""
        signal = self.directions.T @ self.whitener
        self.precision = self.whitener.T @ self.whitener
        self.off_signal = self.outside.T @ self.outside
        self.on_signal = (signal.T / self.kept) @ signal
        inverse = self.off_signal + self.on_signal
        return inverse - inverse @ covariance @ inverse - self.prior * self.precision

    def information(self, entries: Entries, damping: float) -> Information:
        """After `gradient`. `damping` shortens a step most where Ψ is nearest to singular."""
        # With Θ profiled out, Ψ is informed by the directions that Θ does not or cannot take.
        firsts = [self.off_signal, self.precision]
        seconds = [2 * self.off_signal, 2 * (self.prior + damping) * self.precision]
        if self.smooth.shape[1] < len(self.error):
            smooth = self.smooth.T @ self.whitener
            rough = 2 * (self.precision - smooth.T @ smooth)
            firsts += [self.on_signal, rough]
            seconds += [rough, self.on_signal]
        return entries.information(np.array(firsts), np.array(seconds))


def fit_factors(
    covariance: Array,
    n: float,
    model: FactorModel,
    start: Array,
    *,
    to_beat: float = np.inf,
    steps: int | None = None,
    tolerance: Callable[[float], float] | None = None,
    information: Information | None = None,
) -> FactorFit:
    """Fit `model` to a covariance of `n` curves, from the error covariance `start`.

    The search stops early once its deviance has no prospect of falling below `to_beat`, or of
    falling by more than the `tolerance` of that deviance. The `information` of a fit with the same
    band can show that at little cost. Given `steps`, it takes that many, as a jackknife needs,
    and any `information` serves for them all.
    """
    entries = Entries.of(model.band)
    point = _Point(covariance, n, model, _valid_start(start, model.band))
    converged, damping, kept = False, 0.0, steps is not None and information is not None

    def is_close(promised: float) -> bool:
        if tolerance is None:
            return promised < _TOLERANCE and damping < 2 / n
        return promised < tolerance(point.deviance)

    def is_hopeless(fall: float) -> bool:
        return point.deviance - fall > to_beat and damping < 0.05

    for iteration in range(steps or (_MAX_STEPS if tolerance is None else _MAX_LOOSE_STEPS)):
        gradient = point.gradient(covariance)
        if information is not None and steps is None:
            promised = n * information.step(gradient)[1]
            converged = iteration > 0 and is_close(2 * promised)
            if converged or is_hopeless((4 if iteration else 2) * promised):
                break
        if not kept or information is None:
            information = point.information(entries, damping)
        step, promised = information.step(gradient)
        promised *= n
        converged = is_close(promised)
        if np.isnan(promised) or (steps is None and (converged or is_hopeless(4 * promised))):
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
    return FactorFit(
        loadings, point.error, point.strengths, point.deviance, converged, promised, information
    )


def _valid_start(error: Array, band: Array) -> Array:
    """`error` inside `band`; entries that are cut off go to the diagonal to keep it definite."""
    cut = np.where(band, 0, error)
    scale = np.sqrt(error.diagonal())
    return error - cut + np.diag(np.abs(cut) @ (1 / scale) * scale)
