"""A slope on scores, as the coefficients of the model for the curves as the user gave them."""

from dataclasses import dataclass

import numpy as np

from pyfme._common import Array
from pyfme.slopes.features import kernel_of
from pyfme.slopes.regression import Slope


@dataclass(frozen=True)
class Origin:
    """What the regression was centred at and scaled by.

    `weighted_mean` is the mean curve times the quadrature weights. The response is
    `response_mean + outcome @ response_functions`.
    """

    weighted_mean: Array
    response_mean: Array
    response_functions: Array
    covariate_mean: Array
    covariate_scale: Array


@dataclass(frozen=True)
class Surface:
    """The matrix `left @ right`, which may be too large to keep."""

    left: Array
    right: Array

    def at(self, rows: Array | slice = slice(None), columns: Array | slice = slice(None)) -> Array:
        return self.left[rows] @ self.right[:, columns]

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.left), self.right.shape[1]


def coefficients(slope: Slope, eigenfunctions: Array, origin: Origin) -> dict[str, Surface]:
    """By name: coef, (L_y, L); scalars, (L_y, 1 + q), intercept first; any quadratic_coef."""
    rank, functions = len(eigenfunctions), origin.response_functions
    # The scores are those of X, less these of the mean curve.
    shift = eigenfunctions @ origin.weighted_mean
    linear = slope.coefficients[:rank]
    effects = slope.effects[1:] / origin.covariate_scale[:, None]
    level = slope.effects[0] - shift @ linear - origin.covariate_mean @ effects
    found = {}
    if slope.kind == "quadratic":
        kernel = kernel_of(slope.coefficients[rank:, 0], rank)
        linear, level = linear - 2 * (kernel @ shift)[:, None], level + shift @ kernel @ shift
        found["quadratic_coef"] = Surface(eigenfunctions.T, kernel @ eigenfunctions)
    scalars = np.vstack([origin.response_mean + level @ functions, effects @ functions]).T
    found["coef"] = Surface(functions.T @ linear.T, eigenfunctions)
    found["scalars"] = Surface(scalars, np.eye(scalars.shape[1]))
    return found
