"""Measurements given as (subject, time, value), put on the union of their times."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array, require_memory
from pyfme.curves.checks import as_numbers
from pyfme.curves.grid import TOLERANCE
from pyfme.curves.headers import whole_run
from pyfme.messages import listed

RULES = ("error", "mean", "first", "last")
# Curves that fill less of the table than this have no grid in common.
LEAST_FILLED = 0.1
# Two times far closer than any one curve's samples are one time, rounded or jittered.
LEAST_STEP = 0.25


def from_long(
    table: Any, subject: Any, time: Any, value: Any, repeated: str
) -> tuple[Array, Array, list[Any]]:
    """The values, their grid, and the subjects."""
    table = pd.DataFrame(table)
    subjects, times, values = (
        _column(table, name, role)
        for name, role in ((subject, "subject"), (time, "time"), (value, "value"))
    )
    if len({subject, time, value}) < 3:
        raise ValueError("subject, time and value must be three different columns.")
    codes, labels = pd.factorize(subjects)
    if (codes < 0).any():
        raise ValueError(
            f"The column {subject!r} is empty in row {listed([table.index[np.argmin(codes)]])}. "
            "Name the subject on every row, or drop that row."
        )
    points, matrix = on_common_grid(
        codes,
        as_times(times, f"The column {time!r}"),
        as_numbers(values, f"The column {value!r}"),
        list(labels),
        repeated,
    )
    return matrix, points, list(labels)


def _column(table: pd.DataFrame, name: Any, role: str) -> pd.Series:
    names = list(table.columns)
    if names.count(name) == 1:
        return table[name]
    if name not in names and name is not None and name in table.index.names:
        return pd.Series(table.index.get_level_values(name))
    raise ValueError(
        f"The table has {names.count(name) or 'no'} columns named {name!r}. "
        f"Set {role}= to one of {listed(names, 12)}."
    )


def as_times(times: Any, what: str) -> Array:
    """Times as numbers, also where they are spelled as "5%" or "900 nm"."""
    cells = np.asarray(times)
    if cells.dtype.kind in "OU" and cells.ndim == 1:
        codes, distinct = pd.factorize(cells)
        if (codes >= 0).all() and (run := whole_run(list(distinct))) is not None:
            return run.points[codes]
    return np.asarray(as_numbers(times, what), dtype=float)


def on_common_grid(
    rows: Array, times: Array, values: Array, names: Sequence[Any], repeated: str | None = None
) -> tuple[Array, Array]:
    """The distinct times, and one row of values for each of `names`, with NaN in the gaps.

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
    distinct, place = np.unique(times, return_inverse=True)
    # 0.1 + 0.2 and 0.3 are the same time.
    starts = np.diff(distinct, prepend=-np.inf) > TOLERANCE * np.ptp(distinct)
    points, columns = distinct[starts], (np.cumsum(starts) - 1)[place]
    cells = rows.astype(np.int64) * len(points) + columns
    _refuse_irregular(np.unique(cells), points, len(names))
    require_memory(2.0 * len(names) * len(points), "The table of curves", "Use fewer times.")

    measured = pd.Series(np.asarray(values, dtype=float), index=cells).dropna()
    if measured.index.has_duplicates:
        if repeated in (None, "error"):
            row, column = divmod(int(measured.index[measured.index.duplicated()][0]), len(points))
            rules = ", or pass repeated='mean', 'first' or 'last'" if repeated else ""
            raise ValueError(
                f"Subject {listed([names[row]])} has more than one value at time "
                f"{points[column]:g}: the time is repeated. Keep one value for each time{rules}."
            )
        measured = measured.groupby(level=0).agg(str(repeated))
    matrix = np.full(len(names) * len(points), np.nan)
    matrix[measured.index.to_numpy()] = measured.to_numpy()
    return points, matrix.reshape(len(names), len(points))


def _refuse_irregular(cells: Array, points: Array, n_curves: int) -> None:
    """`cells` are the sorted places in the table of curves that have a measurement."""
    rows, columns = np.divmod(cells, len(points))
    if n_curves < 2 or len(points) < 2:
        return
    own_steps = np.diff(points[columns])[np.diff(rows) == 0]
    closest = int(np.argmin(np.diff(points)))
    pair = points[closest : closest + 2]
    if len(cells) < LEAST_FILLED * n_curves * len(points) or np.median(np.bincount(columns)) == 1:
        cause = (
            f"{n_curves} curves have {len(points)} different times between them, "
            f"and {len(cells) / n_curves:.3g} each on average"
        )
    elif own_steps.size and pair[1] - pair[0] < LEAST_STEP * own_steps.min():
        cause = f"some curves have the time {pair[0]:.12g} and others {pair[1]:.12g}"
    else:
        return
    raise ValueError(
        f"The times are too irregular for a common grid: {cause}. Round the times to a shared "
        "grid, or, for cycles of different lengths, use Curves.from_cycles."
    )
