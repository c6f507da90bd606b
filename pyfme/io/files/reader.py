"""From a path to what the file holds."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from pyfme.curves.container import Curves
from pyfme.io.files.contents import Contents, in_file, told
from pyfme.io.files.description import describe
from pyfme.io.files.folders import read_folder
from pyfme.io.files.formats.compression import unpacked_name
from pyfme.io.files.formats.detection import load
from pyfme.io.files.layouts.detection import find_layout
from pyfme.io.files.layouts.long import read_long
from pyfme.io.files.layouts.measurements import as_contents
from pyfme.io.files.layouts.recordings import is_recording, read_recording
from pyfme.io.files.layouts.subjects import without_row_numbers
from pyfme.io.files.layouts.wide import read_columns, read_rows
from pyfme.io.files.options import Options
from pyfme.io.files.tables.table import Table, of_frame, with_index
from pyfme.io.oddities import odd_rows
from pyfme.messages import Diagnostic, Listing, announce, refusal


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
    replicate: str | int | list[str | int] | None = None,
    missing: Any = None,
) -> Curves:
    """Read curves from a file, or a folder with one file a subject, of up to 500 MB.

    The formats are text, xlsx, Parquet, MATLAB, NumPy, Stata, SAS, SPSS and JCAMP-DX, also
    compressed. Options that are left out are found from the file; where the file is ambiguous,
    the error names the option that settles it. Rows, columns and sheets count from 1.

    Parameters
    ----------
    path : str or path
        A file, or a folder.
    layout : {"rows", "columns", "long"}, optional
        One curve a row, one curve a column, or one measurement a row.
    subject : column name or number, or False for none, optional
        The labels of the subjects.
    time : column name or number, or False for none, optional
        The positions, in a long table or beside curves in columns.
    value : column name or number, or a list of them, optional
        In a long table, the measurements. With curves in rows, the columns of the curves: a list
        of all, the name of one, or the text that their names share, as "hip" for hip_0, hip_5, ….
        In an instrument's file, the channel; in a MATLAB or NumPy file, the matrix.
    repeated : {"error", "mean", "first", "last", "rows"}, default "error"
        What to do with several values of one subject at one time. "rows" keeps each day or trial
        as a curve of its own, under its subject's label, to be fitted with `groups=`.
    grid : array of shape (L,), optional
        Positions to use instead of the file's.
    domain, periodic : as for `Curves`
    header : row number, or False for none, optional
        The row that names the columns. All above it is skipped.
    sheet : name or number, optional
        The sheet of a workbook, if several hold tables.
    encoding : str, optional
        The encoding of the text, such as "cp1251".
    separator : one character, optional
        What stands between the cells of a text file.
    decimal : {".", ","}, optional
        The decimal mark.
    replicate : column name or number, a list of them, or True, optional
        The day, visit or trial: a subject's curves become replicates, as in
        `Curves.from_replicates`. True does so without such a column, and False leaves them be.
    missing : number, text or a list of them, or False, optional
        Codes that mean a missing value, such as -999. False says that such numbers are data.

    Returns
    -------
    Curves
        With the file's labels and positions, if it has them. Other columns are left out.

    Raises
    ------
    ValueError
        If the file is ambiguous or has a fault. The message names the cell, or the option to set.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from pyfme import read_curves
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "spectra.csv")
    ...     _ = path.write_text("sample;900 nm;902 nm\\nA;2,61;2,62\\nB;2,83;2,84\\n")
    ...     spectra = read_curves(path)
    >>> spectra.to_frame()
    nm  900.0  902.0
    A    2.61   2.62
    B    2.83   2.84
    """
    given = {name: setting for name, setting in locals().items() if name != "path"}
    options = Options(**given, progress=True)
    try:
        contents = read_file(path, options)
        if contents.curves is None:
            raise no_curves(contents)
    except ValueError as error:
        raise ValueError(in_file(error, os.fspath(path))) from None
    announce(in_file(each, os.fspath(path)) for each in contents.notes)
    return contents.curves


def no_curves(contents: Contents) -> ValueError:
    return refusal(
        "no_curves",
        "Found no curves, because the columns {names} are not headed by positions. If each row is "
        "a curve, pass {option:layout='rows'}, or list its columns with {option:value}; if each "
        "column is, pass {option:layout='columns'}.",
        names=Listing(contents.columns),
    )


def read_file(path: str | os.PathLike[str], options: Options | None = None) -> Contents:
    """The curves of a file or folder, if it has any, its other columns, and how it was read."""
    path, options = Path(path), options or Options()
    if path.is_dir():
        return _finished(read_folder(path, options), [])
    table, options, notes = load(path, options)
    return _read_table(table, unpacked_name(path).stem, options, notes)


def read_frame(frame: pd.DataFrame, options: Options) -> Contents:
    """A table that is in memory already, read as a file would be."""
    table = replace(of_frame(with_index(frame)), codes=tuple(options.codes))
    return _read_table(table, "1", options, [])


def _read_table(whole: Table, name: str, options: Options, notes: list[Diagnostic]) -> Contents:
    chosen = int(whole.column_numbers[0]) in (options.subject, options.time)
    table = whole if chosen else without_row_numbers(whole)
    if table is not whole:
        notes.append(told("The first column only numbers the rows, and was left out."))
    if is_recording(table, options):
        found, more = read_recording(table, name, options, alone=True)
        more.append(told(f"The file is one subject's curve, of {found.name!r}."))
        contents = as_contents(found, Contents(None, pd.DataFrame(), {}, more), options)
    elif (layout := find_layout(table, options)) == "long":
        contents = read_long(table, options)
    elif layout == "columns":
        contents = read_columns(table, options)
    else:
        contents = read_rows(table, options, with_curves=layout == "rows")
        if table is not whole and contents.curves is not None and contents.curves.labels is None:
            contents.curves.numbered = True
    return _finished(contents, notes)


def _finished(contents: Contents, notes: list[Diagnostic]) -> Contents:
    doubts = [] if contents.curves is None else odd_rows(contents.curves)
    return replace(contents, notes=notes + contents.notes + doubts + describe(contents))
