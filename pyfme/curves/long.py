"""Measurements given as (subject, time, value), on the union of their times or as a list."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array, require_memory
from pyfme.curves.grid import TOLERANCE
from pyfme.curves.sparse import Observations
from pyfme.messages import Listing, listed, refusal

RULES = ("error", "mean", "first", "last")
# Curves that fill less of the table than this have no grid in common.
LEAST_FILLED = 0.1
# Two times far closer than any one curve's samples are not neighbours on a grid.
LEAST_STEP = 0.25
# Times that agree to this share of a step are one time, rounded in different ways.
ROUNDING = 0.02


def on_common_grid(
    rows: Array, times: Array, values: Array, names: Sequence[Any], repeated: str | None = None
) -> tuple[Array | None, Array | Observations]:
    """The distinct times, and one row of values for each of `names`, with NaN in the gaps.

    Where the times make no grid, None and `Observations`; `Curves` takes either pair.
    `repeated` is one of RULES, or None where the user has no such option.
    """
    if repeated is not None and repeated not in RULES:
        raise ValueError(f"repeated must be one of {listed(RULES)}, got {repeated!r}.")
    if len(times) == 0:
        raise ValueError("Found no measurements. Check that the table or list is not empty.")
    if not (finite := np.isfinite(times)).all():
        raise ValueError(
            f"Subject {listed([names[rows[np.argmin(finite)]]])} has a missing or infinite time. "
            "Give every measurement its time, or drop it."
        )
    # Without a hint, pandas makes room for as many different times as there are rows.
    place, distinct = pd.factorize(times, size_hint=1024)
    order = np.argsort(distinct)
    # 0.1 + 0.2 and 0.3 are the same time.
    starts = np.diff(distinct[order], prepend=-np.inf) > TOLERANCE * np.ptp(distinct)
    points, columns = distinct[order][starts], (np.cumsum(starts) - 1)[np.argsort(order)]
    cells = rows.astype(np.int64, copy=False) * len(points) + columns[place]
    ordered = cells if np.all(cells[1:] > cells[:-1]) else np.sort(cells)
    again = ordered[1:] == ordered[:-1]
    filled = ordered[np.append(True, ~again)] if again.any() else ordered
    regular = _make_a_grid(filled, points, len(names))

    measured = pd.Series(np.asarray(values, dtype=float), index=cells, copy=False)
    measured = measured.dropna() if measured.hasnans else measured
    if again.any() and measured.index.has_duplicates:
        if repeated in (None, "error"):
            row, column = divmod(int(measured.index[measured.index.duplicated()][0]), len(points))
            rules = ", or pass {option:repeated='mean'}, 'first' or 'last'" if repeated else ""
            raise refusal(
                "repeated_time",
                "Subject {subject} has more than one value at time {time:g}: the time is "
                "repeated. Keep one value for each time" + rules + ".",
                subject=Listing([names[row]]),
                time=points[column],
            )
        measured = measured.groupby(level=0).agg(str(repeated))
    if not regular:
        measured = measured.sort_index()
        rows, columns = np.divmod(measured.index.to_numpy(), len(points))
        counts = np.bincount(rows, minlength=len(names))
        return None, Observations(counts, points[columns], measured.to_numpy(copy=True))
    require_memory(2.0 * len(names) * len(points), "The table of curves", "Use fewer times.")
    matrix = np.full(len(names) * len(points), np.nan)
    matrix[measured.index.to_numpy()] = measured.to_numpy()
    return points, matrix.reshape(len(names), len(points))


def _make_a_grid(cells: Array, points: Array, n_curves: int) -> bool:
    """`cells` are the sorted places in the table of curves that have a measurement."""
    if n_curves < 2 or len(points) < 2 or len(cells) == n_curves * len(points):
        return len(points) > 1
    rows, columns = np.divmod(cells, len(points))
    own_steps, steps = np.diff(points[columns])[np.diff(rows) == 0], np.diff(points)
    if own_steps.size == 0 or steps.min() >= LEAST_STEP * own_steps.min():
        return _well_filled(columns, n_curves)
    close = steps < LEAST_STEP * own_steps.min()
    firsts, lasts = points[np.append(True, ~close)], points[np.append(~close, True)]
    merged = np.append(0, np.cumsum(~close))[columns]
    if (lasts - firsts).max() < ROUNDING * own_steps.min() and _well_filled(merged, n_curves):
        one, other = points[np.argmin(steps) :][:2]
        raise ValueError(
            f"The times nearly make a common grid: some curves have the time {one:.12g} and "
            f"others {other:.12g}. Round them all to the same digits."
        )
    return False


def _well_filled(columns: Array, n_curves: int) -> bool:
    sharing = np.bincount(columns)
    return bool(sharing.mean() >= LEAST_FILLED * n_curves and np.median(sharing) > 1)
