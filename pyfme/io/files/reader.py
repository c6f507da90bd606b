"""From a path to what the file holds."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from pyfme.curves.container import Curves
from pyfme.curves.sparse import Observations
from pyfme.io.files import limits
from pyfme.io.files.contents import Contents
from pyfme.io.files.decoding import decode
from pyfme.io.files.delimited import split_rows
from pyfme.io.files.framing import find_table
from pyfme.io.files.long import read_long
from pyfme.io.files.options import Options
from pyfme.io.files.orientation import find_layout
from pyfme.io.files.subjects import without_row_numbers
from pyfme.io.files.table import Table
from pyfme.io.files.wide import read_columns, read_rows
from pyfme.io.files.workbook import read_sheet
from pyfme.messages import listed


def read_curves(
    path: str | os.PathLike[str],
    *,
    layout: str | None = None,
    subject: str | int | None = None,
    time: str | int | None = None,
    value: Any = None,
    repeated: str = "error",
    grid: Any = None,
    domain: Any = None,
    periodic: bool = False,
    header: int | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
) -> Curves:
    """Read curves from a CSV, TSV or xlsx file of up to 500 MB and 50 million cells.

    What is left out is found from the file; where the file is ambiguous, the error names the
    option that settles it. Rows, columns and sheets count from 1, as in a spreadsheet.

    Parameters
    ----------
    path : path
    layout : {"rows", "columns", "long"}, optional
        One curve a row, one curve a column, or one measurement a row.
    subject : column name or number, or False for none, optional
    time : column name or number, or False for none, optional
        The positions, in a long table or beside curves in columns.
    value : column name or number, or a list of them, optional
        In a long table, the measurements. With curves in rows, the columns of the curves: a list
        of all, the name of one, or the text that their names share, as "hip" for hip_0, hip_5, ….
    repeated : {"error", "mean", "first", "last"}, default "error"
        What to do with several values of one subject at one time, in a long table.
    grid : array of shape (L,), optional
        Positions to use instead of the file's.
    domain, periodic : as for `Curves`
    header : row number, or False for none, optional
    sheet : name or number, optional
    encoding : str, optional
    separator : one character, optional
    decimal : {".", ","}, optional
    """
    contents = read_file(
        path,
        Options(
            layout=layout,
            subject=subject,
            time=time,
            value=value,
            repeated=repeated,
            grid=grid,
            domain=domain,
            periodic=periodic,
            header=header,
            sheet=sheet,
            encoding=encoding,
            separator=separator,
            decimal=decimal,
        ),
    )
    if contents.curves is None:
        raise ValueError(
            f"{os.fspath(path)}: Found no curves, because the columns "
            f"{listed(list(contents.columns))} are not headed by positions. Pass layout='rows', "
            "'columns' or 'long', or list the columns of the curves with value=."
        )
    return contents.curves


def read_file(path: str | os.PathLike[str], options: Options | None = None) -> Contents:
    """The curves of a file, if it has any, its other columns, and how it was read."""
    options = options or Options()
    try:
        whole, notes = _table(Path(path), options)
        chosen = int(whole.column_numbers[0]) in (options.subject, options.time)
        table = whole if chosen else without_row_numbers(whole)
        layout = find_layout(table, options)
        if layout == "long":
            contents = read_long(table, options)
        elif layout == "columns":
            contents = read_columns(table, options)
        else:
            contents = read_rows(table, options, with_curves=layout == "rows")
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None
    if table is not whole:
        notes.append("The first column only numbers the rows, and was left out.")
        if layout == "rows" and contents.curves is not None and contents.curves.labels is None:
            contents.curves.numbered = True
    return replace(
        contents,
        faults={name: f"{os.fspath(path)}: {fault}" for name, fault in contents.faults.items()},
        notes=notes + contents.notes + _summary(contents),
    )


def _table(path: Path, options: Options) -> tuple[Table, list[str]]:
    if path.suffix.lower() in (".rds", ".rdata", ".rda"):
        raise ValueError("This is one of R's files. Read it with rbridge.read_r(path).")
    limits.check_bytes(path.stat().st_size)
    with path.open("rb") as source:
        # A pipe does not tell its size.
        content = source.read() if path.is_file() else source.read(limits.MAX_BYTES + 1)
    limits.check_bytes(len(content))
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("This is an xls file, or has a password. Save it as plain xlsx or CSV.")
    is_workbook, separator = content.startswith(b"PK\x03\x04"), None
    if is_workbook:
        rows, note = read_sheet(content, options.sheet)
        notes = [note]
    else:
        text, encoding_note = decode(content, options.encoding)
        rows, separator, note = split_rows(text, options)
        notes = [encoding_note, note]
    table, more = find_table(rows, options, separator, ragged=is_workbook)
    return table, notes + more


def _summary(contents: Contents) -> list[str]:
    curves, columns = contents.curves, contents.columns
    if columns.index.name is None:
        notes = [f"There are {len(columns)} subjects, without labels, so their order counts."]
        notes += ["If a column names them, set subject=."] if columns.shape[1] else []
    else:
        notes = [f"There are {len(columns)} subjects: {listed(list(columns.index), 3)}."]
    if repeated := list(columns.index[columns.index.duplicated()].unique()):
        notes.append(
            f"These labels are repeated, each row counting as a subject: {listed(repeated)}."
        )
    if curves is not None and isinstance(own := curves.store, Observations):
        notes.append(
            f"Each curve has {own.counts.min()} to {own.counts.max()} values at times of its own, "
            f"between {curves.domain[0]:g} and {curves.domain[1]:g}."
        )
    elif curves is not None:
        start, end = curves.grid[[0, -1]] if curves.grid_given else curves.domain
        where = f"from {start:g} to {end:g}"
        if not curves.grid_given:
            where = f"without positions, so they are spread evenly {where}; grid= gives positions"
        notes.append(f"Each curve has {curves.shape[1]} points, {where}.")
        missing = int(np.isnan(curves.values).sum())
        notes.append(f"Missing values in the curves: {missing or 'none'}.")
    if columns.shape[1]:
        notes.append(f"Columns with one value a subject: {listed(list(columns), 12)}.")
    for name, column in columns.items():
        if column.dtype.kind != "f" and name not in contents.faults:
            notes.append(f"{name!r} holds text: {listed(list(column.dropna().unique()))}.")
    gaps = columns.isna().sum()
    notes += [f"Missing values in {name!r}: {count}." for name, count in gaps[gaps > 0].items()]
    return notes + list(contents.faults.values())
