"""The sums over subjects that a fit needs, taken block by block."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyfme._common import Array
from pyfme.curves.blocks import BLOCK_SIZE
from pyfme.measurement.common.bins import Bins
from pyfme.measurement.common.sample import Sample, weigh, weighted_total


@dataclass(frozen=True)
class Moments:
    """Weighted sums over `n` centred curves w: of w, w², and w times its bin averages, (L, p).

    `left_open`, (p, p), is the covariance that missing values leave in the averages, per curve.
    """

    bins: Bins
    n: float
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

    @cached_property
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


def sum_moments(sample: Sample, bins: Bins, with_gaps_variance: bool = True) -> Moments:
    """`left_open` costs more than all the rest, and is 0 unless `with_gaps_variance`."""
    centre, identity = sample.centre, np.eye(bins.count)

    def sums(block: Array, weights: Array | None) -> tuple[Array, ...]:
        centred, left_open = centre.measured(block, identity if with_gaps_variance else None)
        unseen = 0 * identity
        if left_open is not None and with_gaps_variance:
            unseen = weighted_total(left_open, weights)
        total, centred = weighted_total(centred, weights), weigh(centred, weights)
        squares = np.einsum("ij,ij->j", centred, centred)
        return total, squares, centred.T @ bins.average(centred), unseen

    # A curve with gaps brings a (p, p) matrix, which can be far more than the curve itself.
    size = min(BLOCK_SIZE, 1024 * len(sample.grid)) if sample.has_gaps else BLOCK_SIZE
    total, squares, products, left_open = sample.sum(sums, size)
    return Moments(bins, sample.n, total, squares, products, left_open / (sample.n or 1))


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

    def sums(block: Array, weights: Array | None) -> tuple[Array]:
        seen = np.sign(weigh(bins.total(~np.isnan(block)), weights))
        return (seen.T @ seen,)

    return sample.has_gaps and bool(sample.sum(sums)[0].min() < 3)


def covariance_matrix(sample: Sample) -> Array:
    """The (L, L) sample covariance."""
    centre = sample.centre

    def sums(block: Array, weights: Array | None) -> tuple[Array]:
        centred = weigh(centre(block), weights)
        return (centred.T @ centred,)

    # Each block costs a pass over the whole matrix, so it pays to take many rows at once.
    return sample.sum(sums, 2**23)[0] / (sample.n - 1)


def covariance_times(sample: Sample, vectors: Array) -> Array:
    """The sample covariance times `vectors`, (L, k), without the covariance itself."""
    centre = sample.centre

    def sums(block: Array, weights: Array | None) -> tuple[Array]:
        centred = weigh(centre(block), weights)
        return (centred.T @ (centred @ vectors),)

    return sample.sum(sums)[0] / (sample.n - 1)
