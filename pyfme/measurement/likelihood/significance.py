"""Tests on the curves alone: is the error uncorrelated, and is the rank at most r?"""

import numpy as np

from pyfme._common import Array
from pyfme.curves.blocks import stack_blocks
from pyfme.measurement.common.band import largest_rank
from pyfme.measurement.common.sample import Sample, weigh
from pyfme.measurement.likelihood.factor_fit import FactorModel, fit_factors
from pyfme.measurement.likelihood.fitting import choose_bins, variance_floor
from pyfme.measurement.signal import Separation
from pyfme.messages import refusal
from pyfme.sampling.mean_zero import HypothesisTest, mean_zero_test

_LAGS = (1, 2)
_SEGMENTS = 3
# A further component is looked for among this many smooth functions beyond the r fitted.
_EXTRA_FUNCTIONS = 6


def _centred_rows(sample: Sample) -> tuple[Sample, Array, Array]:
    """The sample, or part of a large one; its weights, with mean 1; and its curves, centred,
    completed and scaled by the roots of the weights."""
    part = sample.take(sample.spread_rows(2**22, at_least=200))
    weights = np.ones(len(part)) if part.weights is None else part.weights / part.weights.mean()
    centred = stack_blocks(part.centre, part.values)
    centred -= weights @ centred / len(part)
    return part, weights, weigh(centred, weights)


def uncorrelated_error_test(separation: Separation, sample: Sample) -> HypothesisTest:
    """Fit the signal as if the error were uncorrelated; then compare neighbouring residuals.

    Removing the signal correlates the residuals by a known amount, which is allowed for.
    """
    hypothesis = "The error is uncorrelated"
    tested, weights, centred = _centred_rows(sample)
    seen = stack_blocks(lambda block: ~np.isnan(block), tested.values)
    (n, size), rank = centred.shape, separation.rank
    if rank > min(size // 2, n - 3):
        raise refusal(
            "error_not_testable",
            "Rank {rank} leaves too little of {n} curves of {size} points to test the error. "
            "Fit {name:CovarianceSeparation} with a lower rank, and test that.",
            rank=rank,
            n=n,
            size=size,
        )
    total, counts = np.einsum("nl,nl->l", centred, centred) / n, weights @ seen
    floor = 1e-4 * separation.error_variance.mean() + 1e-13 * total.mean()
    deviation = np.sqrt(separation.error_variance + separation.error_variance.mean() + floor)
    functions, residual = separation.eigenfunctions.T, np.empty_like(centred)
    for remaining in reversed(range(12)):
        axes = np.linalg.qr(functions / deviation[:, None])[0]
        scores = centred @ (axes / deviation[:, None])
        products = scores.T @ centred
        functions = np.linalg.lstsq(scores.T @ scores, products, rcond=1e-15)[0].T
        left = np.maximum(1 - np.sum(axes**2, axis=1), 1e-3)
        spread = total - np.sum(functions * products.T, axis=1) / n
        # That difference costs no pass, but knows no gaps, and loses the digits of a tiny error.
        if tested.has_gaps or remaining == 0 or np.any(spread < 1e-6 * total):
            np.subtract(centred, np.matmul(scores, functions.T, out=residual), out=residual)
            residual *= seen
            spread = np.einsum("nl,nl->l", residual, residual) / counts
        deviation = np.sqrt(spread / left + floor)
    if spread.mean() < 1e-10 * total.mean():
        return HypothesisTest(hypothesis, 0.0, 1.0, 1.0)
    residual /= np.sqrt(spread + floor)
    axes /= np.sqrt(left)[:, None]

    terms = []
    for lag in _LAGS[: 1 + (size > 8)]:
        expected = -np.sum(axes[lag:] * axes[:-lag], axis=1)
        for part in np.array_split(np.arange(size - lag), min(_SEGMENTS, max(size // 8, 1))):
            here, there = residual[:, part], residual[:, part + lag]
            excess = here * there - expected[part] * (here**2 + there**2) / 2
            terms.append(np.sum(excess, axis=1, where=seen[:, part] & seen[:, part + lag]) / lag)
    return mean_zero_test(hypothesis, np.column_stack(terms), tested.design)


def rank_test(separation: Separation, sample: Sample, rank: int) -> HypothesisTest:
    """A score test for one more smooth component, with free loadings and the fitted band."""
    tested, weights, centred = _centred_rows(sample)
    bandwidth = separation.binned.bandwidth
    bins = choose_bins(sample, rank + 1, bandwidth)
    averages, (n, size) = bins.average(centred), (len(centred), bins.count)
    if n < rank + 5:
        raise ValueError(f"{n} curves are too few to test rank {rank}. Test a lower rank.")
    # A band chosen from the data may just fall short, and what it misses would pass for signal.
    wider = bins.band(bandwidth + bins.step)
    band = wider if largest_rank(wider) > rank + 1 else bins.band(bandwidth)
    covariance = averages.T @ averages / n
    floor = variance_floor(covariance)
    covariance += floor * np.eye(size)
    values, vectors = np.linalg.eigh(covariance)
    start = np.diag(vectors**2 @ np.minimum(values, values[-rank - 1]))
    effective = tested.design.effective_size
    fit = fit_factors(covariance, effective, FactorModel(rank, band, np.eye(size)), start)

    # In coordinates where the fitted covariance is the identity, off the fitted signal.
    whitener = np.linalg.inv(np.linalg.cholesky(fit.error))
    smooth = bins.average(bins.smooth_basis(min(rank + _EXTRA_FUNCTIONS, size)).T).T
    off_signal = np.linalg.svd(whitener @ fit.loadings)[0][:, rank:].T @ whitener
    watched = np.linalg.svd(off_signal @ smooth)[0][:, :_EXTRA_FUNCTIONS]
    first, second = np.triu_indices(watched.shape[1])
    targets = _symmetric(watched[:, first], watched[:, second])
    targets /= np.linalg.norm(targets, axis=0)
    # Take out of each direction what a change within the band could produce.
    rows, columns = np.nonzero(np.triu(band))
    nuisance = _symmetric(off_signal[:, rows], off_signal[:, columns])
    nuisance /= np.linalg.norm(nuisance, axis=0)
    targets -= nuisance @ np.linalg.lstsq(nuisance, targets, rcond=1e-7)[0]

    residual = averages @ off_signal.T
    expected = np.eye(size - rank) - floor * off_signal @ off_signal.T
    terms = [
        np.sum(residual @ target * residual, axis=1) - weights * np.vdot(target, expected)
        for target in targets.T.reshape(-1, size - rank, size - rank)
    ]
    return mean_zero_test(f"The rank is at most {rank}", np.column_stack(terms), tested.design)


def _symmetric(first: Array, second: Array) -> Array:
    """For each pair of columns a and b, the matrix ab' + ba' as a column."""
    products = first[:, None, :] * second[None, :, :]
    return (products + products.swapaxes(0, 1)).reshape(-1, first.shape[1])
