"""From the user's choice of method, rank and band to a separation."""

from dataclasses import dataclass, replace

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
from pyfme.measurement.scores import missing_values_error
from pyfme.measurement.signal import BinnedModel, Calibration, Separation, eigen_coordinates
from pyfme.messages import Diagnostic, refusal

FEWEST_CURVES = 5


@dataclass(frozen=True)
class Settings:
    """A rank or a band of None is to be chosen from the data."""

    method: str
    rank: int | RankRule | None
    bandwidth: float | None
    seed: int


def _fewest_curves(rank: int | RankRule | None) -> int:
    return max(FEWEST_CURVES, rank + 3 if isinstance(rank, int) else 0)


def require_curves(n: int, size: int, rank: int | RankRule | None) -> None:
    given = rank if isinstance(rank, int) else 1
    if n < (needed := _fewest_curves(rank)):
        raise ValueError(
            f"Found {n} sample(s), in curves of shape {(n, size)}; rank {given} needs at least "
            f"{needed} curves. Pass more curves, one a row"
            + ", or lower the rank" * (given > 1)
            + "."
        )


def separate(sample: Sample, n_missing: int, settings: Settings) -> Separation:
    rank, bandwidth = settings.rank, settings.bandwidth
    if sample.weights is not None and sample.n < (needed := _fewest_curves(rank)):
        raise refusal(
            "weights_too_unequal",
            "The weights are so unequal that these {count} curves are worth {n:.1f}, and at least "
            "{needed} are needed. Trim the largest weights, or pass more curves.",
            count=len(sample),
            n=sample.n,
            needed=needed,
        )
    if settings.method == "likelihood" and not isinstance(rank, RankRule):
        return separate_by_likelihood(sample, n_missing, rank, bandwidth)
    if n_missing:
        raise missing_values_error(n_missing)

    found: tuple[Diagnostic, ...] = ()
    if bandwidth is None:
        pilot = separate_by_likelihood(sample, 0, rank if isinstance(rank, int) else None, None)
        # On bins, the last of the error's correlation is too faint to see.
        margin = Bins(sample.grid, len(pilot.binned.error)).step / 2
        bandwidth = round(pilot.bandwidth + margin, 12) if pilot.bandwidth else 0.0
        if settings.method == "completion":
            # The paper's estimator has nothing to fall back on if its error band is wrong.
            limits = (each for each in pilot.diagnostics if each.code == "error_band_at_limit")
            found = tuple(replace(each, level="warning") for each in limits)
    moments = measure_moments(sample, choose_bins(sample, 1, bandwidth))
    covariance, evidence = sample_covariance(sample), None
    with one_thread():
        completer = Completer(covariance, sample.grid, bandwidth)
        if not isinstance(rank, int):
            random = np.random.default_rng(settings.seed)
            evidence, more = apply_rule(rank or SubgridRank(), completer, sample.grid, random)
            rank, found = evidence.rank, found + more
    if settings.method == "likelihood":
        separation = separate_by_likelihood(sample, 0, rank, settings.bandwidth)
    else:
        if rank >= moments.bins.count / 2:
            moments = measure_moments(sample, choose_bins(sample, rank, bandwidth))
        with one_thread():
            separation = _by_completion(sample, moments, completer, rank)
    return replace(separation, rank_evidence=evidence, diagnostics=found + separation.diagnostics)


def _by_completion(sample: Sample, moments: Moments, completer: Completer, rank: int) -> Separation:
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
