"""The paper's signals M1–M6, and its errors."""

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy import sparse

from pyfme._common import Array
from pyfme.curves.grid import Grid

# The slope of each model, in the coordinates of its eigenfunctions.
SLOPES = {
    "M1": (1, 1, -1),
    "M2": (-0.4, 2, -1, 1, -0.7),
    "M3": (0.7, 3, 0, -1, 0.5),
    "M4": (1, 1, -1, -1, 0.5),
    "M5": (-0.4, 2, -1, 1, -0.7, 0.5, -0.3),
    "M6": (0.7, 3, 0, -1, 0.5, 0, 0.3),
}
ERRORS = ("triangular", "iid", "moving_average", "none", "offset")
_LONG_RANK = 20


def signal_spectrum(model: str, grid: Grid) -> tuple[Array, Array]:
    """Eigenvalues (r,) and eigenfunctions (r, L); a grid of L points holds at most L of them."""
    leading, tail_size = (3, 0.1421) if model in ("M1", "M4") else (5, 0.2368)
    eigenvalues = np.linspace(1.5, 0.3, leading)
    if model in ("M4", "M5", "M6"):
        tail = tail_size * np.arange(1.0, _LONG_RANK - leading + 1) ** -4
        eigenvalues = np.concatenate([eigenvalues, tail])
    eigenvalues = eigenvalues[: len(grid)]
    functions = _generating_functions(model, grid.unit)[:, : len(eigenvalues)]
    return eigenvalues, orthonormalise(functions, grid.weights).T


def orthonormalise(functions: Array, weights: Array) -> Array:
    """Gram–Schmidt on the columns, by Householder reflections: M5's are nearly dependent."""
    root = np.sqrt(weights)[:, None]
    basis, triangle = np.linalg.qr(root * functions)
    return basis * np.where(np.diag(triangle) < 0, -1, 1) / root


def _generating_functions(model: str, t: Array) -> Array:
    angle = 2 * np.pi * t
    if model in ("M1", "M4"):
        waves = [wave(j * angle) for j in range(1, 11) for wave in (np.sin, np.cos)]
        return np.column_stack([np.ones_like(t), *waves])
    legendre = legvander(2 * t - 1, _LONG_RANK - 1)
    if model in ("M3", "M6"):
        return legendre
    first_five = [
        5 * t * np.sin(angle),
        t * np.cos(angle) - 3,
        5 * t + np.sin(angle) - 2,
        np.cos(2 * angle) + 0.25 * t**2,
        6 * t * (1 - t),
    ]
    # t³ times Legendre polynomials span what t³, t⁴, … span, and are far better conditioned.
    return np.column_stack([*first_five, t[:, None] ** 3 * legendre])


def error_factor(error: str, grid: Grid, bandwidth: float) -> sparse.csr_array:
    """A sparse (L, k) matrix that turns k independent standard normals into one error curve."""
    t, size = grid.unit, len(grid)
    if error == "triangular":
        count = int(1 / bandwidth + 1e-9)
        variances = np.concatenate([[0.09], np.linspace(0.04, 0.01, count - 1)])
        cell = np.minimum((t / bandwidth).astype(int), count - 1)
        tent = np.maximum(1 - np.abs(2 * (t / bandwidth - cell) - 1), 0)
        heights = np.sqrt(3 * variances[cell] / bandwidth) * tent
        return sparse.csr_array((heights, (np.arange(size), cell)), shape=(size, count))
    if error == "offset":
        parts = [np.ones((size, 1)), error_factor("moving_average", grid, bandwidth)]
        return sparse.csr_array(sparse.hstack([sparse.csr_array(part) for part in parts]))
    if error == "moving_average":
        window = int(bandwidth * size + 1e-9) + 1
        average = sparse.diags([window**-0.5] * window, range(window), (size, size + window - 1))
        return sparse.csr_array(sparse.diags(np.sqrt(0.5 + t)) @ average)
    return sparse.csr_array(sparse.identity(size) * (0.5 if error == "iid" else 0.0))
