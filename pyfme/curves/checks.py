"""Checks on the pieces of a `Curves`, each with an error that names the remedy."""

from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array, require_memory
from pyfme.curves.blocks import is_dask, unmasked
from pyfme.curves.grid import TOLERANCE, Grid
from pyfme.messages import Diagnostic, listed, note, refusal

# Up to this many numbers are copied, so that later changes to the user's array cannot reach a fit.
COPY_LIMIT = 2**23
TRANSPOSE = note(
    "transpose", "The curves seem to be in columns: transpose them, so that each row is one curve."
)
NO_CURVE_COVARIATE = (
    "A model whose covariates are all single numbers has no curve covariate to correct. To regress "
    "a curve on numbers alone, use spm1d in Python or refund::pffr in R."
)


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
        raise refusal(
            "ragged_rows",
            "{what}: the rows have different lengths, from {shortest} to {longest}. "
            "Put them on one grid first; {name:Curves.from_cycles} does that for cycles.",
            what=what,
            shortest=lengths[0],
            longest=lengths[-1],
        ) from None
    if array.dtype.kind in "fiub":
        return array
    if array.dtype.kind == "c":
        raise ValueError(f"{what}: Complex data not supported. Pass the real part or the modulus.")
    if array.dtype.kind in "mM":
        raise ValueError(f"{what}: found dates or durations. Convert them to numbers, e.g. hours.")
    return _parse_cells(array, what)


def _parse_cells(cells: Array, what: str) -> Array:
    numbers = np.empty(cells.shape)
    for place, cell in np.ndenumerate(cells):
        if isinstance(cell, str | bytes):
            raise refusal(
                "text_among_numbers",
                "{what}: found the text {text!r}{where}. Pass numbers only, with {name:NaN} for "
                "a missing value; subject names belong in {name:the labels or the index}.",
                what=what,
                text=str(cell),
                where=_where(place),
            )
        try:
            numbers[place] = np.nan if cell is None or cell is pd.NA else float(cell)
        except TypeError as error:
            raise TypeError(f"{what}: the entry{_where(place)} is not a number: {error}") from None
    return numbers


def _where(place: tuple[int, ...]) -> Diagnostic:
    template = ("", " at row {index:{row}}", " at row {index:{row}}, column {index:{column}}")
    row, column = (*place, 0, 0)[:2]
    return note("place", template[min(len(place), 2)], row=row, column=column)


def checked_values(values: Any) -> Any:
    """A read-only (n, L) array. Large and out-of-memory arrays are left where they are."""
    if not is_dask(values):
        values = as_numbers(values, "curves")
    elif np.isnan(values.shape).any():
        raise ValueError("The Dask array's shape is unknown. Call compute_chunk_sizes() on it.")
    elif values.dtype.kind not in "fiub":
        raise ValueError(f"The Dask array holds {values.dtype}. Convert it to real numbers.")
    else:
        values = unmasked(values)
    if values.ndim == 1:
        values = values[None, :]
    if values.ndim != 2:
        hint = "Pass one curve a row."
        if values.ndim == 3 and values.shape[2] == 1:
            hint = "Drop the last axis with array[:, :, 0], and transpose that if time comes first."
        elif values.ndim == 3:
            hint = (
                "For subjects × replicates × points, use Curves.from_replicates(array). For one "
                "of several variables, take array[:, :, 0], or in fda's layout array[:, :, 0].T."
            )
        template = "Curves must be 2-D (curves × points), got shape {shape}. " + hint
        raise refusal("not_two_dimensions", template, shape=values.shape)
    if values.shape[0] == 0:
        raise ValueError(f"Found no curves (shape={values.shape}). Pass one curve a row.")
    if values.shape[1] < 2:
        raise refusal(
            "single_point",
            "Found {count} feature(s) (shape={shape}) while a minimum of 2 is "
            "required: a curve has at least two points. Pass one curve a row. "
            + NO_CURVE_COVARIATE,
            count=values.shape[1],
            shape=values.shape,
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
        raise refusal(
            "infinite_values",
            "The curves hold infinite values, first in column {index:{column}}. "
            "Correct them, or mark them as missing with {name:NaN}.",
            column=columns[0],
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
            TRANSPOSE if points.shape == (shape[0],) else "Give one grid point for each column."
        )
        raise refusal(
            "grid_length",
            "The grid has {count} points, and the curves have shape {shape}. {remedy}"
            if points.ndim == 1
            else "The grid must be a flat list of points.",
            count=points.size,
            shape=shape,
            remedy=remedy,
        )
    if not np.isfinite(points).all():
        raise refusal(
            "grid_not_finite",
            "The grid holds {name:NaN} or infinite points. Give each column a position.",
        )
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
        raise refusal(
            "bad_domain",
            "The domain must be (start, end) with start < end, got {given}.",
            given=tuple(bounds.ravel().tolist()),
        )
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
