"""Tables with one subject a row or a column."""

import re
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.io.files.contents import Contents, told
from pyfme.io.files.layouts.bystanders import class_columns, without_run_conditions
from pyfme.io.files.layouts.channels import choose_channel
from pyfme.io.files.layouts.curve_columns import curve_columns, lost_points
from pyfme.io.files.layouts.detection import first_stands_out, sequence_across, sequence_down
from pyfme.io.files.layouts.missing_codes import code_fault
from pyfme.io.files.layouts.repeats import settle
from pyfme.io.files.layouts.subjects import (
    likely_subjects,
    occasion_columns,
    refuse_summaries,
    scalar_columns,
    subject_column,
    subject_labels,
)
from pyfme.io.files.layouts.times import read_times, stamp_columns, time_columns
from pyfme.io.files.options import Options
from pyfme.io.files.tables.table import Table
from pyfme.io.parsing.clocks import HOURS
from pyfme.io.parsing.headers import is_count, sole_sequence
from pyfme.io.parsing.names import channel_word, may_name_time, names_subject
from pyfme.io.parsing.timeline import timeline
from pyfme.messages import Listing, note, refusal, warning


def read_rows(table: Table, options: Options, with_curves: bool) -> Contents:
    scalar = table.find_present(options.scalars)
    occasions = occasion_columns(table, options)
    subject = subject_column(table, options.subject, occasions)
    subject = None if subject in scalar and table.names is None else subject
    guessing = with_curves and subject is None and options.subject is None
    unplaced = options.value is None and sequence_across(table) is None and 0 not in scalar
    if guessing and unplaced and first_stands_out(table):
        subject, guessing = 0, False
    if table.width > 1:
        refuse_summaries(table, subject or 0)
    rest = [column for column in range(table.width) if column != subject]
    notes = [told("Each row is one subject" + ("'s curve." if with_curves else "."))]
    if with_curves and subject is not None and not table.is_parsed(subject):
        own, said = without_run_conditions(table.texts(subject))
        table, notes = table.take(np.array(own)) if len(own) < len(table) else table, notes + said
    if with_curves:
        free = [column for column in rest if column not in (*occasions, *scalar)]
        columns, sequence = curve_columns(table, free, options.value)
        grid, unit = None, ""
        if sequence is not None and not sequence.counts:
            grid, unit = sequence.points, sequence.unit
        if options.value is None and options.grid is None and (grid is None or is_count(grid)):
            classes, said = class_columns(table, columns)
            kept = ~np.isin(columns, classes)
            columns, grid = list(compress(columns, kept)), None if grid is None else grid[kept]
            notes, scalar = notes + said, scalar + classes
        rest = sorted(set(rest) - set(columns))
        if guessing:
            subject = likely_subjects(table, [i for i in rest if i not in scalar], occasions)
    rows, names, labels = np.arange(len(table)), None, None
    if subject is not None:
        rows, names = subject_labels(table, subject)
        labels = [names[row] for row in rows]
        notes.append(told(f"The subjects are named in {_column(table, subject)}."))
    curves = None
    if with_curves:
        curves = _curves(table, columns, grid, labels, unit or None, options)
        first = table.name(columns[0])
        if (
            sequence is not None
            and sequence.counts
            and options.grid is None
            and options.value is None
        ):
            notes.append(told(f"Headers such as {first!r} only count the columns."))
        if unit == HOURS and options.grid is None:
            template = "Headers such as {first!r} are read as hours; {option:grid} gives others."
            notes.append(note("clock_headers", template, first=first))
        if options.value is None:
            notes += lost_points(table, columns, [i for i in rest if i not in scalar])
    scalars, faults = scalar_columns(table, rest, names, rows, options)
    contents = Contents(curves, scalars, faults, notes)
    contents = contents.labelled(labels, None if subject is None else table.name(subject))
    return settle(contents, options, [table.name(column) for column in occasions])


