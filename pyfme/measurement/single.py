"""One curve a subject, on a common grid: signal is told from error by the error's short range."""

from dataclasses import dataclass, replace

import numpy as np

from pyfme._common import Array, one_thread, require_memory
from pyfme.curves.blocks import map_blocks, stack_blocks
from pyfme.curves.checks import COPY_LIMIT
from pyfme.curves.container import Curves
from pyfme.measurement.base import Measurement
from pyfme.measurement.common.error_covariance import error_covariance
from pyfme.measurement.common.sample import Sample, survey
from pyfme.measurement.finite_rank import likeliest_end
from pyfme.measurement.likelihood.search import further_component_shows
from pyfme.measurement.likelihood.significance import rank_test, uncorrelated_error_test
from pyfme.measurement.methods import Settings, refitter, require_curves, separate
from pyfme.measurement.scores import Refit, Scores, calibrated_scores, slope_scores
from pyfme.measurement.signal import Separation
from pyfme.measurement.splits import Splits
from pyfme.measurement.trailing import trailing_splits
from pyfme.messages import refusal
from pyfme.sampling.design import SamplingDesign
from pyfme.sampling.mean_zero import HypothesisTest


@dataclass(frozen=True)
class SingleSample(Measurement):
    signal: Separation

    def scores(self, curves: Curves) -> Scores:
        return calibrated_scores(curves.values, self.signal)

    def slope_scores(self, curves: Curves) -> Scores:
        return slope_scores(curves.values, self.signal)

    def sample(self, curves: Curves, weights: Array | None = None) -> Sample:
        return Sample.of_fit(curves.values, self.signal, weights)

    def _sampled(self, curves: Curves, sampling: SamplingDesign) -> Sample:
        return replace(self.sample(curves, sampling.unequal_weights), sampling=sampling)

    def residual_sizes(self, curves: Curves, scores: Array) -> Array | None:
        if np.prod(curves.shape, dtype=float) > COPY_LIMIT:
            return None
        mean, functions = self.signal.mean, self.signal.eigenfunctions[: scores.shape[1]]

        def sizes(block: Array, own: Array) -> Array:
            return np.nanmean((block - mean - own @ functions) ** 2, axis=1)

        return np.concatenate(list(map_blocks(sizes, curves.values, beside=[scores])))

    def as_measured(self, curves: Curves, summary: Array) -> Array:
        centre, mean = replace(self.sample(curves).centre, has_gaps=True), self.signal.mean

        def summarised(block: Array) -> Array:
            # A gap shows in the product, which is far smaller than the block.
            found = (block - mean) @ summary
            return found if np.isfinite(found).all() else centre(block) @ summary

        return stack_blocks(summarised, curves.values)

    def splits(self, curves: Curves, sampling: SamplingDesign) -> Splits:
        return trailing_splits(self._sampled(curves, sampling), self.signal)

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
        ends = np.arange(min(2, signal.rank), signal.n_major + 1)
        n, uncertainty = signal.n_curves, signal.calibration.uncertainty.diagonal()
        more_seen = signal.tried is not None and further_component_shows(signal.tried, n)
        return likeliest_end(signal.eigenvalues, uncertainty, n, ends, more_seen)[1]

    def held(self, settings: Settings) -> Settings:
        return replace(settings, rank=self.signal.rank, bandwidth=self.signal.binned.bandwidth)

    def tests(self) -> tuple[str, ...]:
        return () if self.signal.method == "principal" else ("test_uncorrelated_error", "test_rank")

    def test_uncorrelated_error(self, curves: Curves, sampling: SamplingDesign) -> HypothesisTest:
        with one_thread():
            return uncorrelated_error_test(self._tested(), self._sampled(curves, sampling))

    def test_rank(
        self, curves: Curves, sampling: SamplingDesign, rank: int | None = None
    ) -> HypothesisTest:
        sample = self._sampled(curves, sampling)
        with one_thread():
            return rank_test(self._tested(), sample, rank or self.signal.rank)

    def _tested(self) -> Separation:
        if not self.tests():
            raise refusal(
                "no_error_left",
                "This stored fit widened the signal, and left no error to test. Fit again.",
            )
        return self.signal


def measure_single(curves: Curves, sampling: SamplingDesign, settings: Settings) -> SingleSample:
    require_curves(*curves.shape, settings.rank)
    # Scores, bin averages and their temporaries, for every subject.
    require_memory(200.0 * len(curves), "A fit on this many curves", "Fit on a part of them.")
    sample, n_missing = survey(curves.values, curves.axis, sampling.unequal_weights)
    return SingleSample(separate(sample, n_missing, settings))
