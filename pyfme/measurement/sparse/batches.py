"""Subjects with equally many measurements, stacked so that their small matrices go in one call."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from pyfme._common import Array
from pyfme.curves.grid import Grid
from pyfme.curves.sparse import Observations

# Numbers in one stack of the subjects' matrices: few enough to stay in the processor's cache.
_STACK_SIZE = 2**16


@dataclass(frozen=True)
class Batch:
    """The subjects at `rows`, each with m averages of `counts` neighbouring measurements.

    `times`, as fractions of the domain, `values` and `counts` are (n, m). `design`, (n, m, k),
    holds some functions at those times.
    """

    rows: Array
    times: Array
    values: Array
    counts: Array
    design: Array

    def take(self, kept: Array) -> "Batch":
        return Batch(*(part[kept] for part in vars(self).values()))


def interpolant(grid: Grid, functions: Array) -> Callable[[Array], Array]:
    """From fractions of the domain to the values there of `functions`, (L, k)."""
    unit = grid.unit
    if grid.periodic:
        once = unit < unit[0] + 1
        closed = np.append(unit[once], unit[0] + 1), np.vstack([functions[once], functions[0]])
        return CubicSpline(*closed, bc_type="periodic")
    # Beyond its last point, a cubic through noisy estimates would run away.
    spline = CubicSpline(unit, functions)
    return lambda times: spline(np.clip(times, unit[0], unit[-1]))


def batches(
    seen: Observations, grid: Grid, most: int, functions: Callable[[Array], Array]
) -> Iterator[Batch]:
    """A subject with more than `most` measurements has them averaged within `most` cells."""
    rows, times = seen.rows, (seen.times - grid.domain[0]) / grid.length
    cells = np.minimum(times * most, most - 1).astype(int)
    apart = (np.diff(rows, prepend=-1) != 0) | (np.diff(cells, prepend=0) != 0)
    starts = np.flatnonzero(apart | (seen.counts[rows] <= most))
    counts = np.diff(starts, append=len(rows))
    times, values = (np.add.reduceat(x, starts) / counts for x in (times, seen.values))
    sizes = np.bincount(rows[starts], minlength=len(seen))
    firsts = np.cumsum(sizes) - sizes
    for size in np.unique(sizes):
        alike, step = np.flatnonzero(sizes == size), 1 + _STACK_SIZE // (size * max(size, 16))
        for some in np.split(alike, np.arange(step, len(alike), step)):
            own = firsts[some, None] + np.arange(size)
            yield Batch(some, times[own], values[own], counts[own], functions(times[own]))
