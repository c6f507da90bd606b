"""Columns of text or numbers that remember where in the file each cell stood."""

import unicodedata
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.foreign import is_default
from pyfme.io.files.tables.cells import Stored, number, remedy, shown
from pyfme.io.parsing.headers import NameSequence, find_sequences
from pyfme.messages import Diagnostic, Listing, listed, refusal


@dataclass(frozen=True, eq=False)
class Table:
    """Rows and columns are numbered as a spreadsheet shows them, from 1.

    A column is an array of numbers, or of the cells' text, or a Categorical of that text.
    """

    columns: list[Any]
    names: list[str] | None
    row_numbers: Array
    column_numbers: Array
    decimal: str = "."
    # If it takes several header rows to tell the columns apart: what each says of each column.
    levels: list[tuple[str, ...]] | None = None
    # Whether the header has several rows, beside any of units.
    described: bool = False
    # The numbers and words that the user has declared missing.
    codes: tuple[Any, ...] = ()
    # Whether the source had types of its own, so that a Categorical is a factor.
    typed: bool = False
    # If the table was turned, its names were the file's first column.
    turned: bool = False
    # What the reader of a format has to say of how it made the table.
    notes: tuple[Diagnostic, ...] = ()
    _distinct: dict[int, tuple[Array, list[str]]] = field(default_factory=dict, init=False)

    @property
    def width(self) -> int:
        return len(self.columns)

    @cached_property
    def sequences(self) -> list[NameSequence]:
        return find_sequences(self.names or [], self.decimal)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def name(self, column: int) -> str:
        given = "" if self.names is None else self.names[column]
        return given or f"{'row' if self.turned else 'column'} {self.column_numbers[column]}"

    def is_parsed(self, column: int) -> bool:
        return self.columns[column].dtype.kind in "fiu"

    def distinct(self, column: int) -> tuple[Array, list[str]]:
        """Which of the column's different cells each row has, and those, in order of appearance."""
        if column not in self._distinct:
            own = self.columns[column]
            # Without a hint, pandas makes room for as many different cells as there are rows.
            codes = own.codes if isinstance(own, pd.Categorical) else own
            places, cells = pd.factorize(codes, use_na_sentinel=False, size_hint=1024)
            cells = cells if codes is own else pd.Categorical.from_codes(cells, dtype=own.dtype)
            self._distinct[column] = places, [as_cell(cell) for cell in cells.tolist()]
        return self._distinct[column]

    def spellings(self, column: int) -> list[str]:
        """The different cells, as a spreadsheet shows them."""
        return [unicodedata.normalize("NFC", shown(cell)) for cell in self.distinct(column)[1]]

    def texts(self, column: int, most: int | None = None) -> list[str]:
        cells = self.columns[column][:most].tolist()
        return [unicodedata.normalize("NFC", shown(as_cell(cell))) for cell in cells]

    def find(self, wanted: Any, option: str) -> int:
        """The column that an option gives by name, or by its number in the file."""
        names = [self.name(column) for column in range(self.width)]
        if isinstance(wanted, str):
            wanted = unicodedata.normalize("NFC", wanted)
            found = [column for column, name in enumerate(names) if name == wanted]
        else:
            found = [column for column, own in enumerate(self.column_numbers) if own == wanted]
        if len(found) != 1:
            raise refusal(
                "no_such_column",
                "The file has {count} columns that match {wanted}. "
                "Set {option:{which}} to one of {names:12}, or to "
                "a column's number, counting from 1.",
                wanted=Listing([wanted]),
                count=len(found) or "no",
                which=option,
                names=Listing(names),
            )
        return found[0]

    def find_all(self, wanted: Any, option: str) -> list[int]:
        """`find` for each, without searching a wide header once for each of its columns."""
        names = pd.Index([self.name(column) for column in range(self.width)])
        known = {name: i for i, name in enumerate(names)} if names.is_unique else {}
        known |= {int(own): i for i, own in enumerate(self.column_numbers)}
        return [known[each] if each in known else self.find(each, option) for each in wanted]

    def find_present(self, wanted: tuple[Any, ...]) -> list[int]:
        """Those of these names and numbers that the table has, as its columns."""
        return [
            column
            for column, number in enumerate(self.column_numbers if wanted else ())
            if number in wanted or self.name(column) in wanted
        ]

    def without(self, column: int) -> "Table":
        return replace(
            self,
            columns=self.columns[:column] + self.columns[column + 1 :],
            names=self.names and self.names[:column] + self.names[column + 1 :],
            levels=self.levels and self.levels[:column] + self.levels[column + 1 :],
            column_numbers=np.delete(self.column_numbers, column),
        )

    def take(self, rows: Array | slice) -> "Table":
        columns = [column[rows] for column in self.columns]
        return replace(self, columns=columns, row_numbers=self.row_numbers[rows])

    def place(self, row: int, column: int) -> str:
        line, across = self.row_numbers[row], self.column_numbers[column]
        if self.turned:
            return f"row {across}, column {line}"
        named = f" ({listed([self.names[column]])})" if self.names and self.names[column] else ""
        return f"row {line}, column {across}{named}"

    def fault(self, row: int, column: int) -> Diagnostic:
        cell = as_cell(self.columns[column][row])
        return refusal(
            "not_a_number",
            "The cell in {place} holds {cell}, which is not a finite number. {remedy}",
            place=self.place(row, column),
            cell=Listing([str(cell)]),
            remedy=remedy(cell, self.decimal, self.codes),
        ).args[0]

    def floats(self, column: int) -> Array:
        """The column, with NaN where a value is missing, and infinity where it is no number."""
        if self.is_parsed(column):
            values = self.columns[column].astype(float, copy=False)
        else:
            places, cells = self.distinct(column)
            parsed = [
                np.nan if cell in self.codes else number(cell, self.decimal) for cell in cells
            ]
            values = np.array([np.inf if each is None else each for each in parsed])[places]
        for code in self.codes:
            if (value := number(str(code).replace(",", "."), ".")) is not None:
                # Single precision stores -99.9 as a number beside it.
                values = np.where((values == value) | (values == np.float32(value)), np.nan, values)
        return values

    def numbers(self, columns: list[int], order: Literal["C", "F"] = "F") -> Array:
        """These columns as a fresh array of floats, with NaN where a value is missing."""
        values = np.empty((len(self), len(columns)), order=order)
        # A few columns at a time, so that turning them stays within the processor's cache.
        for first in range(0, len(columns), 64):
            block = np.array([self.floats(column) for column in columns[first : first + 64]])
            values[:, first : first + 64] = block.T
        if np.isinf(values).any():
            row, place = np.argwhere(np.isinf(values))[0]
            raise ValueError(self.fault(row, columns[place]))
        return values


