"""The first two passes over replicates: their mean, variances and leading components."""

from dataclasses import dataclass

import numpy as np

from pyfme._common import Array
from pyfme.curves.checks import refuse_infinities
from pyfme.curves.grid import Grid
from pyfme.curves.replicates import Replicates, subject_means
from pyfme.measurement.common.gaps import bridge_gaps, refuse_empty_curves
from pyfme.messages import refusal

# The covariance is seen through this many waves: twice the components that are ever kept.
_PROBES = 128
# A variance below this share of the largest is rounding error.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Pointwise:
    """(L,) each: the mean of the subjects' means, and the variances of the signal and one error."""

    mean: Array
    signal_variance: Array
    error_variance: Array
    n_missing: int


def pointwise(replicates: Replicates, grid: Grid, weights: Array) -> Pointwise:
    """A one-way analysis of variance at each point, on the values that were seen there."""
    sums, n_missing, origin = np.zeros((7, len(grid))), 0, None
    for subjects, block in replicates.blocks():
        counts, own = replicates.counts[subjects], weights[subjects]
        refuse_infinities(block)
        refuse_empty_curves(block)
        if origin is None:
            # Squares about a point near the mean keep their digits.
            origin = np.nan_to_num(np.fmax.reduce(block[:100]))
        block -= origin
        means, number = subject_means(block, counts)
        block -= np.repeat(means, counts, axis=0)
        seen = np.sign(number)
        n_missing += int(block.size - number.sum())
        sums[0] += np.sign(own) @ seen
        for place, part in enumerate((seen, means, means**2, seen / (number + 1 - seen)), 1):
            sums[place] += own @ part
        sums[5] += own @ (number - seen)
        sums[6] += np.repeat(own, counts) @ np.nan_to_num(block, copy=False) ** 2
    present, mass, total, squares, inverse_counts, repeats, within = sums
    if present.min() < 3:
        raise refusal(
            "point_seldom_seen",
            "Only {count} of the {n} subjects have a value at grid point {point:g}, and 3 are "
            "needed. Drop that column.",
            count=int(present.min()),
            n=len(replicates),
            point=grid.points[np.argmin(present)],
        )
    if (repeated := repeats > 0).mean() < 0.5:
        raise refusal(
            "replicates_apart",
            "At most points no subject has two values, so the replicates do not show the error. "
            "Join each subject's pieces into one curve.",
        )
    assert origin is not None
    error = np.interp(grid.unit, grid.unit[repeated], within[repeated] / repeats[repeated])
    between = (squares - total**2 / mass) / np.maximum(mass - 1, mass / 2)
    signal = np.maximum(between - error * inverse_counts / mass, 0)
    return Pointwise(origin + total / mass, signal, error, n_missing)


def leading_components(
    replicates: Replicates, grid: Grid, weights: Array, mean: Array
) -> tuple[Array, Array, Array, float]:
    """The replicates' mean, principal variances and components (k, L), and total variance.

    The components ignore whose replicate a row is. Those of the subjects' means would favour the
    directions in which subjects differ by chance, and so overstate the signal. Gaps are bridged.
    One pass gives the Nyström approximation, which is exact on up to `_PROBES` points.
    """
    root, probes = np.sqrt(grid.weights), _waves(grid)
    shares = weights / (weights @ replicates.counts)
    shift, products, variance = np.zeros(len(grid)), np.zeros(probes.shape), 0.0
    for subjects, block in replicates.blocks():
        block -= mean
        bridge_gaps(block, grid)
        counts = replicates.counts[subjects]
        block *= root
        shift += np.repeat(weights[subjects] / weights.sum() / counts, counts) @ block
        block *= np.sqrt(np.repeat(shares[subjects], counts))[:, None]
        variance += np.vdot(block, block)
        products += block.T @ (block @ probes)
    values, vectors = np.linalg.eigh(probes.T @ products)
    kept = values > _ROUNDING * values[-1]
    factor = products @ (vectors[:, kept] / np.sqrt(values[kept]))
    axes, sizes, _ = np.linalg.svd(factor, full_matrices=False)
    return mean + shift / root, sizes**2, axes.T / root, float(variance)


def _waves(grid: Grid) -> Array:
    """Orthonormal columns, the slowest waves over the grid's points."""
    size = len(grid)
    if size <= _PROBES:
        return np.eye(size)
    angles = np.pi * (np.arange(size)[:, None] + 0.5) / size
    if grid.periodic:
        phases = 2 * angles * np.arange(_PROBES // 2)
        waves = np.hstack([np.cos(phases), np.sin(phases[:, 1:])])
    else:
        waves = np.cos(angles * np.arange(_PROBES))
    return waves / np.linalg.norm(waves, axis=0)
