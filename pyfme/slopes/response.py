"""A response curve as uncorrelated components, each of which is then a scalar response."""

from dataclasses import dataclass

import numpy as np

from pyfme._common import Array


@dataclass(frozen=True)
class Outcome:
    """The response is `mean + values @ functions`: (L_y,), (n, m) and (m, L_y).

    A scalar response has L_y = m = 1. Components come largest first.
    """

    values: Array
    functions: Array
    mean: Array


def as_outcome(response: Array, weights: Array | None) -> Outcome:
    """`weights` are the quadrature weights of a response curve, and None for a scalar."""
    if weights is None:
        return Outcome(response[:, None], np.ones((1, 1)), np.zeros(1))
    mean, root = response.mean(axis=0), np.sqrt(weights)
    centred = (response - mean) * root
    square = centred if len(centred) <= len(root) else np.linalg.qr(centred, mode="r")
    _, sizes, axes = np.linalg.svd(square, full_matrices=False)
    axes = axes[: max(1, np.sum(sizes > 1e-12 * sizes[0]))]
    return Outcome(centred @ axes.T, axes / root, mean)
