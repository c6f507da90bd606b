"""From the user's choice of method, rank and band to a separation."""

from dataclasses import dataclass, replace
from typing import Any

from pyfme._common import Array
from pyfme.measurement.common.sample import Sample
from pyfme.measurement.completion.rank_rules import RankRule
from pyfme.measurement.completion.separation import (
    completion_refitter,
    rank_by_rule,
    separate_by_completion,
)
from pyfme.measurement.constants import FEWEST_CURVES
from pyfme.measurement.likelihood.fitting import separate_by_likelihood
from pyfme.measurement.likelihood.refit import likelihood_refitter
from pyfme.measurement.scores import Refit, missing_values_error, slope_scores
from pyfme.measurement.signal import Separation
from pyfme.messages import refusal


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
    if settings.method == "completion":
        return separate_by_completion(sample, rank, bandwidth, settings.seed)
    assert isinstance(rank, RankRule)
    evidence, found = rank_by_rule(sample, rank, bandwidth, settings.seed)
    separation = separate_by_likelihood(sample, 0, evidence.rank, bandwidth)
    return replace(separation, rank_evidence=evidence, diagnostics=found + separation.diagnostics)


def refitter(separation: Separation, values: Any, weights: Array | None = None) -> Refit:
    """The same separation without some rows. The rank, band and smoothness stay as chosen."""
    if separation.method == "principal":
        scores = slope_scores(values, separation)
        return lambda rows: (separation.eigenfunctions, scores)
    make = completion_refitter if separation.method == "completion" else likelihood_refitter
    return make(separation, Sample.of_fit(values, separation, weights))
