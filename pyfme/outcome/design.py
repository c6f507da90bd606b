"""All that a regression takes beside the scores, as numbers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyfme._common import Array
from pyfme.measurement.signal import fixed_signs
from pyfme.sampling.design import SamplingDesign


@dataclass(frozen=True)
class Design:
    """The `rows` of the curves that enter the regression, and what is known of each.

    `fixed`, (n, 1 + q), is a constant and the standardised covariates. `outcome` is (n, m): a
    response curve has a column for each of its components. `weights` multiply the log likelihood:
    they are the sampling weights over the design effect. `offset` is added to the linear predictor.
    """

    rows: Array
    fixed: Array
    outcome: Array
    weights: Array
    sampling: SamplingDesign
    offset: Array | None = None

    @classmethod
    def of(
        cls,
        rows: Array,
        fixed: Array,
        outcome: Array,
        sampling: SamplingDesign,
        offset: Array | None = None,
    ) -> "Design":
        weights = sampling.weights / sampling.weights.max()
        return cls(rows, fixed, outcome, weights / weights.mean(), sampling, offset)

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, kept: Array) -> "Design":
        arrays = (x[kept] for x in (self.rows, self.fixed, self.outcome, self.weights))
        offset = None if self.offset is None else self.offset[kept]
        rows, fixed, outcome, weights = arrays
        return Design(rows, fixed, outcome, weights, self.sampling.take(kept), offset)

    def weighted(self, rows: Array) -> Array:
        return rows * self.weights[:, None]

    @property
    def mass(self) -> float:
        """How many independent subjects of equal weight these rows are worth."""
        return float(self.weights.sum())

    @cached_property
    def projector(self) -> Array:
        """(1 + q, n): times any columns, their weighted regression on the fixed ones."""
        weighted = self.weighted(self.fixed).T
        return np.linalg.pinv(weighted @ self.fixed, 1e-13, hermitian=True) @ weighted

    def on_fixed(self, columns: Array) -> Array:
        return self.projector @ columns

    def residuals(self, columns: Array) -> Array:
        return columns - self.fixed @ self.on_fixed(columns)


@dataclass(frozen=True)
class Origin:
    """What the regression was centred at and scaled by.

    The response is `response_mean + outcome @ response_functions`: (L_y,) and (m, L_y), where a
    scalar response has L_y = m = 1. With a slope for each level, the fixed columns times
    `membership` mark the subjects whose curves are centred at that level's mean.
    """

    response_mean: Array
    response_functions: Array
    covariate_mean: Array
    covariate_scale: Array
    membership: Array | None = None

    @cached_property
    def response_columns(self) -> Array:
        """(L_y, m). Many surfaces share it, and a stored fit holds it once."""
        return self.response_functions.T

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
    axes *= fixed_signs(axes.T)[:, None]
    return centred @ axes.T, mean, axes / root
