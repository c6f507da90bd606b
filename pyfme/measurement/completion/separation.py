"""The paper's separation of a sample: choose the error band and the rank, complete, and calibrate.

With S the sample covariance and P the mask of the entries outside the error band, the signal's
covariance is K = ΘΘ' for the (L, r) matrix Θ that minimises ‖P ∘ (S − ΘΘ')‖². The error's is what
K leaves of S inside the band, and the paper's slope is K⁻ cov(W, y).
"""

from dataclasses import replace

import numpy as np

from pyfme._common import Array, one_thread
from pyfme.measurement.common.bins import Bins
from pyfme.measurement.common.moments import Moments, measure_moments
from pyfme.measurement.common.sample import Sample
from pyfme.measurement.completion.completion import Completer
from pyfme.measurement.completion.covariance import Covariance, sample_covariance
from pyfme.measurement.completion.rank_rules import RankRule, SubgridRank
from pyfme.measurement.completion.subgrids import apply_rule
from pyfme.measurement.likelihood.fitting import choose_bins, separate_by_likelihood, variance_floor
from pyfme.measurement.likelihood.loadings import best_predictor, score_uncertainty
from pyfme.measurement.scores import Refit, Scores, slope_scores
from pyfme.measurement.signal import (
    BinnedModel,
    Calibration,
    RankEvidence,
    Separation,
    eigen_coordinates,
)
from pyfme.messages import Diagnostic


def separate_by_completion(
    sample: Sample, rank: int | RankRule | None, bandwidth: float | None, seed: int
) -> Separation:
    """A rank of None is left to the subgrid rule, and a band of None to the likelihood."""
    found: tuple[Diagnostic, ...] = ()
    if bandwidth is None:
        bandwidth, found = _pilot_band(sample, rank if isinstance(rank, int) else None)
    moments, completer = _prepared(sample, bandwidth)
    evidence = None
    with one_thread():
        if not isinstance(rank, int):
            random = np.random.default_rng(seed)
            evidence, more = apply_rule(rank or SubgridRank(), completer, sample.grid, random)
            rank, found = evidence.rank, found + more
    if rank >= moments.bins.count / 2:
        moments = measure_moments(sample, choose_bins(sample, rank, bandwidth))
    with one_thread():
        separation = _completed(sample, moments, completer, rank)
    return replace(separation, rank_evidence=evidence, diagnostics=found + separation.diagnostics)


def rank_by_rule(
    sample: Sample, rule: RankRule, bandwidth: float | None, seed: int
) -> tuple[RankEvidence, tuple[Diagnostic, ...]]:
    """The paper's choice of rank alone, for another method to fit."""
    if bandwidth is None:
        bandwidth = _pilot_band(sample, None)[0]
    completer = _prepared(sample, bandwidth)[1]
    with one_thread():
        return apply_rule(rule, completer, sample.grid, np.random.default_rng(seed))


def completion_refitter(separation: Separation, sample: Sample) -> Refit:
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


def _pilot_band(sample: Sample, rank: int | None) -> tuple[float, tuple[Diagnostic, ...]]:
    pilot = separate_by_likelihood(sample, 0, rank, None)
    # On bins, the last of the error's correlation is too faint to see.
    margin = Bins(sample.grid, len(pilot.binned.error)).step / 2
    # The paper's estimator has nothing to fall back on if its error band is wrong.
    limits = (each for each in pilot.diagnostics if each.code == "error_band_at_limit")
    bandwidth = round(pilot.bandwidth + margin, 12) if pilot.bandwidth else 0.0
    return bandwidth, tuple(replace(each, level="warning") for each in limits)


def _prepared(sample: Sample, bandwidth: float) -> tuple[Moments, Completer]:
    """The moments come first, since they refuse curves that cannot be completed."""
    moments = measure_moments(sample, choose_bins(sample, 1, bandwidth))
    covariance = sample_covariance(sample)
    with one_thread():
        return moments, Completer(covariance, sample.grid, bandwidth)


def _completed(sample: Sample, moments: Moments, completer: Completer, rank: int) -> Separation:
    completion, grid, bins = completer.complete(rank), sample.grid, moments.bins
    eigenvalues, eigenfunctions, to_scores = eigen_coordinates(completion.loadings, grid)
    if (present := int(np.sum(eigenvalues > 1e-11 * eigenvalues[0]))) < rank:
        raise ValueError(
            f"Outside the band, the covariance of these curves has rank {present}, not {rank}. "
            "Lower the rank."
        )
    # The paper does not say how to predict X. This is the best linear predictor from the bins,
    # with the error's covariance made positive definite.
    observed, loadings = moments.binned_covariance, bins.average(completion.loadings.T).T
    floor = variance_floor(observed)
    sizes, axes = np.linalg.eigh(
        (observed - loadings @ loadings.T) * bins.band(completer.bandwidth)
    )
    error = (axes * (np.maximum(sizes, 0) + max(floor, -sizes[0]))) @ axes.T
    weights, predicted = best_predictor(loadings, error, observed)
    binned = BinnedModel(
        completion.loadings,
        error,
        np.zeros(bins.count),
        completer.bandwidth,
        floor,
        0,
        np.ones(rank),
    )
    return Separation(
        method="completion",
        grid=grid,
        mean=sample.mean,
        variance=completer.variance,
        eigenvalues=eigenvalues,
        eigenfunctions=eigenfunctions,
        calibration=Calibration(
            bins.point_weights(weights) @ to_scores,
            to_scores.T @ score_uncertainty(predicted) @ to_scores,
        ),
        error_variance=completion.error_variance,
        explained=completion.loadings,
        bandwidth=completer.bandwidth,
        binned=binned,
        n_curves=len(sample),
        n_missing=0,
        converged=completion.converged,
        diagnostics=completer.diagnostics(completion),
        for_slope=projection_calibration(
            eigenvalues, eigenfunctions * grid.weights, completer.covariance
        ),
    )


def projection_calibration(
    eigenvalues: Array, weighted: Array, covariance: Covariance
) -> Calibration:
    """Predict the scores from the projections on the eigenfunctions alone.

    Least squares on this prediction is the paper's slope, K_X⁻ cov(W, y).
    """
    gain = np.linalg.solve(weighted @ covariance.times(weighted.T), np.diag(eigenvalues))
    return Calibration(weighted.T @ gain, np.diag(eigenvalues) - eigenvalues[:, None] * gain)
