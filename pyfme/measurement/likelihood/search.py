"""The choice of rank, band and smoothness, by a local search on BIC."""

from collections.abc import Iterator
from dataclasses import dataclass
from operator import ge
from typing import NamedTuple

import numpy as np

from pyfme._common import Array
from pyfme.measurement.common.band import largest_rank
from pyfme.measurement.common.bins import Bins
from pyfme.measurement.constants import (
    BASIS_SIZES,
    HIGHEST_RANK,
    PARAMETER_COST,
    RANK_COST,
    WIDEST_BAND,
)
from pyfme.measurement.likelihood.factor_fit import FactorFit, FactorModel, fit_factors
from pyfme.measurement.likelihood.information import Information

# Steps in rank, band and basis, likeliest first. A wide band can hide two components at once.
_MOVES = [(0, -1, 0), (0, 0, -1), (0, 0, 1), (0, 0, -2), (0, 1, 0), (1, 0, 0), (-1, 0, 0)]
_MOVES += [(-1, 1, 0), (1, -1, 0), (1, -1, 1)]
_LEAPS = [(2, -1, 1), (2, -2, 0), (2, -3, 0)]
# Where no model fits, the last steps are slow and change little: this share of the misfit may stay.
_SLACK = 0.1


class Choice(NamedTuple):
    rank: int
    bandwidth: float
    basis_size: int


@dataclass(frozen=True)
class Selection:
    """The best model; `tried` has a row (rank, bandwidth, basis size, BIC, converged) a model."""

    choice: Choice
    fit: FactorFit
    tried: Array
    band_at_limit: bool
    rank_at_limit: bool


def select_model(
    covariance: Array, n: float, bins: Bins, rank: int | None, bandwidth: float | None
) -> Selection:
    """Choose whichever of `rank` and `bandwidth` is None, and the number of splines."""
    return _Search(covariance, n, bins, rank, bandwidth).run()


def further_component_shows(tried: Array, n: float) -> bool:
    """Whether a model of higher rank would have won but for the surcharge on components."""
    ranks, bic = tried[:, 0], tried[:, 3]
    plain = bic - RANK_COST * np.log(n) * ranks
    return bool(ranks[plain.argmin()] > ranks[bic.argmin()])


