"""Missing values: their expectation and covariance given what was seen of the same curve."""

import numpy as np

from pyfme._common import Array
from pyfme.curves.grid import Grid
from pyfme.messages import refusal
from pyfme.separation.bins import Bins
from pyfme.separation.result import BinnedModel

# Each curve with gaps has its own (p, p) matrices, so only this many are held at once.
_BATCH = 256


def fill_gaps(centred: Array, grid: Grid, model: BinnedModel, measure: Array) -> Array:
    """Replace NaN in `centred` by its expectation, in place.

    Returns, for each curve, the (k, k) covariance that the gaps leave in its bin averages times
    `measure`, (p, k).
    """
    left_open = np.zeros((len(centred), measure.shape[1], measure.shape[1]))
    rows = np.flatnonzero(np.isnan(centred).any(axis=1))
    bins = Bins(grid, len(model.error))
    for first in range(0, len(rows), _BATCH):
        batch = rows[first : first + _BATCH]
        centred[batch], covariance = _condition(centred[batch], bins, model)
        left_open[batch] = measure.T @ covariance @ measure
    return left_open


def _condition(centred: Array, bins: Bins, model: BinnedModel) -> tuple[Array, Array]:
    """Condition on the average of what was seen in each bin.

    Such an average has the loadings of the points that were seen, and more error than the whole
    bin's, as a sample drawn from the bin would.
    """
    seen = ~np.isnan(centred)
    counts = bins.total(seen)
    occupied, divisor = counts > 0, np.maximum(counts, 1)
    averages = bins.total(np.where(seen, centred, 0)) / divisor
    own = np.stack([bins.total(seen * column) / divisor for column in model.loadings.T], axis=-1)
    whole = bins.average(model.loadings.T).T

    observed = own @ own.swapaxes(1, 2) + model.error * (
        occupied[:, :, None] & occupied[:, None, :]
    )
    diagonal = np.arange(bins.count)
    observed[:, diagonal, diagonal] += np.where(
        occupied, model.scatter * (1 / divisor - 1 / bins.sizes), model.error.diagonal()
    )
    shared = own @ whole.T + model.error * occupied[:, :, None]
    solved = np.linalg.solve(observed, np.concatenate([averages[:, :, None], shared], axis=-1))
    dual = solved[:, :, 0]
    covariance = whole @ whole.T + model.error - shared.swapaxes(1, 2) @ solved[:, :, 1:]

    signal = np.einsum("npr,np->nr", own, dual) @ model.loadings.T
    # The missing points of a bin share what its expected error has left after those seen.
    remainder = bins.sizes * (dual @ model.error) - bins.total(np.where(seen, centred - signal, 0))
    error = bins.spread(remainder / np.maximum(bins.sizes - counts, 1))
    return np.where(seen, centred, signal + error), covariance


def bridge_gaps(centred: Array, grid: Grid) -> None:
    """Replace NaN by straight lines, in place: the start before there is a model."""
    period = 1.0 if grid.periodic else None
    for row in np.flatnonzero(np.isnan(centred).any(axis=1)):
        gap = np.isnan(centred[row])
        known = grid.unit[~gap], centred[row, ~gap]
        centred[row, gap] = np.interp(grid.unit[gap], *known, period=period)


def refuse_empty_curves(block: Array) -> None:
    if np.isnan(block).all(axis=1).any():
        raise refusal(
            "empty_curves",
            "Some curves have no values at all. Leave those subjects out of the curves and the "
            "response.",
        )
