"""The default separation: the paper's model, fitted to binned curves by Gaussian likelihood."""

from dataclasses import dataclass, replace

import numpy as np

from pyfme._common import Array, one_thread
from pyfme.measurement.common.band import largest_rank, too_few_points
from pyfme.measurement.common.bins import Bins
from pyfme.measurement.common.moments import Moments, measure_moments, seldom_seen_together
from pyfme.measurement.common.sample import Sample
from pyfme.measurement.constants import BIN_COUNTS, FLOOR_SHARE, NEGLIGIBLE_ERROR
from pyfme.measurement.likelihood.diagnostics import diagnose
from pyfme.measurement.likelihood.factor_fit import FactorFit, FactorModel, fit_factors
from pyfme.measurement.likelihood.loadings import Loadings, extend_loadings, trust_in_detail
from pyfme.measurement.likelihood.residuals import measure_residuals
from pyfme.measurement.likelihood.search import Selection, select_model
from pyfme.measurement.signal import BinnedModel, Calibration, Separation, eigen_coordinates

# With missing values, filling and fitting alternate; the model is chosen anew in these rounds.
_ROUNDS = 8
_SELECTING_ROUNDS = (0, 2, 5)
# A round leaves the missing share of what was wrong, so large samples with few gaps stop early.
_QUICK_ROUNDS, _LARGE, _FEW_GAPS = 3, 2**20, 0.1


def separate_by_likelihood(
    sample: Sample, n_missing: int, rank: int | None, bandwidth: float | None
) -> Separation:
    """Choose whichever of `rank` and `bandwidth` is None, and fit."""
    bins = choose_bins(sample, rank or 1, bandwidth or 0.0)
    state = None
    size = len(sample) * len(sample.grid)
    quick = size > _LARGE and n_missing < _FEW_GAPS * size
    for iteration in range((_QUICK_ROUNDS if quick else _ROUNDS) if sample.has_gaps else 1):
        moments = measure_moments(sample, bins)
        sample = replace(sample, mean=sample.mean + moments.offset)
        with one_thread():
            if state is None or iteration in _SELECTING_ROUNDS:
                floor = variance_floor(moments.binned_covariance)
                covariance = moments.binned_covariance + floor * np.eye(bins.count)
                selection = select_model(covariance, sample.n, bins, rank, bandwidth)
            else:
                selection = _refitted(state, moments)
        state = _measure_error(sample, moments, selection, floor)
        sample = replace(sample, model=state.binned)
    assert state is not None

    eigenvalues, eigenfunctions, to_scores = eigen_coordinates(state.binned.loadings, sample.grid)
    calibration = Calibration(
        bins.point_weights(state.loadings.weights) @ to_scores,
        to_scores.T @ state.loadings.uncertainty @ to_scores,
    )
    chosen_band = selection.choice.bandwidth
    if bandwidth is None and chosen_band == 0 and state.correlated_within_bins:
        chosen_band = round(bins.step, 12)
    misfit, beyond_chance = _misfit(selection.fit, moments, state.binned)
    diagnostics = diagnose(
        selection, misfit if beyond_chance else 1.0, seldom_seen_together(sample, bins)
    )
    separation = Separation(
        method="likelihood",
        grid=sample.grid,
        mean=sample.mean,
        variance=moments.variance,
        eigenvalues=eigenvalues,
        eigenfunctions=eigenfunctions,
        calibration=calibration,
        error_variance=state.error_variance,
        explained=state.explained,
        bandwidth=chosen_band,
        binned=state.binned,
        n_curves=len(sample),
        n_missing=n_missing,
        converged=selection.fit.converged,
        tried=selection.tried,
    )
    if separation.error_share < NEGLIGIBLE_ERROR:
        diagnostics = tuple(each for each in diagnostics if each.level == "warning")
    return replace(separation, diagnostics=diagnostics)


