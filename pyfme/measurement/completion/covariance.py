"""The sample covariance as the completion uses it: a matrix, or the curves that stand for one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from pyfme._common import Array, require_memory
from pyfme.curves.blocks import stack_blocks
from pyfme.measurement.common.band import Outside
from pyfme.measurement.common.moments import covariance_matrix
from pyfme.measurement.common.sample import Sample, weigh, weighted_total

# For the covariance with its band deleted: a function that multiplies by it, and its squared norm.
OffBand = tuple[Callable[[Array], Array], float]

_DENSE_SIZE = 1000
_TILE = 64


@dataclass(frozen=True)
class DenseCovariance:
    matrix: Array
    n: float

    @property
    def diagonal(self) -> Array:
        return self.matrix.diagonal()

    def times(self, vectors: Array) -> Array:
        return self.matrix @ vectors

    def on_subgrids(self, points: Array) -> Array:
        return self.matrix[points[:, :, None], points[:, None, :]]

    def leading(self, rank: int) -> Array:
        """The (L, rank) loadings of the nearest matrix of this rank."""
        size = len(self.matrix)
        values, vectors = linalg.eigh(self.matrix, subset_by_index=(size - rank, size - 1))
        return vectors * np.sqrt(np.maximum(values, 0))

    def off_band(self, outside: Outside) -> OffBand:
        kept = self.matrix * outside.mask()
        return kept.__matmul__, float(np.vdot(kept, kept))

    def without(self, sample: Sample, rows: Array) -> "DenseCovariance":
        part = sample.take(rows)
        group = sample.centre(np.asarray(part.values, dtype=float))
        n, total = self.n - part.n, weighted_total(group, part.weights)
        weigh(group, part.weights)
        products = (self.n - 1) * self.matrix - group.T @ group - np.outer(total, total) / n
        return DenseCovariance(products / (n - 1), n)


@dataclass(frozen=True)
class FactoredCovariance:
    """`root' root`, for fewer curves than points."""

    root: Array
    n: float

    @property
    def diagonal(self) -> Array:
        return np.einsum("nl,nl->l", self.root, self.root)

    def times(self, vectors: Array) -> Array:
        return self.root.T @ (self.root @ vectors)

    def on_subgrids(self, points: Array) -> Array:
        return np.stack([(part := self.root[:, each]).T @ part for each in points])

    @cached_property
    def _subject_axes(self) -> Array:
        return np.linalg.eigh(self.root @ self.root.T)[1]

    def leading(self, rank: int) -> Array:
        return self.root.T @ self._subject_axes[:, -rank:]

    def off_band(self, outside: Outside) -> OffBand:
        """Cut the matrix into tiles. Only those that the band's edge crosses are ever formed."""
        size = self.root.shape[1]
        starts = np.arange(0, size, _TILE)
        tiles = [slice(start, start + _TILE) for start in starts]
        whole, edges = np.zeros((len(tiles), len(tiles))), []
        for index, tile in enumerate(tiles):
            mask = outside.mask(tile)
            whole[index] = np.logical_and.reduceat(mask.all(axis=0), starts)
            partly = np.flatnonzero(mask.any(axis=0) & (whole[index].repeat(_TILE)[:size] == 0))
            edges.append((partly, self.root[:, tile].T @ self.root[:, partly] * mask[:, partly]))

        def times(vectors: Array) -> Array:
            parts = np.stack([self.root[:, tile] @ vectors[tile] for tile in tiles])
            return np.vstack(
                [
                    self.root[:, tile].T @ part + entries @ vectors[columns]
                    for tile, part, (columns, entries) in zip(
                        tiles, np.tensordot(whole, parts, 1), edges, strict=True
                    )
                ]
            )

        # From one tile to the next, few tiles join or leave those that are wholly outside.
        norm, others, last = 0.0, np.zeros((len(self.root),) * 2), np.zeros(len(tiles))
        for tile, now, (_, entries) in zip(tiles, whole, edges, strict=True):
            for changed in np.flatnonzero(now != last):
                part = self.root[:, tiles[changed]]
                others += (now[changed] - last[changed]) * (part @ part.T)
            own, last = self.root[:, tile], now
            norm += float(np.vdot(others @ own, own) + np.vdot(entries, entries))
        return times, norm

    def without(self, sample: Sample, rows: Array) -> "FactoredCovariance":
        weights = np.ones(len(sample)) if sample.weights is None else sample.weights
        root, scales = np.delete(self.root, rows, axis=0), np.sqrt(np.delete(weights, rows))
        n = float(scales @ scales)
        root -= np.outer(scales, scales @ root / n)
        root *= np.sqrt((self.n - 1) / (n - 1))
        return FactoredCovariance(root, n)


Covariance = DenseCovariance | FactoredCovariance


def sample_covariance(sample: Sample) -> Covariance:
    n, size = len(sample), len(sample.grid)
    remedy = "The likelihood method needs no such memory."
    if size <= max(_DENSE_SIZE, 2 * n):
        require_memory(4.0 * size**2, f"Completing a covariance of {size} points", remedy)
        return DenseCovariance(covariance_matrix(sample), sample.n)
    require_memory(2.0 * n * size + 3.0 * n**2, f"Completion on {n} × {size} values", remedy)
    root = weigh(stack_blocks(sample.centre, sample.values), sample.weights)
    root /= np.sqrt(sample.n - 1)
    return FactoredCovariance(root, sample.n)
