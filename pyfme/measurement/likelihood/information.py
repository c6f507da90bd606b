"""Fisher information for the entries of a banded covariance, and the steps that it gives."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.linalg import lapack

from pyfme._common import Array


class Entries:
    """The free entries of a symmetric matrix with the (p, p) mask `band`, diagonal by diagonal.

    Along a diagonal, both the rows and the columns are slices, and so need no gathering.
    """

    def __init__(self, band: Array) -> None:
        rows, columns = np.nonzero(np.triu(band))
        order = np.argsort(columns - rows, kind="stable")
        self.rows, self.columns = rows[order], columns[order]
        breaks = (np.diff(self.rows) != 1) | (np.diff(self.columns) != 1)
        edges = [0, *(np.flatnonzero(breaks) + 1).tolist(), len(order)]
        self.runs = [slice(first, last) for first, last in pairwise(edges)]
        self.row_runs, self.column_runs = (
            [slice(int(index[run.start]), int(index[run.stop - 1]) + 1) for run in self.runs]
            for index in (self.rows, self.columns)
        )

    @staticmethod
    def of(band: Array) -> "Entries":
        """A search and a jackknife come back to the same few bands."""
        return _entries(band.tobytes(), len(band))

    def information(self, firsts: Array, seconds: Array) -> "Information":
        """That of the quadratic form Σ tr(Δ F Δ G), over two stacks of symmetric matrices."""
        size = len(self.rows)
        left, right = np.empty((2, 2, *firsts.shape[:2], size))
        for target, source, runs in (
            (left[0], firsts, self.row_runs),
            (left[1], firsts, self.column_runs),
            (right[0], seconds, self.column_runs),
            (right[1], seconds, self.row_runs),
        ):
            np.concatenate([source[:, :, run] for run in runs], axis=2, out=target)
        # LAPACK reads one triangle.
        matrix = np.zeros((size, size))
        for run, rows, columns in zip(self.runs, self.row_runs, self.column_runs, strict=True):
            pair = left[:, :, rows, run.start :], right[:, :, columns, run.start :]
            np.einsum("smab,smab->ab", *pair, out=matrix[run, run.start :])
        root, failed = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True, clean=False)
        return Information(self, None if failed else root)


@lru_cache(maxsize=64)
def _entries(band: bytes, size: int) -> Entries:
    return Entries(np.frombuffer(band, dtype=bool).reshape(size, size))


@dataclass(frozen=True)
class Information:
    """`root` is the Cholesky factor, or None if rounding has left none."""

    entries: Entries
    root: Array | None

    def step(self, gradient: Array) -> tuple[Array, float]:
        """The step in the matrix against this (p, p) gradient, and the fall that it promises."""
        step, place = np.zeros(gradient.shape), (self.entries.rows, self.entries.columns)
        if self.root is None:
            return step, np.nan
        slope = gradient[place]
        change = lapack.dpotrs(self.root, slope, lower=True)[0]
        step[place] = -2 * change
        return step + step.T, 2 * float(slope @ change)
