"""A text file as a table. A long one is understood from its start, and pandas parses the rest."""

import io
import re
import warnings
from dataclasses import replace
from typing import IO, Any

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.io.files import limits
from pyfme.io.files.formats.compression import progress_bar, size_of
from pyfme.io.files.formats.encodings import decode, encoding_of
from pyfme.io.files.formats.separators import split_rows
from pyfme.io.files.options import Options
from pyfme.io.files.tables.cells import MISSING, is_text, number
from pyfme.io.files.tables.finding import find_table
from pyfme.io.files.tables.table import Table, as_cell, of_frame
from pyfme.io.parsing.names import names_subject
from pyfme.messages import Diagnostic

# The start of a file, from which its layout is found, has this many bytes and lines at least.
SAMPLE_BYTES = 2**15
SAMPLE_LINES = 24
_SPELLINGS = sorted({case(cell) for cell in MISSING for case in (str, str.upper)} | {"NaN"})
# Before 3.1, pandas' fast parser is exact only while a number's digits and its power of ten are
# exact in floating point: up to 15 digits and 10^22. Its exact parser takes five times as long.
_ALWAYS_EXACT = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
_LARGE_EXPONENTS = [re.compile(rf"{e}(?<=[\d.,]{e})[-+]?0*([89]|[1-9]\d)") for e in "eE"]
# From this many columns, setting up each one costs more than parsing a column of labels in Python.
_WIDE = 100
# pandas parses in pieces, and sets up each column anew for each. With thousands of columns that
# takes longer than the parsing, so such a file is parsed at once, if it is small enough.
_VERY_WIDE, _AT_ONCE_BYTES = 2048, 10**8


def read_text(stream: IO[bytes], options: Options) -> tuple[Table, list[Diagnostic]]:
    size = size_of(stream)
    limits.check_memory(int(limits.text_cells(stream, size)), as_text=False)
    if size > 2 * SAMPLE_BYTES and (found := _in_bulk(stream, size, options)) is not None:
        return found
    stream.seek(0)
    text, encoding_note = decode(stream.read(), options.encoding)
    rows, separator, separator_note = split_rows(text, options)
    table, notes = find_table(rows, options, separator, ragged=False)
    return table, [encoding_note, separator_note, *notes]


def _in_bulk(
    stream: IO[bytes], size: int, options: Options
) -> tuple[Table, list[Diagnostic]] | None:
    """None if the file is irregular. It is then read cell by cell, which places any fault."""
    try:
        encoding, encoding_note = encoding_of(stream, options.encoding)
    except ValueError:
        return None
    text = io.TextIOWrapper(stream, encoding)
    try:
        lines = text.readlines(SAMPLE_BYTES)
        lines += [text.readline() for _ in range(SAMPLE_LINES - len(lines))]
        rows, separator, separator_note = split_rows("".join(lines).lstrip("\ufeff"), options)
        sample, notes = find_table(rows, options, separator, ragged=False)
        ends_early = sample.row_numbers[-1] < rows[-1][0]
        if separator in (None, sample.decimal) or len(sample) < 2 or ends_early:
            return None
        with progress_bar(options.progress, total=size, unit="B", unit_scale=True) as bar:
            try:
                table = _body(_Body(text, sample, str(separator), bar, exact=False), sample, size)
            except _LongNumbers:
                table = _body(_Body(text, sample, str(separator), bar, exact=True), sample, size)
    except ValueError:
        return None
    finally:
        text.detach()
    return None if table is None else (table, [encoding_note, separator_note, *notes])


class _LongNumbers(Exception):
    """The text has numbers that need the `exact` parser."""


class _Body(io.TextIOBase):
    """The text below the header. Its separators are counted, as pandas pads short rows silently."""

    def __init__(self, text: IO[str], sample: Table, separator: str, bar: Any, exact: bool) -> None:
        self.text, self.separator, self.bar, self.exact = text, separator, bar, exact
        self.decimal, self.count = sample.decimal, 0
        text.seek(0)
        bar.update(-bar.n)
        for _ in range(sample.row_numbers[0] - 1):
            text.readline()

    def read(self, size: int | None = -1) -> str:
        block = self.text.read(size or -1) + self.text.readline()
        if "\0" in block:
            raise ValueError("This is not plain text.")
        codes = np.frombuffer(block.encode(), dtype=np.uint8)
        if not (self.exact or _ALWAYS_EXACT) and _has_long_numbers(block, codes, self.decimal):
            raise _LongNumbers
        if self.separator.isascii():
            self.count += int(np.count_nonzero(codes == ord(self.separator)))
        else:
            self.count += block.count(self.separator)
        self.bar.update(len(block))
        return block


