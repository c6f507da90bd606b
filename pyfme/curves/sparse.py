"""Curves whose subjects each have times of their own, held as a list of measurements."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pyfme._common import Array
from pyfme.curves.checks import checked_domain
from pyfme.curves.grid import TOLERANCE, Grid
from pyfme.messages import refusal

# Estimates are reported at every hundredth of the domain.
WORKING_POINTS = 101


@dataclass(frozen=True, eq=False)
class Observations:
    """Subject after subject, `counts` of increasing `times`, and the `values` found then.

    It stands for a matrix of `n_points` columns, which does not exist.
    """

    counts: Array
    times: Array
    values: Array
    n_points: int = WORKING_POINTS

    @classmethod
    def of(cls, store: Any, points: Array) -> "Observations":
        """These observations, or what is not NaN in a matrix whose columns are at `points`."""
        if isinstance(store, Observations):
            return store
        matrix = np.asarray(store, dtype=float)
        rows, columns = np.nonzero(~np.isnan(matrix))
        counts = np.bincount(rows, minlength=len(matrix))
        return cls(counts, points[columns], matrix[rows, columns], len(points))

    def __post_init__(self) -> None:
        if (infinite := np.isinf(self.values)).any():
            raise ValueError(
                f"The curves hold infinite values, first at time {self.times[infinite][0]:g}. "
                "Correct them, or mark them as missing with NaN."
            )

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.counts), self.n_points

    @property
    def size(self) -> int:
        return len(self.values)

    @property
    def rows(self) -> Array:
        """The subject of each measurement."""
        return np.repeat(np.arange(len(self.counts)), self.counts)

    def __len__(self) -> int:
        return len(self.counts)

    def __getitem__(self, rows: Any) -> "Observations":
        counts, ends = self.counts[rows], np.cumsum(self.counts)[rows]
        places = np.repeat(ends - np.cumsum(counts), counts) + np.arange(counts.sum())
        return replace(self, counts=counts, times=self.times[places], values=self.values[places])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        raise refusal(
            "own_times",
            "This needs curves on a common grid, and these subjects each have times of their own. "
            "Round the times to a shared grid, or take the estimated curves from "
            "{name:CovarianceSeparation().fit(W).denoise(W)}.",
        )

    def measurements(self) -> tuple[Array, Array]:
        """The values, and the subject of each."""
        return self.values, self.rows

    def describe(self) -> str:
        return f"{len(self)} curves, {self.size} values at times of their own"

    def lists(self) -> dict[str, list[Array]]:
        """Each subject's values and times, in fdapace's layout."""
        parts, ends = {"Ly": self.values, "Lt": self.times}, np.cumsum(self.counts)
        return {name: np.split(part.copy(), ends)[:-1] for name, part in parts.items()}

    def working_grid(self, domain: Any, periodic: bool) -> Grid:
        """Even points over the domain, which by default is the range of the times."""
        if domain is None and (periodic or self.size == 0 or np.ptp(self.times) == 0):
            raise refusal(
                "domain_needed",
                "These times do not show {what}. Give its start and end as {option:domain}.",
                what="how long the cycle is" if periodic else "what interval the curves run over",
            )
        start, end = checked_domain(
            (self.times.min(), self.times.max()) if domain is None else domain
        )
        self._require_within(
            start, end, ". Widen {option:domain}, or drop the measurements outside it."
        )
        points = np.linspace(start, end, self.n_points, endpoint=not periodic)
        points.flags.writeable = False
        return Grid(points, (start, end), periodic)

    def within(self, grid: Grid) -> "Observations":
        """As new data for a fit on this grid."""
        remedy = " of the fit. Drop those outside it, or fit again with a wider {option:domain}."
        self._require_within(*grid.domain, remedy)
        return replace(self, n_points=len(grid))

    def _require_within(self, start: float, end: float, remedy: str) -> None:
        slack = TOLERANCE * (end - start)
        if np.any((self.times < start - slack) | (self.times > end + slack)):
            raise refusal(
                "outside_domain",
                "The times run from {first:g} to {last:g}, outside the domain ({start:g}, {end:g})"
                + remedy,
                first=self.times.min(),
                last=self.times.max(),
                start=start,
                end=end,
            )