def read_columns(table: Table, options: Options) -> Contents:
    """One column is the grid, if there is one, and the header names the subjects."""
    if options.subject not in (None, False) or (options.value is not None and not table.levels):
        template = (
            "With curves in columns, the header names them. Drop {option:subject} and "
            "{option:value}."
        )
        raise refusal("columns_are_subjects", template)
    time = _time_column(table, options)
    clocks = {time, *time_columns(table), *stamp_columns(table, clock=False)}
    columns = [column for column in range(table.width) if column not in clocks]
    notes = [told("Each column is one subject's curve.")]
    if remarks := [column for column in columns if _is_text(table, column)]:
        columns = [column for column in columns if column not in remarks] or columns
        template = "There is only text under {names}, so it was left out of the curves."
        notes.append(warning("text_left_out", template, names=Listing(map(table.name, remarks))))
    own, said = without_run_conditions([table.name(column) for column in columns])
    columns, notes = [columns[place] for place in own], notes + said
    grid, grid_name = None, None
    if time is not None:
        times, corner = read_times(table, time), (table.names or [""] * table.width)[time]
        grid = None if times.counts else times.points
        grid_name = ("" if names_subject(corner) else corner) or times.unit or None
        if times.days is not None:
            grid, grid_name = timeline(times.days, times.points, np.zeros(len(table), dtype=int))
        notes.append(told(f"The positions are in {_column(table, time)}."))
    names = table.names
    if table.levels is not None:
        names = [level[0] if level else "" for level in table.levels]
        below = {column: " ".join(table.levels[column][1:]) for column in columns}
        repeats = options.replicate or options.repeated != "error"
        if options.value is not None or not repeats or any(map(channel_word, below.values())):
            columns = choose_channel(below, options.value, alone=False)
    labels = None
    if names is not None and options.subject is None:
        labels = _labels_across(table, columns, [names[column] for column in columns])
    curves = _curves(table, columns, grid, labels, grid_name, options, True)
    contents = Contents(curves, pd.DataFrame(index=range(len(curves))), {}, notes)
    return settle(contents.labelled(labels, None), options, [])


def _is_text(table: Table, column: int) -> bool:
    """Whether the column has words and no numbers. One with gaps alone is still a subject."""
    if table.is_parsed(column) or not np.isinf(table.floats(column)).any():
        return False
    return not any(re.search(r"\d|^[=#]", cell) for cell in table.distinct(column)[1])


def _labels_across(table: Table, columns: list[int], names: list[str]) -> list[Any] | None:
    """The header, read as the one column of a table that is turned."""
    top = np.array([table.row_numbers[0] - 1])
    turned = Table([np.array(names, object)], None, table.column_numbers[columns], top, turned=True)
    refuse_summaries(turned, 0)
    if (counter := sole_sequence(names)) and counter.counts and counter.stem in ("V", "X"):
        return None
    rows, labels = subject_labels(turned, 0)
    return [labels[row] for row in rows]


def _time_column(table: Table, options: Options) -> int | None:
    if options.time is not None:
        return None if options.time is False else table.find(options.time, "time")
    if len(named := time_columns(table) or stamp_columns(table, clock=True)) > 1:
        template = "The positions may be in any of {names}. Choose one with {option:time}."
        raise refusal("choose_time", template, names=Listing(map(table.name, named)))
    if named:
        return named[0]
    if sole_sequence(table.names or [], table.decimal) is not None:
        return None
    if sequence_down(table, 0) is not None or may_name_time(table.name(0)):
        return 0
    raise refusal(
        "no_positions",
        "The first column ({cells}, …) is not in order, as a grid would be. Name the column of "
        "positions with {option:time}, or pass {option:time=False} if there is none.",
        cells=Listing(table.texts(0, 4)),
    )


def _curves(
    table: Table,
    columns: list[int],
    grid: Array | None,
    labels: Any,
    name: str | None,
    options: Options,
    down: bool = False,
) -> Curves:
    """`down` says that each column is a curve."""
    values = table.numbers(columns, "F" if down else "C")
    owners = np.array(labels or range(1, values.shape[down] + 1), dtype=object)
    if fault := code_fault(
        values, lambda at: owners[at[down]], options, lambda row, at: table.place(row, columns[at])
    ):
        raise ValueError(fault)
    grid = grid if options.grid is None else options.grid
    values = values.T if down else values
    if options.grid is None and (grid is None or np.all(np.diff(grid) > 0)):
        # Nobody else holds these values, so they need not be copied as a user's array is.
        first = Curves(values[:1], grid, options.domain, options.periodic, grid_name=name)
        return first.with_values(values, None)
    return Curves(values, grid, options.domain, options.periodic, grid_name=name)


def _column(table: Table, column: int) -> str:
    named = table.names is not None and table.names[column]
    return f"the column {table.name(column)!r}" if named else table.name(column)
