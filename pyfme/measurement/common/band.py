"""What a band leaves of a covariance matrix."""

import numpy as np

from pyfme._common import Array
from pyfme.curves.grid import TOLERANCE, Grid
from pyfme.messages import refusal


def largest_rank(band: Array) -> int:
    """The highest rank that the entries outside the (L, L) mask `band` could determine."""
    return rank_limit(len(band) - np.count_nonzero(band, axis=1))


def rank_limit(outside: Array) -> int:
    """The same, from the number of entries outside the band in each row.

    Each row of the loadings needs as many entries as it has unknowns, and so does the whole.
    """
    ranks = np.arange(1, outside.min() + 1)
    unknowns = len(outside) * ranks - ranks * (ranks - 1) // 2
    return int(np.sum(unknowns <= outside.sum() // 2))


def too_few_points(rank: int, bandwidth: float, size: int, limit: int) -> ValueError:
    return refusal(
        "too_few_points",
        "Curves of {size} points ({size} feature(s)) are too few for rank {rank} with an error "
        "band of {bandwidth:g}: what lies outside it determines at most rank {limit}. "
        "Lower the rank or the bandwidth, or measure at more points.",
        size=size,
        rank=rank,
        bandwidth=bandwidth,
        limit=limit,
    )


class Outside:
    """For each point of a grid, the points outside its band: two runs of indices."""

    def __init__(self, grid: Grid, bandwidth: float) -> None:
        unit, reach = grid.unit, bandwidth + TOLERANCE
        period = 1.0 if grid.periodic else np.inf
        self.left_end = np.searchsorted(unit, unit - reach, "left")
        self.right_start = np.searchsorted(unit, unit + reach, "right")
        wrapped_start = np.searchsorted(unit, unit + reach - period, "right")
        wrapped_end = np.searchsorted(unit, unit - reach + period, "left")
        self.left_start = np.minimum(wrapped_start, self.left_end)
        self.right_end = np.maximum(wrapped_end, self.right_start)

    @property
    def counts(self) -> Array:
        return self.left_end - self.left_start + self.right_end - self.right_start

    def mask(self, rows: slice = slice(None)) -> Array:
        """These rows of the (L, L) mask."""
        column = np.arange(len(self.left_end))
        left = (column >= self.left_start[rows, None]) & (column < self.left_end[rows, None])
        right = (column >= self.right_start[rows, None]) & (column < self.right_end[rows, None])
        return left | right

    def sums(self, values: Array) -> Array:
        """The mask times `values`, (L, …), by prefix sums."""
        running = np.zeros((len(values) + 1, *values.shape[1:]))
        np.cumsum(values, axis=0, out=running[1:])
        total = running[self.left_end] - running[self.left_start]
        total += running[self.right_end]
        total -= running[self.right_start]
        return total
