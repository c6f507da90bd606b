"""The curves of a fit and their weights, as the passes over them see them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pyfme._common import Array
from pyfme.curves.blocks import BLOCK_SIZE, sum_blocks
from pyfme.curves.checks import refuse_infinities
from pyfme.curves.grid import Grid
from pyfme.measurement.common.gaps import bridge_gaps, fill_gaps, refuse_empty_curves
from pyfme.measurement.signal import BinnedModel, Separation
from pyfme.messages import refusal
from pyfme.sampling.design import SamplingDesign


@dataclass(frozen=True)
class Sample:
    """Curves, which may be larger than memory, with the means to centre and complete a block.

    `weights` are as `effective_weights` gives them. Tests and subsamples need the `sampling`.
    """

    values: Any
    grid: Grid
    mean: Array
    has_gaps: bool
    model: BinnedModel | None = None
    weights: Array | None = None
    sampling: SamplingDesign | None = None

    @classmethod
    def of_fit(
        cls,
        values: Any,
        separation: Separation,
        weights: Array | None = None,
    ) -> "Sample":
        has_gaps, weights = separation.n_missing > 0, effective_weights(weights)
        return cls(values, separation.grid, separation.mean, has_gaps, separation.binned, weights)

    def __len__(self) -> int:
        return self.values.shape[0]

    @property
    def n(self) -> float:
        """How many curves of equal weight these are worth."""
        return len(self) if self.weights is None else float(self.weights.sum())

    @property
    def design(self) -> SamplingDesign:
        return (
            SamplingDesign.of(len(self), self.weights) if self.sampling is None else self.sampling
        )

    def spread_rows(self, n_numbers: int, at_least: int) -> slice | Array:
        """Rows with weight that hold about `n_numbers` values, or all if they are few."""
        wanted = max(at_least, n_numbers // len(self.grid))
        rows = systematic_sample(self.design, np.flatnonzero(self.design.weights), wanted)
        return slice(None) if len(rows) == len(self) else rows

    def take(self, rows: slice | Array) -> "Sample":
        weights = None if self.weights is None else self.weights[rows]
        sampling = None if self.sampling is None else self.sampling.take(rows)
        return replace(self, values=self.values[rows], weights=weights, sampling=sampling)

    def sum(
        self, function: Callable[[Array, Array | None], tuple[Array, ...]], size: int = BLOCK_SIZE
    ) -> list[Array]:
        """Add up what `function` returns for each block of rows and their weights."""
        return sum_blocks(function, self.values, size, [self.weights])

    @property
    def centre(self) -> "Centring":
        return Centring(self.grid, self.mean, self.has_gaps, self.model)


def systematic_sample(sampling: SamplingDesign, rows: Array, most: int) -> Array:
    """At most so many `rows`, evenly spaced by their keys, so that their order does not matter."""
    step = max(-(-len(rows) // most), 1)
    if step > 1 and sampling.keys is not None:
        rows = rows[np.argsort(sampling.keys[rows], kind="stable")]
    return np.sort(rows[step // 2 :: step])


def counted_weights(weights: Array | None, n: int) -> Array:
    """`effective_weights`, with ones in place of None."""
    scaled = effective_weights(weights)
    return np.ones(n) if scaled is None else scaled


def effective_weights(weights: Array | None) -> Array | None:
    """Sampling weights, scaled to add up to Kish's effective number of subjects, (Σw)² / Σw².

    Their sum then takes the place of n everywhere, also in a covariance's divisor n − 1.
    """
    if weights is None:
        return None
    weights = np.asarray(weights, dtype=float) / np.max(weights)
    return weights * (weights.sum() / (weights @ weights))


def weighted_total(rows: Array, weights: Array | None) -> Array:
    return rows.sum(axis=0) if weights is None else np.tensordot(weights, rows, 1)


def weigh(rows: Array, weights: Array | None) -> Array:
    """Scale `rows` in place, so that their squares and products are weighted."""
    if weights is not None:
        rows *= np.sqrt(weights)[:, None]
    return rows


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


def survey(values: Any, grid: Grid, weights: Array | None = None) -> tuple[Sample, int]:
    """The first pass: check the values, and find their mean and how many are missing."""

    def sums(block: Array, weights: Array | None) -> tuple[Array, ...]:
        total, counted = block.sum(axis=0), None if weights is None else np.sign(weights)
        if np.isfinite(total).all():
            # One column stands for every point.
            seen, missing = np.ones((len(block), 1)), 0
        else:
            refuse_infinities(block)
            refuse_empty_curves(block)
            seen = ~np.isnan(block)
            block, missing = np.where(seen, block, 0), int(seen.size - np.count_nonzero(seen))
        if missing or weights is not None:
            total = weighted_total(block, weights)
        mass, counts = weighted_total(seen, weights), weighted_total(seen, counted)
        return np.array(np.broadcast_arrays(total, mass, counts)), np.array(missing)

    weights = effective_weights(weights)
    (total, mass, counts), n_missing = sum_blocks(sums, values, beside=[weights])
    if counts.min() < 3:
        raise refusal(
            "point_seldom_seen",
            "Only {count} of the {n} curves have a value"
            + " and a weight" * (weights is not None)
            + " at grid point {point:g}, and 3 are needed. Drop that column.",
            count=int(counts.min()),
            n=values.shape[0],
            point=grid.points[np.argmin(counts)],
        )
    return Sample(values, grid, total / mass, bool(n_missing), weights=weights), int(n_missing)
