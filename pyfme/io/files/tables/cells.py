"""The text of one cell, read as a number."""

import math
import re
from collections.abc import Iterable

from pyfme.io.parsing.headers import GROUPED
from pyfme.messages import Diagnostic, note, refusal

# A row of a file: its number there, counting from 1, and the text of its cells.
Row = tuple[int, list[str]]

MISSING = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "null", "."})
# The typographic minus, and the signs of East Asian keyboards.
_SIGNS = str.maketrans("−－＋．", "--+.")
_FRACTION = re.compile(r"[-+−]?\d*([.,])\d+(?:[eE][-+]?\d+)?")


class Percentage(str):
    """A workbook's number that is shown as a percentage. As a position, "5%" is 5, not 0.05."""

    @property
    def shown(self) -> str:
        return f"{100 * float(self):.12g}%"


class Stored(str):
    """A number that a workbook stores as one, which has a point whatever the user's locale."""


def shown(cell: str) -> str:
    return cell.shown if isinstance(cell, Percentage) else cell


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def number(cell: str, decimal: str) -> float | None:
    """The cell's finite value, NaN if it is missing, and None if it holds anything else."""
    text = cell if cell.isascii() else cell.translate(_SIGNS)
    if decimal == "," and not isinstance(cell, Stored | Percentage):
        text = "?" if "." in text else text.replace(",", ".")
    try:
        value = float(text)
    except ValueError:
        return math.nan if is_missing(cell) else None
    # float() would also take "inf" and "1_000".
    return None if math.isinf(value) or "_" in cell else value


def is_number(cell: str) -> bool:
    """Whether the cell holds a number, with either decimal mark."""
    value = number(cell.replace(",", "."), ".")
    return value is not None and not math.isnan(value)


def is_text(cell: str) -> bool:
    return not is_missing(cell) and not is_number(cell)


def decimal_mark(rows: Iterable[Row], separator: str | None) -> str:
    """The mark that most numbers show beyond doubt. Cells with the other are reported later."""
    sure = {".": 0, ",": 0}
    doubtful: dict[str, tuple[int, str]] = {}
    for line, cells in rows:
        for cell in cells:
            if type(cell) is str and (match := _FRACTION.fullmatch(cell)):
                if GROUPED.fullmatch(cell):
                    doubtful.setdefault(match[1], (line, cell))
                else:
                    sure[match[1]] += 1
        if abs(sure["."] - sure[","]) > 2000:
            break
    if any(sure.values()):
        return "," if sure[","] > sure["."] else "."
    usual = "," if separator == ";" else "."
    if unusual := [place for mark, place in doubtful.items() if mark != usual]:
        line, cell = unusual[0]
        raise refusal(
            "decimal_unclear",
            "In row {line}, {cell!r} may have a decimal mark or a thousands separator. If it is a "
            "decimal mark, pass {option:decimal={mark!r}}; otherwise save the numbers without "
            "thousands separators.",
            line=line,
            cell=cell,
            mark=cell[-4],
        )
    return usual if doubtful else "."


def remedy(cell: str, decimal: str, codes: tuple) -> Diagnostic | str:
    if cell.startswith("="):
        return "This formula has no stored result: open the workbook in a spreadsheet and save it."
    if re.fullmatch(r"[-+−]?\d[\d\s.,'’]*\d", cell):
        template = (
            "The decimal mark was taken to be {mark!r}, which {option:decimal} changes; "
            "save numbers without thousands separators."
        )
        return note("other_decimal", template, mark=decimal)
    template = "Correct it; or, if it means a missing value, pass {option:missing={codes!r}}."
    return note("declare_missing", template, codes=[*codes, str(cell)])
