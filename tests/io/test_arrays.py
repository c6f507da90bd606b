"""Curves in the files of MATLAB, NumPy, Parquet and the statistics packages, and in Dask."""

import numpy as np
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

from pyfme import Curves, FitWarning, read_curves
from pyfme.io.coercion import as_curves
from pyfme.io.files.options import Options
from pyfme.io.files.reader import read_file

GRID = 900.0 + 2 * np.arange(20)
_RANDOM = np.random.default_rng(0)
SPECTRA, FAT = _RANDOM.normal(size=(9, 20)).cumsum(axis=1), _RANDOM.normal(size=9)
LABELS = [f"s{number}" for number in range(9)]


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def matlab(**variables):
    scipy.io.savemat("a.mat", variables)
    return "a.mat"


def npz(**variables):
    np.savez_compressed("a.npz", **variables)
    return "a.npz"


def cells(*rows):
    return np.array([*rows, None], dtype=object)[:-1]


def assert_spectra(curves, grid=GRID):
    assert_allclose(curves, SPECTRA)
    assert_array_equal(curves.grid, Curves(SPECTRA, grid).grid)


@pytest.mark.parametrize("save", [matlab, npz])
@pytest.mark.parametrize("name", ["concentration", "age", "y"])
@pytest.mark.parametrize("beside", [{}, {"background": SPECTRA[0]}])
def test_a_sorted_response_is_never_taken_for_the_grid(save, name, beside):
    path = save(spectra=SPECTRA, **{name: np.sort(FAT)}, **beside)
    with pytest.raises(ValueError, match="layout='rows'"):
        read_curves(path)
    contents = read_file(path, Options(layout="rows"))
    assert_spectra(contents.curves, None)
    assert_array_equal(contents.columns[name], np.sort(FAT))


@pytest.mark.parametrize("save", [matlab, npz])
@pytest.mark.parametrize("turn", [np.asarray, np.transpose])
@pytest.mark.parametrize(
    "beside",
    [
        {"wl": GRID, "fat": np.sort(FAT)},
        {"v": GRID, "fat": FAT},
        {"VarLabels": np.array([f"{x:<8g}" for x in GRID])},
        {"v": np.array([f"{x:g} nm" for x in GRID]), "fat": FAT},
    ],
)
def test_the_axis_is_found_by_its_name_or_by_what_is_beside_it(save, turn, beside):
    assert_spectra(read_curves(save(X=turn(SPECTRA), **beside)))


def test_a_dilution_series_of_many_short_spectra_is_not_turned():
    concentration = np.arange(1.0, 41)
    with pytest.raises(ValueError, match="layout='rows'"):
        read_curves(matlab(X=np.outer(concentration, SPECTRA[0]), c=concentration))


def test_an_axis_that_is_only_likely_is_named():
    with pytest.warns(FitWarning, match="time='v'"):
        assert_spectra(read_curves(path := matlab(X=SPECTRA, v=GRID)))
    assert_spectra(read_curves(path, time="v"))


@pytest.mark.parametrize("as_object", [False, True])
def test_a_data_set_keeps_its_axis_and_labels(as_object):
    def data_set(data, axis, names):
        scales, labels = np.full((2, 2), "", dtype=object), np.full((2, 2), "", dtype=object)
        scales[1, 0], labels[0, 0], labels[1, 0] = axis, np.array(LABELS), names
        fields = {"data": data, "axisscale": scales, "label": labels, "date": np.arange(9.0)}
        record = np.array([[tuple(fields.values())]], dtype=[(name, object) for name in fields])
        return scipy.io.matlab.MatlabObject(record, "dataset") if as_object else fields

    properties = data_set(np.c_[FAT, -FAT], "", np.array(["fat", "oil"]))
    path = matlab(spec=data_set(SPECTRA, GRID, ""), props=properties)
    assert_spectra(curves := read_curves(path, value="spec"))
    assert list(curves.labels) == LABELS
    found = read_file(path, Options(layout="scalars", value="props.data")).columns
    assert found["fat"].to_dict() == dict(zip(LABELS, FAT, strict=True))


def test_a_curve_in_each_cell_or_structure():
    assert_spectra(read_curves(matlab(X=cells(*SPECTRA), t=cells(*[GRID] * 9))))
    records = np.array(list(zip(LABELS, SPECTRA, strict=True)), [("id", object), ("y", object)])
    assert_spectra(curves := read_curves(matlab(subjects=records)), None)
    assert list(curves.labels) == LABELS
    with pytest.raises(ValueError, match=r"lengths, such as 19, 20.*from_cycles"):
        read_curves(matlab(X=cells(SPECTRA[0], SPECTRA[1, 1:])))


