"""One curve a subject, on a common grid: signal is told from error by the error's short range."""

from dataclasses import dataclass, replace

import numpy as np

from pyfme._common import Array, one_thread, require_memory
from pyfme.curves.blocks import stack_blocks
from pyfme.curves.container import Curves
from pyfme.measurement.base import Measurement, Refit
from pyfme.measurement.common.error_covariance import error_covariance
from pyfme.measurement.common.sample import Sample, survey
from pyfme.measurement.constants import MAJOR_SHARE
from pyfme.measurement.finite_rank import likeliest_end
from pyfme.measurement.likelihood.search import further_component_shows
from pyfme.measurement.likelihood.significance import rank_test, uncorrelated_error_test
from pyfme.measurement.methods import Settings, require_curves, separate
from pyfme.measurement.refit import refitter
from pyfme.measurement.scores import Scores, calibrated_scores, slope_scores
from pyfme.measurement.signal import Separation
from pyfme.measurement.splits import Splits
from pyfme.measurement.trailing import trailing_splits
from pyfme.messages import refusal
from pyfme.sampling.mean_zero import HypothesisTest


@dataclass(frozen=True)
class SingleSample(Measurement):
    signal: Separation

    def scores(self, curves: Curves) -> Scores:
        return calibrated_scores(curves.values, self.signal)

    def slope_scores(self, curves: Curves) -> Scores:
        return slope_scores(curves.values, self.signal)

    def sample(
        self, curves: Curves, weights: Array | None = None, clusters: Array | None = None
    ) -> Sample:
        return Sample.of_fit(curves.values, self.signal, weights, clusters)

    def as_measured(self, curves: Curves, summary: Array) -> Array:
        centre = replace(self.sample(curves).centre, has_gaps=True)
        return stack_blocks(lambda block: centre(block) @ summary, curves.values)

    def splits(self, curves: Curves, weights: Array | None) -> Splits:
        return trailing_splits(self.sample(curves, weights), self.signal)

    def gap_uncertainty(self, scores: Scores) -> Array:
        return scores.uncertainty - self.signal.calibration.uncertainty

    def error_covariance(self, curves: Curves, weights: Array | None) -> Array:
        return error_covariance(self.signal, self.sample(curves, weights))

    def refitter(self, curves: Curves, weights: Array | None) -> Refit:
        return refitter(self.signal, curves.values, weights)

    @property
    def variance(self) -> Array:
        return self.signal.variance

    @property
    def finite_rank(self) -> float:
        signal = self.signal
        # A first component often dwarfs the rest, so a cliff after it ends nothing that goes on.
        major = np.sum(signal.eigenvalues > MAJOR_SHARE * signal.eigenvalues[0])
        ends = np.arange(min(2, signal.rank), major + 1)
        n, uncertainty = signal.n_curves, signal.calibration.uncertainty.diagonal()
        more_seen = signal.tried is not None and further_component_shows(signal.tried, n)
        return likeliest_end(signal.eigenvalues, uncertainty, n, ends, more_seen)[1]

    def held(self, settings: Settings) -> Settings:
        return replace(settings, rank=self.signal.rank, bandwidth=self.signal.binned.bandwidth)

    def tests(self) -> tuple[str, ...]:
        return () if self.signal.method == "principal" else ("test_uncorrelated_error", "test_rank")

    def test_uncorrelated_error(
        self, curves: Curves, weights: Array | None, clusters: Array | None
    ) -> HypothesisTest:
        with one_thread():
            return uncorrelated_error_test(self._tested(), self.sample(curves, weights, clusters))

    def test_rank(
        self, curves: Curves, weights: Array | None, clusters: Array | None, rank: int | None = None
    ) -> HypothesisTest:
        sample = self.sample(curves, weights, clusters)
        with one_thread():
            return rank_test(self._tested(), sample, rank or self.signal.rank)

    def _tested(self) -> Separation:
        if not self.tests():
            raise refusal(
                "no_error_left",
                "This stored fit widened the signal, and left no error to test. Fit again.",
            )
        return self.signal


def measure_single(curves: Curves, weights: Array | None, settings: Settings) -> SingleSample:
    require_curves(*curves.shape, settings.rank)
    # Scores, bin averages and their temporaries, for every subject.
    require_memory(200.0 * len(curves), "A fit on this many curves", "Fit on a part of them.")
    return SingleSample(separate(*survey(curves.values, curves.axis, weights), settings))
