"""Values that each come with a subject and a time, from a long table or from a folder."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.curves.long import on_common_grid
from pyfme.curves.sparse import Observations
from pyfme.io.files.contents import Contents, subject_index, told
from pyfme.io.files.layouts.missing_codes import code_fault
from pyfme.io.files.layouts.repeats import per_subject, settle, ways_on
from pyfme.io.files.layouts.times import Times
from pyfme.io.files.options import Options
from pyfme.io.files.tables.table import Table
from pyfme.io.parsing.clocks import DAY
from pyfme.io.parsing.names import combined_codes
from pyfme.io.parsing.timeline import timeline
from pyfme.messages import Diagnostic, Listing, refusal, warning

_OUT_OF_RANGE = re.compile(r"low?|hi(gh)?", re.IGNORECASE)


@dataclass(frozen=True)
class Measurements:
    """`subjects` are places in `labels`.

    `occasions` number the days, trials or conditions, which the columns `occasion_names` give.
    """

    labels: list[Any]
    subjects: Array
    times: Times
    values: Array
    name: str | None
    grid_name: str | None
    occasion_names: tuple[str, ...] = ()
    occasions: Array | None = None


def read_values(table: Table, column: int) -> tuple[Array, list[Diagnostic]]:
    """A device writes Low or High for what it cannot measure, which leaves a gap."""
    if table.is_parsed(column) or not np.isinf(table.floats(column)).any():
        return table.numbers([column])[:, 0], []
    rows, cells = table.distinct(column)
    words = [cell for cell in cells if _OUT_OF_RANGE.fullmatch(cell) and cell not in table.codes]
    values = replace(table, codes=(*table.codes, *words)).numbers([column])[:, 0]
    places = np.flatnonzero(np.isin(rows, [cells.index(word) for word in words]))
    return values, [
        warning(
            "out_of_range",
            "Words ({words}) stand for a number in {count} of the cells, first in {place}, and "
            "were taken as missing. "
            "Such values are not missing at random, so consider writing the device's "
            "limit there. To accept the gaps, pass {option:missing={codes!r}}.",
            words=Listing(words),
            count=len(places),
            place=table.place(places[0], column),
            codes=[*table.codes, *words],
        )
    ]


def as_contents(found: Measurements, beside: Contents, options: Options) -> Contents:
    """`beside` has the other columns, with one row a measurement, and the description so far."""
    if options.grid is not None:
        template = "These values come with their times, which are the grid. Drop {option:grid}."
        raise refusal("grid_beside_times", template)
    labels, notes = np.array(found.labels, dtype=object), list(beside.notes)
    if fault := code_fault(found.values, lambda at: labels[found.subjects[at[0]]], options):
        raise ValueError(fault)
    found, rows = _curves_of(found, options, notes)
    times, unit = found.times.points, found.times.unit
    if found.times.days is not None:
        times, unit = timeline(found.times.days, times, rows)
        notes.append(told(f"The times are counted in {unit}, on steps that the subjects share."))
    whose = np.empty(rows.max() + 1, dtype=int)
    whose[rows] = found.subjects
    owners = labels[whose]
    notes += _lone_values(found, rows, owners)
    rule = "error" if options.repeated == "rows" else options.repeated
    points, matrix = on_common_grid(rows, times, found.values, list(owners), rule)
    curves = Curves(
        matrix, points, options.domain, options.periodic, labels=owners, name=found.name
    )
    curves.grid_name = unit if found.times.days is not None else found.grid_name
    curves.timed = True
    kept = matrix.size if isinstance(matrix, Observations) else np.sum(~np.isnan(matrix))
    if merged := np.sum(~np.isnan(found.values)) - kept:
        notes.append(
            told(f"The rule {rule!r} merged {merged} of the values with others of the same time.")
        )
    columns, faults = pd.DataFrame(index=range(len(owners))), beside.faults
    if beside.columns.shape[1]:
        columns, varying = per_subject(beside.columns, rows)
        faults = faults | varying
    columns = columns.set_axis(subject_index(owners, len(owners)))
    return settle(
        Contents(curves, columns, faults, notes, beside.subject), options, found.occasion_names
    )


def _curves_of(
    found: Measurements, options: Options, notes: list[Diagnostic]
) -> tuple[Measurements, Array]:
    """Which curve each value is part of: its subject's, or that of its subject and occasion."""
    times, apart = found.times, bool(options.replicate) or options.repeated == "rows"
    if options.replicate is False:
        return found, found.subjects
    if times.dated and times.days is not None and np.isfinite(times.points).all():
        hours = pd.Series(DAY * times.days + times.points).groupby(found.subjects)
        long = (hours.max() - hours.min()).median() > DAY
        if found.occasion_names == (times.dated,) or (
            not found.occasion_names and (long or options.replicate)
        ):
            if long and not apart and options.repeated == "error":
                notes.append(ways_on(found.labels, [times.dated], "warning"))
            elif long or options.replicate:
                days = pd.factorize(times.days)[0]
                by_hour = replace(times, days=times.days * np.nan)
                found = replace(found, times=by_hour, occasion_names=(times.dated,), occasions=days)
    if found.occasions is None or not (options.replicate or _times_repeat(found)):
        return found, found.subjects
    if apart:
        return found, combined_codes([found.subjects, found.occasions])
    if options.repeated == "error":
        raise ValueError(ways_on(found.labels, found.occasion_names, "error"))
    return found, found.subjects


def _lone_values(found: Measurements, rows: Array, owners: Array) -> list[Diagnostic]:
    """One mistyped condition splits a value off its curve, as a curve of its own."""
    if rows is found.subjects or found.occasion_names == (found.times.dated,):
        return []
    counts = np.bincount(rows)
    if counts.min() > 1 or np.median(counts) < 8:
        return []
    template = (
        "The subjects {subjects} have a curve of a single value. Check that the entries under "
        "{columns} are spelled alike on all rows."
    )
    subjects, columns = Listing(pd.unique(owners[counts == 1])), Listing(found.occasion_names)
    return [warning("lone_value", template, subjects=subjects, columns=columns)]


def _times_repeat(found: Measurements) -> bool:
    return combined_codes([found.subjects, found.times.moments]).max() + 1 < len(found.subjects)
