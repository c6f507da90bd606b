"""DataFrames with one measurement a row."""

from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.checks import as_numbers
from pyfme.curves.container import Curves
from pyfme.curves.foreign import from_foreign
from pyfme.curves.long import on_common_grid
from pyfme.io.parsing import clocks
from pyfme.io.parsing.headers import sole_sequence
from pyfme.io.parsing.names import telling_apart
from pyfme.io.parsing.timeline import timeline
from pyfme.messages import Listing, diagnostic_of, listed, refusal


def from_long(
    table: Any, subject: Any, time: Any, value: Any, repeated: str, domain: Any, periodic: bool
) -> Curves:
    table = pd.DataFrame(from_foreign(table))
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
    if (stamped := _stamps(times)) is None:
        positions = as_times(times, f"The column {time!r}")
    else:
        positions = timeline(*stamped, codes)[0]
    numbers = as_numbers(values, f"The column {value!r}")
    try:
        points, matrix = on_common_grid(codes, positions, numbers, list(labels), repeated)
    except ValueError as error:
        others = table.loc[:, ~table.columns.isin([subject, time, value])]
        repeats = diagnostic_of(error).code == "repeated_time"
        if not (repeats and (conditions := telling_apart(others, [codes, positions]))):
            raise
        raise refusal(
            "repeated_time",
            "The times are repeated, because a subject has one curve for each {conditions}. Select "
            "the rows of one; or, to keep all, give each curve a label of its own in {subject!r}. "
            "To average them, pass {option:repeated='mean'}.",
            conditions=" and ".join(map(repr, conditions)),
            subject=subject,
        ) from None
    curves = Curves(
        matrix, points, domain, periodic, labels=labels, name=str(value), grid_name=str(time)
    )
    curves.timed = True
    return curves


def _stamps(times: pd.Series) -> tuple[Array, Array] | None:
    """The day and the hour of each entry, if they are dates, with or without a time or a zone."""
    if times.dtype.kind == "M":
        days, hours = clocks.of_moments(pd.DatetimeIndex(times))
        return days, hours if hours.any() else hours * np.nan
    if times.dtype.kind != "O" or times.empty or clocks.stamp_stem(str(times.iloc[0])) is None:
        return None
    places, distinct = pd.factorize(times, use_na_sentinel=False)
    found = clocks.stamps([str(each).strip() for each in distinct])
    return (
        None if found is None or np.isnan(found[0]).all() else (found[0][places], found[1][places])
    )


def _column(table: pd.DataFrame, name: Any, role: str) -> pd.Series:
    names = list(table.columns)
    if names.count(name) == 1:
        return table[name]
    if name not in names and name is not None and name in table.index.names:
        return pd.Series(table.index.get_level_values(name))
    raise refusal(
        "long_column",
        "The table has {count} columns named {column!r}. Set {option:{role}} to one of {names:12}.",
        count=names.count(name) or "no",
        column=name,
        role=role,
        names=Listing(names),
    )


def as_times(times: Any, what: str) -> Array:
    """Times as numbers, also where they are spelled as "5%" or "900 nm"."""
    cells = np.asarray(times)
    if cells.dtype.kind in "OU" and cells.ndim == 1:
        codes, distinct = pd.factorize(cells)
        if (codes >= 0).all() and (sequence := sole_sequence(list(distinct))) is not None:
            return sequence.points[codes]
    return np.asarray(as_numbers(times, what), dtype=float)
