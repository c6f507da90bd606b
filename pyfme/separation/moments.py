"""The sums over subjects that a fit needs, taken block by block."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pyfme._common import Array
from pyfme.curves.blocks import sum_blocks
from pyfme.curves.checks import refuse_infinities
from pyfme.curves.grid import Grid
from pyfme.separation.bins import Bins
from pyfme.separation.gaps import bridge_gaps, fill_gaps, refuse_empty_curves
from pyfme.separation.result import BinnedModel, Separation


@dataclass(frozen=True)
class Sample:
    """Curves, which may be larger than memory, with the means to centre and complete a block."""

    values: Any
    grid: Grid
    mean: Array
    has_gaps: bool
    model: BinnedModel | None = None

    @classmethod
    def of_fit(cls, values: Any, separation: Separation) -> "Sample":
        has_gaps = separation.n_missing > 0
        return cls(values, separation.grid, separation.mean, has_gaps, separation.binned)

    def __len__(self) -> int:
        return self.values.shape[0]

    def spread_rows(self, n_numbers: int, at_least: int) -> slice:
        """Evenly spaced rows that hold about `n_numbers` values; all rows if there are few."""
        wanted = max(at_least, n_numbers // len(self.grid))
        step = -(-len(self) // wanted)
        # An odd step, since rows often alternate between two kinds of subject.
        return slice(None, None, step | 1)

    def take(self, rows: slice) -> "Sample":
        return replace(self, values=self.values[rows])

    @property
    def centre(self) -> "Centring":
        return Centring(self.grid, self.mean, self.has_gaps, self.model)


@dataclass(frozen=True)
class Centring:
    """The part of a `Sample` that is sent along with each block: all of it but the curves."""

    grid: Grid
    mean: Array
    has_gaps: bool
    model: BinnedModel | None

    def __call__(self, block: Array) -> Array:
        return self.measured(block, None)[0]

    def measured(self, block: Array, measure: Array | None) -> tuple[Array, Array | None]:
        """The centred, completed block; and what `fill_gaps` returns, if it had work."""
        centred = block - self.mean
        if not self.has_gaps:
            return centred, None
        if self.model is None:
            bridge_gaps(centred, self.grid)
            return centred, None
        if measure is None:
            measure = np.empty((len(self.model.error), 0))
        return centred, fill_gaps(centred, self.grid, self.model, measure)


def survey(values: Any, grid: Grid) -> tuple[Sample, int]:
    """The first pass: check the values, and find their mean and how many are missing."""

    def sums(block: Array) -> tuple[Array, ...]:
        total = block.sum(axis=0)
        if np.isfinite(total).all():
            return total, np.full(len(total), len(block))
        refuse_infinities(block)
        refuse_empty_curves(block)
        return np.nansum(block, axis=0), np.sum(~np.isnan(block), axis=0)

    total, counts = sum_blocks(sums, values)
    if counts.min() < 3:
        raise ValueError(
            f"Only {counts.min()} of the {values.shape[0]} curves have a value at grid point "
            f"{grid.points[np.argmin(counts)]:g}, and 3 are needed. Drop that column."
        )
    n_missing = int(values.shape[0] * len(grid) - counts.sum())
    return Sample(values, grid, total / counts, n_missing > 0), n_missing


@dataclass(frozen=True)
class Moments:
    """Sums over `n` centred curves w: of w, of w², and of w times its bin averages, (L, p).

    `left_open`, (p, p), is the covariance that missing values leave in the averages, per curve.
    """

    bins: Bins
    n: int
    total: Array
    squares: Array
    products: Array
    left_open: Array

    @property
    def offset(self) -> Array:
        return self.total / self.n

    @property
    def variance(self) -> Array:
        return np.maximum(self.squares - self.total * self.offset, 0) / (self.n - 1)

    def cross_covariance(self, weights: Array) -> Array:
        """(L, k) covariance of each point with the bin averages times `weights`, (p, k)."""
        shift = np.outer(self.total, self.bins.average(self.offset) @ weights)
        unseen = self.bins.spread((self.left_open @ weights).T).T
        return (self.products @ weights - shift) / (self.n - 1) + unseen

    @property
    def binned_covariance(self) -> Array:
        offset = self.bins.average(self.offset)
        products = self.bins.average(self.products.T) - self.n * np.outer(offset, offset)
        return (products + products.T) / (2 * (self.n - 1)) + self.left_open

    def without(self, group: "Moments") -> "Moments":
        return Moments(
            self.bins,
            self.n - group.n,
            self.total - group.total,
            self.squares - group.squares,
            self.products - group.products,
            self.left_open,
        )


def _sums(centred: Array, bins: Bins) -> tuple[Array, Array, Array]:
    squares = np.einsum("ij,ij->j", centred, centred)
    return centred.sum(axis=0), squares, centred.T @ bins.average(centred)


def sum_moments(sample: Sample, bins: Bins) -> Moments:
    centre, identity = sample.centre, np.eye(bins.count)

    def sums(block: Array) -> tuple[Array, ...]:
        totals = [np.zeros(()), np.zeros(()), np.zeros(()), 0 * identity]
        # A curve with gaps brings a (p, p) matrix, which can be far more than the curve itself.
        for part in np.array_split(block, 1 + centre.has_gaps * len(block) // 1024):
            centred, left_open = centre.measured(part, identity)
            unseen = 0.0 if left_open is None else left_open.sum(axis=0)
            totals = [a + b for a, b in zip(totals, (*_sums(centred, bins), unseen), strict=True)]
        return tuple(totals)

    total, squares, products, left_open = sum_blocks(sums, sample.values)
    return Moments(bins, len(sample), total, squares, products, left_open / len(sample))


def measure_moments(sample: Sample, bins: Bins) -> Moments:
    """`sum_moments` of a whole sample, which must vary."""
    moments = sum_moments(sample, bins)
    if moments.variance.max() <= (1e-14 * np.abs(sample.mean).max()) ** 2:
        raise ValueError(
            f"All {len(sample)} curves, of {len(sample.grid)} points, are the same, so there is "
            "no variation to work with. Check that the right columns were passed."
        )
    # The fit works with fourth powers and their inverses.
    if not 1e-100 < moments.variance.max() < 1e100:
        raise ValueError(
            f"The curves vary by about {np.sqrt(moments.variance.max()):.0e}, which is too extreme "
            "to compute with. Change their units, or mark placeholder values as NaN."
        )
    return moments


def seldom_seen_together(sample: Sample, bins: Bins) -> bool:
    """Whether gaps leave two bins with values in fewer than three of the same curves."""

    def sums(block: Array) -> tuple[Array]:
        seen = np.sign(bins.total(~np.isnan(block)))
        return (seen.T @ seen,)

    return sample.has_gaps and bool(sum_blocks(sums, sample.values)[0].min() < 3)


def covariance_matrix(sample: Sample) -> Array:
    """The (L, L) sample covariance."""
    centre = sample.centre

    def sums(block: Array) -> tuple[Array]:
        centred = centre(block)
        return (centred.T @ centred,)

    # Each block costs a pass over the whole matrix, so it pays to take many rows at once.
    return sum_blocks(sums, sample.values, 2**23)[0] / (len(sample) - 1)


def covariance_times(sample: Sample, vectors: Array) -> Array:
    """The sample covariance times `vectors`, (L, k), without the covariance itself."""
    centre = sample.centre

    def sums(block: Array) -> tuple[Array]:
        centred = centre(block)
        return (centred.T @ (centred @ vectors),)

    return sum_blocks(sums, sample.values)[0] / (len(sample) - 1)
