"""A text file as people save it gives the curves of a clean one, or an error that says why not."""

import re
import subprocess

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_array_equal

from pyfme import read_curves
from pyfme.io.files import limits

GRID = [0.5, 1.5, 2.5, 4]
VALUES = [[37.25, -3.5, 12, 8], [47.5, np.nan, 2.75, 9], [6, 44.5, 3, 10.5]]
LABELS = ["Zoë", "boy2", "José"]
WIDE = "id,0.5,1.5,2.5,4\nZoë,37.25,-3.5,12,8\nboy2,47.5,NA,2.75,9\nJosé,6,44.5,3,10.5\n"
COLUMNS = "time,Zoë,boy2,José\n0.5,37.25,47.5,6\n1.5,-3.5,NA,44.5\n2.5,12,2.75,3\n4,8,9,10.5\n"
LONG = "subject,time,angle\n" + "".join(
    f"{label},{time},{value}\n"
    for label, row in zip(LABELS, VALUES, strict=True)
    for time, value in zip(GRID, row, strict=True)
)
SAVINGS = {
    "clean": lambda text: text,
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "decomposed accents": lambda text: text.replace("ë", "e\u0308"),
    "windows lines": lambda text: text.replace("\n", "\r\n"),
    "mac lines": lambda text: text.replace("\n", "\r"),
    "semicolons": lambda text: text.replace(",", ";"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "spaces": lambda text: text.replace(",", "  "),
    "padded": lambda text: text.replace(",", " , "),
    "quoted": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "separator line": lambda text: "sep=;\n" + text.replace(",", ";"),
    "title": lambda text: "Gait study, 2024\n\n" + text,
    "title right above": lambda text: "Gait study\nRate,100\n" + text,
    "padded title": lambda text: "Gait study,,,\n,,,\n" + text,
    "footnote": lambda text: text + "\nAngles are in degrees\n",
    "empty rows": lambda text: text.replace("\n", "\n,,\n\n"),
    "trailing separators": lambda text: text.replace("\n", ",,\n"),
    "empty cells": lambda text: text.replace("NA", "").replace("nan", ""),
    "minus sign": lambda text: text.replace("-", "−"),
}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "curves.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_curves(path, **options)

    return read


def assert_same(curves, labels=LABELS):
    assert_array_equal(curves, VALUES)
    assert list(curves.grid) == GRID
    assert (None if curves.labels is None else list(curves.labels)) == labels


@pytest.mark.parametrize("text", [WIDE, COLUMNS, LONG], ids=["rows", "columns", "long"])
@pytest.mark.parametrize("saving", SAVINGS)
def test_saved_another_way(read, text, saving):
    assert_same(read(SAVINGS[saving](text)))


@pytest.mark.parametrize(
    "header",
    [
        '"","X0.5","X1.5","X2.5","X4"',
        '"X0.5","X1.5","X2.5","X4"',
        "name,0.5 nm,1.5 nm,2.5 nm,4 nm",
        "Proband,0.5%,1.5%,2.5%,4%",
        "PatientID,hip_0.5,hip_1.5,hip_2.5,hip_4",
    ],
)
def test_headers_spell_positions(read, header):
    assert_same(read(header + WIDE[WIDE.index("\n") :]))


def test_the_column_of_times_need_not_be_first(read):
    moved = re.sub(r"(?m)^([^,]*),([^,]*)", r"\2,\1", COLUMNS)
    assert_same(read(moved))


@pytest.mark.needs("R")
def test_what_r_writes(tmp_path, rscript):
    script = """
    m <- rbind(a = c(37.25, -3.5, 12, 8), b = c(47.5, NA, 2.75, 9), c = c(6, 44.5, 3, 10.5))
    colnames(m) <- c(0.5, 1.5, 2.5, 4)
    write.csv(m, "matrix"); write.csv(data.frame(m), "frame"); write.csv2(m, "european")
    write.table(m, "table"); write.csv(t(m), "turned")
    write.csv(data.frame(id = rownames(m), m, row.names = NULL), "numbered")
    """
    subprocess.run([rscript, "-e", script], cwd=tmp_path, check=True)
    for name in ("matrix", "frame", "european", "table", "turned", "numbered"):
        assert_same(read_curves(tmp_path / name), list("abc"))


@settings(max_examples=25)
@given(
    arrays(float, (4, 5), elements=st.floats(-1e9, 1e9) | st.just(np.nan)),
    st.sampled_from([(",", "."), (";", ","), ("\t", ","), ("\t", ".")]),
)
def test_what_pandas_writes_comes_back_exactly(tmp_path_factory, values, marks):
    values[0, 0] = 0.25
    path = tmp_path_factory.getbasetemp() / "pandas.csv"
    frame = pd.DataFrame(values, list("abcd"), [0.1, 0.2, 0.4, 0.8, 1.0])
    frame.to_csv(path, sep=marks[0], decimal=marks[1])
    pd.testing.assert_frame_equal(read_curves(path).to_frame(), frame, check_exact=True)


def test_a_bare_matrix_has_no_header(read):
    curves = read("3,1,4,1\n5,9,2,7\n5,3,5,8\n")
    assert (curves.shape, curves.domain, curves.labels) == ((3, 4), (0, 1), None)


def test_counters_are_no_grid_but_plain_numbers_are(read):
    assert read("V1,V2,V3\n3,1,4\n1,5,9\n").domain == (0, 1)
    assert read("V1,V2,V3\n3,1,4\n1,5,9\n", grid=[2, 4, 6]).domain == (2, 6)
    assert read("0,1,2\n3,1,4\n1,5,9\n").domain == (0, 2)


@pytest.mark.parametrize(
    ("content", "option", "settled", "first_curve"),
    [
        ("1,2,4,8\n50,60,65,70\n52,61,67,71\n", "header=1", {"header": 1}, [50, 60, 65, 70]),
        ("Zeit,a1,a2\n0,5,6\n1,7,8\n2,4,3\n", "layout=", {"layout": "columns"}, [5, 7, 4]),
        ("time,10,30\n0,5,6\n1,7,8\n2,4,3\n", "layout=", {"layout": "columns"}, [5, 7, 4]),
        ("Zeit,1,2\n0,5,6\n5,7,8\n10,4,3\n", "layout=", {"layout": "columns"}, [5, 7, 4]),
        (",1,2\n0,5,6\n5,7,8\n10,4,3\n", "layout=", {"layout": "columns"}, [5, 7, 4]),
        ("boy1,boy2\n5,6\n7,8\n4,3\n", "layout=", {"layout": "columns"}, [5, 7, 4]),
        (",s1,s2\n0,5,6\n1,7,8\n2,4,3\n", "layout=", {"layout": "columns"}, [5, 7, 4]),
        ("1,9,2,7\n2,8,1,7\n3,9,4,5\n4,7,1,3\n", "subject=1", {"subject": 1}, [9, 2, 7]),
        ("id,Jan,Feb\na,1,2\nb,3,4\n", "layout=", {"layout": "rows"}, [1, 2]),
        ("id,hip0,hip5,knee0,knee5\na,1,2,3,4\n", "value=", {"value": "knee"}, [3, 4]),
        ("id,t,hip,knee\na,0,1,2\na,1,3,4\n", "value=", {"value": "knee"}, [2, 4]),
        (
            "who,t,y\na,0,1\na,1,3\nb,0,1\nb,1,3\nb,2,1\na,2,5",
            "subject=",
            {"subject": 1},
            [1, 3, 5],
        ),
        ("id,t,y\na,0,1\na,1,3\na,1,5\n", "repeated=", {"repeated": "mean"}, [1, 4]),
        ("id\t1\t2\na\t1,234\t5\n", "decimal=','", {"decimal": ","}, [1.234, 5]),
        ("id;1;2\na;1.234;5\n", "decimal='.'", {"decimal": "."}, [1.234, 5]),
        ("id,1,2\nИванов,3,4\n".encode("cp1251"), "encoding=", {"encoding": "cp1251"}, [3, 4]),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(read, content, option, settled, first_curve):
    with pytest.raises(ValueError, match=option):
        read(content)
    assert list(read(content, **settled).values[0]) == first_curve


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Title\n\n" + WIDE.replace("2.75", "oops"), r"row 5, column 4 \('2.5'\) holds 'oops'"),
        (COLUMNS.replace("2.75", "#DIV/0!"), r"row 4, column 3 \('boy2'\)"),
        (LONG.replace("2.75", "inf"), "row 8, column 3"),
        (WIDE.replace("2.75", "1_000"), "row 3, column 4"),
        (WIDE.replace("2.75", '"1,234.5"'), "thousands"),
        (WIDE.replace("2.75", '"2,75"'), "decimal="),
        (WIDE.replace(",2.75", ""), "Row 3 has 4 cells"),
        (WIDE.replace("2.75", "2,75"), "Row 3 has 6 cells"),
        (WIDE.replace("boy2", '"boy2'), "quotation mark"),
        (WIDE.replace("boy2", ""), "row 3, column 1 .* names no subject"),
        (WIDE.replace("1.5", "l.5", 1), "header of column 3"),
        (WIDE.replace("0.5", "O.5", 1), "header of column 2"),
        (WIDE.replace("1.5", "0.5", 1), "0.5 is repeated"),
        ('id,998,999,"1,000"\na,1,2,3\n', "thousands"),
        (WIDE + WIDE, "Row 5 repeats the header"),
        (WIDE + "Mean,1,2,3,4\n", "'Mean' in row 5"),
        (COLUMNS.replace("José", "Average"), "'Average' in row 1, column 4"),
        (WIDE.encode() + b"Ren\xe9,1,2,3,4\n", "Line 5 is not valid UTF-8"),
        ("", "empty"),
        ("id,1,2\n", "no data"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not plain text"),
        (b"\xd0\xcf\x11\xe0", "xls file"),
    ],
)
def test_a_fault_is_placed(read, content, message):
    with pytest.raises(ValueError, match=f"curves.csv: .*{message}"):
        read(content)


@pytest.mark.parametrize(
    "option",
    [{"header": 0}, {"subject": 0}, {"layout": "wide"}, {"decimal": ";"}, {"encoding": "x"}],
)
def test_a_bad_option_is_named(read, option):
    with pytest.raises(ValueError, match=next(iter(option))):
        read(WIDE, **option)


def test_size_limits(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 10)
    with pytest.raises(ValueError, match="limit of 10 cells"):
        read(WIDE)
    monkeypatch.setattr(limits, "MAX_BYTES", 10)
    with pytest.raises(ValueError, match=r"too large.* MB"):
        read(WIDE)
