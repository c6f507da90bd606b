"""One curve a subject, on a common grid: signal is told from error by the error's short range."""

from dataclasses import dataclass, replace

import numpy as np

from pyfme._common import Array, one_thread, require_memory
from pyfme.curves.container import Curves
from pyfme.measurement.base import Measurement, Refit
from pyfme.measurement.common.error_covariance import error_covariance
from pyfme.measurement.common.sample import Sample, survey
from pyfme.measurement.likelihood.significance import rank_test, uncorrelated_error_test
from pyfme.measurement.methods import Settings, require_curves, separate
from pyfme.measurement.refit import refitter
from pyfme.measurement.scores import Scores, calibrated_scores, slope_scores
from pyfme.measurement.signal import Separation
from pyfme.messages import refusal
from pyfme.sampling.mean_zero import HypothesisTest

# A signal is as likely to end as not where its spectrum falls three times as fast as before, after
# a component with at least this share of the first's variance. The odds go with this power.
_CLIFF, _MAJOR, _SHARPNESS = 0.3, 0.04, 8
# A component that the search missed is taken to be the error along it, times this over √n.
_DETECTABLE = 9.0
_USUAL_FALL = 0.2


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

    def error_covariance(self, curves: Curves, weights: Array | None) -> Array:
        return error_covariance(self.signal, self.sample(curves, weights))

    def refitter(self, curves: Curves, weights: Array | None) -> Refit:
        return refitter(self.signal, curves.values, weights)

    @property
    def variance(self) -> Array:
        return self.signal.variance

    @property
    def finite_rank(self) -> float:
        """From the sharpest cliff in the spectrum, against how fast it fell until there.

        After the last component, the next is taken to be as large as might well have been missed.
        """
        spectrum, unknown = self.signal.eigenvalues, self.signal.calibration.uncertainty[-1, -1]
        hidden = _DETECTABLE / np.sqrt(self.signal.n_curves) * unknown
        hidden /= max(1 - unknown / spectrum[-1], np.finfo(float).eps)
        falls = np.append(spectrum[1:], hidden) / spectrum
        before = (spectrum / spectrum[0]) ** (1 / np.maximum(np.arange(len(spectrum)), 1))
        drops = (falls / before)[1:][spectrum[1:] > _MAJOR * spectrum[0]]
        drop = drops.min(initial=np.inf) if len(spectrum) > 1 else falls[0] / _USUAL_FALL
        return float(1 / (1 + min(drop / _CLIFF, 1e3) ** _SHARPNESS))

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
