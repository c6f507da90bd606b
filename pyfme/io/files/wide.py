"""Tables with one subject a row or a column."""

from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.curves.headers import Run, whole_run
from pyfme.curves.names import may_name_time, names_subject
from pyfme.io.files.cells import is_number
from pyfme.io.files.contents import Contents
from pyfme.io.files.options import Options
from pyfme.io.files.orientation import run_down, time_columns
from pyfme.io.files.runs import curve_columns
from pyfme.io.files.subjects import (
    refuse_summaries,
    scalar_columns,
    subject_column,
    subject_index,
    subject_labels,
)
from pyfme.io.files.table import Table
from pyfme.messages import listed


def read_rows(table: Table, options: Options, with_curves: bool) -> Contents:
    refuse_summaries(table)
    subject = subject_column(table, options.subject)
    labels = None if subject is None else subject_labels(table, subject)
    rest = [column for column in range(table.width) if column != subject]
    notes = ["Each row is one subject" + ("'s curve." if with_curves else ".")]
    if subject is not None:
        notes.append(f"The subjects are named in {_column(table, subject)}.")
    curves = None
    if with_curves:
        columns, run = curve_columns(table, rest, options.value)
        grid, unit = (None, "") if run is None or run.counts else (run.points, run.unit)
        curves = _curves(table.numbers(columns), grid, labels, unit or None, options)
        if run is not None and run.counts and options.grid is None:
            notes.append(f"Headers such as {table.name(columns[0])!r} only count the columns.")
        rest = sorted(set(rest) - set(columns))
    scalars, faults = scalar_columns(table, rest)
    return Contents(curves, scalars.set_axis(subject_index(labels, len(scalars))), faults, notes)


def read_columns(table: Table, options: Options) -> Contents:
    """One column is the grid, if there is one, and the header names the subjects."""
    if options.subject not in (None, False) or options.value is not None:
        raise ValueError("With curves in columns, the header names them. Drop subject= and value=.")
    time = _time_column(table, options)
    clocks = {time, *time_columns(table)}
    columns = [column for column in range(table.width) if column not in clocks]
    grid, grid_name = None, None
    if time is not None:
        run = read_times(table, time)
        corner = (
            "" if table.names is None or names_subject(table.names[time]) else table.names[time]
        )
        grid, grid_name = None if run.counts else run.points, corner or run.unit or None
    labels = None
    if table.names is not None and options.subject is None:
        # The header, as the one column of a table that is turned.
        names = np.array([[table.names[column]] * 2 for column in columns], dtype=object)
        top = np.array([table.row_numbers[0] - 1] * 2)
        turned = Table(names, None, table.column_numbers[columns], top, table.decimal, turned=True)
        refuse_summaries(turned)
        counter = whole_run(list(names[:, 0]))
        if not (counter and counter.counts and counter.stem in ("V", "X")):
            labels = subject_labels(turned, 0)
    curves = _curves(table.numbers(columns).T, grid, labels, grid_name, options)
    notes = ["Each column is one subject's curve."]
    if time is not None:
        notes.append(f"The positions are in {_column(table, time)}.")
    return Contents(curves, pd.DataFrame(index=subject_index(labels, len(curves))), {}, notes)


def _time_column(table: Table, options: Options) -> int | None:
    if options.time is not None:
        return None if options.time is False else table.find(options.time, "time")
    if len(named := time_columns(table)) > 1:
        names = listed([table.name(column) for column in named])
        raise ValueError(f"The positions may be in any of {names}. Choose one with time=.")
    if named:
        return named[0]
    if whole_run(table.names or [], table.decimal) is not None:
        return None
    if run_down(table, 0) is not None or may_name_time(table.name(0)):
        return 0
    raise ValueError(
        f"The first column ({listed(table.texts(0)[:4])}, …) is not in order, as a grid would be. "
        "Name the column of positions with time=, or pass time=False if there is none."
    )


def read_times(table: Table, column: int) -> Run:
    """A column of positions, which may be spelled as headers are."""
    texts = table.texts(column)
    distinct = list(dict.fromkeys(texts))
    place = {text: row for row, text in enumerate(distinct)}
    if not any(map(is_number, distinct)) and (run := whole_run(distinct, table.decimal)):
        points = run.points[[place[text] for text in texts]]
        return Run(list(range(len(texts))), points, run.stem, run.unit)
    points = table.numbers([column])[:, 0]
    if np.isnan(points).any():
        raise ValueError(
            f"The cell in {table.place(int(np.argmax(np.isnan(points))), column)} gives no "
            "position. Fill it in, or delete the row."
        )
    return Run(list(range(len(texts))), points)


def _curves(values: Array, grid: Any, labels: Any, name: str | None, options: Options) -> Curves:
    grid = grid if options.grid is None else options.grid
    return Curves(values, grid, options.domain, options.periodic, labels=labels, grid_name=name)


def _column(table: Table, column: int) -> str:
    named = table.names is not None and table.names[column]
    return f"the column {table.name(column)!r}" if named else table.name(column)
