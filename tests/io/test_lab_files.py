"""The same twelve curves, as labs, instruments and statistics packages save them."""

import bz2
import gzip
import lzma
import re
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
import scipy.io

from pyfme import CalibratedRegression, FitWarning, read_curves
from pyfme.io.files import limits

GRID, LABELS = 5.0 * np.arange(16), [f"p{number:02}" for number in range(1, 13)]
_RANDOM = np.random.default_rng(0)
VALUES = 100 + _RANDOM.normal(0, 9, (12, 2)) @ [GRID**0, np.sin(GRID / 12)]
VALUES = (VALUES + _RANDOM.normal(size=VALUES.shape)).round()
WIDE = pd.DataFrame(VALUES, pd.Index(LABELS, name="subject"), GRID.astype(int))
EVENING = pd.date_range("2025-06-01 22:00", periods=16, freq="15min")


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(text, name="curves.csv"):
    with open(name, "w", encoding="utf-8", newline="") as file:
        file.write(text if isinstance(text, str) else text.to_csv())
    return name


def folder(tmp_path, text_of, suffix=".csv"):
    (home := tmp_path / "lab").mkdir()
    for number, (label, curve) in enumerate(zip(LABELS, VALUES, strict=True)):
        saved(text_of(number, curve), home / f"{label}{suffix}")
    return home


def assert_whole(curves, grid=GRID, values=VALUES):
    np.testing.assert_allclose(curves.values, values)
    np.testing.assert_allclose(curves.grid, grid)
    assert list(curves.labels) == LABELS