def test_a_curve_in_each_cell_of_parquet():
    frame = pd.DataFrame({"id": LABELS, "co2": cells(*SPECTRA), "nm": cells(*[GRID] * 9)})
    frame.to_parquet("a")
    assert_spectra(read_curves("a"))
    frame.assign(
        co2=cells(SPECTRA[0, 1:], *SPECTRA[1:]), nm=cells(GRID[1:], *[GRID] * 8)
    ).to_parquet("a")
    found = read_curves("a").values
    assert np.isnan(found[0, 0])
    assert_array_equal(found[:, 1:], SPECTRA[:, 1:])
    with pytest.raises(ValueError, match=r"frame\['co2'\]"):
        as_curves(frame.set_index("id"))


def test_numpy_files():
    np.save("a.npy", SPECTRA)
    assert_spectra(read_curves("a.npy", layout="rows"), None)
    with pytest.raises(ValueError, match="pickled objects"):
        read_curves(npz(X=cells(*SPECTRA)))


@pytest.mark.parametrize("version", [5, 8])
def test_a_transport_file_keeps_a_last_row_that_ends_in_blanks(version):
    import pyreadstat

    table = pd.DataFrame({"ID": np.repeat(LABELS, 20), "TIME": np.tile(GRID, 9)})
    table = table.assign(
        VALUE=SPECTRA.ravel(), ARM=["Active treatment 100 mg."] * 20 + ["No"] * 160
    )
    pyreadstat.write_xport(table, "a.xpt", file_format_version=version)
    assert_spectra(read_curves("a.xpt"))


@pytest.mark.parametrize(
    ("writer", "display", "stored", "grid"),
    [
        ("write_xport", "DATE9.", [22000, 22007, 22021], [0, 7, 21]),
        ("write_xport", "MONYY7.", [21915, 21946, 21975], [0, 31, 60]),
        ("write_xport", "DATETIME20.", 86400 * 22000 + 1800 * np.arange(20, 23), [10, 10.5, 11]),
        ("write_xport", "TIME5.", [1800, 43200, 93600], [0.5, 12, 26]),
        ("write_sav", "TIME8", [1800, 43200, 93600], [0.5, 12, 26]),
        ("write_sav", "ADATE10", 86400 * np.array([160000, 160001, 160003]), [0, 1, 3]),
    ],
)
def test_dates_and_times_are_known_by_their_display(writer, display, stored, grid):
    import pyreadstat

    table = {"ID": list("aaabbb"), "TIME": np.tile(stored, 2) * 1.0, "Y": SPECTRA[:2, :3].ravel()}
    getattr(pyreadstat, writer)(pd.DataFrame(table), "a", variable_format={"TIME": display})
    assert_allclose((curves := read_curves("a")).grid, grid)
    assert_allclose(curves, SPECTRA[:2, :3])


def test_stata_labels_make_categories_only_if_every_value_has_one():
    codes = np.int32([0, 1, 2, 1])
    labels = {"pain": {0: "none", 2: "worst"}, "arm": {0: "placebo", 1: "drug", 2: "drug"}}
    pd.DataFrame({"pain": codes, "arm": codes}).to_stata(
        "a", write_index=False, value_labels=labels
    )
    found = read_file("a").columns
    assert found["pain"].tolist() == [0, 1, 2, 1]
    assert found["arm"].tolist() == ["placebo", "drug", "drug", "drug"]
    assert list(found["arm"].cat.categories) == ["placebo", "drug"]


def test_dask_keeps_a_mask_and_a_header():
    array, frames = pytest.importorskip("dask.array"), pytest.importorskip("dask.dataframe")
    masked = np.ma.masked_array(np.where(SPECTRA > 1, -999, SPECTRA), SPECTRA > 1)
    lazy = array.from_array(masked, chunks=(4, -1))
    for curves in (Curves(lazy), as_curves(lazy), Curves.from_replicates(lazy[:, None])):
        assert_array_equal(curves, masked.filled(np.nan))
    frame = pd.DataFrame(SPECTRA, LABELS, GRID.astype(str))
    assert_spectra(curves := as_curves(frames.from_pandas(frame, 2)))
    assert list(curves.labels) == LABELS
