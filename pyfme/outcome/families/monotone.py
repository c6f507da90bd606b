"""Directions in which a likelihood never falls, so that its maximum lies at infinity.

A family gives rows A such that its likelihood never falls along b exactly if A b >= 0. Those b
form a cone. A coefficient has a finite estimate if it is 0 throughout the cone.

The projection b of A's column sums on the cone has |b|² = Σ (A b)_i, so it is 0 only if no row can
be made positive. Otherwise the rows that it makes positive are set aside, and the rest tried again.
The span of the cone is the null space of the rows that remain.

References: Albert and Anderson (1984), Biometrika 71, 1-10; Bryson and Johnson (1981),
Technometrics 23, 381-383; Geyer (2009), Electronic Journal of Statistics 3, 259-289.
"""

import numpy as np

from pyfme._common import Array

# The columns are standardised, so what is smaller than this is rounding.
_ROUNDING = 1e-7


def unbounded_directions(rows: Array) -> Array:
    """An orthonormal basis, (columns, d), of the span of all b with `rows @ b >= 0`."""
    while len(rows) and (rising := rows @ _projected_sum(rows) > 10 * _ROUNDING).any():
        rows = rows[~rising]
    square = np.linalg.qr(np.vstack([rows, np.zeros((rows.shape[1],) * 2)]), mode="r")
    _, sizes, axes = np.linalg.svd(square)
    return axes[sizes < _ROUNDING].T


def moves(contrasts: Array, directions: Array) -> Array:
    """Which of these rows of contrasts change along any of the directions."""
    sizes = np.linalg.norm(contrasts, axis=1)
    return np.linalg.norm(contrasts @ directions, axis=1) > _ROUNDING * sizes


def _projected_sum(rows: Array) -> Array:
    """By non-negative least squares on the few rows that bind, which are added one at a time."""
    from scipy.optimize import lsq_linear

    direction = total = rows.sum(axis=0)
    binding: list[int] = []
    while True:
        margins = rows @ direction
        if margins.min() > -_ROUNDING:
            return direction
        if (worst := int(margins.argmin())) in binding:
            return np.zeros_like(total)
        binding.append(worst)
        own = rows[binding].T
        direction = total + own @ lsq_linear(own, -total, (0, np.inf), "bvls", tol=1e-14).x
