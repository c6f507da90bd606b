"""The shapes of the Gaussian priors on a slope. Their scale is left to the evidence.

A slope is β = Σ b_j f_j for orthonormal functions f. A Gaussian process with the kernel k gives

    cov(b_i, b_j) = ∫∫ f_i(s) k(s, t) f_j(t) ds dt.

In the span of a signal's components, with eigenvalues λ, the b_j are independent with variances
λ_j^p for a few powers p, and may be zero from a weak component on.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pyfme import constants
from pyfme._common import Array
from pyfme.curves.grid import Grid
from pyfme.measurement.common.bins import Bins

# A kernel's directions with less than this share of the largest variance are left out.
_SMALLEST = 1e-7
# The integrals are sums over at most this many bins.
_NODES = 128


@dataclass(frozen=True)
class Prior:
    """Coefficients are `root @ z` times a scale, with `root` (p, q) and z standard normal.

    Confidence bands lean on the `cautious` ones to judge the error of shrinking. Those that are
    `validated` are weighed by generalised cross-validation as well as by their evidence.
    """

    root: Array
    log_weight: float = 0.0
    cautious: bool = False
    validated: bool = False


def span_shapes(eigenvalues: Array) -> Array:
    """(shapes, r) prior variances: powers of the eigenvalues, whole or cut at a weak component."""
    relative, rank = eigenvalues / eigenvalues[0], len(eigenvalues)
    ends = [rank, *np.flatnonzero(relative < constants.WEAK_COMPONENT)]
    powers = constants.SPAN_POWERS
    return np.array([relative**power * (np.arange(rank) < end) for end in ends for power in powers])


def span_priors(eigenvalues: Array) -> list[Prior]:
    return [Prior(np.diag(np.sqrt(shape))) for shape in span_shapes(eigenvalues)]


def smooth_priors(functions: Array, grid: Grid) -> Iterator[Prior]:
    """On the coordinates of `functions`: the cautious one, then from the smoothest to white."""
    bins = Bins(grid, min(len(grid), _NODES))
    to_nodes, angle = bins.total(functions * grid.weights), 2 * np.pi * bins.centres
    places = np.array([np.cos(angle), np.sin(angle)] if grid.periodic else [angle]).T / (2 * np.pi)
    distance = np.linalg.norm(places[:, None] - places, axis=2)

    def prior(kernel: Array, log_weight: float, cautious: bool = False) -> Prior:
        sizes, axes = np.linalg.eigh(to_nodes @ kernel @ to_nodes.T)
        kept = sizes > _SMALLEST * sizes[-1]
        return Prior(axes[:, kept] * np.sqrt(sizes[kept]), log_weight, cautious)

    span, weight = constants.CAUTIOUS_PRIOR
    yield prior(_matern(distance / span), weight, cautious=True)
    lines = np.linalg.qr(np.column_stack([np.ones(len(places)), places]))[0]
    bent = np.eye(len(places)) - lines @ lines.T
    spline = bent @ distance**3 @ bent
    spline /= max(np.trace(spline), np.finfo(float).tiny)
    for share, weight in constants.SPLINE_PRIORS:
        yield prior(lines @ lines.T + share * spline, weight)
    for span, weight in constants.SQUARED_EXPONENTIAL_PRIORS:
        yield prior(np.exp(-((distance / span) ** 2) / 2), weight)
    span, weight = constants.ROUGH_PRIOR
    yield prior(_matern(distance / span), weight)
    yield Prior(np.eye(len(functions)), constants.WHITE_PRIOR)


def _matern(distance: Array) -> Array:
    reach = np.sqrt(5) * distance
    return (1 + reach + reach**2 / 3) * np.exp(-reach)


def prediction_priors(smooth: list[Prior], size: int) -> list[Prior]:
    """On `size` coordinates, all of equal weight: spectra want no leaning to smoothness."""
    roots = [np.pad(x.root, ((0, size - len(x.root)), (0, 0))) for x in smooth[:-1]]
    return [Prior(root, validated=True) for root in (*roots, np.eye(size))]