def _has_long_numbers(block: str, codes: Array, decimal: str) -> bool:
    """Fifteen characters of a number, wherever they start, fill three aligned groups of four."""
    within = (codes - np.uint8(ord("0")) < 10) | (codes == ord(decimal))
    full = within[: len(within) // 4 * 4].view(np.uint32) == 0x01010101
    return bool(np.any(full[2:] & full[1:-1] & full[:-2])) or any(
        pattern.pattern[0] in block and pattern.search(block) for pattern in _LARGE_EXPONENTS
    )


def _body(source: Any, sample: Table, size: int) -> Table | None:
    places = sample.column_numbers - 1
    texts = [int(places[column]) for column in range(sample.width) if _stays_text(sample, column)]
    spaced = source.separator == " "
    # "NA" may be somebody's label.
    missing: Any = (
        {int(i): _SPELLINGS for i in np.setdiff1d(places, texts)} if texts else _SPELLINGS
    )
    kinds: dict[str, Any] = {"dtype": dict.fromkeys(texts, "category")}
    kinds = kinds if sample.width < _WIDE else {"converters": dict.fromkeys(texts, str)}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        frame = pd.read_csv(
            source,
            sep=r"\s+" if spaced else source.separator,
            header=None,
            na_values=missing,
            keep_default_na=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            decimal=sample.decimal,
            low_memory=sample.width < _VERY_WIDE or size > _AT_ONCE_BYTES,
            **kinds,
            **({"float_precision": "round_trip"} if source.exact else {}),
        )
    limits.check_cells(frame.size)
    whole = of_frame(frame, sample.row_numbers[0])
    if whole.width <= places[-1]:
        return None
    empty = np.ones(len(whole), dtype=bool)
    for column in places:
        if (empty := empty & _blank(whole, column)).sum() == 0:
            break
    if spaced:
        complete = not (_blank(whole, whole.width - 1) & ~empty).any()
    else:
        quoted = [whole.distinct(column) for column in texts]
        count = source.count - sum(
            np.array([cell.count(source.separator) for cell in cells])[rows].sum()
            for rows, cells in quoted
            if any(source.separator in cell for cell in cells)
        )
        # Without labels, a row of missing values is a subject, and an empty row is not.
        complete = count == (whole.width - 1) * np.sum(~empty) or (
            count == (whole.width - 1) * len(whole) and (bool(texts) or not empty.any())
        )
    unused = np.setdiff1d(np.arange(whole.width), places)
    if not complete or not all(_blank(whole, column).all() for column in unused):
        return None
    table = replace(
        sample, columns=[whole.columns[i] for i in places], row_numbers=whole.row_numbers
    )
    table = table.take(~empty) if empty.any() else table
    last = [as_cell(column[-1]) for column in table.columns]
    if empty.any() and 2 * sum(map(bool, last)) <= table.width:
        # This may be a note below the table.
        return None
    return table if _starts_alike(table, sample) and not _repeats_header(table) else None


def _stays_text(sample: Table, column: int) -> bool:
    """Labels do, so that 007 is not 7."""
    cells = sample.columns[column][:SAMPLE_LINES].tolist()
    name = sample.name(column)
    return (
        (name[0].isalpha() and names_subject(name))
        or any(is_text(cell) for cell in cells[:3])
        or any(cell.isdecimal() for cell in cells if cell[:1] == "0" and len(cell) > 1)
    )


def _blank(table: Table, column: int) -> Any:
    if table.is_parsed(column):
        return np.isnan(table.columns[column])
    rows, cells = table.distinct(column)
    return (
        np.array([not cell for cell in cells])[rows] if "" in cells else np.zeros(len(rows), bool)
    )


def _starts_alike(table: Table, sample: Table) -> bool:
    """A cell that spans lines would have put the start of the body in the wrong place."""
    table, sample = (each.take(slice(min(len(sample), SAMPLE_LINES))) for each in (table, sample))
    return all(
        np.array_equal(table.floats(end), sample.floats(end), equal_nan=True)
        for end in (0, table.width - 1)
    )


def _repeats_header(table: Table) -> bool:
    if table.names is None:
        return False
    again = np.ones(len(table), dtype=bool)
    for column, name in enumerate(table.names[:5]):
        if table.is_parsed(column) and name:
            again &= table.columns[column] == number(name, table.decimal)
        else:
            rows, cells = table.distinct(column)
            again &= name in cells and rows == cells.index(name)
        if not again.any():
            return False
    return True
