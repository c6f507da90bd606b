"""The shapes of the Gaussian priors on a slope. Their scale is left to the evidence."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pyfme._common import Array
from pyfme.curves.grid import Grid
from pyfme.measurement.common.bins import Bins

# The slope may stop before any component with less than this share of the first's variance.
_WEAK = 0.05
POWERS = (0.0, 0.5, 1.0)
# Smooth priors with their log weights: cubic splines, by the variance of their bends over that of
# a line; then squared-exponential and Matérn 5/2 processes, by their range on a domain of 1.
_SPLINES = ((0.001, 0.0), (0.07, -0.5))
_GAUSSIAN = ((0.25, 0.0), (0.15, 0.0))
_MATERN = ((0.25, -0.5), (0.04, -4.0))
_WHITE = -6.0
# The Matérn prior that confidence bands lean on. The evidence favours smoother ones wherever the
# data cannot see detail, which does not show that the slope has none.
_CAUTIOUS = (0.1, -1.5)
_SMALLEST = 1e-7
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
    relative = eigenvalues / eigenvalues[0]
    rank = len(relative)
    ends = [rank, *np.flatnonzero(relative < _WEAK)]
    return np.array([relative**power * (np.arange(rank) < end) for end in ends for power in POWERS])


def span_priors(eigenvalues: Array) -> list[Prior]:
    return [Prior(np.diag(np.sqrt(shape))) for shape in span_shapes(eigenvalues)]


def smooth_priors(functions: Array, grid: Grid) -> Iterator[Prior]:
    """On the coordinates of `functions`: the cautious one, then from the smoothest to white."""
    bins = Bins(grid, min(len(grid), _NODES))
    to_nodes, turn = bins.total(functions * grid.weights), 2 * np.pi * bins.centres
    places = np.array([np.cos(turn), np.sin(turn)] if grid.periodic else [turn]).T / (2 * np.pi)
    distance = np.linalg.norm(places[:, None] - places, axis=2)

    def prior(kernel: Array, log_weight: float, cautious: bool = False) -> Prior:
        sizes, axes = np.linalg.eigh(to_nodes @ kernel @ to_nodes.T)
        kept = sizes > _SMALLEST * sizes[-1]
        return Prior(axes[:, kept] * np.sqrt(sizes[kept]), log_weight, cautious)

    yield prior(_matern(distance / _CAUTIOUS[0]), _CAUTIOUS[1], cautious=True)
    lines = np.linalg.qr(np.column_stack([np.ones(len(places)), places]))[0]
    bent = np.eye(len(places)) - lines @ lines.T
    spline = bent @ distance**3 @ bent
    spline /= max(np.trace(spline), np.finfo(float).tiny)
    yield from (prior(lines @ lines.T + share * spline, weight) for share, weight in _SPLINES)
    yield from (prior(np.exp(-((distance / span) ** 2) / 2), weight) for span, weight in _GAUSSIAN)
    yield from (prior(_matern(distance / span), weight) for span, weight in _MATERN)
    yield Prior(np.eye(len(functions)), _WHITE)


def _matern(distance: Array) -> Array:
    reach = np.sqrt(5) * distance
    return (1 + reach + reach**2 / 3) * np.exp(-reach)


def prediction_priors(smooth: list[Prior], scores: Array) -> list[Prior]:
    """With no leaning to smoothness, as spectra want; and with a leaning to large components."""
    sizes, axes = np.linalg.eigh(np.atleast_2d(np.cov(scores[:: 1 + len(scores) // 4000].T)))
    sizes = np.maximum(sizes / sizes[-1], 1e-12)
    roots = [np.pad(x.root, ((0, len(sizes) - len(x.root)), (0, 0))) for x in smooth[:-1]]
    roots += [np.eye(len(sizes)), axes * np.sqrt(sizes)]
    return [Prior(root, validated=True) for root in roots]
