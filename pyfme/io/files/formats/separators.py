"""Text with separators, split into rows of cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from pyfme.io.files import limits
from pyfme.io.files.contents import told
from pyfme.io.files.options import Options
from pyfme.io.files.tables.cells import Row, is_number
from pyfme.messages import Diagnostic, refusal

# In order of preference: a comma beside any of the others is a decimal mark.
_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_SAMPLE_ROWS = 60


def split_rows(text: str, options: Options) -> tuple[list[Row], str | None, Diagnostic]:
    """The rows, their separator (None for a single column), and a sentence on it."""
    separator = options.separator
    if declared := re.match(r'"?sep=(.)"?[^\w\r\n]*(?=[\r\n])', text):
        # Excel's hint becomes an empty row, so that the others keep their numbers.
        separator, text = separator or declared[1], text[declared.end() :]
    separator = separator or _separator(text[: 2**20], options)
    n_cells = max(text.count("\n"), text.count("\r")) + (text.count(separator) if separator else 0)
    limits.check_cells(n_cells)
    limits.check_memory(n_cells)
    if separator is None:
        # In a single column, pandas marks a missing value with a pair of quotes. Above the
        # header of some numbers, they are the empty row below a title.
        title = re.match(r'(?:[^-\d\r\n].*\n){1,9}?""\r?\n(?=[^\W\d].*\n-?\d)', text)
        head = title[0] if title else ""
        text = head + re.sub(r'(?<![^\r\n])""(?![^\r\n])', "NA", text[len(head) :])
        return list(_rows(text, "\0", strict=True)), None, told("The file has one column.")
    note = told(f"Cells are separated by {_NAMES.get(separator, repr(separator))}.")
    return list(_rows(text, separator, strict=True)), separator, note


def _rows(text: str, separator: str, strict: bool) -> Iterator[Row]:
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict
    )
    line = 0
    try:
        for line, cells in enumerate(reader, 1):
            if any(cells := [cell.strip() for cell in cells]):
                yield line, cells
    except csv.Error as error:
        if strict:
            raise refusal(
                "row_not_split",
                "Row {line} cannot be split into cells ({cause}). Look for a stray or unclosed "
                "quotation mark there, or set {option:separator}.",
                line=line + 1,
                cause=str(error),
            ) from None


def _separator(sample: str, options: Options) -> str | None:
    """The candidate that splits most rows and frees the most numbers."""
    split = {
        candidate: [cells for _, cells in islice(_rows(sample, candidate, False), _SAMPLE_ROWS)]
        for candidate in _NAMES
        if candidate in sample
        if candidate != "," or options.decimal != "," or '"' in sample
    }
    numbers = {
        candidate: sum(is_number(cell) for cells in rows for cell in cells[:50])
        for candidate, rows in split.items()
        # The later rows, because a title and the details of an export come first.
        if rows and sum(len(cells) > 1 for cells in rows[len(rows) // 2 :]) > len(rows) / 4
    }
    # Spaces also occur within labels, so they must part several numbers.
    if " " in numbers and (len(numbers) > 1 or numbers[" "] <= len(split[" "])):
        del numbers[" "]
    best = max(numbers, key=numbers.__getitem__, default=None)
    if best == "," and ";" in numbers and len({len(cells) for cells in split[";"][-3:]}) == 1:
        return ";" if numbers[";"] else ","
    if best == "," and options.decimal != "." and _is_one_column(split[","]):
        return None
    return best


def _is_one_column(rows: list[list[str]]) -> bool:
    """Whether rows like 12,5 hold one number with a decimal comma, rather than two."""
    numeric = [bool(re.fullmatch(r"-?\d+(,\d+)?|NA", ",".join(cells))) for cells in rows]
    if True not in numeric or not all(numeric[(first := numeric.index(True)) :]):
        return False
    if first > 0:
        return len(rows[first - 1]) == 1
    if any(len(cells) == 1 for cells in rows):
        return True
    if sorted(int(cells[0]) for cells in rows) == list(range(1, len(rows) + 1)):
        return False
    raise refusal(
        "comma_unclear",
        "The row {row!r} may be one number with a decimal comma, or two numbers. "
        "Pass {option:decimal=','} for one, or {option:separator=','} for two.",
        row=",".join(rows[0]),
    )
