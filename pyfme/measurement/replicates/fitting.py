"""How rich a model the replicates can bear, its fit, and what to beware of.

With p functions, and ν_b and ν_w degrees of freedom between and within subjects, the ratios of the
mean squares between and within subjects follow Wachter's law if there is no signal. With
b = p / ν_b and w = p / ν_w, they stay below ((1 + √(b + w − bw)) / (1 − w))². A direction with a
larger ratio is evident: it holds signal.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pyfme._common import Array, require_memory
from pyfme.curves.container import Curves
from pyfme.curves.grid import Grid
from pyfme.curves.replicates import Replicates
from pyfme.measurement.constants import (
    FEWEST_CURVES,
    FEWEST_REPEATED,
    MOST_REPLICATE_FUNCTIONS,
    NOTABLE_DRIFT,
    REPLICATE_RICHNESS,
    WARNING_LEVEL,
)
from pyfme.measurement.finite_rank import likeliest_end
from pyfme.measurement.replicates.basis import Pointwise, leading_components
from pyfme.measurement.replicates.model import Basis, Levels, Projected, degrees_of_freedom
from pyfme.messages import Diagnostic, refusal, warning
from pyfme.sampling.design import SamplingDesign
from pyfme.sampling.mean_zero import mean_zero_test

# Filling gaps has settled when no direction's share of signal moves by more than this.
_SETTLED = 0.01
_MOST_ROUNDS = 20
# Below this share of their variance, the differences between replicates are rounding error.
_IDENTICAL = 1e-20


def too_few_repeated(curves: Curves, sampling: SamplingDesign) -> Diagnostic | None:
    """The warning for replicates that cannot show the error, and so must be averaged."""
    counts = curves.store.counts[sampling.weights > 0]
    repeated = int(np.sum(counts > 1))
    if repeated >= (needed := min(FEWEST_REPEATED, max(FEWEST_CURVES, len(counts) // 2))):
        return None
    return warning(
        "too_few_replicates",
        "Only {repeated} of the {n} subjects have two or more replicates, and {needed} are needed "
        "to see the error. Each subject's mean was taken as a single curve, whose error must be of "
        "short range. Check that a subject's rows share one label.",
        repeated=repeated,
        n=len(counts),
        needed=needed,
    )


def fit_levels(
    replicates: Replicates, grid: Grid, weights: Array, points: Pointwise, rank: int
) -> tuple[Basis, Levels, Projected]:
    """The covariances by their moments; with gaps, by the moments expected under the last fit."""
    freedom = min(weights.sum() - 1, degrees_of_freedom(replicates.counts, weights)[1])
    if freedom < FEWEST_CURVES - 1 - 1e-9:
        raise refusal(
            "weights_too_unequal",
            "The weights are so unequal that the subjects with replicates are worth {n:.1f}, and "
            "at least {needed} are needed. Trim the largest weights, or pass more subjects.",
            n=freedom + 1,
            needed=FEWEST_CURVES,
        )
    if not 1e-100 < np.max(points.signal_variance + points.error_variance) < 1e100:
        raise ValueError(
            "The curves do not vary, or by too extreme an amount to compute with. Check that the "
            "right columns were passed, and their units."
        )
    mean, variances, functions, total = leading_components(replicates, grid, weights, points.mean)
    if rank > (most := min(len(functions), int(freedom))):
        template = "These replicates bear a rank of at most {most}. Lower {option:rank}."
        raise refusal("rank_beyond_replicates", template, most=most)
    size = int(
        min(REPLICATE_RICHNESS * np.sqrt(freedom), 2 * freedom / 3, MOST_REPLICATE_FUNCTIONS)
    )
    size = min(max(size, rank), most)
    require_memory(
        3.0 * size * len(replicates.order), "A fit on this many curves", "Fit on a part of them."
    )
    noise = max(total - variances[:size].sum(), 0) / max(len(grid) - size, 1)
    basis = Basis(grid, mean, functions[:size], noise)
    sample = Projected.of(replicates, weights, basis, None)
    levels = sample.levels(sample.sums())
    for _ in range(_MOST_ROUNDS if points.n_missing else 0):
        sample = Projected.of(replicates, weights, basis, levels)
        last, levels = levels, sample.levels(sample.sums())
        shift = np.average(sample.means, axis=0, weights=weights)
        basis = replace(basis, mean=basis.mean + shift @ basis.functions)
        if np.abs(levels.signal - last.signal).max() < _SETTLED:
            break
    return basis, levels, sample


def _n_evident(levels: Levels, sample: Projected) -> int:
    """How many directions are more reliable than chance makes any: the edge of Wachter's law."""
    between, within = len(levels.signal) / np.array(
        degrees_of_freedom(sample.counts, sample.weights)
    )
    edge = ((1 + np.sqrt(between + within - between * within)) / max(1 - within, 1e-6)) ** 2
    return int(np.sum((1 + levels.signal) > edge * (1 - levels.signal)))


def choose_rank(levels: Levels, sample: Projected, rank: int | None) -> tuple[int, float]:
    """How many directions hold the signal, and the probability that it ends with its last.

    Weak directions are kept, since cutting them attenuates the slope, and calibration shrinks them
    anyway. They go only if they lie beyond a cliff in the spectrum and could all be chance.
    """
    used, evident = max(levels.n_positive, rank or 1), _n_evident(levels, sample)
    spectrum, axes = (x[..., ::-1] for x in np.linalg.eigh(levels.covariance(levels.signal)))
    error = levels.error * np.average(1 / sample.counts, weights=sample.weights)
    unexplained = levels.covariance(levels.signal * error / (levels.signal + error))
    # The strongest of the chance directions lies at the edge, so it passes it now and then.
    ends = np.array([rank] if rank else [evident, evident - 1])
    ends = ends[(ends >= max(evident - 1, 2)) & (ends < len(spectrum))]
    uncertainty = np.sum(axes * (unexplained @ axes), axis=0)
    end, finite = likeliest_end(spectrum, uncertainty, sample.weights.sum(), ends)
    return (end, finite) if finite > 0.5 else (used, 0.0)


def cautions(levels: Levels, sample: Projected, sampling: SamplingDesign) -> Iterator[Diagnostic]:
    if not _n_evident(levels, sample):
        yield warning(
            "no_shared_signal",
            "A subject's replicates are no more alike than those of different subjects, so no "
            "signal is seen and the slope means little. Check which rows belong to which subject.",
        )
    if levels.error.max() < _IDENTICAL:
        yield warning(
            "identical_replicates",
            "Each subject's replicates are the same, so they show no error and nothing was "
            "corrected. If rows were copied, as by a join, pass one curve a subject.",
        )
        return
    repeated, ends = sample.counts > 1, np.cumsum(sample.counts)
    changes = (sample.deviations[ends - 1] - sample.deviations[ends - sample.counts])[repeated]
    weights = sample.weights[repeated]
    drift = np.average(changes, axis=0, weights=weights)
    # Of two replicates, this much of the drift is taken for error although all subjects share it.
    taken, signal = (drift @ drift / 2) ** 2, drift @ levels.covariance(levels.signal) @ drift
    test = mean_zero_test("", changes * weights[:, None], sampling.take(repeated))
    if test.p_value < WARNING_LEVEL and taken > NOTABLE_DRIFT * signal:
        yield warning(
            "replicates_drift",
            "On average, subjects' last replicates differ from their first (p = {p_value:.1g}). "
            "That change is taken for error, so the slope may be corrected too far. Subtract each "
            "day's or visit's mean curve from its rows first.",
            p_value=test.p_value,
        )
