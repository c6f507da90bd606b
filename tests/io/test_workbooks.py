"""Curves in xlsx workbooks."""

import zipfile

import numpy as np
import pytest
from openpyxl import Workbook

from pyfme import read_curves

ROWS = [["id", 0.05, 0.1, 0.15], ["a", 1.5, None, 3], ["b", 4, "5.5", None]]
VALUES = [[1.5, np.nan, 3], [4, 5.5, np.nan]]


@pytest.fixture
def book():
    book = Workbook()
    for row in ROWS:
        book.active.append(row)
    return book


@pytest.fixture
def path(tmp_path):
    return tmp_path / "curves.xlsx"


def test_a_table_below_a_title_and_behind_a_sheet_of_notes(book, path):
    book.active.move_range("A1:D3", rows=2, cols=1)
    book.active["A1"] = "Hip angles"
    book.create_sheet("Notes", 0).append(["Measured in", 2024])
    book.save(path)
    curves = read_curves(path)
    np.testing.assert_array_equal(curves, VALUES)
    assert (list(curves.grid), list(curves.labels)) == ([0.05, 0.1, 0.15], ["a", "b"])


def test_percentages_in_the_header_are_read_as_shown(book, path):
    for cell in book.active[1][1:]:
        cell.number_format = "0%"
    book.save(path)
    assert list(read_curves(path).grid) == [5, 10, 15]


def test_two_tables_need_a_choice(book, path):
    book.copy_worksheet(book.active).title = "Knee"
    book["Knee"]["B2"] = 42
    book.save(path)
    with pytest.raises(ValueError, match=r"'Sheet', 'Knee'.*sheet="):
        read_curves(path)
    with pytest.raises(ValueError, match="no sheet 'Hip'"):
        read_curves(path, sheet="Hip")
    assert read_curves(path, sheet="Knee").values[0, 0] == 42
    assert read_curves(path, sheet=1).values[0, 0] == 1.5


@pytest.mark.parametrize(
    ("cell", "message"),
    [("=B2*2", "no stored result"), ("#DIV/0!", "#DIV/0!"), (True, "TRUE")],
)
def test_a_cell_without_a_number_is_placed(book, path, cell, message):
    book.active["C2"] = cell
    book.save(path)
    with pytest.raises(ValueError, match=f"row 2, column 3.*{message}"):
        read_curves(path)


def test_a_stray_cell_far_away_is_refused(book, path):
    book.active["XFD9000"] = 1
    book.save(path)
    with pytest.raises(ValueError, match="too large"):
        read_curves(path)


def test_a_small_workbook_that_unpacks_to_a_huge_one_is_refused(book, path):
    book.save(path)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", b" " * 20_000_000)
    with pytest.raises(ValueError, match="unpacks to 20 MB"):
        read_curves(path)


def test_a_damaged_workbook_is_named(book, path):
    book.save(path)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(ValueError, match="damaged"):
        read_curves(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("notes.txt", "no sheets")
    with pytest.raises(ValueError, match="not an xlsx workbook"):
        read_curves(path)


@pytest.mark.parametrize("cells", ["B1:D1", "D1:D1", "A3:D3", "A2:A3", "A4:D4"])
def test_a_header_row_or_label_of_formulas_is_not_dropped(book, path, cells):
    for row in book.active[cells]:
        for cell in row:
            cell.value = "=1+1"
    book.save(path)
    with pytest.raises(ValueError, match=r"no stored result.*save it"):
        read_curves(path)
