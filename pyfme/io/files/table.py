"""A rectangle of text cells that remembers where in the file each one stood."""

import unicodedata
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pyfme._common import Array
from pyfme.io.files.cells import number, remedy, shown
from pyfme.messages import listed


@dataclass(frozen=True, eq=False)
class Table:
    """Rows and columns are numbered as a spreadsheet shows them, from 1."""

    cells: Array
    names: list[str] | None
    row_numbers: Array
    column_numbers: Array
    decimal: str
    # If the table was turned, its names were the file's first column.
    turned: bool = False

    @property
    def width(self) -> int:
        return self.cells.shape[1]

    def name(self, column: int) -> str:
        given = "" if self.names is None else self.names[column]
        return given or f"{'row' if self.turned else 'column'} {self.column_numbers[column]}"

    def texts(self, column: int) -> list[str]:
        return [unicodedata.normalize("NFC", shown(cell)) for cell in self.cells[:, column]]

    def find(self, wanted: Any, option: str) -> int:
        """The column that an option gives by name, or by its number in the file."""
        names = [self.name(column) for column in range(self.width)]
        if isinstance(wanted, str):
            wanted = unicodedata.normalize("NFC", wanted)
            found = [column for column, name in enumerate(names) if name == wanted]
        else:
            found = [column for column, own in enumerate(self.column_numbers) if own == wanted]
        if len(found) != 1:
            raise ValueError(
                f"{option}={wanted!r} fits {len(found) or 'no'} columns. Give one of "
                f"{listed(names, 12)}, or a column's number, counting from 1."
            )
        return found[0]

    def without(self, column: int) -> "Table":
        return replace(
            self,
            cells=np.delete(self.cells, column, axis=1),
            names=self.names and self.names[:column] + self.names[column + 1 :],
            column_numbers=np.delete(self.column_numbers, column),
        )

    def place(self, row: int, column: int) -> str:
        line, across = self.row_numbers[row], self.column_numbers[column]
        if self.turned:
            return f"row {across}, column {line}"
        named = f" ({listed([self.names[column]])})" if self.names and self.names[column] else ""
        return f"row {line}, column {across}{named}"

    def fault(self, row: int, column: int) -> str:
        cell = self.cells[row, column]
        return (
            f"The cell in {self.place(row, column)} holds {listed([str(cell)])}, which is not a "
            f"finite number. {remedy(cell, self.decimal)}"
        )

    def numbers(self, columns: list[int]) -> Array:
        """These columns as floats, with NaN where a value is missing."""
        values = np.empty((len(self.cells), len(columns)))
        for row, cells in enumerate(self.cells[:, columns]):
            parsed = [number(cell, self.decimal) for cell in cells]
            if None in parsed:
                raise ValueError(self.fault(row, columns[parsed.index(None)]))
            values[row] = parsed
        return values
