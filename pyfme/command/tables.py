"""CSV files that are safe to open in a spreadsheet."""

import codecs
import re
from pathlib import Path
from typing import Any

import numpy as np
import orjson
import pandas as pd

from pyfme.curves.container import Curves

_NUMBER = re.compile(r"-(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
# A spreadsheet may split a cell at a semicolon or a tab, whatever the quotes say.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[-=+@＝＋－＠])")


def as_text(cell: Any) -> Any:
    """A label that could be run as a formula gets the apostrophe that marks text."""
    if not isinstance(cell, str) or _NUMBER.fullmatch(cell):
        return cell
    return _FORMULA.sub(r"\1'", cell)


def write_table(table: pd.DataFrame, path: Path) -> None:
    table, plain = table.copy(deep=False), True
    for name in table.select_dtypes(exclude="number"):
        table[name] = table[name].astype(object).map(as_text)
        plain = plain and all(str(cell).isascii() for cell in table[name])
    # Without a byte-order mark, Excel garbles accents.
    table.to_csv(path, index=False, encoding="utf-8" if plain else "utf-8-sig")


def write_curves(curves: Curves, path: Path) -> None:
    """One subject a row, as `read_curves` takes it. Subjects without labels count from 1."""
    labels = range(1, len(curves) + 1) if curves.labels is None else curves.labels
    cells = [_quoted(as_text(str(label))) for label in labels]
    with path.open("wb", buffering=2**20) as file:
        file.write(b"" if all(map(str.isascii, cells)) else codecs.BOM_UTF8)
        file.write(",".join(["subject", *(f"{point:.15g}" for point in curves.grid)]).encode())
        for cell, row in zip(cells, np.ascontiguousarray(curves, dtype=float), strict=True):
            # The same digits as pandas writes, thirty times as fast.
            numbers = orjson.dumps(row, option=orjson.OPT_SERIALIZE_NUMPY)
            if np.isnan(row).any():
                numbers = numbers.replace(b"null", b"")
            file.writelines((f"\n{cell},".encode(), memoryview(numbers)[1:-1]))
        file.write(b"\n")


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if set(cell) & set(',"\r\n') else cell
