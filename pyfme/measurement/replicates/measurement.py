"""The measurement model of replicates: each subject is calibrated by their own number of them.

In the coordinates of `model.Levels`, signal and error are uncorrelated, with the variances s and e.
The mean w̄ of J replicates then predicts a coordinate of the signal as s w̄ / (s + e / J), and
leaves the share (e / J) / (s + e / J) of its variance unexplained. The scores are linear in those.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pyfme._common import Array, require_memory
from pyfme.curves.container import Curves
from pyfme.curves.replicates import Replicates, subject_means
from pyfme.measurement.base import Measurement
from pyfme.measurement.common.gaps import bridge_gaps
from pyfme.measurement.common.sample import counted_weights
from pyfme.measurement.completion.rank_rules import RankRule
from pyfme.measurement.constants import WIDEST_BAND
from pyfme.measurement.methods import Settings, require_curves
from pyfme.measurement.replicates.basis import pointwise
from pyfme.measurement.replicates.error import banded_error_test, error_range, within_covariance
from pyfme.measurement.replicates.fitting import cautions, choose_rank, fit_levels, too_few_repeated
from pyfme.measurement.replicates.model import Basis, Levels, Projected
from pyfme.measurement.scores import Refit, Scores
from pyfme.measurement.signal import Signal, eigen_coordinates
from pyfme.measurement.single import SingleSample, measure_single
from pyfme.messages import refusal
from pyfme.sampling.design import SamplingDesign
from pyfme.sampling.mean_zero import HypothesisTest


@dataclass(frozen=True)
class _Predictor:
    """The best linear predictor of the scores on `eigenfunctions`, from a subject's mean.

    `to_scores`, (k, r), takes the first k coordinates of `levels`, at variance 1, to the scores.
    """

    levels: Levels
    eigenvalues: Array
    eigenfunctions: Array
    to_scores: Array

    @classmethod
    def of(cls, basis: Basis, levels: Levels, used: int, rank: int) -> "_Predictor":
        loadings = levels.loadings[:used].T * np.sqrt(levels.signal[:used])
        values, functions, to_scores = eigen_coordinates(basis.functions.T @ loadings, basis.grid)
        return cls(levels, values[:rank], functions[:rank], to_scores[:, :rank])

    def gains(self, counts: Array) -> tuple[Array, Array]:
        """For each count of replicates: the coordinates' gains, and the scores' uncertainty."""
        used = len(self.to_scores)
        signal, error = self.levels.signal[:used], self.levels.error[:used]
        total = signal + error / counts[:, None]
        unexplained = error / counts[:, None] / total
        return np.sqrt(signal) / total, self.to_scores.T * unexplained[:, None] @ self.to_scores

    def scores(self, means: Array, counts: Array) -> Scores:
        distinct, kinds = np.unique(counts, return_inverse=True)
        gains, uncertainty = self.gains(distinct)
        values = means @ self.levels.axes[:, : len(self.to_scores)] * gains[kinds] @ self.to_scores
        return Scores(values, uncertainty, self.eigenvalues, kinds if len(distinct) > 1 else None)


@dataclass(frozen=True)
class Replicated(Measurement):
    """A subject with J replicates has the error `Ψ / J`, so each is calibrated by their own count.

    The signal lies in the first `used` coordinates of `levels`. `signal_variance`, (L,), is found
    point by point. `subjects_with[j]` is how many subjects of the fit had j replicates.
    """

    basis: Basis
    levels: Levels
    used: int
    finite: float
    signal_variance: Array
    subjects_with: Array

    def _predictor(self, levels: Levels) -> _Predictor:
        return _Predictor.of(self.basis, levels, self.used, self.signal.rank)

    def scores(self, curves: Curves) -> Scores:
        replicates, predictor = Replicates.of(curves.store), self._predictor(self.levels)
        gapped: list[int] = []
        means, wider, first = [], [], 0
        for part in self.basis.coefficients(replicates, self.levels):
            means.append(part.means)
            if part.gapped is not None:
                gains, uncertainty = predictor.gains(part.counts[part.gapped])
                weights = self.levels.axes[:, : self.used] @ (
                    gains[:, :, None] * predictor.to_scores
                )
                wider.append(uncertainty + weights.swapaxes(1, 2) @ part.open_mean @ weights)
                gapped.extend(first + part.gapped)
                remedy = "Give a lower rank, or fewer subjects at a time."
                require_memory(len(gapped) * self.signal.rank**2, "Allowing for the gaps", remedy)
            first += len(part.counts)
        scores = predictor.scores(np.concatenate(means), replicates.counts)
        if not gapped:
            return scores
        kinds = np.unique(replicates.counts, return_inverse=True)[1]
        kinds[gapped] = len(scores.uncertainty) + np.arange(len(gapped))
        uncertainty = np.concatenate([scores.uncertainty, *wider])
        return Scores(scores.values, uncertainty, scores.eigenvalues, kinds)

    def as_measured(self, curves: Curves, summary: Array) -> Array:
        """Of each subject's mean curve."""
        replicates, found = Replicates.of(curves.store), []
        for subjects, block in replicates.blocks():
            means, number = subject_means(block - self.signal.mean, replicates.counts[subjects])
            means[number == 0] = np.nan
            bridge_gaps(means, self.signal.grid)
            found.append(means @ summary)
        return np.concatenate(found)

    def error_covariance(self, curves: Curves, weights: Array | None) -> Array:
        return within_covariance(curves.store, counted_weights(weights, len(curves)))

    def refitter(self, curves: Curves, weights: Array | None) -> Refit:
        """The basis stays as it is, and so do the values expected in the gaps."""
        sample = Projected.of(
            curves.store, counted_weights(weights, len(curves)), self.basis, self.levels
        )
        whole = sample.sums()

        def refit(left_out: Array | None) -> tuple[Array, Scores]:
            sums = whole if left_out is None else sample.sums_without(whole, left_out)
            predictor = self._predictor(sample.levels(sums))
            return predictor.eigenfunctions, predictor.scores(sample.means, sample.counts)

        return refit

    def bias_corrected(self, curves: Curves, weights: Array | None) -> tuple[Array, Scores]:
        levels = self.levels.corrected(curves.store.counts, counted_weights(weights, len(curves)))
        return self._predictor(levels).eigenfunctions, replace(self, levels=levels).scores(curves)

    def held(self, settings: Settings) -> Settings:
        return replace(settings, rank=self.signal.rank)

    @property
    def sees_long_range(self) -> bool:
        return True

    @property
    def finite_rank(self) -> float:
        return self.finite

    def _signal_variance(self) -> Array:
        return self.signal_variance

    def replicate_table(self) -> pd.DataFrame:
        """What each number of replicates gives, up to one more than any subject has."""
        counts, weights = np.arange(1, len(self.subjects_with) + 1), self.signal.grid.weights
        signal, error = weights @ self.signal_variance, weights @ self.signal.error_variance
        unexplained = np.einsum("jrr->j", self._predictor(self.levels).gains(counts)[1])
        columns = {
            "subjects": np.append(self.subjects_with[1:], 0),
            "reliability": signal / (signal + error / counts),
            "recovered": 1 - unexplained / self.signal.eigenvalues.sum(),
        }
        return pd.DataFrame(columns, pd.Index(counts, name="replicates"))

    def facts(self) -> list[tuple[str, str]]:
        table, counts = self.replicate_table(), np.flatnonzero(self.subjects_with)
        shares, recovered = self.subjects_with[1:] / self.signal.n_curves, table["recovered"]
        span = f"{counts[0]}" + f" to {counts[-1]}" * (len(counts) > 1)
        now, then = shares @ recovered.iloc[:-1], shares @ recovered.iloc[1:]
        return [
            ("Replicates", f"{span} a subject, {counts @ self.subjects_with[counts]} in all"),
            ("Reliability", f"{table['reliability'].iloc[0]:.2f} for one replicate"),
            ("Signal recovered", f"{now:.1%}; {then:.1%} with one more replicate a subject"),
        ]

    def tests(self) -> tuple[str, ...]:
        return ("test_uncorrelated_error", "test_banded_error")

    def test_uncorrelated_error(self, curves: Curves, sampling: SamplingDesign) -> HypothesisTest:
        return banded_error_test(curves, sampling, 0.0)

    def test_banded_error(
        self,
        curves: Curves,
        sampling: SamplingDesign,
        bandwidth: float = WIDEST_BAND,
    ) -> HypothesisTest:
        return banded_error_test(curves, sampling, bandwidth)


