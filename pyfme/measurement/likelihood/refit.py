"""The separation by likelihood, estimated again without a group of subjects."""

import numpy as np

from pyfme._common import Array
from pyfme.curves.blocks import stack_blocks
from pyfme.measurement.common.bins import Bins
from pyfme.measurement.common.moments import sum_moments
from pyfme.measurement.common.sample import Sample
from pyfme.measurement.likelihood.factor_fit import fit_factors
from pyfme.measurement.likelihood.fitting import factor_model
from pyfme.measurement.likelihood.loadings import extend_loadings
from pyfme.measurement.scores import Refit, Scores, slope_scores
from pyfme.measurement.signal import Separation, eigen_coordinates


def likelihood_refitter(separation: Separation, sample: Sample) -> Refit:
    """Two steps of Fisher scoring from the whole sample's fit, on the moments that remain."""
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
    start = fit_factors(whole.binned_covariance + floor, whole.n, model, binned.error, steps=5)

    def refit(rows: Array | None) -> tuple[Array, Scores]:
        moments = whole
        if rows is not None and len(rows):
            moments = whole.without(sum_moments(sample.take(rows), bins, with_gaps_variance=False))
        covariance = moments.binned_covariance + floor
        fit = fit_factors(
            covariance, moments.n, model, start.error, steps=2, information=start.information
        )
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
