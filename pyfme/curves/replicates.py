"""Several curves a subject, as a store that counts subjects and stands for their means."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from pyfme._common import Array
from pyfme.curves.blocks import BLOCK_SIZE, is_dask, stack_blocks

# Each read of a Dask array builds and runs a graph, so it pays to take more rows at once.
_DASK_BLOCKS = 16


@dataclass(frozen=True, eq=False)
class Replicates:
    """`rows`, (N, L), holds one replicate a row, and is never copied or reordered.

    `order` lists positions in it, subject after subject, and `counts` how many each subject has.
    """

    rows: Any
    order: Array
    counts: Array

    @classmethod
    def of(cls, store: Any) -> "Replicates":
        """Any store; plain curves are one replicate each."""
        if isinstance(store, Replicates):
            return store
        return cls(store, np.arange(store.shape[0]), np.ones(store.shape[0], dtype=int))

    @classmethod
    def grouped(cls, rows: Any, codes: Array) -> "Replicates":
        """Rows by their subjects' numbers 0, 1, 2, …, without those that are all NaN."""
        kept = stack_blocks(lambda block: np.sum(~np.isnan(block), axis=1), rows) > 0
        # A subject with no values keeps one empty row, as among plain curves.
        first = np.unique(codes, return_index=True)[1]
        kept[first[np.bincount(codes, kept) == 0]] = True
        order = np.flatnonzero(kept)
        return cls(rows, order[np.argsort(codes[order], kind="stable")], np.bincount(codes[order]))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.counts), self.rows.shape[1]

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    @cached_property
    def edges(self) -> Array:
        return np.concatenate([[0], np.cumsum(self.counts)])

    def __len__(self) -> int:
        return len(self.counts)

    def __getitem__(self, subjects: Any) -> "Replicates":
        counts = self.counts[subjects]
        shifts = self.edges[:-1][subjects] - (np.cumsum(counts) - counts)
        places = np.repeat(shifts, counts) + np.arange(counts.sum())
        return Replicates(self.rows, self.order[places], counts)

    def measurements(self) -> tuple[Any, Array]:
        """The replicates, which are not loaded, and the subject of each; -1 for nobody's."""
        subjects = np.full(self.rows.shape[0], -1)
        subjects[self.order] = np.repeat(np.arange(len(self)), self.counts)
        return self.rows, subjects

    def describe(self) -> str:
        return f"{len(self)} subjects, {self.counts.sum()} curves × {self.shape[1]} points"

    def compact(self) -> "Replicates":
        """Without the rows of other subjects, which a subset shares with the whole."""
        if len(self.order) == self.rows.shape[0] == len(np.unique(self.order)):
            return self
        return Replicates(self.rows[self.order], np.arange(len(self.order)), self.counts)

    def __reduce__(self) -> tuple[Any, ...]:
        own = self.compact()
        return Replicates, (own.rows, own.order, own.counts)

    def blocks(self) -> Iterator[tuple[slice, Array]]:
        """Runs of whole subjects, each with a fresh float array of their replicates in order."""
        lazy = is_dask(self.rows)
        for run in self._runs(BLOCK_SIZE * (_DASK_BLOCKS if lazy else 1)):
            places = self.order[self.edges[run.start] : self.edges[run.stop]]
            if not lazy:
                yield run, np.asarray(self.rows[places], dtype=float)
                continue
            ascending, back = np.unique(places, return_inverse=True)
            unbroken = ascending[-1] - ascending[0] < len(ascending)
            read = self.rows[ascending[0] : ascending[-1] + 1] if unbroken else self.rows[ascending]
            for part, block in Replicates(np.asarray(read), back, self.counts[run]).blocks():
                yield slice(run.start + part.start, run.start + part.stop), block

    def _runs(self, size: int) -> Iterator[slice]:
        step = max(1, size // self.shape[1])
        cuts = np.searchsorted(self.edges, np.arange(0, len(self.order), step))
        return (slice(*pair) for pair in pairwise(np.unique(np.append(cuts, len(self)))))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        """Each subject's mean of the values seen at each point."""
        means = np.empty(self.shape)
        for subjects, block in self.blocks():
            part, number = subject_means(block, self.counts[subjects])
            means[subjects] = np.where(number > 0, part, np.nan)
        return means.astype(dtype or float, copy=False)


def by_subject(rows: Array, counts: Array) -> Array:
    """The sum of each subject's consecutive rows."""
    size, edges = len(rows), np.append(0, np.cumsum(counts))
    # Several times faster than np.add.reduceat.
    adder = sparse.csr_array((np.ones(size), np.arange(size), edges), (len(counts), size))
    return (adder @ rows.reshape(size, -1)).reshape(len(counts), *rows.shape[1:])


def subject_means(block: Array, counts: Array) -> tuple[Array, Array]:
    """Each subject's mean at each point, or 0 where they have no value; and how many they have."""
    gaps = np.isnan(block)
    if not gaps.any():
        number = np.broadcast_to(counts[:, None], (len(counts), block.shape[1]))
        return by_subject(block, counts) / counts[:, None], number
    number = by_subject(~gaps, counts)
    return by_subject(np.where(gaps, 0, block), counts) / np.maximum(number, 1), number
