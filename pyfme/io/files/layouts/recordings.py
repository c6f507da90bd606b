"""Files that each hold one subject's recording, with time running down."""

import unicodedata
from dataclasses import replace

import numpy as np
import pandas as pd

from pyfme.io.files.contents import told
from pyfme.io.files.layouts.channels import are_channels, choose_channel, measured_columns
from pyfme.io.files.layouts.detection import sequence_across, sequence_down
from pyfme.io.files.layouts.measurements import Measurements, read_values
from pyfme.io.files.layouts.times import Times, read_times, stamp_columns, time_columns
from pyfme.io.files.options import Options
from pyfme.io.files.tables.cells import is_missing
from pyfme.io.files.tables.table import Table
from pyfme.io.parsing.names import combined_codes, may_name_time, names_subject, words
from pyfme.messages import Diagnostic, refusal


def is_recording(table: Table, options: Options) -> bool:
    if options.layout is not None or options.subject not in (None, False) or table.names is None:
        return False
    sequence = sequence_across(table)
    if (sequence is not None and sequence.plain) or not (times := _clocks(table, options)):
        return False
    for column, name in enumerate(table.names):
        if names_subject(name) and "" not in table.distinct(column)[1]:
            return False
    timed = _filled(table, times[0])
    if len(timed) < 2 or sequence_down(timed, times[0]) is None:
        return False
    chosen = isinstance(options.value, str | int) and table.levels is None
    return chosen or are_channels(timed, [i for i in range(table.width) if i not in times])


def _clocks(table: Table, options: Options) -> list[int]:
    """The columns that could give the positions, the likeliest first."""
    if options.time is not None:
        return [] if options.time is False else [table.find(options.time, "time")]
    named = sorted(time_columns(table), key=lambda i: "time" not in words(table.name(i)))
    return named or stamp_columns(table, clock=True)


def _filled(table: Table, column: int) -> Table:
    rows, cells = table.distinct(column)
    filled = np.array([not is_missing(cell) for cell in cells])
    return table if filled.all() else table.take(filled[rows])


def read_recording(
    whole: Table, label: object, options: Options, alone: bool
) -> tuple[Measurements, list[Diagnostic]]:
    time = next(iter(_clocks(whole, options)), None)
    if time is None and options.time is None and whole.width > 1:
        if sequence_down(whole, 0) is None and not may_name_time(whole.name(0)):
            template = (
                "No column gives the positions. Name it with {option:time}, or pass "
                "{option:time=False} if the rows are evenly spaced."
            )
            raise refusal("no_positions", template)
        time = 0
    table = whole if time is None else _readings(_filled(whole, time))
    others = [column for column in range(table.width) if column != time]
    if isinstance(options.value, int) or options.value in (table.names or []):
        value = table.find(options.value, "value")
    else:
        columns = measured_columns(table, others) or others
        columns = [i for i in columns if len(table.distinct(i)[1]) > 1] or columns
        names = {column: table.name(column) for column in columns}
        value, *twins = choose_channel(names, options.value, alone)
        if twins:
            raise ValueError(f"More than one column is named {names[value]!r}. Rename one of them.")
    values, notes = read_values(table, value)
    if len(table) < len(whole):
        notes.append(told("Rows without a time, and rows of other events, were left out."))
    found = Measurements(
        [label],
        np.zeros(len(table), dtype=int),
        Times(np.arange(len(table), dtype=float)) if time is None else read_times(table, time),
        values,
        (table.names and table.name(value).rpartition(":")[2]) or None,
        None if time is None or table.names is None else table.name(time),
    )
    if named := [name for name in options.replicate_columns if name in (table.names or [])]:
        keys = [table.distinct(column)[0] for column in table.find_all(named, "replicate")]
        found = replace(found, occasion_names=tuple(named), occasions=combined_codes(keys))
    return found, notes


def _readings(table: Table) -> Table:
    """In a log of events, the rows of the commonest type: not meals, alerts or calibrations."""
    if len(table) == 0:
        raise ValueError("No row has a time. Check that the export finished.")
    for column, name in enumerate(table.names or []):
        if words(name) in ("type", "event type", "record type", "entry type"):
            rows, cells = table.distinct(column)
            spelled = [words(unicodedata.normalize("NFKC", cell)) for cell in cells]
            rows = np.unique(spelled, return_inverse=True)[1][rows]
            return table.take(rows == np.argmax(np.bincount(rows)))
    return table


def joined(parts: list[Measurements]) -> Measurements:
    """Several subjects' recordings, which must be of one channel and cover one stretch."""
    first = parts[0]
    for part in parts:
        kinds = [
            (each.name, each.times.days is None, each.times.dated is None) for each in (first, part)
        ]
        if kinds[0] != kinds[1]:
            raise ValueError(
                f"The file of {part.labels[0]!r} has {part.name!r} along {part.grid_name!r}, and "
                f"that of {first.labels[0]!r} has {first.name!r} along {first.grid_name!r}. Keep "
                "only files of one kind in the folder."
            )
    spans = pd.DataFrame([(part.times.points.min(), part.times.points.max()) for part in parts])
    lengths = [len(part.values) for part in parts]
    steady = all(len(set(np.round(np.diff(part.times.points), 6))) == 1 for part in parts[:9])
    if first.times.days is None and steady and min(lengths) > 2 and spans[0].max() > spans[1].min():
        raise refusal(
            "stretches_differ",
            "The files do not cover one stretch: {early!r} ends at {end:g}, and {late!r} starts at "
            "{start:g}. To count each file's rows from its first, pass {option:time=False}. To "
            "stretch cycles to one length, read them singly and use {name:Curves.from_cycles}.",
            early=parts[int(spans[1].argmin())].labels[0],
            end=spans[1].min(),
            late=parts[int(spans[0].argmax())].labels[0],
            start=spans[0].max(),
        )
    days = [part.times.days for part in parts if part.times.days is not None]
    occasions = [part.occasions for part in parts if part.occasions is not None]
    points = np.concatenate([part.times.points for part in parts])
    return replace(
        first,
        labels=[part.labels[0] for part in parts],
        subjects=np.repeat(np.arange(len(parts)), lengths),
        times=replace(first.times, points=points, days=np.concatenate(days) if days else None),
        values=np.concatenate([part.values for part in parts]),
        occasions=np.concatenate(occasions) if len(occasions) == len(parts) else None,
    )
