"""Whether a table's first row is a header, when a header of positions is all numbers too."""

import numpy as np

from pyfme._common import Array
from pyfme.io.files.tables.cells import is_missing, is_number, is_text, number, shown
from pyfme.io.parsing.headers import is_even, is_monotone
from pyfme.io.parsing.names import may_name_time, names_subject
from pyfme.messages import Listing, refusal


def is_header(cells: Array, line: int) -> bool:
    """Whether the first row of `cells`, which is row `line` of the file, names the columns."""
    first, body = [shown(cell) for cell in cells[0]], cells[1:200]
    if len(body) == 0 or any(map(_is_title_of_column, first[:3], body.T)):
        return True
    if len(first) > 3 and names_subject(first[0]):
        return True
    numeric = [sum(map(is_number, column)) > sum(map(is_text, column)) for column in body.T]
    over_numbers = sum(is_text(cell) for cell, kind in zip(first, numeric, strict=True) if kind)
    places = [place for place, cell in enumerate(first) if is_number(cell)]
    corner = (
        first[0] == ""
        and all(body[:, 0])
        and (not numeric[0] or all(map(str.isdecimal, body[:, 0])))
    )
    if corner or (over_numbers and over_numbers >= len(places) - 1):
        return True
    if not places:
        # Among words alone, a header is the one that does not come again.
        return not any(is_missing(cell) or cell in body[:, i] for i, cell in enumerate(first))
    if len(places) < 3:
        return False
    points = _floats(cells[0, places])
    others = [_floats(row) for row in body[:, places]]
    if is_even(points) and not all(map(is_even, others)):
        return True
    if is_monotone(points) and (
        over_numbers or (len(places) > 5 and not any(map(is_monotone, others)))
    ):
        return True
    rising = abs(np.mean(np.sign(np.diff(points))))
    if over_numbers or rising > 0.7 or is_even(np.unique(points)):
        raise refusal(
            "header_unclear",
            "Row {line} ({cells}) may be the header or the first row of data. Pass "
            "{option:header={line}} if it is the header, or {option:header=False} if it is data.",
            line=line,
            cells=Listing(first),
        )
    return False


def _is_title_of_column(cell: str, below: Array) -> bool:
    # "Patient 1" and "day 1" are labels, and so is a word that comes again.
    known = names_subject(cell) or (may_name_time(cell) and not any(map(str.isdigit, cell)))
    return known and cell not in below


def _floats(cells: Array) -> Array:
    return np.array([number(c.replace(",", "."), ".") for c in cells if is_number(c)])
