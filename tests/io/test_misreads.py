"""What stands beside, above and below the curves in a table must not become a part of them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from pyfme import CalibratedRegression, Curves, FitWarning, read_curves
from pyfme.io import suspects
from pyfme.io.coercion import as_curves
from pyfme.io.files.options import Options
from pyfme.io.files.reader import read_file

GRID, WELLS = 900.0 + 10 * np.arange(12), [f"{row}{i}" for row in "ABC" for i in (1, 2, 3, 4)]
_RANDOM = np.random.default_rng(0)
VALUES = _RANDOM.normal(size=(12, 12)).cumsum(axis=1).round(3)
WIDE = pd.DataFrame(VALUES, pd.Index(WELLS, name="id"), GRID)
CLASSES = np.array([1, -1, -1] * 4)


@pytest.fixture
def saved(tmp_path):
    def saved(content, **how):
        text = content if isinstance(content, str) else content.to_csv(**how)
        (path := tmp_path / "curves.csv").write_text(text, "utf-8")
        return path

    return saved


def assert_whole(curves, grid=GRID, values=VALUES):
    assert_allclose(curves, values)
    assert_allclose(curves.grid, grid)


@pytest.mark.parametrize("place", [0, 12])
@pytest.mark.parametrize("header", [False, [f"V{i}" for i in range(1, 14)]])
@pytest.mark.parametrize("values", [VALUES, (1000 * VALUES).round()])
def test_a_class_at_either_end_is_no_point(saved, place, header, values):
    table = np.insert(values, place, CLASSES, axis=1)
    path = saved(pd.DataFrame(table), header=header, index=False)
    with pytest.warns(FitWarning, match=f"column {place + 1} holds only whole numbers"):
        assert_array_equal(read_curves(path), values)
    contents = read_file(path, Options(scalars=(place + 1,)))
    assert_array_equal(contents.columns.iloc[:, 0], CLASSES)
    assert all(each.level == "note" for each in contents.notes)
    assert_array_equal(read_curves(path, value=range(1, 14)), table)
    assert [each.code for each in suspects.in_curves(Curves(table))] == ["odd_column"]


def test_curves_that_all_start_at_zero_keep_that_point(saved):
    table = pd.DataFrame(VALUES - VALUES[:, :1])
    assert_allclose(read_curves(saved(table, header=False, index=False)), table)


@pytest.mark.parametrize("name", ["T° 595", "Temp. [°C]", "Temperature(°C)"])
@pytest.mark.parametrize("down", [True, False])
@pytest.mark.parametrize(
    "footer", ["", "\nEnd Time:,,,2020-01-01 12:00:00\n", "\nSaved by Ann\nChecked by Bo\n"]
)
def test_a_plate_has_only_its_wells(saved, name, down, footer):
    plate = pd.DataFrame({"Cycle Nr.": range(1, 13), "Time [s]": GRID, name: 37 + CLASSES / 10})
    plate = plate.assign(**dict(zip(WELLS, VALUES, strict=True)))
    text = plate.to_csv(index=False) if down else plate.T.to_csv(header=False)
    assert_whole(curves := read_curves(saved("Kinetic run\n\n" + text + footer)))
    assert list(curves.labels) == WELLS


def test_a_temperature_or_a_remark_after_the_wells_is_no_subject(saved):
    plate = WIDE.T.rename_axis("time").assign(Temp=37 + CLASSES / 10)
    assert_whole(read_curves(saved(plate)))
    with pytest.warns(FitWarning, match="under 'Remarks'"):
        assert_whole(read_curves(saved(plate.assign(Remarks="checked"))))
    with pytest.warns(FitWarning, match="include 'Temp'"):
        read_curves(saved(plate.rename(columns={"A1": "blank"})))
    with pytest.warns(FitWarning, match="include 'Incubator'"):
        read_curves(saved(plate[["Temp", *WELLS]].rename(columns={"Temp": "Incubator"})))


def test_numbers_below_a_table_of_subjects_are_not_skipped_silently(saved):
    with pytest.warns(FitWarning, match="ends above row 15"):
        assert_whole(read_curves(saved(WIDE.to_csv() + "\nGain,100\n")))


@pytest.mark.parametrize("axis", [(1239.84 / GRID).round(3), (1e7 / GRID).round(), GRID / 1000])
@pytest.mark.parametrize("down", [True, False])
def test_a_second_axis_is_named_even_among_rising_curves(saved, axis, down):
    table = pd.DataFrame([axis, *np.sort(VALUES[:4])], ["other", *WELLS[:4]], GRID)
    with pytest.warns(FitWarning, match="'other' .* second axis"):
        read_curves(saved(table.T.rename_axis("nm") if down else table.rename_axis("id")))


def test_a_second_axis_with_a_unit_is_part_of_the_header(saved):
    table = pd.concat([pd.DataFrame([1239.84 / GRID], ["eV"], GRID), WIDE]).rename_axis("id")
    assert_whole(read_curves(saved(table)))


@pytest.mark.parametrize("roles", ["class", "meta" + "," * 12, "," * 12])
def test_the_types_and_roles_of_orange_are_no_data(saved, roles):
    header, body = WIDE.to_csv().split("\n", 1)
    assert_whole(read_curves(saved(f"{header}\nstring{',c' * 12}\n{roles}\n{body}")))


@pytest.mark.parametrize(
    "form", ["%b%d", "%d-%b", "%B %d", "X%d.%b", "temp_%b_%d", "%m-%d", "%d.%m."]
)
@pytest.mark.parametrize(
    ("start", "first"), [("2023-02-23", 54), ("2024-02-23", 54), ("2022-12-27", 361)]
)
def test_days_of_the_year_are_one_grid(saved, form, start, first):
    table = WIDE.set_axis(pd.date_range(start, periods=12).strftime(form), axis=1)
    for curves in (read_curves(saved(table)), as_curves(table)):
        assert_whole(curves, first + np.arange(12))


@pytest.mark.parametrize(
    ("form", "step", "first"),
    [("%b-%y", "MS", 7), ("%Y-%m", "MS", 7), ("%d%b%Y", "D", 0), ("%b %d, %Y", "D", 0)],
)
def test_months_and_dates_may_be_spelled_out(saved, form, step, first):
    header = pd.date_range("2023-07-01", periods=12, freq=step).strftime(form)
    assert_whole(read_curves(saved(WIDE.set_axis(header, axis=1))), first + np.arange(12))


@pytest.mark.parametrize("zone", [None, "UTC", "America/New_York"])
@pytest.mark.parametrize("spelled", [False, True])
def test_timestamps_in_a_frame_are_lined_up_by_the_time_of_day(zone, spelled):
    days = [
        pd.date_range(f"2022-02-{i + 1} 08:00", periods=12, freq="h", tz=zone) for i in range(12)
    ]
    times = days[0].append(days[1:])
    table = {"subject": np.repeat(WELLS, 12), "time": times.astype(str) if spelled else times}
    assert_whole(Curves.from_long(table | {"value": VALUES.ravel()}), 8 + np.arange(12))


def test_the_conditions_that_repeat_the_times_are_named(saved):
    levels = [list("abc"), ["go", "stop"], [1, 2], GRID]
    index = pd.MultiIndex.from_product(levels, names=["subject", "cue", "site", "time"])
    table = pd.Series(VALUES.ravel(), index, name="value").reset_index().assign(lab="x")
    path = saved(table, index=False)
    for read in (
        lambda: read_curves(path),
        lambda: read_curves(path, replicate="cue"),
        lambda: Curves.from_long(table),
    ):
        with pytest.raises(ValueError, match="each 'cue' and 'site'"):
            read()
    assert_whole(read_curves(path, repeated="rows"))
    for replicate in (True, ["cue", "site"]):
        means = VALUES.reshape(3, 4, 12).mean(axis=1)
        assert_whole(read_curves(path, replicate=replicate), values=means)
    table.loc[0, "cue"] = "Go"
    with pytest.warns(FitWarning, match="'a' have a curve of a single value"):
        read_curves(saved(table, index=False), repeated="rows")


@pytest.mark.parametrize("n_statistics", [3, 300])
def test_a_recording_is_found_below_a_table_of_statistics(saved, n_statistics):
    hours = pd.date_range("2021-05-03 18:00", periods=12, freq="h")
    epochs = {"Date": hours.strftime("%d/%m/%Y"), "Time": hours.time, "Activity": VALUES[0]}
    top = "Export\n\n-- Statistics --\nInterval,Start,Total,Pct,Max\n"
    top += "REST,01:00,5,1,2\n" * n_statistics + "\n-- Epochs --\n\n"
    path = saved(top + pd.DataFrame(epochs).assign(Light=VALUES[1]).to_csv(index_label="Line"))
    assert_whole(read_curves(path, value="Activity"), 18 + np.arange(12), VALUES[:1])
    with pytest.raises(ValueError, match=f"header={n_statistics + 8}|several channels"):
        read_curves(path)


@pytest.mark.parametrize(("turn", "start"), [(360, 0), (360, -180), (2 * np.pi, -np.pi)])
def test_angles_that_wrap_are_named(turn, start):
    angles = start + VALUES * turn / 50
    wrapped = (angles - start) % turn + start
    assert [each.code for each in suspects.in_curves(Curves(wrapped))] == ["wrapped_angles"]
    assert suspects.in_curves(Curves(angles)) == []
    assert suspects.in_curves(Curves(_RANDOM.uniform(start, start + turn, (30, 30)))) == []


@pytest.mark.parametrize("speed", [VALUES[:, 0], WIDE[900], WIDE[[900]]])
def test_a_curve_regressed_on_numbers_is_sent_elsewhere(speed):
    with pytest.raises(ValueError, match=r"no curve covariate.*spm1d.*refund::pffr"):
        CalibratedRegression().fit(speed, WIDE)


@settings(max_examples=8, deadline=None)
@given(st.sampled_from(["%.3f", "%.17g", "%.6e"]), st.integers(-30, 0), st.sampled_from([5, 120]))
def test_a_large_file_is_exact_however_late_its_long_numbers_come(
    tmp_path_factory, form, power, width
):
    values = np.random.default_rng(0).normal(size=(15_000 // width, width)).round(3)
    values[-2] = [float(form % x) for x in np.pi * values[-2] * 10.0**power]
    labels = ["NA", *(f"{number:04}" for number in range(1, len(values)))]
    path = tmp_path_factory.getbasetemp() / "large.csv"
    pd.DataFrame(values, pd.Index(labels, name="id")).to_csv(path)
    assert_array_equal(curves := read_curves(path), values)
    assert list(curves.labels) == labels


@pytest.mark.parametrize(("first", "step"), [(1.25, 1), (1.1, 0.1), (1.25, 0.01), (1000.01, 0.01)])
def test_decimals_are_not_taken_for_dates(saved, first, step):
    grid = (first + step * np.arange(12)).round(2)
    assert_whole(read_curves(saved(WIDE.set_axis(grid, axis=1))), grid)
