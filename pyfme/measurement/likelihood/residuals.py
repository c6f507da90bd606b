"""The error at every point, from what the predicted signal leaves of the curves."""

from dataclasses import dataclass

import numpy as np

from pyfme._common import Array
from pyfme.measurement.common.bins import Bins
from pyfme.measurement.common.sample import Sample, weigh


@dataclass(frozen=True)
class Residuals:
    """Over the values that were seen: the variance of the residual at each point, its covariance
    with the next point's, and in each bin its variance about the bin's average."""

    variance: Array
    neighbour_covariance: Array
    scatter: Array


def measure_residuals(sample: Sample, bins: Bins, predictor: Array, loadings: Array) -> Residuals:
    """The residual is `w − loadings predictor' w`; both matrices are (L, r)."""
    centre = sample.centre

    def sums(block: Array, weights: Array | None) -> tuple[Array, ...]:
        residual = weigh(centre(block), weights)
        residual -= (residual @ predictor) @ loadings.T
        weights = np.ones(len(block)) if weights is None else weights
        powers = np.stack([weights, weights**2])
        if centre.has_gaps:
            seen = ~np.isnan(block)
            residual *= seen
        else:
            # One row stands for every curve.
            seen, powers = np.ones((1, block.shape[1]), dtype=bool), powers.sum(1, keepdims=True)
        counts = bins.total(seen)
        return (
            np.einsum("ij,ij->j", residual, residual),
            np.einsum("ij,ij->j", residual[:, 1:], residual[:, :-1]),
            np.sum(bins.total(residual) ** 2 / np.maximum(counts, 1), axis=0),
            powers @ seen,
            powers @ (seen[:, 1:] & seen[:, :-1]),
            powers[0] @ np.maximum(counts - 1, 0),
        )

    squares, products, between, counts, pairs, freedom = sample.sum(sums)
    return Residuals(
        squares / _divisor(*counts),
        products / _divisor(*pairs),
        np.maximum(bins.total(squares) - between, 0) / np.where(freedom > 0, freedom, 1),
    )


def _divisor(total: Array, squares: Array) -> Array:
    """n − 1, or 1 for a single value, from the sums of the weights and of their squares."""
    total = np.where(total > 0, total, 1)
    own = squares / total
    return np.maximum(total - own, np.where(own > 0, own, 1))
