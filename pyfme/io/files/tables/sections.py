"""A file of several sections, such as settings, statistics, measurements and closing notes."""

from statistics import median_low
from typing import Any

import numpy as np

from pyfme.io.files.tables.cells import Row, is_number, is_text
from pyfme.io.parsing.clocks import stamp_stem
from pyfme.io.parsing.headers import find_sequences
from pyfme.io.parsing.names import names_time
from pyfme.messages import Diagnostic, note, refusal, warning

_SAMPLE_ROWS = 50


def is_position(cell: str) -> bool:
    return is_number(cell) or stamp_stem(cell) == ""


def _filled(cells: list[str]) -> list[str]:
    return [cell for cell in cells if cell]


def _follows_gap(rows: list[Row], place: int) -> bool:
    return rows[place][0] > rows[place - 1][0] + 1


def measurement_section(rows: list[Row], start: int, value: Any) -> int:
    """Where the table starts, given that the first one starts at `start`.

    An instrument may put tables of statistics or events before its recording. A later section
    that names a time is taken if it alone has the column `value`, or if it is most of the file.
    """
    headers = [start] + [
        place
        for place in range(start + 2, len(rows) - 3)
        if _follows_gap(rows, place) or not any(rows[place - 1][1][1:])
        if len(names := _filled(rows[place][1])) > 1
        if all(is_text(name) and not is_position(name) for name in names)
    ]
    lengths = dict(zip(headers, np.diff([*headers, len(rows)]), strict=True))
    timed = [at for at in headers[1:] if any(map(names_time, rows[at][1]))]
    timed = [at for at in timed if rows[at][1] != rows[start][1]]
    named = [at for at in (start, *timed) if isinstance(value, str) and value in rows[at][1]]
    if not timed or len(named) == 1:
        return named[0] if named else start
    longest = max(timed, key=lengths.__getitem__)
    if lengths[longest] < 2 / 3 * (len(rows) - start) or _heads_curves(rows[start][1]):
        raise refusal(
            "choose_section",
            "The file has several tables, with headers in rows {one} and {other}. Choose one, as "
            "in {option:header={other}}.",
            one=rows[start][0],
            other=rows[longest][0],
        )
    return longest


def _heads_curves(cells: list[str]) -> bool:
    return any(2 * len(each.columns) > len(cells) for each in find_sequences(cells))


def _starts_section(rows: list[Row], place: int) -> bool:
    """Whether another table's header follows an empty row, at once or below a lone title."""
    names = _filled(rows[place][1])
    if len(names) == 1 and place + 1 < len(rows):
        names = _filled(rows[place + 1][1])
    worded = all(is_text(name) and not is_position(name) for name in names)
    return worded and any(map(names_time, names)) and names != _filled(rows[0][1])


def without_footer(rows: list[Row]) -> tuple[list[Row], list[Diagnostic]]:
    """A table ends where another starts, or at a text after which no row is like its own."""
    skipped = "The table ends above row {line}, and all from there on was skipped."
    for place in range(3, len(rows) - 3):
        if _follows_gap(rows, place) and _starts_section(rows, place):
            return rows[:place], [warning("section_skipped", skipped, line=rows[place][0])]
    body = [_filled(cells) for _, cells in rows[1:_SAMPLE_ROWS]]
    if len(body) < 2:
        return rows, []
    usual = median_low(map(len, body[:5]))
    corner = next(column for column, cell in enumerate(rows[2][1]) if cell)
    placed = all(is_position(cells[0]) for cells in body[1:3])

    def is_like_data(cells: list[str]) -> bool:
        filled = _filled(cells)
        if placed:
            return any(map(is_position, cells[corner : corner + 1]))
        return 2 * len(filled) >= usual or not is_text(filled[0])

    end = last = len(rows)
    while end > 3 and not is_like_data(rows[end - 1][1]):
        end -= 1
    for place in range(end, last):
        first = _filled(rows[place][1])
        # Among positions, text is no row of the table even if no empty row sets it apart.
        apart = _follows_gap(rows, place) or (placed and not any(map(is_number, first)))
        if apart and is_text(first[0]) and 2 * len(first) <= usual:
            numbers = any(is_number(cell) for _, cells in rows[place:] for cell in cells)
            if numbers and not placed:
                skipped += " If it holds a subject, delete the empty row before it."
            level = warning if numbers and not placed else note
            return rows[:place], [level("footer_skipped", skipped, line=rows[place][0])]
    return rows, []