def message(path, **options):
    """Of the error or the first warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises((ValueError, FitWarning)) as caught:
            read_curves(path, **options)
    assert not re.search(r"np\.(int|float|str_)", str(caught.value))
    return str(caught.value)


@pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
@pytest.mark.parametrize("form", ["%H:%M", "%I:%M %p", "X%H.%M", "%H%M", "%Y-%m-%d %H:%M:%S"])
def test_clock_times_run_on_past_midnight(form):
    curves = read_curves(saved(WIDE.set_axis(EVENING.strftime(form), axis=1)))
    assert_whole(curves, 22 + np.arange(16) / 4)


def test_subjects_recorded_on_their_own_dates_share_the_time_of_day():
    stamps = [EVENING + pd.Timedelta(days=3 * number) for number in range(12)]
    table = {"id": np.repeat(LABELS, 16), "timestamp": np.ravel(stamps), "hr": VALUES.ravel()}
    assert_whole(read_curves(saved(pd.DataFrame(table))), 22 + np.arange(16) / 4)


def test_months_are_positions():
    months = pd.date_range("2025-01", periods=12, freq="MS").strftime("%b")
    curves = read_curves(saved(WIDE.iloc[:, :12].set_axis(months, axis=1)))
    assert_whole(curves, np.arange(1, 13), VALUES[:, :12])


@pytest.mark.parametrize(("table", "first"), [(WIDE, ""), (WIDE.T.rename_axis("time"), "ms")])
def test_a_row_of_units_is_no_data(table, first):
    header, body = table.to_csv().split("\n", 1)
    assert_whole(read_curves(saved(f"{header}\n{first}{',deg' * table.shape[1]}\n{body}")))


def test_a_header_of_several_rows_names_subjects_and_channels():
    levels = pd.MultiIndex.from_product([LABELS, ["L_Hip_Angle"], ["PROCESSED"], list("XYZ")])
    header = ["\t".join(["", *levels.get_level_values(level)]) for level in range(4)]
    table = pd.DataFrame(np.kron(VALUES.T, [2, 1, 3]), range(1, 17))
    path = saved("\n".join(header[:3]) + f"\nITEM{header[3]}\n" + table.to_csv(sep="\t", header=0))
    assert all(word in message(path) for word in ("X", "Y", "Z", "value="))
    assert_whole(read_curves(path, value="Y"), np.arange(1, 17))


def motion_capture(_, curve):
    rows = [f"{t:g},0,1.5,2.5,{x / 7},{x},{x / 3},4.5" for t, x in zip(GRID, curve, strict=True)]
    top = "Joints\n120\n,,RAnkleAngles,,,RHipAngles,,\nFrame,Sub Frame,X,Y,Z,X,Y,Z\n,,"
    return top + ",".join(["deg"] * 6) + "\n" + "\n".join(rows)


def simulator(_, curve):
    table = pd.DataFrame({"time": GRID, "pelvis_tilt": curve / 9, "hip_flexion_l": curve})
    return "Motion\nversion=1\nnRows=16\n\nendheader\n" + table.to_csv(sep="\t", index=False)


def accelerometer(number, curve):
    table = pd.DataFrame({"Date": f"5/{number + 13}/2025", "Time": EVENING - pd.Timedelta("9h")})
    table = table.assign(Time=table["Time"].dt.time, Axis1=curve // 2, Axis2=curve, Steps=3)
    return "---- Data File ----\nSerial: A7\nEpoch 00:15:00\n------\n" + table.to_csv(index=False)


@pytest.mark.parametrize(
    ("text_of", "other", "channel", "grid"),
    [
        (motion_capture, "RAnkleAngles", "RHipAngles X", GRID),
        (simulator, "pelvis_tilt", "hip_flexion_l", GRID),
        (accelerometer, "Axis1", "Axis2", 13 + np.arange(16) / 4),
    ],
)
def test_a_folder_of_instrument_files_asks_for_a_channel(tmp_path, text_of, other, channel, grid):
    home = folder(tmp_path, text_of)
    for path in (home, home / "p01.csv"):
        assert all(word in message(path) for word in (other, channel.split()[0], "value="))
    assert_whole(read_curves(home, value=channel), grid)


def test_a_glucose_monitor_has_events_among_its_readings(tmp_path):
    def monitor(number, curve):
        times = EVENING + pd.Timedelta(days=number, seconds=3 * number)
        rows = [f"{t.isoformat()},EGV,{x:g}," for t, x in zip(times, curve, strict=True)]
        rows[4] = f"{times[4].isoformat()},egv,High," if number == 2 else rows[4]
        rows.insert(7, f"{(times[6] + pd.Timedelta('2min')).isoformat()},Carbs,,45")
        return "\n".join(
            ["Timestamp,Event Type,Glucose Value (mg/dL),Carbs", ",Alert,250,", *rows, ""]
        )

    with pytest.warns(FitWarning, match="p03.*High"):
        curves = read_curves(folder(tmp_path, monitor))
    expected = VALUES.copy()
    expected[2, 4] = np.nan
    assert_whole(curves, 22 + np.arange(16) / 4, expected)


@pytest.mark.parametrize(("comment", "end"), [("", "\n"), (" $$ checked", "\n"), ("", "\n\x1a")])
def test_spectra_in_jcamp_run_from_high_to_low(tmp_path, comment, end):
    def spectrum(_, curve):
        facts = "TITLE=a JCAMP-DX=4.24 XUNITS=1/CM YUNITS=ABSORBANCE XFACTOR=1 YFACTOR=0.5 "
        facts += "FIRSTX=75 LASTX=0 DELTAX=-5 NPOINTS=16 XYDATA=(X++(Y..Y))"
        numbers = " ".join(f"{2 * x:g}" for x in curve[::-1])
        lines = [*(f"##{fact}" for fact in facts.split()), f"75 {numbers}", "##END="]
        return f"{comment}\n".join(lines) + end

    assert_whole(read_curves(folder(tmp_path, spectrum, ".jdx")))


def with_row(label, values, first=False):
    row = pd.DataFrame([values], pd.Index([label], name="subject"), WIDE.columns)
    return pd.concat([row, WIDE] if first else [WIDE, row])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (with_row("Average", VALUES.mean(axis=0)), ["Average"]),
        (with_row("Std. Dev.", VALUES.std(axis=0)).T.rename_axis("time"), ["Std. Dev."]),
        (WIDE.rename(columns={0: "o"}), ["'o'"]),
        (WIDE.add_prefix("knee_").rename(columns={"knee_0": "kene_0"}), ["kene_0"]),
        (WIDE.mask(np.outer(WIDE.index == "p04", GRID >= 0), -9999), ["-9999", "p04"]),
        (WIDE.mask(np.outer(WIDE.index == "p07", GRID == 20), 999), ["999", "missing="]),
    ],
    ids=range(6),
)
def test_what_is_no_measurement_is_named(table, words):
    said = message(saved(table))
    assert all(word in said for word in words), said


def test_a_second_axis_is_no_subject():
    assert_whole(read_curves(saved(with_row("wavenumber", 1e7 / (900 + GRID), first=True))))


def test_both_remedies_for_a_code_work():
    coded = WIDE.mask(np.outer(WIDE.index == "p07", GRID == 20), -999)
    assert_whole(read_curves(saved(coded), missing=-999), values=coded.mask(coded < 0))
    assert_whole(read_curves(saved(coded), missing=False), values=coded)


@pytest.mark.parametrize("long", [False, True])
def test_every_remedy_for_subject_days_works(long):
    days = pd.concat({1: WIDE - 1, 2: WIDE + 1}, names=["visit"]).swaplevel().sort_index()
    path = saved(days.rename_axis(columns="time").stack().rename("value") if long else days)
    assert "replicate='visit'" in message(path)
    assert_whole(read_curves(path, replicate="visit"))
    assert_whole(read_curves(path, repeated="mean"))
    np.testing.assert_array_equal(read_curves(path, repeated="rows").values, days)


NAMED = WIDE.add_prefix("t").reset_index()


def spss(path, table=NAMED, **more):
    import pyreadstat

    pyreadstat.write_sav(table, path, **more)


def sas(path):
    import pyreadstat

    pyreadstat.write_xport(NAMED, path, file_format_version=5)


def packed(packer):
    return lambda path: path.write_bytes(packer.compress(WIDE.to_csv().encode()))


FORMATS = {
    "gz": packed(gzip),
    "bz2": packed(bz2),
    "xz": packed(lzma),
    "parquet": NAMED.to_parquet,
    "dta": lambda path: NAMED.to_stata(path, write_index=False),
    "sav": spss,
    "xpt": sas,
    "mat": lambda path: scipy.io.savemat(
        path, {"angles": VALUES.T, "t": GRID, "subject": np.array(LABELS, dtype=object)}
    ),
}


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_format_is_known_by_its_content_and_its_damage_is_named(tmp_path, suffix):
    FORMATS[suffix](path := tmp_path / f"study.{suffix}")
    assert_whole(read_curves(path := path.rename(tmp_path / "study")))
    path.write_bytes(path.read_bytes()[:200])
    assert "again" in message(path)


def test_what_spss_declares_missing_is_missing(tmp_path):
    table = NAMED.assign(t10=NAMED["t10"].mask(NAMED["subject"] == "p02", 98))
    spss(tmp_path / "study.sav", table, missing_ranges={"t10": [98]})
    np.testing.assert_array_equal(np.isnan(read_curves("study.sav"))[:, 2], table["t10"] == 98)


def test_a_lacking_package_is_named(tmp_path, monkeypatch):
    spss(tmp_path / "study.sav")
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    assert "pip install pyreadstat" in message("study.sav")


def test_the_limit_holds_for_what_is_packed_and_for_a_whole_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 3000)
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(b"1,2\n" * 10**4))
    assert "unpacks to more than the limit" in message("a.csv.gz")
    assert "folder is too large" in message(folder(tmp_path, simulator))


@pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
def test_xarray_and_polars_keep_their_labels_and_grid():
    import polars
    import xarray

    y = pd.Series(VALUES[:, 3] - VALUES[:, 9], WIDE.index)
    expected = CalibratedRegression().fit(WIDE, y)
    frame = polars.read_csv(saved(WIDE))
    for W in (xarray.DataArray(WIDE.rename_axis(columns="time")), frame):
        found = CalibratedRegression().fit(W, y[::-1].to_xarray())
        np.testing.assert_array_equal(found.grid_, GRID)
        np.testing.assert_allclose(found.coef_, expected.coef_)
    with pytest.raises(ValueError, match="'y'"):
        CalibratedRegression().fit(frame.with_columns(y=y.to_numpy()), y)
