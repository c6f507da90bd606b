"""The same separation, estimated again without a group of subjects."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from pyfme._common import Array
from pyfme.curves.blocks import stack_blocks
from pyfme.measurement.common.bins import Bins
from pyfme.measurement.common.moments import sum_moments
from pyfme.measurement.common.sample import Sample
from pyfme.measurement.completion.completion import Completer
from pyfme.measurement.completion.covariance import sample_covariance
from pyfme.measurement.likelihood.factor_fit import fit_factors
from pyfme.measurement.likelihood.fitting import factor_model
from pyfme.measurement.likelihood.loadings import extend_loadings
from pyfme.measurement.methods import projection_calibration
from pyfme.measurement.scores import Scores, slope_scores
from pyfme.measurement.signal import Separation, eigen_coordinates

# From the rows to leave out, or None, to the eigenfunctions and every subject's scores. The
# curves stay centred at the mean of the whole sample.
Refit = Callable[[Array | None], tuple[Array, Scores]]


def refitter(separation: Separation, values: Any, weights: Array | None = None) -> Refit:
    """The rank, band and smoothness stay as they were chosen."""
    sample = Sample.of_fit(values, separation, weights)
    if separation.method == "completion":
        return _completion_refitter(separation, sample)
    if separation.method == "principal":
        scores = slope_scores(values, separation)
        return lambda rows: (separation.eigenfunctions, scores)
    return _likelihood_refitter(separation, sample)


def _likelihood_refitter(separation: Separation, sample: Sample) -> Refit:
    binned, grid, centre = separation.binned, separation.grid, sample.centre
    bins = Bins(grid, len(binned.error))
    model, basis = factor_model(binned, bins)
    whole, floor = sum_moments(sample, bins), binned.floor * np.eye(bins.count)
    averages = stack_blocks(lambda block: bins.average(centre(block)), sample.values)
    to_fitted = np.linalg.pinv(bins.average(binned.loadings.T).T)
    from_gaps = None
    if sample.has_gaps:
        uncertainty = slope_scores(sample.values, separation).uncertainty
        from_gaps = uncertainty - separation.calibration.uncertainty
    # Any step that the fit left untaken would otherwise be counted as sampling error.
    start = fit_factors(
        whole.binned_covariance + floor, whole.n, model, binned.error, steps=5
    ).error

    def refit(rows: Array | None) -> tuple[Array, Scores]:
        moments = whole
        if rows is not None and len(rows):
            moments = whole.without(sum_moments(sample.take(rows), bins, with_gaps_variance=False))
        fit = fit_factors(moments.binned_covariance + floor, moments.n, model, start, steps=2)
        loadings = extend_loadings(fit.loadings, fit.error, basis, moments)
        # Components of similar strength turn into each other, and take their detail with them.
        mixing = to_fitted @ fit.loadings
        detail = np.linalg.pinv(mixing) @ (binned.detail[:, None] * mixing)
        signal = loadings.smooth + (loadings.raw - loadings.smooth) @ detail
        eigenvalues, eigenfunctions, to_scores = eigen_coordinates(signal, grid)
        uncertainty = (to_scores.T @ loadings.uncertainty @ to_scores)[None]
        if from_gaps is not None:
            rotation = (eigenfunctions * grid.weights) @ separation.eigenfunctions.T
            uncertainty = uncertainty + rotation @ from_gaps @ rotation.T
        values = averages @ (loadings.weights @ to_scores)
        return eigenfunctions, Scores(values, uncertainty, eigenvalues)

    return refit


def _completion_refitter(separation: Separation, sample: Sample) -> Refit:
    whole, grid = sample_covariance(sample), separation.grid

    def refit(rows: Array | None) -> tuple[Array, Scores]:
        covariance = whole if rows is None else whole.without(sample, rows)
        completer = Completer(covariance, grid, separation.bandwidth)
        completion = completer.complete(separation.rank, separation.binned.loadings, 50)
        eigenvalues, eigenfunctions, _ = eigen_coordinates(completion.loadings, grid)
        calibration = projection_calibration(eigenvalues, eigenfunctions * grid.weights, covariance)
        other = replace(separation, eigenvalues=eigenvalues, for_slope=calibration)
        return eigenfunctions, slope_scores(sample.values, other)

    return refit
