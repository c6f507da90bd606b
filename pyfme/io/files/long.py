"""Tables with one measurement a row."""

from typing import Any

import numpy as np
import pandas as pd

from pyfme.curves.container import Curves
from pyfme.curves.long import on_common_grid
from pyfme.curves.names import may_name_time, names_subject, names_time
from pyfme.curves.sparse import Observations
from pyfme.io.files.contents import Contents
from pyfme.io.files.options import Options
from pyfme.io.files.subjects import (
    refuse_summaries,
    scalar_columns,
    subject_index,
    subject_labels,
)
from pyfme.io.files.table import Table
from pyfme.io.files.wide import read_times
from pyfme.messages import listed


def read_long(table: Table, options: Options) -> Contents:
    if options.grid is not None:
        raise ValueError("A long table has its grid in the column of times. Drop grid=.")
    refuse_summaries(table)
    names = [table.name(column) for column in range(table.width)]
    ids = [column for column, name in enumerate(names) if names_subject(name)]
    subject = _column(table, options.subject, "subject", ids)
    rows, labels = pd.factorize(pd.Series(subject_labels(table, subject)))
    firsts = np.unique(rows, return_index=True)[1]
    varying = [
        column
        for column, cells in enumerate(table.cells.T)
        if column != subject and np.any(cells != cells[firsts][rows])
    ]
    times = [column for column in varying if names_time(names[column])]
    times = times or [column for column in varying if may_name_time(names[column])]
    time = _column(table, options.time, "time", times)
    value = _column(table, options.value, "value", [c for c in varying if c != time])
    if len({subject, time, value}) < 3:
        raise ValueError("subject=, time= and value= must be three different columns.")

    positions, values = read_times(table, time).points, table.numbers([value])[:, 0]
    points, matrix = on_common_grid(rows, positions, values, list(labels), options.repeated)
    curves = Curves(
        matrix,
        points,
        options.domain,
        options.periodic,
        labels=labels,
        name=names[value] if table.names else None,
        grid_name=names[time] if table.names else None,
    )
    curves.timed = True
    notes = [
        f"Each row is one measurement: of {names[value]!r}, at {names[time]!r}, "
        f"for the subject in {names[subject]!r}."
    ]
    if merged := np.count_nonzero(~np.isnan(values)) - Observations.of(matrix, curves.grid).size:
        notes.append(
            f"Values at a repeated time: {merged}, merged by the rule {options.repeated!r}."
        )

    others = [column for column in range(table.width) if column not in (subject, time, value)]
    scalars, faults = scalar_columns(table, others)
    # A subject's value may be written on just one of its rows.
    groups = scalars.groupby(rows)
    scalars = groups.first()
    for name in scalars.columns[(groups.nunique() > 1).any()]:
        del scalars[name]
        faults[name] = f"The column {name!r} varies within subjects. Give one value a subject."
    return Contents(
        curves, scalars.set_axis(subject_index(list(labels), len(labels))), faults, notes
    )


def _column(table: Table, wanted: Any, option: str, candidates: list[int]) -> int:
    if wanted is not None:
        return table.find(wanted, option)
    exact = [column for column in candidates if table.name(column).lower() == option]
    if len(exact or candidates) == 1:
        return (exact or candidates)[0]
    names = [table.name(column) for column in candidates or range(table.width)]
    raise ValueError(
        f"This seems to be a long table, with one measurement a row, and it is unclear which "
        f"column holds the {option}. Set {option}= to one of {listed(names, 12)}, or set layout=."
    )
