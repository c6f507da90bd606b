"""The columns beside the curves, files of responses, and the account of how a file was read."""

import pandas as pd
import pytest

from pyfme.data.study import as_study
from pyfme.io.files.options import Options
from pyfme.io.files.reader import read_file


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "file.csv").write_text(text, encoding="utf-8")
        return read_file(tmp_path / "file.csv", Options(**options))

    return read


@pytest.mark.parametrize(
    "text",
    [
        "fat;id;900;902;904;sex\n22,5;7;1;;3;f\n40;3;4;5;6;m\n",
        "id,nm,value,fat,sex\n7,900,1,22.5,f\n7,904,3,,f\n3,900,4,40,m\n3,902,5,40,m\n3,904,6,40,m",
    ],
)
def test_scalars_come_beside_the_curves(read, text):
    contents = read(text)
    assert contents.select().to_dict() == {"fat": {7: 22.5, 3: 40}, "sex": {7: "f", 3: "m"}}
    assert list(contents.curves.labels) == [7, 3]
    for fact in ("UTF-8", "separated by", "2 subjects", "3 points, from 900 to 904", "curves: 1"):
        assert fact in " ".join(map(str, contents.notes))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("fat\n1.5\n2\n3\n", {0: 1.5, 1: 2, 2: 3}),
        ("1.5\n2\n3\n", {0: 1.5, 1: 2, 2: 3}),
        ("Fat content\n\nfat\n1.5\n2\n", {0: 1.5, 1: 2}),
        ("fat\n1,5\n2,25\n", {0: 1.5, 1: 2.25}),
        ('fat\n""\n2\n', {0: None, 1: 2}),
        ('"","x"\n"1",1.5\n"2",NA\n', {0: 1.5, 1: None}),
        (",0\na,1.5\nb,2\n", {"a": 1.5, "b": 2}),
        ("id,fat\n007,1.5\n8,2\n", {"007": 1.5, "8": 2}),
        ("Exported,today\n\nid,fat\nb,1.5\na,2\n", {"b": 1.5, "a": 2}),
        ("b,1.5\na,2\n", {"b": 1.5, "a": 2}),
        ("Patient 2;1,5\nPatient 1;2\n", {"Patient 2": 1.5, "Patient 1": 2}),
        ("12,1.5\n11,2\n", {12: 1.5, 11: 2}),
        ("2,0\n1,1\n", {2: 0, 1: 1}),
        ("status\ncase\ncontrol\n", {0: "case", 1: "control"}),
        ("case\ncontrol\ncase\n", {0: "case", 1: "control", 2: "case"}),
        ("a,patient\nb,control\nc,patient\n", {"a": "patient", "b": "control", "c": "patient"}),
        ("id,status\n2,case\n1,None\n", {2: "case", 1: "None"}),
    ],
)
def test_a_file_of_one_value_a_subject(read, text, expected):
    contents = read(text)
    assert contents.curves is None
    ((_, column),) = contents.select().items()
    assert {key: None if pd.isna(value) else value for key, value in column.items()} == expected


def test_one_number_or_two(read):
    with pytest.raises(ValueError, match=r"decimal=','.*separator=','"):
        read("12,5\n13,25\n")
    assert read("12,5\n13,25\n", decimal=",").columns.iloc[:, 0].to_dict() == {0: 12.5, 1: 13.25}
    assert read("12,5\n13,25\n", separator=",").columns.iloc[:, 0].to_dict() == {12: 5, 13: 25}


def test_numbered_covariates_can_be_kept_from_becoming_curves(read):
    contents = read("id,x1,x2\na,1,2\nb,3,4\n", layout="scalars")
    assert (contents.curves, list(contents.columns)) == (None, ["x1", "x2"])


def test_a_bad_scalar_is_reported_when_its_column_is_used(read):
    contents = read("id,age,fat,1,2\na,7,1,1,2\nb,8,<0.1,3,4\nc,9,2,5,6\n")
    assert list(contents.select(["age"])["age"]) == [7, 8, 9]
    with pytest.raises(ValueError, match=r"row 3, column 3 \('fat'\) holds '<0.1'"):
        contents.select(["fat"])
    with pytest.raises(ValueError, match="Choose from 'age', 'fat'"):
        contents.select(["height"])


def test_two_files_are_matched_by_label(read):
    response = read("id,y\n2,20\n1,10\n").select(["y"])
    assert list(as_study(read("id,5,6\n1,1,2\n2,3,4\n").curves, response).response) == [10, 20]
    # R writes the subjects 1, 2, … just as it writes the numbers of rows.
    with pytest.raises(ValueError, match="unclear which belong together"):
        as_study(read('"",5,6\n1,1,2\n2,3,4\n').curves, response)
