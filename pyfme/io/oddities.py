"""Shapes that curves seldom have: a jump of a whole turn, or a row or column unlike the rest."""

from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.io.parsing.headers import is_monotone
from pyfme.messages import Diagnostic, Listing, warning

# The variance of a step, over that of the next few, beyond which a curve does not go on.
_LEAP = 100


def in_memory(store: Any) -> bool:
    return isinstance(store, np.ndarray) and not any(
        isinstance(each, np.memmap) for each in (store, store.base, getattr(store.base, "base", 0))
    )


def extremes(values: Array, where: Any) -> tuple[float, float]:
    # Without gaps, the plain reductions are several times faster.
    if where is True and values.size and not np.isnan(low := values.min()):
        return float(low), float(values.max())
    values = values if values.dtype.kind == "f" else values.astype(float)
    return (
        float(np.fmin.reduce(values, axis=None, initial=np.inf, where=where)),
        float(np.fmax.reduce(values, axis=None, initial=-np.inf, where=where)),
    )


def wrapped_angles(
    values: Array, owners: Array, what: str, low: float, high: float
) -> list[Diagnostic]:
    """Values that fill one turn, and whose long steps are nearly all of a whole turn."""
    for turn, name in ((360, "360"), (2 * np.pi, "2π")):
        within = any(
            start <= low / turn + 1e-3 and high / turn <= start + 1.001 for start in (0, -0.5)
        )
        if not within or high - low < 5 / 6 * turn:
            continue
        steps = np.abs(np.diff(values.astype(float))) / turn
        if values.ndim == 1:
            steps = np.append(np.where(owners[1:] == owners[:-1], steps, 0), 0)
        jumps = np.nonzero(steps > 5 / 6)[0]
        if len(jumps) > np.sum((steps > 1 / 3) & (steps < 2 / 3)):
            template = (
                "The {what} jump by about {turn} in {count} places, for the subjects {subjects}. "
                "If they are angles that wrap round, the jumps spoil the fit. Add or subtract "
                "{turn} so that each curve is continuous, and all lie in one range."
            )
            subjects = Listing(pd.unique(owners[jumps]).tolist())
            return [
                warning(
                    "wrapped_angles",
                    template,
                    what=what,
                    turn=name,
                    count=len(jumps),
                    subjects=subjects,
                )
            ]
    return []


def holds_classes(end: Array) -> bool:
    """Whether the first of a few neighbouring columns is whole numbers, and the rest unlike it."""
    end = end[np.isfinite(end).all(axis=1)]
    if len(end) < 5 or np.any(end[:, 0] % 1):
        return False
    levels, *others = (len(np.unique(column)) for column in end.T)
    return levels > 1 and (np.mean(end[:, 1:] % 1 != 0) > 0.75 or min(others) > 5 * levels)


def odd_ends(values: Any, what: str) -> list[Diagnostic]:
    """Where no header gave positions, a class or a response may stand beside the points."""
    if not in_memory(values) or min(values.shape) < 8:
        return []
    template = (
        "The {end} column of the {what} does not go on as the others do, so it may be a class or a "
        "response. If it is not a point of the curves, leave it out."
    )
    found = []
    for end, part in (("first", values[:1000, :6]), ("last", values[:1000, :-7:-1])):
        part = part[np.isfinite(part).all(axis=1)].astype(float)
        steps = np.diff(part).var(axis=0) if len(part) >= 8 else np.zeros(2)
        if holds_classes(part) or steps[0] > _LEAP * steps[1:].max() > 0:
            found.append(warning("odd_column", template, end=end, what=what))
    return found


def _is_second_axis(values: Array, grid: Array) -> bool:
    """Whether the first row alone is the grid in other units, but for rounding.

    Units may be inverse to each other, as eV and nm are.
    """
    first, others = values[0], values[2:][np.isfinite(values[2:]).all(axis=1)]
    if not (np.isfinite(first).all() and len(others) and np.ptp(first)):
        return False
    digit = next((10.0**-d for d in range(7) if np.allclose(first, first.round(d), 0, 1e-9)), 0.0)
    rounding = max(digit, 1e-4 * np.ptp(first))
    # The others must be clearly less straight; on another scale, in proportion to their range.
    apart = first.min() > others.max() or first.max() < others.min()
    clear = rounding * (np.ptp(others, axis=1) / np.ptp(first) if apart else 10)
    rows = np.vstack([first, others])
    for axis in [grid, 1 / grid] if grid.min() > 0 else [grid]:
        line = np.linalg.qr(np.vander(axis - axis.mean(), 2))[0]
        own, *rest = np.abs(rows - rows @ line @ line.T).max(axis=1)
        if own <= rounding < np.ptp(first) / 3 and np.mean(np.array(rest) > clear) > 0.5:
            return True
    return False


def odd_rows(curves: Curves) -> list[Diagnostic]:
    """A first curve that is a second axis, or a last one that is the mean of those before."""
    values = curves.store
    if not in_memory(values) or len(values) < 3 or values.shape[1] < 5:
        return []
    odd, large = {}, min(values.shape) >= 8
    if _is_second_axis(values[:20].astype(float), curves.grid):
        odd[0] = "is the grid in other units, so it may be a second axis"
    turns = np.mean(np.sign(np.diff(values[1:50].astype(float))), axis=1)
    if (
        large
        and not odd
        and is_monotone(values[0].astype(float))
        and np.all(np.abs(np.nan_to_num(turns)) < 0.5)
    ):
        odd[0] = "only rises or only falls, unlike the others, so it may be a second axis"
    # Some columns are enough to tell, and a row of deviations may lie beside that of means.
    part = values[:, :: max(1, values.shape[1] // 32)].astype(float)
    for extra in (1, 2, 3) if large else ():
        seen = ~np.isnan(others := part[:-extra])
        count = np.maximum(seen.sum(axis=0), 1)
        mean = np.sum(others, axis=0, where=seen) / count
        spread = np.sqrt(np.sum((others - mean) ** 2, axis=0, where=seen) / count)
        for row in range(len(part) - extra, len(part)):
            if np.all(np.abs(part[row] - mean) < spread / 200):
                odd[row] = "is the mean of the curves before it, so it may be a summary"
    return [
        warning(
            "odd_curve",
            "The curve {subject} {cause}. If it belongs to no subject, drop it."
            if curves.labels is not None
            else "Curve {index:{row}} {cause}. If it belongs to no subject, drop it.",
            subject=Listing([] if curves.labels is None else [curves.labels[row]]),
            row=row,
            cause=cause,
        )
        for row, cause in odd.items()
    ]
