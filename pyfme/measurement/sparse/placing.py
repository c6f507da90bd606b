"""New subjects with times of their own, for a model that was fitted on a common grid."""

from collections.abc import Callable

import numpy as np

from pyfme._common import Array, require_memory
from pyfme.curves.container import Curves
from pyfme.curves.sparse import Observations
from pyfme.measurement.scores import Scores
from pyfme.measurement.signal import Signal
from pyfme.measurement.sparse.batches import interpolant
from pyfme.measurement.sparse.checks import refuse_empty
from pyfme.messages import refusal

# Each pass leaves of the last one's error about the share by which a curve changes in half a step.
_PASSES = 3


def at_nearest_points(curves: Curves, signal: Signal, scores: Callable[[Curves], Scores]) -> Curves:
    """Each value goes to the nearest grid point, along the subject's own estimated curve."""
    if not isinstance(curves.store, Observations):
        return curves
    seen, grid = curves.store, signal.grid
    if signal.method == "completion":
        raise refusal(
            "completion_with_own_times",
            "The paper's completion needs complete curves on the grid of the fit, and these have "
            "other times. Fit with {option:method='likelihood'}.",
        )
    refuse_empty(seen, curves.labels)
    size = len(seen) * len(grid)
    require_memory(3.0 * size, "Putting these curves on the grid", "Take fewer at a time.")
    rows, times = seen.rows, (seen.times - grid.domain[0]) / grid.length
    columns = np.searchsorted((grid.unit[1:] + grid.unit[:-1]) / 2, times)
    functions = np.column_stack([signal.mean, signal.eigenfunctions.T])
    change, cells = (
        functions[columns] - interpolant(grid, functions)(times),
        rows * len(grid) + columns,
    )
    counts = np.bincount(cells, minlength=size)

    def moved(estimates: Array) -> Curves:
        values = seen.values + change[:, 0] + np.sum(change[:, 1:] * estimates[rows], axis=1)
        means = np.bincount(cells, values, size) / np.where(counts > 0, counts, np.nan)
        return curves.with_values(means.reshape(len(seen), -1), curves.labels)

    placed = moved(np.zeros((len(seen), signal.rank)))
    for _ in range(_PASSES - 1):
        placed = moved(scores(placed).values[:, : signal.rank])
    return placed
