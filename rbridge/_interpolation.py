"""An fda basis, with coefficients, that passes through values on a grid."""

import numpy as np
from scipy.interpolate import make_interp_spline

from pyfme._common import Array
from pyfme.curves.grid import TOLERANCE, Grid
from rbridge._basis import Basis

# A cubic swings wide across a gap more than this many times the shortest step.
UNEVENNESS = 4


def interpolate(grid: Grid, values: Array) -> tuple[Basis, Array]:
    """The basis on the grid's domain, and coefficients (functions, k) for `values` (L, k)."""
    steps = np.diff(grid.points)
    margins = (grid.points[0] - grid.domain[0], grid.domain[1] - grid.points[-1])
    if grid.periodic and np.allclose(steps, grid.length / len(grid), rtol=TOLERANCE, atol=0):
        return _fourier(grid, values)
    gapless = steps.max() <= UNEVENNESS * steps.min() and max(margins) <= 1.01 * steps.max()
    if gapless and len(grid) > 4 and not grid.periodic:
        return _spline(grid.domain, grid.points, values, order=4)
    return _broken_line(grid, values, margins)


def _fourier(grid: Grid, values: Array) -> tuple[Basis, Array]:
    basis = Basis("fourier", grid.domain, len(grid) | 1, np.array([grid.length]))
    # On an even grid the functions are orthogonal, but for a last sine and cosine that coincide.
    coefs = basis.design(grid.points).T @ values * (grid.length / len(grid))
    if len(grid) % 2 == 0:
        coefs[-2:] /= 2
    return basis, coefs


def _broken_line(grid: Grid, values: Array, margins: tuple[float, float]) -> tuple[Basis, Array]:
    """Straight between the points; beyond them level, or on a circle straight to the other end."""
    points, first, last = grid.points, values[0], values[-1]
    before, after = (margin > TOLERANCE * grid.length for margin in margins)
    if grid.periodic and (before or after):
        first = last = (margins[1] * first + margins[0] * last) / sum(margins)
    if before:
        points, values = np.append(grid.domain[0], points), np.vstack([first, values])
    if after:
        points, values = np.append(points, grid.domain[1]), np.vstack([values, last])
    return _spline(grid.domain, points, values, order=2)


def _spline(
    domain: tuple[float, float], points: Array, values: Array, order: int
) -> tuple[Basis, Array]:
    inner = points[order // 2 : -(order // 2)]
    knots = np.concatenate([[domain[0]] * order, inner, [domain[1]] * order])
    basis = Basis("bspline", domain, len(points), inner)
    if order == 2:
        return basis, values
    return basis, make_interp_spline(np.clip(points, *domain), values, order - 1, knots).c
