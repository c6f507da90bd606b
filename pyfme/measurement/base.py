"""What every kind of data must say of its subjects' true curves."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.measurement.methods import Settings
from pyfme.measurement.scores import Refit, Scores
from pyfme.measurement.signal import Signal
from pyfme.measurement.sparse.placing import at_nearest_points
from pyfme.measurement.splits import Splits, own_split
from pyfme.messages import refusal
from pyfme.sampling.design import SamplingDesign
from pyfme.sampling.mean_zero import HypothesisTest


@dataclass(frozen=True)
class Measurement(ABC):
    """A fitted model of how true curves become data. It holds arrays and numbers, and no curves.

    Where a method takes `weights` or `sampling`, they and the curves are those of the fit.
    """

    signal: Signal

    @abstractmethod
    def scores(self, curves: Curves) -> Scores:
        """The expected scores of any subjects on the signal's eigenfunctions."""

    @abstractmethod
    def error_covariance(self, curves: Curves, weights: Array | None) -> Array:
        """(L, L), of a single measurement."""

    @abstractmethod
    def refitter(self, curves: Curves, weights: Array | None) -> Refit:
        """For the jackknife that lets confidence bands allow for this model being an estimate."""

    @abstractmethod
    def as_measured(self, curves: Curves, summary: Array) -> Array:
        """The uncorrected curves less their mean, with gaps filled, times `summary`, (L, c)."""

    def unbiased_coordinates(self, curves: Curves, functions: Array) -> Array | None:
        """(n, p) coordinates whose expectation is that of the true curves, if there are any."""
        return self.as_measured(curves, (functions * self.signal.grid.weights).T)

    def splits(self, curves: Curves, sampling: SamplingDesign) -> Splits:
        """The accounts of signal and error for a slope that may leave the components' span."""
        return own_split(self.signal)

    def gap_uncertainty(self, scores: Scores) -> Array:
        """What missing values add to the uncertainty of `scores`, under any split."""
        return np.zeros((1, self.signal.rank, self.signal.rank))

    def bias_corrected(self, curves: Curves, weights: Array | None) -> tuple[Array, Scores] | None:
        """Eigenfunctions and scores as a refit gives them, less a known bias of this estimate.

        They suit a contrast. The whole slope would gain more variance by them than it loses bias.
        """
        return None

    def residual_sizes(self, curves: Curves, scores: Array) -> Array | None:
        """(n,) mean squares that these leading scores leave of the curves, if that is cheap."""
        return None

    def placed(self, curves: Curves) -> Curves:
        """New subjects, who may have times of their own, in the form that `scores` takes."""
        return at_nearest_points(curves, self.signal, self.scores)

    def slope_scores(self, curves: Curves) -> Scores:
        """The scores that a slope is fitted on, which `refitter` gives too."""
        return self.scores(curves)

    @property
    def sees_long_range(self) -> bool:
        """Whether error that is as smooth as the signal can be told from it."""
        return False

    @property
    def finite_rank(self) -> float:
        """The probability that the signal ends with its last component, and does not trail off."""
        return 0.0

    @property
    def reliability(self) -> Array:
        """(L,) the share of one measurement's variance that is signal; NaN where nothing varies."""
        total = (signal := self._signal_variance()) + self.signal.error_variance
        return signal / np.where(total > 0, total, np.nan)

    @property
    def variance(self) -> Array:
        """(L,) of one measurement."""
        return self._signal_variance() + self.signal.error_variance

    def _signal_variance(self) -> Array:
        return self.signal.eigenvalues @ self.signal.eigenfunctions**2

    def held(self, settings: Settings) -> Settings:
        """The settings that repeat this fit's choices on a resample."""
        return replace(settings, rank=self.signal.rank, bandwidth=self.signal.bandwidth)

    def facts(self) -> list[tuple[str, str]]:
        """Labelled lines for the summary, beyond those that every kind of data has."""
        return []

    def tests(self) -> tuple[str, ...]:
        """The names of the methods below that this kind of data has, for the summary."""
        return ()

    def test_uncorrelated_error(self, curves: Curves, sampling: SamplingDesign) -> HypothesisTest:
        raise self._no_test()

    def test_rank(
        self, curves: Curves, sampling: SamplingDesign, rank: int | None = None
    ) -> HypothesisTest:
        raise self._no_test()

    def test_banded_error(
        self, curves: Curves, sampling: SamplingDesign, bandwidth: float
    ) -> HypothesisTest:
        raise _no_replicates()

    def replicate_table(self) -> pd.DataFrame:
        raise _no_replicates()

    def _no_test(self) -> ValueError:
        template = "This test is not built for the method {method!r}."
        return refusal("test_not_built", template, method=self.signal.method)


def _no_replicates() -> ValueError:
    return refusal(
        "needs_replicates",
        "This needs a fit on several curves a subject. Pass them with "
        "{name:Curves.from_replicates}.",
    )
