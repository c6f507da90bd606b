"""The ways to name a change of the curve, each as its values on the grid."""

from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.curves.grid import TOLERANCE, Grid
from pyfme.measurement.measured import Measured
from pyfme.messages import Diagnostic, refusal, warning

# With less than this share of the average variance, curves say next to nothing of the slope.
_FLAT = 1e-3
# A change is flagged if the components hold less than this share of it, and of its absolute value.
_UNSEEN = 0.1
# Curves of finite rank speak only of the part of a change in their span; it must be this large.
_IN_SPAN = 0.25


def changes_of(change: Any, template: Curves) -> dict[Any, Array]:
    """By name. `template` has the grid of the fit."""
    if isinstance(change, Mapping):
        if not change:
            raise ValueError("There is no change to estimate. Name one, as {'morning': (9, 12)}.")
        return {name: _values(each, template, name) for name, each in change.items()}
    if _is_window(change, template):
        return {f"{change[0]:g} to {change[1]:g}": _values(change, template, None)}
    return {"change": _values(change, template, None)}


def window(grid: Grid, start: float, end: float) -> Array:
    """The share of each point's cell that lies in the window, which wraps if it ends first."""
    low, length = grid.domain[0], grid.length
    first = low + (grid.unit[0] + grid.unit[-1] - 1) / 2 * length * grid.periodic
    edges, end = first + np.append(0, np.cumsum(grid.weights)), end + length * (end < start)
    turns = (-length, 0, length) if grid.periodic else (0,)
    covered = sum(np.diff(np.clip(edges + turn, start, end)) for turn in turns)
    return covered / grid.weights


def flat_points(measured: Measured) -> Array:
    """Where the curves hardly vary."""
    variance = measured.measurement.variance
    return variance < _FLAT * np.average(variance, weights=measured.signal.grid.weights)


def uninformed(
    changes: Mapping[Any, Array], measured: Measured, in_span: bool
) -> Iterator[Diagnostic]:
    """Warnings for changes that the curves do not show. `in_span` says their rank is finite."""
    signal, flat = measured.signal, flat_points(measured)
    weights = signal.grid.weights
    for name, change in changes.items():
        size = np.abs(change)
        seen, whole = np.linalg.norm([change, size] * weights @ signal.eigenfunctions.T, axis=1)
        if size @ (weights * flat) > size @ weights / 2:
            cause = "lies mostly where the curves hardly vary"
        elif seen < _UNSEEN * whole and _oscillates(change):
            cause = "varies faster than the true curves do"
        elif in_span and seen**2 < _IN_SPAN * change**2 @ weights:
            cause = "lies mostly outside the few components in which the true curves vary"
        else:
            continue
        yield warning(
            "uninformed_change",
            "The change {change!r} {cause}, so the data say little of its effect, and its "
            "estimate and limits cannot be trusted. Choose a change that subjects show.",
            change=str(name),
            cause=cause,
        )


def _oscillates(change: Array) -> bool:
    """A single step or wave is a fair question, even if it happens to miss the components."""
    return bool(np.count_nonzero(np.diff(np.sign(change[change != 0]))) > 4)


def _is_window(change: Any, template: Curves) -> bool:
    pair = isinstance(change, tuple) or (isinstance(change, list) and template.shape[1] != 2)
    return pair and len(change) == 2 and all(isinstance(each, Real) for each in change)


def _values(change: Any, template: Curves, name: Any) -> Array:
    grid, what = template.axis, "The change" if name is None else f"The change {name!r}"
    if _is_window(change, template):
        return _checked_window(grid, float(change[0]), float(change[1]))
    if isinstance(change, pd.DataFrame) and len(change) == 1:
        change = change.iloc[0]
    given = change.grid if isinstance(change, Curves) and change.grid_given else None
    if isinstance(change, pd.Series) and not change.index.equals(pd.RangeIndex(len(change))):
        positions = pd.to_numeric(change.index, errors="coerce").to_numpy(float)
        if np.isfinite(positions).all():
            given, change = np.sort(positions), change.iloc[np.argsort(positions)]
    if given is not None and not grid.same_points(Grid(given, grid.domain)):
        raise _other_grid(what, f"{len(given)} points from {given[0]:g} to {given[-1]:g}", grid)
    if callable(change):
        change = _evaluated(change, grid)
    elif template.reordered and given is None:
        raise refusal(
            "unclear_change_order",
            "The grid of the fit had to be sorted, so the order of a change's values is ambiguous. "
            "Give the change as a function, a window, or a Series with the grid as its index.",
        )
    try:
        values = np.squeeze(np.asarray(change, dtype=float))
    except (TypeError, ValueError):
        template_text = (
            "{what} must be a window {name:(start, end)}, a function, or values on the grid."
        )
        raise refusal("bad_change", template_text, what=what) from None
    if values.shape != (len(grid),):
        raise _other_grid(what, f"the shape {values.shape}", grid)
    if not np.isfinite(values).all() or not values.any():
        raise refusal(
            "empty_change",
            "{what} is zero throughout, or has missing or infinite values. Give a finite value at "
            "every point, with 0 where the curve does not change.",
            what=what,
        )
    return values


def _evaluated(function: Any, grid: Grid) -> Any:
    try:
        return np.broadcast_to(function(grid.points.copy()), len(grid))
    except (TypeError, ValueError):
        # A function of one number at a time, as with `if` or the math module.
        return [function(point) for point in grid.points.tolist()]


def _other_grid(what: str, found: str, grid: Grid) -> ValueError:
    return refusal(
        "change_on_other_grid",
        "{what} has {found}, and the grid of the fit has {size} points from {first:g} to {last:g}. "
        "Give one value for each of those, or a function, or a window {name:(start, end)}.",
        what=what,
        found=found,
        size=len(grid),
        first=grid.points[0],
        last=grid.points[-1],
    )


def _checked_window(grid: Grid, start: float, end: float) -> Array:
    (low, high), slack = grid.domain, TOLERANCE * grid.length
    if grid.periodic:
        # A cycle that was given by its cells' middles starts half a step from its round number.
        slack = float(np.diff(grid.points).max())
    fields = {"start": start, "end": end, "low": low, "high": high}
    if not (low - slack <= min(start, end) and max(start, end) <= high + slack) or np.isnan(
        start + end
    ):
        raise refusal(
            "window_outside_domain",
            "The window from {start:g} to {end:g} reaches outside the domain, {low:g} to {high:g}. "
            "Give it in the units of the grid, or fit with a wider {option:domain}.",
            **fields,
        )
    if start == end or (start > end and not grid.periodic):
        raise refusal(
            "empty_window",
            "The window from {start:g} to {end:g} must start before it ends. It may wrap round "
            "only if the curves were given with {option:periodic=True}.",
            **fields,
        )
    return np.minimum(window(grid, start, end), 1)
