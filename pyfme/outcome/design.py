"""All that a regression takes beside the scores, as numbers."""

from dataclasses import dataclass, replace

import numpy as np

from pyfme._common import Array


@dataclass(frozen=True)
class Design:
    """The `rows` of the curves that enter the regression, and what is known of each.

    `fixed`, (n, 1 + q), is a constant and the standardised covariates. `outcome` is (n, m): a
    response curve has a column for each of its components. `weights` multiply the log likelihood.
    `offset` is added to the linear predictor. `clusters` are integer codes.
    """

    rows: Array
    fixed: Array
    outcome: Array
    weights: Array | None = None
    offset: Array | None = None
    clusters: Array | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, kept: Array) -> "Design":
        return replace(
            self, **{k: part[kept] for k, part in vars(self).items() if part is not None}
        )

    def weighted(self, rows: Array) -> Array:
        return rows if self.weights is None else rows * self.weights[:, None]

    @property
    def mass(self) -> float:
        """How many independent subjects of equal weight these rows are worth."""
        return len(self) if self.weights is None else float(self.weights.sum())

    @property
    def units(self) -> Array:
        """For each row, its independent unit, counted from 0."""
        if self.clusters is None:
            return np.arange(len(self))
        return np.unique(self.clusters, return_inverse=True)[1]


@dataclass(frozen=True)
class Origin:
    """What the regression was centred at and scaled by.

    The response is `response_mean + outcome @ response_functions`: (L_y,) and (m, L_y), where a
    scalar response has L_y = m = 1.
    """

    response_mean: Array
    response_functions: Array
    covariate_mean: Array
    covariate_scale: Array

    def fixed(self, covariates: Array) -> Array:
        standard = (covariates - self.covariate_mean) / self.covariate_scale
        return np.column_stack([np.ones(len(covariates)), standard])

    def response(self, outcome: Array) -> Array:
        return self.response_mean + outcome @ self.response_functions


def response_components(response: Array, quadrature: Array | None) -> tuple[Array, Array, Array]:
    """The outcome, mean and functions. Curves become uncorrelated components, largest first."""
    if quadrature is None:
        return response.reshape(len(response), -1), np.zeros(1), np.ones((1, 1))
    mean, root = response.mean(axis=0), np.sqrt(quadrature)
    centred = (response - mean) * root
    square = centred if len(centred) <= len(root) else np.linalg.qr(centred, mode="r")
    _, sizes, axes = np.linalg.svd(square, full_matrices=False)
    axes = axes[: max(1, np.sum(sizes > 1e-12 * sizes[0]))]
    return centred @ axes.T, mean, axes / root
