"""Where along the domain the curves were measured."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyfme._common import Array

# Positions closer than this fraction of the domain are the same position.
TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Grid:
    """Increasing points in a domain, which is a circle if `periodic`."""

    points: Array
    domain: tuple[float, float]
    periodic: bool = False

    @classmethod
    def midpoints(cls, size: int, periodic: bool = False) -> "Grid":
        return cls((np.arange(size) + 0.5) / size, (0.0, 1.0), periodic)

    def __len__(self) -> int:
        return len(self.points)

    @property
    def length(self) -> float:
        return self.domain[1] - self.domain[0]

    @cached_property
    def unit(self) -> Array:
        """The points as fractions of the domain."""
        return (self.points - self.domain[0]) / self.length

    @cached_property
    def weights(self) -> Array:
        """Quadrature weights: the length of the part of the domain nearest to each point.

        That is the trapezoid rule if the ends are on the grid, and the midpoint rule on cells.
        """
        unit = self.unit
        start = (unit[0] + unit[-1] - 1) / 2 if self.periodic else 0.0
        edges = np.concatenate([[start], (unit[1:] + unit[:-1]) / 2, [start + 1]])
        return np.diff(edges) * self.length

    def band(self, bandwidth: float) -> Array:
        """(L, L) mask of the pairs of points within `bandwidth`, a fraction of the domain."""
        return within_band(self.unit, self.unit, bandwidth, self.periodic)

    def same_points(self, other: "Grid") -> bool:
        # Looser than TOLERANCE, to accept a grid that went through a file or single precision.
        return len(self) == len(other) and bool(
            np.all(np.abs(self.points - other.points) <= 1e-3 * np.diff(self.points).min())
        )


def within_band(starts: Array, ends: Array, bandwidth: float, periodic: bool) -> Array:
    """Which pairs of intervals of [0, 1] come within `bandwidth`; leading axes are a batch."""
    forward = starts[..., None, :] - ends[..., :, None]
    backward = np.swapaxes(forward, -1, -2)
    gap = np.maximum(forward, backward)
    if periodic:
        gap = np.minimum(gap, 1 + np.minimum(forward, backward))
    return gap <= bandwidth + TOLERANCE
