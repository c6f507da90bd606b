"""One curve covariate as it was fitted: its measurement model, and the data behind that."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array, require_memory
from pyfme.curves.container import Curves
from pyfme.curves.replicates import Replicates
from pyfme.measurement.base import Measurement
from pyfme.measurement.choice import measure
from pyfme.measurement.methods import Settings
from pyfme.measurement.outliers import outlying_curves
from pyfme.measurement.scores import Refit, Scores
from pyfme.measurement.signal import Signal
from pyfme.measurement.splits import IN_SPAN, Splits, own_split
from pyfme.messages import Diagnostic, refusal
from pyfme.sampling.design import SamplingDesign
from pyfme.sampling.mean_zero import HypothesisTest


@dataclass(frozen=True)
class Measured:
    """`curves` and `sampling` are None in a fit stored without them. `template` has their grid.

    `fingerprint` is a few values, to notice that a large array, which is not copied, has changed.
    `scores` and `summaries` are those of `curves`, kept to spare passes over them, but not stored.
    """

    measurement: Measurement
    settings: Settings
    template: Curves
    curves: Curves | None
    fingerprint: Array
    sampling: SamplingDesign | None = None
    diagnostics: tuple[Diagnostic, ...] = ()
    scores: Scores | None = None
    summaries: Array | None = None

    @property
    def signal(self) -> Signal:
        return self.measurement.signal

    @property
    def weights(self) -> Array | None:
        return None if self.sampling is None else self.sampling.unequal_weights

    def splits(self, slope_prior: str) -> Splits:
        """`slope_prior` is "auto", "smooth" or "components"."""
        if slope_prior == "components":
            return IN_SPAN
        if slope_prior == "smooth" and self.settings.rank is not None:
            return own_split(self.signal)
        splits = self.measurement.splits(*self._data())
        return splits.with_finite_rank(self.measurement.finite_rank * (slope_prior == "auto"))

    def summarised(self, splits: Splits) -> "Measured":
        if splits.summary is None:
            return self
        return replace(self, summaries=self.summaries_of(self.fitted_curves(), splits.summary))

    def scores_of(self, curves: Curves, for_slope: bool = False) -> Scores:
        if for_slope and self.settings.method == "completion":
            return self.measurement.slope_scores(curves)
        kept = self.scores if curves is self.curves else None
        return kept or self.measurement.scores(curves)

    def summaries_of(self, curves: Curves, summary: Array) -> Array:
        if curves is self.curves and self.summaries is not None:
            return self.summaries
        return self.measurement.as_measured(curves, summary)

    def coordinates_of(self, curves: Curves, functions: Array) -> Array | None:
        """Unbiased ones, on the first of the splits' `functions`."""
        if curves is self.curves and self.summaries is not None:
            return self.summaries[:, : len(functions)]
        return self.measurement.unbiased_coordinates(curves, functions)

    @cached_property
    def refitter(self) -> Refit:
        """The jackknife of each correction needs the same one."""
        return self.measurement.refitter(self.fitted_curves(), self.weights)

    def fitted_curves(self) -> Curves:
        if self.curves is None:
            raise refusal(
                "stored_without_curves",
                "This fit was stored without its curves, and confidence bands, tests and some "
                "plots need them. Take those before storing the fit, or fit again.",
            )
        if not np.allclose(_fingerprint(self.curves), self.fingerprint, rtol=1e-12, atol=0):
            raise ValueError("The array of curves has changed since the fit. Fit again.")
        return self.curves

    def denoise(self, curves: Curves) -> Curves:
        remedy = "Denoise fewer rows at a time, or keep their scores."
        require_memory(np.prod(curves.shape, dtype=float), "Denoising these curves", remedy)
        values = self.measurement.scores(curves).values @ self.signal.eigenfunctions
        values += self.signal.mean
        return self.template.with_values(values, curves.labels, writable=True)

    def error_covariance(self) -> Array:
        return self.measurement.error_covariance(self.fitted_curves(), self.weights)

    def test(self, name: str, *arguments: Any) -> HypothesisTest:
        """One of the measurement's tests, on the curves of the fit."""
        run = getattr(self.measurement, name)
        return run(*self._data(), *arguments)

    def _data(self) -> tuple[Curves, SamplingDesign]:
        curves = self.fitted_curves()
        return curves, SamplingDesign.of(len(curves)) if self.sampling is None else self.sampling

    def selection(self) -> pd.DataFrame | None:
        """The ranks, error bands and spline counts that the likelihood tried."""
        if (tried := getattr(self.signal, "tried", None)) is None:
            return None
        table = pd.DataFrame(tried, columns=["rank", "bandwidth", "n_splines", "bic", "converged"])
        # Only differences of BIC have a meaning, and no units.
        table["bic"] -= table["bic"].min()
        table["chosen"] = table.index == table["bic"].idxmin()
        return table.astype({"rank": int, "n_splines": int, "converged": bool})

    def held_settings(self) -> Settings:
        """With the rank and the error band as they were chosen."""
        return self.measurement.held(self.settings)

    def without_data(self) -> "Measured":
        unnamed = tuple(each for each in self.diagnostics if "subjects" not in each.numbers)
        return replace(
            self,
            curves=None,
            fingerprint=np.zeros(0),
            sampling=None,
            diagnostics=unnamed,
            scores=None,
            summaries=None,
        )


def measure_curves(
    curves: Curves, sampling: SamplingDesign, settings: Settings
) -> tuple[Measured, Scores]:
    """With the subjects' scores, so that no one need read the curves again for them."""
    measurement, scores = measure(curves, sampling, settings)
    found = (*measurement.signal.diagnostics, *_outlying(measurement, curves, scores, sampling))
    template = curves.with_values(np.empty((0, curves.shape[1])), None)
    fingerprint = _fingerprint(curves)
    sampling = replace(sampling, keys=scores.values[:, 0] ** 2)
    return (
        Measured(measurement, settings, template, curves, fingerprint, sampling, found, scores),
        scores,
    )


def _outlying(
    measurement: Measurement, curves: Curves, scores: Scores, sampling: SamplingDesign
) -> Iterator[Diagnostic]:
    signal = measurement.signal
    major = scores.values[:, : signal.n_major]
    sizes = measurement.residual_sizes(curves, major)
    return outlying_curves(signal, major, sizes, np.flatnonzero(sampling.weights), curves.labels)


def _fingerprint(curves: Curves) -> Array:
    rows = getattr(curves.store, "rows", curves.store)
    if not isinstance(rows, np.ndarray) or rows.ndim != 2:
        return np.zeros(0)
    order = Replicates.of(curves.store).order
    return np.nansum(np.abs(rows[order[:: -(-len(order) // 8)]]), axis=1, dtype=float)
