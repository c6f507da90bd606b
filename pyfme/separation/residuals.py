"""The error at every point, from what the predicted signal leaves of the curves."""

from dataclasses import dataclass

import numpy as np

from pyfme._common import Array
from pyfme.curves.blocks import sum_blocks
from pyfme.separation.bins import Bins
from pyfme.separation.moments import Sample


@dataclass(frozen=True)
class Residuals:
    """Over the values that were seen: the variance of the residual at each point, its covariance
    with the next point's, and in each bin its variance about the bin's average."""

    variance: Array
    neighbour_covariance: Array
    scatter: Array


def measure_residuals(sample: Sample, bins: Bins, weights: Array, loadings: Array) -> Residuals:
    """The residual is `w − loadings weights' w`; both matrices are (L, r)."""
    centre = sample.centre

    def sums(block: Array) -> tuple[Array, ...]:
        residual = centre(block)
        residual -= (residual @ weights) @ loadings.T
        # Without gaps, one row stands for every curve.
        seen = ~np.isnan(block) if centre.has_gaps else np.ones((1, block.shape[1]), dtype=bool)
        repeats = len(block) // len(seen)
        if centre.has_gaps:
            residual *= seen
        counts = bins.total(seen)
        return (
            np.einsum("ij,ij->j", residual, residual),
            np.einsum("ij,ij->j", residual[:, 1:], residual[:, :-1]),
            np.sum(bins.total(residual) ** 2 / np.maximum(counts, 1), axis=0),
            repeats * seen.sum(axis=0),
            repeats * np.sum(seen[:, 1:] & seen[:, :-1], axis=0),
            repeats * np.maximum(counts - 1, 0).sum(axis=0),
        )

    squares, products, between, counts, pairs, freedom = sum_blocks(sums, sample.values)
    return Residuals(
        squares / (counts - 1),
        products / np.maximum(pairs - 1, 1),
        np.maximum(bins.total(squares) - between, 0) / np.maximum(freedom, 1),
    )
