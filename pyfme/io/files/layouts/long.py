"""Tables with one measurement a row."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.io.files.contents import Contents, told
from pyfme.io.files.layouts.measurements import Measurements, as_contents, read_values
from pyfme.io.files.layouts.repeats import ways_on
from pyfme.io.files.layouts.subjects import refuse_summaries, scalar_columns, subject_labels
from pyfme.io.files.layouts.times import read_times, stamp_columns
from pyfme.io.files.options import Options
from pyfme.io.files.tables.table import Table
from pyfme.io.parsing.names import (
    combined_codes,
    may_name_time,
    names_occasion,
    names_subject,
    names_time,
    telling_apart,
)
from pyfme.messages import Listing, diagnostic_of, refusal

_FIRST = 1000


def read_long(table: Table, options: Options) -> Contents:
    names = [table.name(column) for column in range(table.width)]
    ids = [i for i, name in enumerate(names) if names_subject(name) and not names_occasion(name)]
    subject = _column(table, options.subject, "subject", ids)
    refuse_summaries(table, subject)
    places, labels = subject_labels(table, subject)
    merged, labels = pd.factorize(np.array(labels, dtype=object))
    rows = places if len(labels) == len(merged) else merged[places]
    varying = _varying(table, [column for column in range(table.width) if column != subject], rows)
    varying = [column for column in varying if column not in table.find_present(options.scalars)]
    occasions = table.find_all(options.replicate_columns, "replicate")
    maybe = [
        column for column in varying if may_name_time(names[column]) and column not in occasions
    ]
    times = (
        [column for column in varying if names_time(names[column])]
        or [column for column in stamp_columns(table, clock=True) if column in varying]
        or [column for column in maybe if not names_occasion(names[column])]
        or maybe
    )
    time = _column(table, options.time, "time", times)
    free = [column for column in varying if column != time]
    if not occasions and len(free) > 1:
        occasions = [column for column in free if names_occasion(names[column])][:1]
    if occasions and occasions != [time]:
        free = _varying(table, free, combined_codes([rows, _codes(table, occasions)]))
    if len(free) > 1:
        free = [column for column in free if np.isfinite(table.floats(column)).any()] or free
    value = _column(table, options.value, "value", free)
    if len({subject, time, value}) < 3:
        template = "{option:subject}, {option:time} and {option:value} must be different columns."
        raise refusal("same_column", template)

    values, notes = read_values(table, value)
    notes.append(
        told(
            f"Each row is one measurement: of {names[value]!r}, at {names[time]!r}, "
            f"for the subject in {names[subject]!r}."
        )
    )
    found = Measurements(
        list(labels),
        rows,
        read_times(table, time),
        values,
        names[value] if table.names else None,
        names[time] if table.names else None,
        tuple(names[column] for column in occasions),
        _codes(table, occasions) if occasions else None,
    )
    others = [column for column in range(table.width) if column not in (subject, time, value)]
    scalars, faults = scalar_columns(table, others, found.labels, rows, options)
    beside = Contents(None, scalars, faults, notes, names[subject])
    try:
        return as_contents(found, beside, options)
    except ValueError as error:
        if diagnostic_of(error).code != "repeated_time":
            raise
        keys = [rows, found.times.moments, *(table.distinct(column)[0] for column in occasions)]
        cells = pd.DataFrame({column: table.distinct(column)[0] for column in others})
        if not (conditions := telling_apart(cells, keys)):
            raise
    occasions += conditions
    named = tuple(names[column] for column in occasions)
    if options.replicate_columns and options.repeated != "rows":
        # Conditions that the user did not name must not be pooled as replicates unasked.
        raise ValueError(ways_on(found.labels, named, "error"))
    found = replace(found, occasion_names=named, occasions=_codes(table, occasions))
    return as_contents(found, beside, options)


def _codes(table: Table, columns: list[int]) -> Array:
    return combined_codes([table.distinct(column)[0] for column in columns])


def _varying(table: Table, columns: list[int], rows: Array) -> list[int]:
    """Those that differ among the rows of one number. An empty cell differs from nothing."""
    # Most show it in the first rows.
    early = (
        _varying(table.take(slice(_FIRST)), columns, rows[:_FIRST]) if len(table) > _FIRST else []
    )
    varying = list(early)
    for column in set(columns) - set(early):
        cells = table.columns[column]
        if not table.is_parsed(column):
            places, texts = table.distinct(column)
            cells = np.where(places == (texts.index("") if "" in texts else -1), np.nan, places)
        own = pd.Series(cells).groupby(rows)
        if (own.max() > own.min()).any():
            varying.append(column)
    return sorted(varying)


def _column(table: Table, wanted: Any, option: str, candidates: list[int]) -> int:
    if wanted is not None:
        return table.find(wanted, option)
    exact = [column for column in candidates if table.name(column).lower() == option]
    if len(exact or candidates) == 1:
        return (exact or candidates)[0]
    raise refusal(
        "long_column_unclear",
        "This seems to be a long table, with one measurement a row, and it is unclear which "
        "column holds the {which}. Set {option:{which}} to one of {names:12}, or set "
        "{option:layout}.",
        which=option,
        names=Listing(table.name(column) for column in candidates or range(table.width)),
    )
