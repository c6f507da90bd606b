"""The changes of the curve that the user asks about: windows on the command line, or a file."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pyfme.command.flags import TABLE_FLAGS
from pyfme.command.wording import of_file
from pyfme.io.files.formats.detection import load
from pyfme.io.files.layouts.detection import sequence_across
from pyfme.io.files.layouts.subjects import without_row_numbers
from pyfme.io.files.options import Options
from pyfme.io.files.tables.table import Table
from pyfme.messages import listed

Changes = list[tuple[str, Any]]
_FORMS = (
    "Give a table of windows, with the columns name, start and end; or a column called grid, and "
    "beside it a named column for each change."
)


def read_changes(arguments: Namespace) -> dict[str, Any]:
    """By name, as `contrast` takes them."""
    windows = [*getattr(arguments, "windows", ()), *(arguments.contrast or ())]
    found = [_window(*each) for each in windows]
    if (name := arguments.contrast_file) is not None:
        if not Path(name).is_file():
            raise ValueError(f"There is no file {name}. Check --contrast-file.")
        options = Options(**{x: getattr(arguments, f"contrast_{x}") for x in TABLE_FLAGS})
        try:
            found += _of_table(without_row_numbers(load(Path(name), options)[0]))
        except ValueError as error:
            raise ValueError(of_file(error, "contrast", name)) from None
    names = pd.Index([name for name, _ in found])
    if names.has_duplicates:
        twice = listed(names[names.duplicated()].unique().tolist())
        raise ValueError(f"Several contrasts are called {twice}. Give each its own name.")
    return dict(found)


def _window(name: str, start: float, end: float) -> tuple[str, tuple[float, float]]:
    return name or f"{start:g} to {end:g}", (start, end)


def _of_table(table: Table) -> Changes:
    if table.names is None:
        raise ValueError(f"The file has no header. {_FORMS}")
    headers = [name.lower() for name in table.names]
    if {"start", "end"} <= set(headers) and headers[0] != "grid":
        return _windows(table, [headers.index("start"), headers.index("end")])
    across = sequence_across(table) if headers[0] != "grid" else None
    if across and across.plain and across.columns == list(range(1, table.width)):
        names, grid, values = table.texts(0), across.points, table.numbers(across.columns)
    elif table.width > 1 and np.isfinite(grid := table.floats(0)).all():
        names, values = table.names[1:], table.numbers(list(range(1, table.width))).T
    else:
        raise ValueError(f"The columns are {listed(table.names, 12)}. {_FORMS}")
    return [(name, pd.Series(row, grid)) for name, row in zip(names, values, strict=True)]


def _windows(table: Table, ends: list[int]) -> Changes:
    others = [column for column in range(table.width) if column not in ends]
    # A further column, such as an amount, would be ignored without a word.
    numbers = [x for x in others if table.name(x).lower() != "name" and table.is_parsed(x)]
    if len(others) > 1 or numbers:
        raise ValueError(f"The columns are {listed(table.names, 12)}. {_FORMS}")
    if np.isnan(limits := table.numbers(ends)).any():
        raise ValueError("A window lacks its start or its end. Fill it in, or delete the row.")
    names = table.texts(others[0]) if others else [""] * len(table)
    return [_window(name, *row) for name, row in zip(names, limits.tolist(), strict=True)]
