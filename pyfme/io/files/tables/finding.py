"""Where among a file's rows the table lies."""

import numpy as np

from pyfme._common import Array
from pyfme.io.files import limits
from pyfme.io.files.contents import told
from pyfme.io.files.options import Options
from pyfme.io.files.tables.boundaries import extent, lacks_corner, table_start
from pyfme.io.files.tables.cells import Row, decimal_mark
from pyfme.io.files.tables.first_row import is_header
from pyfme.io.files.tables.header_rows import (
    column_names,
    header_depth,
    is_units,
    without_type_rows,
)
from pyfme.io.files.tables.sections import measurement_section, without_footer
from pyfme.io.files.tables.table import Table
from pyfme.messages import Diagnostic, refusal


def find_table(
    rows: list[Row], options: Options, separator: str | None, ragged: bool
) -> tuple[Table, list[Diagnostic]]:
    """The table, and sentences on what was left out. A workbook's rows are `ragged` by right."""
    rows = [row for row in rows if any(row[1])]
    if not rows:
        raise ValueError("The file is empty. Check that the export finished.")
    rows = without_type_rows(rows)
    start = _start(rows, options)
    notes = [f"The text above row {rows[start][0]} was skipped as a title."] if start else []
    rows = rows[start:]
    if len(rows) > 1 and not ragged and options.header is not False and lacks_corner(rows):
        rows[0] = (rows[0][0], ["", *rows[0][1]])
    rows, footer = without_footer(rows)
    cells = _rectangle(rows, ragged)
    used = np.flatnonzero([any(column) for column in cells.T])
    cells, lines = cells[:, used], np.array([line for line, _ in rows])
    has_header = is_header(cells, lines[0]) if options.header is None else bool(options.header)
    names, levels, described = None, None, False
    if has_header:
        _refuse_second_header(cells, lines)
        depth = header_depth(cells)
        names, levels = column_names(cells[:depth])
        described = not all(is_units(row[1:]) for row in cells[1:depth])
        several = f"Rows {lines[0]} to {lines[depth - 1]} are the header."
        notes.append(several if depth > 1 else f"Row {lines[0]} is the header.")
        cells, lines, rows = cells[depth:], lines[depth:], rows[depth:]
    else:
        notes.append("There is no header row.")
    if not rows:
        raise ValueError("The file has a header and no data. Check that the export finished.")
    if skipped := lines[-1] - lines[0] + 1 - len(lines):
        notes.append(f"Empty rows within the table were skipped: {skipped}.")
    decimal = options.decimal or decimal_mark(rows, separator)
    if decimal == ",":
        notes.append("Numbers have a decimal comma.")
    table = Table(list(cells.T), names, lines, used + 1, decimal, levels, described)
    return table, [*map(told, notes), *footer]


def _refuse_second_header(cells: Array, lines: Array) -> None:
    """Where files were joined, a header of positions would be read as one more curve."""
    again = np.flatnonzero((cells[1:] == cells[0]).all(axis=1))
    if again.size and cells.shape[1] > 1:
        raise refusal(
            "header_again",
            "Row {line} repeats the header. Delete it, or pass {option:header=False} if both rows "
            "are data.",
            line=lines[again[0] + 1],
        )


def _start(rows: list[Row], options: Options) -> int:
    if not (header := options.header) or header is True:
        return measurement_section(rows, table_start(rows), options.value)
    for place, (line, _) in enumerate(rows):
        if line == header:
            return place
    template = "{option:header={line}}, but that row is empty. Rows count from 1."
    raise refusal("header_empty", template, line=header)


def _rectangle(rows: list[Row], ragged: bool) -> Array:
    width = max(extent(cells) for _, cells in rows)
    limits.check_cells(len(rows) * width)
    # A row that names groups of columns may stop short of the last.
    spanning = len(rows) > 1 and not rows[0][1][0] and not all(rows[0][1][1:-1])
    first, top = rows[spanning]
    expected = extent(top)
    rectangle = np.full((len(rows), width), "", dtype=object)
    for place, (line, cells) in enumerate(rows):
        if not ragged and line >= first and (len(cells) < expected or extent(cells) > len(top)):
            raise refusal(
                "row_length",
                "Row {line} has {count} {cells}, and row {first} has {expected}. Give every row "
                "the same cells, with NA for a missing value, or set {option:header}, "
                "{option:separator} or {option:decimal}. For cycles of different lengths, use "
                "{name:Curves.from_cycles}.",
                line=line,
                count=len(cells),
                cells="cell" if len(cells) == 1 else "cells",
                first=first,
                expected=len(top),
            )
        rectangle[place, : min(width, len(cells))] = cells[:width]
    return rectangle
