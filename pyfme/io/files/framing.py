"""Where among a file's rows the table lies."""

import unicodedata
from statistics import median_low

import numpy as np

from pyfme._common import Array
from pyfme.io.files import limits
from pyfme.io.files.cells import Row, decimal_mark, is_missing, is_number, is_text, shown
from pyfme.io.files.first_row import is_header
from pyfme.io.files.options import Options
from pyfme.io.files.table import Table

_SAMPLE_ROWS = 200


def find_table(
    rows: list[Row], options: Options, separator: str | None, ragged: bool
) -> tuple[Table, list[str]]:
    """The table, and sentences on what was left out. A workbook's rows are `ragged` by right."""
    rows = [row for row in rows if any(row[1])]
    if not rows:
        raise ValueError("The file is empty. Check that the export finished.")
    start = _start(rows, options.header)
    notes = [f"The text above row {rows[start][0]} was skipped as a title."] if start else []
    rows = rows[start:]
    if len(rows) > 1 and not ragged and options.header is not False and _lacks_corner(rows):
        rows[0] = (rows[0][0], ["", *rows[0][1]])
    if len(rows) > 2 and _is_footnote(rows):
        notes.append(f"Row {rows.pop()[0]}, below the table, was skipped as a note.")
    cells = _rectangle(rows, ragged)
    used = np.flatnonzero([any(column) for column in cells.T])
    cells, lines = cells[:, used], np.array([line for line, _ in rows])
    has_header = is_header(cells, lines[0]) if options.header is None else bool(options.header)
    names = None
    if has_header:
        names = [unicodedata.normalize("NFC", shown(cell)) for cell in cells[0]]
        notes.append(f"Row {lines[0]} is the header.")
        _refuse_second_header(cells, lines)
        cells, lines, rows = cells[1:], lines[1:], rows[1:]
    else:
        notes.append("There is no header row.")
    if not rows:
        raise ValueError("The file has a header and no data. Check that the export finished.")
    if skipped := lines[-1] - lines[0] + 1 - len(lines):
        notes.append(f"Empty rows within the table were skipped: {skipped}.")
    decimal = options.decimal or decimal_mark(rows, separator)
    if decimal == ",":
        notes.append("Numbers have a decimal comma.")
    return Table(cells, names, lines, used + 1, decimal), notes


def _refuse_second_header(cells: Array, lines: Array) -> None:
    """Where files were joined, a header of positions would be read as one more curve."""
    again = np.flatnonzero((cells[1:] == cells[0]).all(axis=1))
    if again.size and cells.shape[1] > 1:
        raise ValueError(
            f"Row {lines[again[0] + 1]} repeats the header. Delete it, or pass header=False if "
            "both rows are data."
        )


def _extent(cells: list[str]) -> int:
    return next(size for size in range(len(cells), 0, -1) if cells[size - 1])


def _start(rows: list[Row], header: int | None) -> int:
    if header and header is not True:
        for place, (line, _) in enumerate(rows):
            if line == header:
                return place
        raise ValueError(f"header={header}, but that row is empty. Rows count from 1.")
    sample = rows[:_SAMPLE_ROWS]
    usual = median_low(_extent(cells) for _, cells in sample[len(sample) // 2 :])
    start = 0
    for start, (_, cells) in enumerate(sample):
        filled = [cell for cell in cells if cell]
        is_title = _extent(cells) < usual and is_text(filled[0]) and sum(map(is_number, filled)) < 2
        if filled[0].startswith("# ") and len(filled) == 1:
            continue
        if not is_title or (len(cells) == usual - 1 and _lacks_corner(sample[start:])):
            break
    # Details of an export can be as wide as a narrow table. An empty row then parts the two.
    for place in range(start + 1, min(len(sample) - 1, start + 30)):
        line, cells = sample[place]
        above, below = sample[:place], sample[place + 1 :]
        if (
            line > above[-1][0] + 1
            and not any(is_number(cell) or (cell and is_missing(cell)) for cell in cells)
            and _extent(cells) >= usual
            and _ends_in_numbers(below)
            and not _ends_in_numbers(above[1:])
        ):
            return place
    return start


def _ends_in_numbers(rows: list[Row]) -> bool:
    return sum(is_number(cells[_extent(cells) - 1]) for _, cells in rows) > len(rows) / 2


def _lacks_corner(rows: list[Row]) -> bool:
    """R's write.table gives its row names no header, so the header is one cell short."""
    (_, header), body = rows[0], [cells for _, cells in rows[1:_SAMPLE_ROWS]]
    return (
        bool(body)
        and all(header)
        and rows[1][0] == rows[0][0] + 1
        and all(len(cells) == len(header) + 1 for cells in body)
        and any(cells[-1] for cells in body)
        and len({cells[0] for cells in body}) == len(body)
        and all(is_text(cells[0]) or cells[0].isdecimal() for cells in body)
        # Below a title comes the real header, with text over the numbers.
        and not (len(body) > 1 and is_text(body[0][-1]) and is_number(body[1][-1]))
        and (len(header) > 1 or " " not in header[0])
    )


def _is_footnote(rows: list[Row]) -> bool:
    (before, above), (line, cells) = rows[-2:]
    return line > before + 1 and _extent(cells) == 1 and is_text(cells[0]) and _extent(above) > 2


def _rectangle(rows: list[Row], ragged: bool) -> Array:
    width = max(_extent(cells) for _, cells in rows)
    limits.check_cells(len(rows) * width)
    first, expected = rows[0][0], _extent(rows[0][1])
    rectangle = np.full((len(rows), width), "", dtype=object)
    for place, (line, cells) in enumerate(rows):
        if not ragged and (len(cells) < expected or _extent(cells) > len(rows[0][1])):
            raise ValueError(
                f"Row {line} has {len(cells)} cells, and row {first} has {len(rows[0][1])}. Give "
                "every row the same cells, with NA for a missing value, or set header=, "
                "separator= or decimal=. For cycles of different lengths, use Curves.from_cycles."
            )
        rectangle[place, : min(width, len(cells))] = cells[:width]
    return rectangle
