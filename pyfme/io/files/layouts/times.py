"""A column of positions, which may be spelled as headers are."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.io.files.tables.cells import is_number
from pyfme.io.files.tables.table import Table
from pyfme.io.parsing import clocks
from pyfme.io.parsing.headers import sole_sequence
from pyfme.io.parsing.names import names_time


@dataclass(frozen=True)
class Times:
    """For timestamps, `points` are hours, and `days` the days' numbers; either may be all NaN."""

    points: Array
    days: Array | None = None
    unit: str = ""
    counts: bool = False
    # The name of the column that gave the dates.
    dated: str | None = None

    @property
    def moments(self) -> Array:
        """One number for each, which is the same only for the same time."""
        days = 0 if self.days is None else np.nan_to_num(self.days)
        return np.nan_to_num(self.points) + clocks.DAY * days


def time_columns(table: Table) -> list[int]:
    """The columns with names such as "time" and "frame"; "time 1" is a point or a subject."""
    names = table.names or []
    return [i for i, name in enumerate(names) if names_time(name) and not name[-1].isdigit()]


def stamp_columns(table: Table, clock: bool) -> list[int]:
    """The columns whose last cell is a time of day, or else a mere date."""
    return [
        column
        for column, cells in enumerate(table.columns)
        if not table.is_parsed(column)
        and clocks.stamp_stem(cell := str(cells[-1]).strip()) == ""
        and bool(re.search(r"\d[:h]\d", cell)) == clock
    ]


def read_times(table: Table, column: int) -> Times:
    rows, texts = table.distinct(column)[0], table.spellings(column)
    if "" in texts:
        raise _no_position(table, int(np.argmax(rows == texts.index(""))), column)
    if stamped := _stamps(table, column):
        days, hours = stamped
        dates = [] if np.isfinite(days).any() else stamp_columns(table, clock=False)
        if len(dates) == 1 and (beside := _stamps(table, dates[0], beside_clock=True)):
            days, column = beside[0], dates[0]
        return Times(hours, days, dated=table.name(column) if np.isfinite(days).any() else None)
    if not any(map(is_number, texts)) and (sequence := sole_sequence(texts, table.decimal)):
        points, unit, counts = sequence.points[rows], sequence.unit, sequence.counts
    else:
        points, unit, counts = table.floats(column), "", False
        if not (finite := np.isfinite(points)).all():
            row = int(np.argmin(finite))
            bad = np.isinf(points[row])
            raise ValueError(table.fault(row, column)) if bad else _no_position(table, row, column)
        distinct = np.empty(len(texts))
        distinct[rows] = points
        places, distinct = pd.factorize(distinct)
        if (clock := clocks.from_digits(distinct)) is not None:
            points, unit = clock[places][rows], clocks.HOURS
    if unit == clocks.HOURS and any(map(str.isdigit, texts[0][-1:])):
        # Which of these lie past midnight is for all subjects' rows to tell.
        return Times(np.where(points > clocks.DAY, points - clocks.DAY, points), points * np.nan)
    return Times(points, None, unit, counts)


def _stamps(table: Table, column: int, beside_clock: bool = False) -> tuple[Array, Array] | None:
    rows, texts = table.distinct(column)[0], table.spellings(column)
    if clocks.stamp_stem(texts[0]) is None and clocks.stamp_stem(texts[-1]) is None:
        return None
    if (found := clocks.stamps(texts, beside_clock)) is not None:
        return found[0][rows], found[1][rows]
    if odd := [place for place, text in enumerate(texts) if clocks.stamps([text]) is None]:
        raise ValueError(
            f"The cell in {table.place(int(np.argmax(rows == odd[0])), column)} holds "
            f"{texts[odd[0]]!r}, which is not a date or a time. Correct it, or delete the row."
        )
    raise ValueError(
        f"The dates in {table.name(column)!r}, such as {texts[0]!r}, can be read in more than one "
        "way. Write each as year-month-day."
    )


def _no_position(table: Table, row: int, column: int) -> ValueError:
    return ValueError(
        f"The cell in {table.place(row, column)} gives no position. Fill it in, or delete the row."
    )
