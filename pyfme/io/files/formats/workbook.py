"""One sheet of an xlsx workbook, as rows of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from typing import Any

from pyfme.io.files import limits
from pyfme.io.files.tables.cells import Percentage, Row, Stored, is_number
from pyfme.messages import Listing, diagnostic_of, refusal


def read_sheet(content: bytes, sheet: str | int | None) -> tuple[list[Row], str]:
    """The rows, and a sentence on which sheet they are from."""
    _check_packing(content)
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it would lose on saving.
            warnings.filterwarnings("ignore", module="openpyxl")
            return _read(content, sheet)
    except Exception as error:
        if isinstance(error, MemoryError) or diagnostic_of(error).level == "error":
            raise
        raise _damaged(error) from error


def _damaged(error: Exception) -> ValueError:
    cause = str(error).partition("\n")[0]
    return ValueError(
        f"This is not an xlsx workbook, or a damaged one ({cause}). "
        "Open it in a spreadsheet and save it as xlsx or CSV."
    )


def _check_packing(content: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(part.file_size for part in archive.infolist())
    except (zipfile.BadZipFile, NotImplementedError) as error:
        raise _damaged(error) from None
    limits.check_bytes(size, "unpacks to")
    if size > max(limits.SMALL_BYTES, limits.MAX_PACKING * len(content)):
        raise ValueError(
            f"The workbook is too large: it unpacks to {size / 1e6:.0f} MB, past the limit of "
            f"{limits.MAX_PACKING} times its own size. If it holds real data, save it as CSV."
        )
    # A cell takes some forty bytes of XML.
    limits.check_memory(size // 40)


def _read(content: bytes, wanted: str | int | None) -> tuple[list[Row], str]:
    from openpyxl import load_workbook

    with closing(load_workbook(io.BytesIO(content), read_only=True, data_only=True)) as book:
        sheet = _choose(book.worksheets, wanted)
        rows = list(_rows(sheet))
    has_formulas, has_placeholders = _formulas_in(content)
    if has_formulas:
        with closing(load_workbook(io.BytesIO(content), read_only=True)) as book:
            stored, lacking = dict(rows), ("", "0") if has_placeholders else ("",)
            written = _rows(book[sheet.title])
            rows = [_filled(line, cells, stored.get(line), lacking) for line, cells in written]
    return rows, f"The table is on the sheet {sheet.title!r}."


def _formulas_in(content: bytes) -> tuple[bool, bool]:
    """Whether there are formulas, and whether their results may be zeros that await calculation."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:

        def found(pattern: bytes, within: str) -> bool:
            parts = (archive.read(name) for name in archive.namelist() if within in name)
            return any(re.search(pattern, part) for part in parts)

        return found(rb"[<:]f[ />]", "sheet"), found(rb'fullCalcOnLoad="(1|true)"', "workbook")


def _filled(line: int, written: list[str], stored: list[str] | None, lacking: tuple) -> Row:
    """A formula without a result stands in its cell, so that it cannot pass for a missing value.

    Among data it is reported if its column is used. In a header or a label it would change how the
    table is understood, so there it is refused at once.
    """
    stored = stored or [""] * len(written)
    cells = [
        own if own.startswith("=") and result in lacking else result
        for own, result in zip(written, stored, strict=True)
    ]
    filled = [place for place, cell in enumerate(cells) if cell]
    open_ = [place for place in filled if cells[place] != stored[place]]
    if open_ and (open_[0] == filled[0] or 2 * len(open_) > len(filled)):
        raise refusal(
            "formulas_not_calculated",
            "The formula in row {line}, column {column} has no stored result. Open the workbook in "
            "a spreadsheet and save it.",
            line=line,
            column=open_[0] + 1,
        )
    return line, cells


def _choose(sheets: list[Any], wanted: str | int | None) -> Any:
    titles = [sheet.title for sheet in sheets]
    if wanted in titles:
        return sheets[titles.index(wanted)]
    if isinstance(wanted, int) and 1 <= wanted <= len(sheets):
        return sheets[wanted - 1]
    if wanted is not None:
        template = "There is no sheet {wanted!r}. Set {option:sheet} to one of {names:12}."
        raise refusal("no_such_sheet", template, wanted=wanted, names=Listing(titles))
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    if len(visible) == 1:
        return visible[0]
    starts = [(sheet, list(islice(_rows(sheet), 50))) for sheet in visible]
    filled = [sheet for sheet, rows in starts if rows]
    numeric = [sheet for sheet, rows in starts if sum(any(map(is_number, r)) for _, r in rows) > 1]
    if len(choices := numeric or filled or sheets[:1]) > 1:
        template = "Several sheets hold tables: {names:12}. Choose one with {option:sheet}."
        raise refusal("choose_sheet", template, names=Listing(sheet.title for sheet in choices))
    return choices[0]


def _rows(sheet: Any) -> Iterator[Row]:
    # The size that a sheet declares is often wrong, and would cut the table short.
    sheet.reset_dimensions()
    width = 1
    for line, row in enumerate(sheet.iter_rows(), 1):
        width = max(width, len(row))
        limits.check_cells(line * width)
        if any(cell.value is not None for cell in row):
            yield line, [_text(cell) for cell in row]


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        # A formula may give the empty text, which is a missing value.
        return "NA" if cell.data_type == "str" else ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        # A percent sign in quotes is decoration, and does not scale the number.
        scaled = "%" in "".join(cell.number_format.replace("\\%", "").split('"')[::2])
        return Percentage(value) if scaled else Stored(value)
    # An array formula is an object.
    return str(getattr(value, "text", None) or value).strip()