def measure_replicates(
    curves: Curves, sampling: SamplingDesign, settings: Settings
) -> tuple[Measurement, Scores]:
    if caution := too_few_repeated(curves, sampling):
        single = measure_single(curves, sampling, settings).signal
        averaged = SingleSample(replace(single, diagnostics=(caution, *single.diagnostics)))
        return averaged, averaged.scores(curves)
    rank = settings.rank
    if settings.method == "completion" or isinstance(rank, RankRule):
        raise refusal(
            "paper_with_replicates",
            "The paper's completion and rank rules are for one curve a subject. Use "
            "{option:method='likelihood'}, with {option:rank='auto'} or a number; or average each "
            "subject's replicates first.",
        )
    if settings.bandwidth is not None:
        raise refusal(
            "bandwidth_with_replicates",
            "Replicates show the error at every range, so there is no error band to set. "
            "Leave out {option:bandwidth}.",
        )
    require_curves(*curves.shape, rank)
    replicates, scaled = curves.store, counted_weights(sampling.unequal_weights, len(curves))
    points = pointwise(replicates, curves.axis, scaled)
    basis, levels, sample = fit_levels(replicates, curves.axis, scaled, points, rank or 1)
    used, finite = choose_rank(levels, sample, rank)
    predictor = _Predictor.of(basis, levels, used, rank or used)
    signal = Signal(
        method="replicates",
        grid=curves.axis,
        mean=basis.mean,
        eigenvalues=predictor.eigenvalues,
        eigenfunctions=predictor.eigenfunctions,
        error_variance=points.error_variance,
        bandwidth=error_range(curves, replace(sampling, keys=sample.means[:, 0] ** 2)),
        n_curves=len(curves),
        n_missing=points.n_missing,
        diagnostics=tuple(cautions(levels, sample, sampling)),
    )
    subjects_with = np.bincount(replicates.counts)
    fitted = Replicated(signal, basis, levels, used, finite, points.signal_variance, subjects_with)
    if points.n_missing:
        return fitted, fitted.scores(curves)
    # Without gaps, the subjects' means are at hand, which spares a pass over the curves.
    return fitted, predictor.scores(sample.means, sample.counts)
