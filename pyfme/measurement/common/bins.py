"""Averages over runs of neighbouring points, and smooth functions to fit them with.

Averaging keeps the scores and keeps the error banded, so the covariance model can be fitted to a
small matrix whatever the number of points.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import BSpline, CubicSpline

from pyfme._common import Array
from pyfme.curves.grid import Grid, within_band

_DEGREE = 5


@dataclass(frozen=True, eq=False)
class Bins:
    """`count` runs of the grid's points, as equal in number as they can be."""

    grid: Grid
    count: int

    @cached_property
    def edges(self) -> Array:
        return np.arange(self.count + 1) * len(self.grid) // self.count

    @cached_property
    def sizes(self) -> Array:
        return np.diff(self.edges)

    @cached_property
    def centres(self) -> Array:
        return self.average(self.grid.unit)

    @cached_property
    def step(self) -> float:
        """The usual distance between neighbouring bins, as a fraction of the domain."""
        return float(np.median(np.diff(self.centres)))

    def total(self, values: Array) -> Array:
        """Sums within bins along the last axis."""
        return np.add.reduceat(values, self.edges[:-1], axis=-1, dtype=float)

    def average(self, values: Array) -> Array:
        return self.total(values) / self.sizes

    def spread(self, values: Array) -> Array:
        """Give each point the value of its bin, along the last axis."""
        return np.repeat(values, self.sizes, axis=-1)

    def point_weights(self, weights: Array) -> Array:
        """(L, k) weights on the points that equal these (p, k) weights on the bin averages."""
        return self.spread(weights.T / self.sizes).T

    def band(self, bandwidth: float) -> Array:
        """Mask of the pairs of bins whose errors can be correlated."""
        unit = self.grid.unit
        starts, ends = unit[self.edges[:-1]], unit[self.edges[1:] - 1]
        return within_band(starts, ends, bandwidth, self.grid.periodic)

    def smooth_basis(self, size: int) -> Array:
        """(L, size) smooth functions. With one for each bin, they can take any bin averages."""
        if size >= self.count:
            return self._interpolants()
        if self.grid.periodic:
            return self._periodic_splines(size)
        degree = min(_DEGREE, size - 1)
        # Quantiles of the grid, with the ends repeated.
        places = np.arange(-degree, size + 1) / (size - degree) * (len(self.grid) - 1)
        knots = np.interp(places, np.arange(len(self.grid)), self.grid.unit)
        points = np.clip(self.grid.unit, knots[0], knots[-1])
        return BSpline.construct_fast(knots, np.eye(size), degree)(points)

    def _periodic_splines(self, size: int) -> Array:
        unit = self.grid.unit
        cycle = np.quantile(np.append(unit, unit[0] + 1), np.arange(size) / size)
        place = np.arange(-_DEGREE, size + _DEGREE + 1)
        knots = cycle[place % size] + place // size
        return BSpline(knots, np.eye(size)[np.arange(size + _DEGREE) % size], _DEGREE)(unit)

    def _interpolants(self) -> Array:
        centres, values = self.centres, np.eye(self.count)
        if self.grid.periodic and centres[-1] < centres[0] + 1:
            centres, values = np.append(centres, centres[0] + 1), np.vstack([values, values[0]])
            return CubicSpline(centres, values, bc_type="periodic")(self.grid.unit)
        return CubicSpline(centres, values)(self.grid.unit)
