"""Checks on the pieces of a `Curves`, each with an error that names the remedy."""

from typing import Any

import numpy as np

from pyfme._common import Array, require_memory
from pyfme.curves.blocks import is_dask
from pyfme.curves.grid import TOLERANCE, Grid
from pyfme.messages import listed

# Up to this many numbers are copied, so that later changes to the user's array cannot reach a fit.
COPY_LIMIT = 2**23


def as_numbers(data: Any, what: str) -> Array:
    """`data` as an array of real numbers, with None, pandas' NA and masked entries as NaN."""
    if hasattr(data, "toarray"):
        raise TypeError(f"{what}: sparse matrices are not supported. Pass data.toarray().")
    if isinstance(data, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(data), np.nan, as_numbers(data.data, what))
    try:
        array = np.asarray(data)
    except ValueError:
        lengths = sorted({np.size(row) for row in data})
        raise ValueError(
            f"{what}: the rows have different lengths, from {lengths[0]} to {lengths[-1]}. "
            "Put them on one grid first; Curves.from_cycles does that for cycles."
        ) from None
    if array.dtype.kind in "fiub":
        return array
    if array.dtype.kind == "c":
        raise ValueError(f"{what}: Complex data not supported. Pass the real part or the modulus.")
    if array.dtype.kind in "mM":
        raise ValueError(f"{what}: found dates or durations. Convert them to numbers, e.g. hours.")
    return _parse_cells(array, what)


def _parse_cells(cells: Array, what: str) -> Array:
    import pandas as pd

    numbers = np.empty(cells.shape)
    for place, cell in np.ndenumerate(cells):
        where = ", ".join(f"{a} {i}" for a, i in zip(("row", "column"), place, strict=False))
        where = f" at {where} (counting from 0)" if where else ""
        if isinstance(cell, str | bytes):
            raise ValueError(
                f"{what}: found the text {str(cell)!r}{where}. Pass numbers only, with NaN for "
                "a missing value; subject names belong in the labels or the index."
            )
        try:
            numbers[place] = np.nan if cell is None or cell is pd.NA else float(cell)
        except TypeError as error:
            raise TypeError(f"{what}: the entry{where} is not a number: {error}") from None
    return numbers


def checked_values(values: Any) -> Any:
    """A read-only (n, L) array. Large and out-of-memory arrays are left where they are."""
    if not is_dask(values):
        values = as_numbers(values, "curves")
    elif np.isnan(values.shape).any():
        raise ValueError("The Dask array's shape is unknown. Call compute_chunk_sizes() on it.")
    elif values.dtype.kind not in "fiub":
        raise ValueError(f"The Dask array holds {values.dtype}. Convert it to real numbers.")
    if values.ndim == 1:
        values = values[None, :]
    if values.ndim != 2:
        hint = (
            "For subjects × replicates × points, use Curves.from_replicates(array). For fda's "
            "time × curve × variable layout, take one variable and transpose it: array[:, :, 0].T."
            if values.ndim == 3
            else "Pass one curve a row."
        )
        raise ValueError(f"Curves must be 2-D (curves × points), got shape {values.shape}. {hint}")
    if values.shape[0] == 0:
        raise ValueError(f"Found no curves (shape={values.shape}). Pass one curve a row.")
    if values.shape[1] < 2:
        raise ValueError(
            f"Found {values.shape[1]} feature(s) (shape={values.shape}) while a minimum of 2 is "
            "required: a curve has at least two points. Pass one curve a row."
        )
    if is_dask(values):
        return values
    if values.size <= COPY_LIMIT:
        values = np.array(values, dtype=float, order="C")
        refuse_infinities(values)
    values = values.view()
    values.flags.writeable = False
    return values


def refuse_infinities(block: Array) -> None:
    if np.isinf(block).any():
        columns = np.flatnonzero(np.isinf(block).any(axis=0))
        raise ValueError(
            f"The curves hold infinite values, first in column {columns[0]} (counting from 0). "
            "Correct them, or mark them as missing with NaN."
        )


def checked_grid(
    points: Any, shape: tuple[int, int], domain: Any, periodic: bool
) -> tuple[Grid, Array | None]:
    """The sorted grid, and the order that sorts the columns if they need it."""
    bounds = None if domain is None else checked_domain(domain)
    if points is None:
        start, end = bounds or (0.0, 1.0)
        cells = Grid.midpoints(shape[1]).points
        return Grid(start + (end - start) * cells, (start, end), periodic), None
    points = np.array(as_numbers(points, "grid"), dtype=float)
    if points.shape != (shape[1],):
        remedy = (
            "The curves seem to be in columns: transpose them, so that each row is one curve."
            if points.shape == (shape[0],)
            else "Give one grid point for each column."
        )
        raise ValueError(f"The grid has shape {points.shape}, the curves {shape}. {remedy}")
    if not np.isfinite(points).all():
        raise ValueError("The grid holds NaN or infinite points. Give each column a position.")
    order = np.argsort(points, kind="stable")
    points = points[order]
    steps = np.diff(points)
    if (repeated := steps <= TOLERANCE * (points[-1] - points[0])).any():
        raise ValueError(
            f"The grid point {points[1:][repeated][0]:g} is repeated. "
            "Average the columns that share it, or drop one."
        )
    if bounds is None:
        # On a circle the last point is one step short of the first.
        margin = float(np.median(steps)) / 2 if periodic else 0.0
        bounds = (float(points[0]) - margin, float(points[-1]) + margin)
    slack = TOLERANCE * (bounds[1] - bounds[0])
    if points[0] < bounds[0] - slack or points[-1] > bounds[1] + slack:
        raise ValueError(
            f"The grid runs from {points[0]:g} to {points[-1]:g}, outside the domain "
            f"({bounds[0]:g}, {bounds[1]:g}). Widen the domain, or leave it out."
        )
    points.flags.writeable = False
    return Grid(points, bounds, periodic), (None if np.all(np.diff(order) > 0) else order)


def checked_domain(domain: Any) -> tuple[float, float]:
    bounds = as_numbers(domain, "domain")
    if bounds.shape != (2,) or not np.isfinite(bounds).all() or bounds[0] >= bounds[1]:
        raise ValueError(f"The domain must be (start, end) with start < end, got {domain!r}.")
    return float(bounds[0]), float(bounds[1])


def sorted_columns(values: Any, order: Array) -> Any:
    if np.all(np.diff(order) < 0):
        return values[:, ::-1]
    if not is_dask(values):
        require_memory(values.size, "Sorting the columns", "Store them in the grid's order.")
    return checked_values(values[:, order])


def checked_labels(labels: Any, n_curves: int) -> Array | None:
    if labels is None:
        return None
    labels = list(labels)
    if len(labels) != n_curves:
        raise ValueError(f"Got {len(labels)} labels for {n_curves} curves. Give one a curve.")
    return np.fromiter(labels, dtype=object, count=n_curves)


def one_curve(item: Any, name: Any) -> Array:
    values = np.asarray(as_numbers(item, f"Curve {listed([name])}"), dtype=float)
    if values.ndim != 1:
        raise ValueError(
            f"Curve {listed([name])} has shape {values.shape}. Give each curve as one vector."
        )
    return values
