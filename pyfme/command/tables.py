"""The results as CSV files that are safe to open in a spreadsheet."""

import codecs
import re
from pathlib import Path
from typing import Any

import numpy as np
import orjson
import pandas as pd

from pyfme.command.folder import file_names
from pyfme.curves.container import Curves
from pyfme.messages import Diagnostic, note
from pyfme.outcome.fit import Fit
from pyfme.plots.fits import is_quadratic, is_replicated

# A spreadsheet holds about as many rows.
_LARGEST_KERNEL = 10**6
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
        table[name] = table[name].map(as_text)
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


def write_tables(model: Any, folder: Path, denoised: bool) -> list[Diagnostic]:
    """Returns notes on what was left out."""
    fit: Fit = model.fit_
    write_table(model.slope_table(), folder / "slope.csv")
    write_table(model.coefficient_table(), folder / "coefficients.csv")
    if fit.baseline is not None:
        write_table(model.hazard_ratios(), folder / "hazard_ratios.csv")
    for name, measured in zip(file_names(fit.slopes), fit.model.measured.values(), strict=True):
        end = f"-{name}.csv" if fit.layout.several else ".csv"
        if denoised:
            write_curves(measured.denoise(measured.fitted_curves()), folder / f"denoised{end}")
        if is_replicated(measured):
            own = measured.measurement
            along = pd.DataFrame({"grid": measured.template.grid, "reliability": own.reliability})
            write_table(along, folder / f"reliability{end}")
            write_table(own.replicate_table().reset_index(), folder / f"replicates{end}")
    if is_quadratic(fit):
        if (size := len(model.grid_) ** 2) > _LARGEST_KERNEL:
            template = "No quadratic.csv: it would have {rows:,} rows. Use a coarser grid."
            return [note("kernel_left_out", template, rows=size)]
        write_table(model.slope_table(term="quadratic_coef"), folder / "quadratic.csv")
    return []