class _Search:
    def __init__(
        self, covariance: Array, n: float, bins: Bins, rank: int | None, bandwidth: float | None
    ) -> None:
        self.covariance, self.n, self.bins = covariance, n, bins
        self.rank, self.bandwidth = rank, bandwidth
        steps = np.arange(int(min(WIDEST_BAND / bins.step + 1e-9, bins.count / 4)) + 1)
        widths = np.round(steps * bins.step, 12).tolist() if bandwidth is None else [bandwidth]
        self.bands = {width: bins.band(width) for width in widths}
        self.room = {width: largest_rank(band) for width, band in self.bands.items()}
        self.widths = [width for width in widths if self.room[width] >= (rank or 1)]
        self.sizes = [size for size in BASIS_SIZES if size <= 0.8 * bins.count] + [bins.count]
        self.bases: dict[int, Array] = {}
        self.models: dict[Choice, FactorModel] = {}
        self.fits: dict[Choice, tuple[float, FactorFit]] = {}
        # Less one log determinant, as the deviance is by its prior; else units would matter.
        self.saturated = (n - 1) * np.linalg.slogdet(covariance)[1] + n * bins.count
        self.misfits = False

    def run(self) -> Selection:
        best, rough = self._first_guess(0.11)
        usual = self._adequate(best) - self.saturated
        self.misfits = best.rank > 5 and rough.deviance - self.saturated > 2 * usual
        bic = self._bic(best, rough.error)
        if best.rank > 5 and self.fits[best][1].deviance > self._adequate(best):
            # Many rough components can be an error that reaches further than the first guess.
            wide, rough = self._first_guess(0.2)
            if wide.bandwidth > best.bandwidth and self._bic(wide, rough.error, bic) < bic:
                best = wide
        while (better := self._better_neighbour(best)) is not None:
            best = better
        if self.misfits:
            self._bic(best, self.fits[best][1].error, slack=_SLACK / 10)
        tried = [(*choice, bic, fit.converged) for choice, (bic, fit) in sorted(self.fits.items())]
        return Selection(
            best,
            self.fits[best][1],
            np.array(tried, dtype=float),
            band_at_limit=self.bandwidth is None and 0 < best.bandwidth == self.widths[-1],
            rank_at_limit=self.rank is None and best.rank == self._highest_rank(best.bandwidth),
        )

    def _highest_rank(self, bandwidth: float) -> int:
        return self.rank or max(1, min(self.room[bandwidth], HIGHEST_RANK, int(self.n // 3)))

    def _model(self, choice: Choice) -> FactorModel:
        if choice not in self.models:
            size = choice.basis_size
            if size not in self.bases:
                self.bases[size] = self.bins.average(self.bins.smooth_basis(size).T).T
            band = self.bands[choice.bandwidth]
            self.models[choice] = FactorModel(choice.rank, band, self.bases[size])
        return self.models[choice]

    def _adequate(self, choice: Choice) -> float:
        """The largest deviance that chance would leave, were this model true."""
        size = self.bins.count
        freedom = max(size * (size + 1) // 2 - self._model(choice).n_parameters, 1)
        return self.saturated + (freedom + 4 * np.sqrt(2 * freedom)) * (1 + size / self.n)

    def _penalty(self, choice: Choice) -> float:
        cost = min(np.log(self.n), PARAMETER_COST) * self._model(choice).n_parameters
        return cost + RANK_COST * np.log(self.n) * choice.rank

    def _first_guess(self, bandwidth: float) -> tuple[Choice, FactorFit]:
        """Start from a generous band: a narrow one passes off local error as many components."""
        width = min(self.widths, key=lambda width: abs(width - bandwidth))
        rank = self.rank or min(self._highest_rank(width), 7)
        size = min((s for s in self.sizes if s >= max(rank + 2, 15)), default=self.sizes[-1])
        values, vectors = np.linalg.eigh(self.covariance)
        rest = vectors**2 @ np.minimum(values, values[-rank - 1])
        choice = Choice(rank, width, size)
        rough = fit_factors(self.covariance, self.n, self._model(choice), np.diag(rest), steps=4)
        if self.rank is None:
            strengths = np.maximum(rough.strengths[:rank], 1)
            gains = self.n * (strengths - 1 - np.log(strengths))
            choice = choice._replace(rank=max(1, int(np.sum(gains > 4 * size * np.log(self.n)))))
        return choice, rough

    def _bic(
        self,
        choice: Choice,
        start: Array,
        to_beat: float = np.inf,
        information: Information | None = None,
        slack: float = _SLACK,
    ) -> float:
        penalty, adequate = self._penalty(choice), self._adequate(choice)
        fit = fit_factors(
            self.covariance,
            self.n,
            self._model(choice),
            start,
            to_beat=to_beat - penalty,
            tolerance=(lambda found: max(2, slack * (found - adequate))) if self.misfits else None,
            information=information,
        )
        self.fits[choice] = (fit.deviance + penalty, fit)
        return fit.deviance + penalty

    def _least_deviance(self, choice: Choice) -> float:
        """No model fits better than one that contains it."""
        larger = (fit for other, (_, fit) in self.fits.items() if all(map(ge, other, choice)))
        return max([self.saturated, *(fit.deviance - 2 * fit.shortfall for fit in larger)])

    def _better_neighbour(self, best: Choice) -> Choice | None:
        bic, fit = self.fits[best]
        for choice in self._neighbours(best):
            if choice in self.fits or self._least_deviance(choice) + self._penalty(choice) > bic:
                continue
            information = fit.information if choice.bandwidth == best.bandwidth else None
            if self._bic(choice, fit.error, bic, information) < bic:
                return choice
        return None

    def _neighbours(self, best: Choice) -> Iterator[Choice]:
        width, size = self.widths.index(best.bandwidth), self.sizes.index(best.basis_size)
        for more_rank, wider, finer in _MOVES + _LEAPS * (best.rank >= 4):
            if 0 <= width + wider < len(self.widths) and 0 <= size + finer < len(self.sizes):
                choice = Choice(
                    best.rank + more_rank, self.widths[width + wider], self.sizes[size + finer]
                )
                highest = min(self._highest_rank(choice.bandwidth), choice.basis_size)
                if (self.rank or 1) <= choice.rank <= highest:
                    yield choice
