"""Where a table starts, below titles and an instrument's settings."""

from statistics import median_low

from pyfme.io.files.tables.cells import Row, is_missing, is_number, is_text
from pyfme.io.files.tables.header_rows import is_units
from pyfme.io.files.tables.sections import is_position
from pyfme.io.parsing.names import may_name_time, names_subject

_SAMPLE_ROWS = 200


def extent(cells: list[str]) -> int:
    return next(size for size in range(len(cells), 0, -1) if cells[size - 1])


def table_start(rows: list[Row]) -> int:
    sample = rows[:_SAMPLE_ROWS]
    usual = median_low(extent(cells) for _, cells in sample[len(sample) // 2 :])
    start = _above_positions([cells for _, cells in sample], usual)
    if start is None:
        start = _below_titles(sample, usual)
    # A row that names groups of columns leaves its first cell empty.
    while start and sample[start - 1][0] + 1 == sample[start][0]:
        cells = sample[start - 1][1]
        if cells[0] or sum(map(is_text, cells)) < 2 or any(map(is_number, cells)):
            break
        start -= 1
    return start


def _above_positions(sample: list[list[str]], usual: int) -> int | None:
    """An instrument's table is where positions start to run down, with the header over them.

    What lies above may be anything, if that header names a time or a lone line marks the start.
    """
    placed = [is_position(cells[0]) for cells in sample]
    top = first = next((row for row in range(len(placed) - 2) if all(placed[row : row + 3])), 0)
    while top and _is_heading(cells := sample[top - 1], usual):
        top -= 1
        # Settings are pairs too, so of two columns only the lowest names are the header.
        if usual == 2 and not is_units(cells):
            break
    if top < first:
        return top if any(may_name_time(cells[0]) for cells in sample[top:first]) else None
    return (
        first
        if first and extent(sample[first - 1]) == 1 < usual and all(placed[first:-1])
        else None
    )


def _is_heading(cells: list[str], usual: int) -> bool:
    return extent(cells) >= usual and (names_subject(cells[0]) or not any(map(is_number, cells)))


def _below_titles(sample: list[Row], usual: int) -> int:
    start = 0
    for start, (_, cells) in enumerate(sample):
        filled = [cell for cell in cells if cell]
        is_title = extent(cells) < usual and is_text(filled[0]) and sum(map(is_number, filled)) < 2
        if filled[0].startswith("# ") and len(filled) == 1:
            continue
        if not is_title or (len(cells) == usual - 1 and lacks_corner(sample[start:])):
            break
    # Details of an export can be as wide as a narrow table. An empty row then parts the two.
    for place in range(start + 1, min(len(sample) - 1, start + 30)):
        line, cells = sample[place]
        above, below = sample[:place], sample[place + 1 :]
        if (
            line > above[-1][0] + 1
            and not any(is_number(cell) or (cell and is_missing(cell)) for cell in cells)
            and extent(cells) >= usual
            and _ends_in_numbers(below)
            and not _ends_in_numbers(above[1:])
        ):
            return place
    return start


def _ends_in_numbers(rows: list[Row]) -> bool:
    return sum(is_number(cells[extent(cells) - 1]) for _, cells in rows) > len(rows) / 2


def lacks_corner(rows: list[Row]) -> bool:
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