def choose_bins(sample: Sample, rank: int, bandwidth: float) -> Bins:
    """As many bins as the sample can support: finer ones tell error from signal better."""
    n, size = sample.n, len(sample.grid)
    count = next(count for fewest, count in BIN_COUNTS if n >= fewest)
    if size <= 1.25 * count:
        count = size
    while (limit := largest_rank(Bins(sample.grid, count).band(bandwidth))) < rank:
        if count >= min(size, 100):
            raise too_few_points(rank, bandwidth, size, limit)
        count = min(size, count + 4)
    return Bins(sample.grid, count)


def variance_floor(covariance: Array) -> float:
    """A variance to add to every bin, since an error covariance may be singular, as the paper's is.

    It is a share of what the leading components leave, so it never hides the small components
    of curves that have almost no error.
    """
    values = np.linalg.eigvalsh(covariance)[::-1]
    present = int(np.sum(values > 1e-12 * values[0]))
    leading = min(8, len(values) // 3, present - 1)
    return float(max(FLOOR_SHARE * values[leading:].mean(), 1e-10 * values.mean()))


@dataclass(frozen=True)
class _State:
    selection: Selection
    loadings: Loadings
    binned: BinnedModel
    explained: Array
    error_variance: Array
    correlated_within_bins: bool


def factor_model(binned: BinnedModel, bins: Bins) -> tuple[FactorModel, Array]:
    """The model that `binned` is a fit of, and its basis at every point."""
    basis = bins.smooth_basis(binned.basis_size)
    rank = binned.loadings.shape[1]
    return FactorModel(rank, bins.band(binned.bandwidth), bins.average(basis.T).T), basis


def _refitted(state: _State, moments: Moments) -> Selection:
    model, _ = factor_model(state.binned, moments.bins)
    covariance = moments.binned_covariance + state.binned.floor * np.eye(moments.bins.count)
    fit = fit_factors(covariance, moments.n, model, state.binned.error)
    return replace(state.selection, fit=fit)


def _measure_error(sample: Sample, moments: Moments, selection: Selection, floor: float) -> _State:
    bins, fit, choice = moments.bins, selection.fit, selection.choice
    basis = bins.smooth_basis(choice.basis_size)
    loadings = extend_loadings(fit.loadings, fit.error, basis, moments)
    detail, beyond_noise = trust_in_detail(loadings, fit.error, moments)
    signal, raw = loadings.blend(detail), loadings.raw
    # Sampling noise in `raw` is shared with the curves' own covariance, and cancels against it.
    explained = raw - (raw - signal) * beyond_noise
    residuals = measure_residuals(sample, bins, bins.point_weights(loadings.weights), raw)
    # What the error covariance has beyond that of the residuals is `first second'`.
    first = np.hstack([raw @ (2 * np.eye(choice.rank) - loadings.predicted), -explained])
    second = np.hstack([raw, explained])
    variance = np.maximum(residuals.variance + np.sum(first * second, axis=1), 0)
    neighbours = residuals.neighbour_covariance + np.sum(first[1:] * second[:-1], axis=1)
    scale = np.sqrt(np.sum(variance[1:] * variance[:-1]))
    correlated = (
        bins.count < len(sample.grid)
        and variance.mean() > floor
        and np.sqrt(np.sum(neighbours**2) * sample.n) > scale * (1.5 + 3 / np.sqrt(len(neighbours)))
    )
    binned = BinnedModel(
        signal, fit.error, residuals.scatter, choice.bandwidth, floor, choice.basis_size, detail
    )
    return _State(selection, loadings, binned, explained, variance, bool(correlated))


def _misfit(fit: FactorFit, moments: Moments, binned: BinnedModel) -> tuple[float, bool]:
    """The squared misfit as a multiple of what chance gives; and whether it is beyond chance."""
    size = moments.bins.count
    observed = moments.binned_covariance + binned.floor * np.eye(size)
    ratio = np.linalg.solve(fit.loadings @ fit.loadings.T + fit.error, observed) - np.eye(size)
    freedom = max(size * (size + 1) // 2 - factor_model(binned, moments.bins)[0].n_parameters, 1)
    misfit = float(moments.n / 2 * np.vdot(ratio, ratio.T) / freedom)
    return misfit, bool(misfit > 1 + 4 * np.sqrt(2 / freedom))
