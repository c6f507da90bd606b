"""A header of several rows: units, a second axis, or names at several levels."""

import re
import unicodedata

import numpy as np

from pyfme._common import Array
from pyfme.io.files.tables.cells import Row, is_number, is_text, number, shown
from pyfme.io.parsing.headers import is_monotone
from pyfme.io.parsing.names import names_subject, names_time

_UNITS = (
    r"[kcmµμund]?(m|s|g|l|v|n|w|j|hz|pa|mol)|deg(ree)?s?|°[cf]?|rad|%|‰|sec(ond)?s?|min(ute)?s?"
    r"|h|hrs?|hours?|days?|y(ea)?rs?|a\.?u\.?|abs|bpm|mmhg|counts?|units?|bw|[km]?ev|thz|ppm|-|1"
)
_UNIT = re.compile(rf"[\[(].*[\])]|({_UNITS})([ ./*·]?({_UNITS})|\^?-?[1-3²³])*", re.IGNORECASE)
_MOST_ROWS = 8
# Orange writes two rows below the names: the type of each column, and its role.
_TYPE = re.compile(r"[cdst]|continuous|discrete|string|text|time|basket")
_ROLE = re.compile(r"(([cimw]|class|ignore|meta|weight|\S+=.*)( |$))*")


def without_type_rows(rows: list[Row]) -> list[Row]:
    for place, (line, types) in enumerate(rows[1 : min(_MOST_ROWS, len(rows) - 2)], 1):
        typed = sum(bool(_TYPE.fullmatch(cell)) for cell in types)
        if len(types) > 2 and 2 * typed > len(types) and not any(map(is_number, types)):
            roles = all(map(_ROLE.fullmatch, rows[place + 1][1]))
            # A row of roles that names none is empty.
            if roles or rows[place + 1][0] > line + 1:
                return rows[:place] + rows[place + 1 + roles :]
    return rows


def is_units(cells: Array | list[str]) -> bool:
    filled = set(cells) - {""}
    return all(len(cell) < 20 and _UNIT.fullmatch(cell) and is_text(cell) for cell in filled)


def header_depth(cells: Array) -> int:
    """How many rows the header has, given that the first is one."""
    depth = 1
    while depth < min(_MOST_ROWS, len(cells) - 1) and _is_heading(cells, depth):
        depth += 1
    return depth


def _is_heading(cells: Array, place: int) -> bool:
    row, below = cells[place], cells[place + 1 :][:50]
    corner = row[0]
    known = (names_subject(corner) or names_time(corner)) and corner not in below[:, 0]
    if numbers := [number(cell.replace(",", "."), ".") for cell in row if is_number(cell)]:
        # Positions, below a row that names their variables or gives them in other units.
        above = list(cells[place - 1, 1:])
        if len(set(above)) < len(above) and not any(map(is_number, above)):
            return known or (corner == "" and all(below[1:, 0]))
        # A label such as "h" or "g" is a subject's more often than a unit.
        known = known or (len(corner) > 1 and is_units([corner]) and not is_units(below[:2, 0]))
        return known and len(numbers) > 2 and is_monotone(np.array(numbers))
    if known and not any(row[1:]):
        return True
    numeric = np.array([any(map(is_number, column[::-1])) for column in below.T])
    over = [cell for cell in row[numeric] if is_text(cell)]
    # Text among the labels names a subject, whatever its other cells hold.
    if not over or not (known or is_units(row[~numeric])):
        return False
    worded = all(cell[0].isalpha() or is_units([cell]) for cell in over) and len(set(row)) > 1
    return is_units(over) or (worded and 2 * len(over) > numeric.sum())


def column_names(header: Array) -> tuple[list[str], list[tuple[str, ...]] | None]:
    """The names from the row that tells most columns apart; and their levels, if it takes more."""
    rows = [[unicodedata.normalize("NFC", shown(cell)) for cell in row] for row in header]
    rows = rows[:1] + [row for row in rows[1:] if not is_units(row[1:])]
    if len(rows) > 1 and rows[0][0].lower().startswith("cycle") and names_time(rows[1][0]):
        # The cycles of an instrument only count its times.
        rows = rows[1:]
    main = max(rows, key=lambda row: len(set(row[1:]) - {""}))
    names = [
        name or next((row[column] for row in rows[::-1] if row[column]), "")
        for column, name in enumerate(main)
    ]
    if len(rows) == 1 or (len(set(names)) == len(names) and all(main[1:])):
        return names, None
    # A name that spans several columns stands over the first.
    for row in rows[:-1]:
        for column in range(2, len(row)):
            row[column] = row[column] or row[column - 1]
    varying = [row for row in rows if len(set(row[1:]) - {""}) > 1]
    levels = [
        tuple(row[column] for row in varying if row[column]) if main.count(own) > 1 else (name,)
        for column, (own, name) in enumerate(zip(main, names, strict=True))
    ]
    return [" ".join(level) for level in levels], levels
