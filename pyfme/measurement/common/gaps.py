"""Missing values: their expectation and covariance given what was seen of the same curve."""

import numpy as np

from pyfme._common import Array
from pyfme.curves.grid import Grid
from pyfme.measurement.common.bins import Bins
from pyfme.measurement.signal import BinnedModel
from pyfme.messages import refusal

# Each curve with gaps has its own (p, p) matrices, so only this many are held at once.
_BATCH = 128


def fill_gaps(centred: Array, grid: Grid, model: BinnedModel, measure: Array) -> Array:
    """Replace NaN in `centred` by its expectation, in place.

    Returns, for each curve, the (k, k) covariance that the gaps leave in its bin averages times
    `measure`, (p, k).
    """
    left_open = np.zeros((len(centred), measure.shape[1], measure.shape[1]))
    rows, points = np.divmod(np.flatnonzero(np.isnan(centred)), len(grid))
    bins, centred[rows, points] = Bins(grid, len(model.error)), 0
    gapped, rows = np.unique(rows, return_inverse=True)
    for first in range(0, len(gapped), _BATCH):
        batch = gapped[first : first + _BATCH]
        own = slice(*np.searchsorted(rows, [first, first + _BATCH]))
        gaps = rows[own] - first, points[own]
        filled, left_open[batch] = _condition(
            bins.total(centred[batch]), gaps, bins, model, measure
        )
        centred[batch[gaps[0]], gaps[1]] = filled
    return left_open


def _condition(
    totals: Array, gaps: tuple[Array, Array], bins: Bins, model: BinnedModel, measure: Array
) -> tuple[Array, Array]:
    """The values at `gaps`, a row and a point each, given the `totals` of what was seen in bins.

    The average of what was seen has the loadings of those points, and more error than the whole
    bin's, as a sample drawn from the bin would.
    """
    (rows, points), diagonal = gaps, np.arange(bins.count)
    cells, lost = rows * bins.count + bins.spread(diagonal)[points], model.loadings[points]

    def in_gaps(values: Array | None) -> Array:
        return np.bincount(cells, values, totals.size).reshape(totals.shape)

    counts = bins.sizes - in_gaps(None)
    occupied, divisor = counts > 0, np.maximum(counts, 1)
    whole = bins.average(model.loadings.T).T
    own = whole * bins.sizes[:, None] - np.stack([in_gaps(column) for column in lost.T], axis=-1)
    own *= (occupied / divisor)[:, :, None]

    observed = own @ np.ascontiguousarray(own.swapaxes(1, 2))
    observed += model.error
    curves, empty = np.nonzero(~occupied)
    observed[curves, empty] = observed[curves, :, empty] = 0
    observed[:, diagonal, diagonal] += np.where(
        occupied, model.scatter * (1 / divisor - 1 / bins.sizes), model.error.diagonal()
    )
    loadings, error = whole.T @ measure, model.error @ measure
    shared = own @ loadings + error * occupied[:, :, None]
    solved = np.linalg.solve(observed, np.dstack([totals / divisor, shared]))
    dual = solved[:, :, 0]
    left = loadings.T @ loadings + measure.T @ error - shared.swapaxes(1, 2) @ solved[:, :, 1:]

    scores = np.einsum("npr,np->nr", own, dual)
    # The missing points of a bin share what its expected error has left after those seen.
    remainder = bins.sizes * (dual @ model.error) - totals
    remainder += counts * np.einsum("npr,nr->np", own, scores)
    remainder /= np.maximum(bins.sizes - counts, 1)
    return np.einsum("gr,gr->g", lost, scores[rows]) + remainder.ravel()[cells], left


def bridge_gaps(centred: Array, grid: Grid) -> None:
    """Replace NaN by straight lines, in place: the start before there is a model."""
    period, unit = 1.0 if grid.periodic else None, grid.unit
    for row in np.flatnonzero(np.isnan(centred[:, [0, -1]]).any(axis=1)):
        gap = np.isnan(centred[row])
        centred[row, gap] = np.interp(unit[gap], unit[~gap], centred[row, ~gap], period=period)
    # Every run of gaps that is left has a value on both sides.
    places = np.flatnonzero(np.isnan(centred))
    starts = np.flatnonzero(np.diff(places, prepend=-2) > 1)
    lengths, (rows, points) = np.diff(starts, append=len(places)), np.divmod(places, len(unit))
    before = np.repeat(points[starts] - 1, lengths)
    after = before + np.repeat(lengths, lengths) + 1
    share = (unit[points] - unit[before]) / (unit[after] - unit[before])
    centred[rows, points] = (1 - share) * centred[rows, before] + share * centred[rows, after]


def refuse_empty_curves(block: Array) -> None:
    if np.isnan(block).all(axis=1).any():
        raise refusal(
            "empty_curves",
            "Some curves have no values at all. Leave those subjects out of the curves and the "
            "response.",
        )