def as_cell(entry: Any) -> str:
    """The text of what a parser or a binary format gives."""
    if isinstance(entry, str):
        return entry if entry == entry.strip() else entry.strip()
    if isinstance(entry, bytes):
        try:
            return entry.decode().strip()
        except UnicodeDecodeError:
            return entry.decode("cp1252", "replace").strip()
    if pd.isna(entry) is True:
        return ""
    if isinstance(entry, float):
        return Stored(int(entry) if entry.is_integer() and abs(entry) < 2**53 else float(entry))
    return str(entry)


def with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """An index that says anything becomes the first columns."""
    if is_default(frame.index):
        return frame
    names = [name or "" for name in frame.index.names]
    return frame.rename_axis(names).reset_index(allow_duplicates=True)


def of_frame(frame: pd.DataFrame, first_row: int = 1) -> Table:
    if frame.empty:
        raise refusal("no_data", "The file has no data. Check that the export finished.")
    columns = [_plain(column) for _, column in frame.items()]
    names = [unicodedata.normalize("NFC", as_cell(name)) for name in frame.columns]
    rows = first_row + np.arange(len(frame))
    return Table(columns, names, rows, 1 + np.arange(len(names)), typed=True)


def _plain(column: pd.Series) -> Any:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.array
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiu":
        return column.to_numpy()
    if column.dtype.kind == "f":
        return column.to_numpy(dtype=float, na_value=np.nan)
    return column.to_numpy(dtype=object)
