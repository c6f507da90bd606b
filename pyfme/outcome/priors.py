"""The shapes of the Gaussian priors on a slope. Their scale is left to the evidence."""

from dataclasses import dataclass

import numpy as np

from pyfme._common import Array
from pyfme.curves.grid import Grid
from pyfme.separation.bins import Bins

# The slope may stop before any component with less than this share of the first's variance.
_WEAK = 0.05
POWERS = (0.0, 0.5, 1.0)
# Ranges of the Matérn priors, as fractions of the domain.
_LENGTHS = (0.05, 0.1, 0.2, 0.4)
_NODES = 128


@dataclass(frozen=True)
class Prior:
    """Coefficients are `root @ z` times a scale, with `root` (p, q) and z standard normal."""

    root: Array
    log_weight: float = 0.0


def span_shapes(eigenvalues: Array) -> Array:
    """(shapes, r) prior variances: powers of the eigenvalues, whole or cut at a weak component."""
    relative = eigenvalues / eigenvalues[0]
    rank = len(relative)
    ends = [rank, *np.flatnonzero(relative < _WEAK)]
    return np.array([relative**power * (np.arange(rank) < end) for end in ends for power in POWERS])


def span_priors(eigenvalues: Array) -> list[Prior]:
    return [Prior(np.diag(np.sqrt(shape))) for shape in span_shapes(eigenvalues)]


def smooth_priors(functions: Array, grid: Grid) -> list[Prior]:
    """On the coordinates of `functions`: Matérn processes, and white noise for sharp features."""
    bins = Bins(grid, min(len(grid), _NODES))
    to_nodes = bins.total(functions * grid.weights)
    distance = np.abs(bins.centres[:, None] - bins.centres)
    if grid.periodic:
        distance = np.sin(np.pi * distance) / np.pi
    priors = [Prior(np.eye(len(functions)))]
    for length in _LENGTHS:
        reach = np.sqrt(5) * distance / length
        kernel = (1 + reach + reach**2 / 3) * np.exp(-reach)
        sizes, axes = np.linalg.eigh(to_nodes @ kernel @ to_nodes.T)
        kept = sizes > 1e-5 * sizes[-1]
        priors.append(Prior(axes[:, kept] * np.sqrt(sizes[kept])))
    return priors
