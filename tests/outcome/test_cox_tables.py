"""Survival tables are read right or refused, whatever their columns are called."""

import numpy as np
import pandas as pd
import pytest

import pyfme
from pyfme.data.study import as_study
from pyfme.data.survival import choose_columns, survival_table
from pyfme.data.survival_cautions import survival_cautions
from pyfme.data.survival_times import survival_values
from pyfme.messages import diagnostic_of

N = 200
RANDOM = np.random.default_rng(0)
START, LENGTH = RANDOM.uniform(0, 1, N), RANDOM.exponential(1, N)
STOP, EVENT = START + LENGTH, RANDOM.integers(2, size=N)
W = RANDOM.normal(size=(N, 12))


def read(**columns):
    return pyfme.CalibratedCoxRegression.family.read(
        as_study(W, pd.DataFrame(columns)).response, None
    )[0]


def refused(**columns):
    with pytest.raises(ValueError) as caught:  # noqa: PT011
        read(**columns)
    return diagnostic_of(caught.value).code


def warned(curves, **columns):
    return [x.code for x in survival_cautions(as_study(curves, pd.DataFrame(columns)))]


@pytest.mark.parametrize(
    "names",
    ["entry time event", "start stop status", "tstart tstop death", "entry_time time event",
     "age_at_entry age_at_exit died", "StartTime EndTime Event", "t0 t dead", "entry duration e"],
)  # fmt: skip
def test_late_entry_is_found(names):
    found = read(**dict(zip(names.split(), (START, STOP, EVENT), strict=True)))
    np.testing.assert_array_equal(found, np.column_stack([STOP, EVENT, START]))


@pytest.mark.parametrize(
    "names",
    ["time time2", "time stop", "time1 time2", "start duration", "enrolled time", "x time",
     "entry_days time", "left_truncation time", "time_in time_out", "begin end"],
)  # fmt: skip
def test_what_may_be_late_entry_is_refused(names):
    columns = dict(zip(names.split(), (START, STOP), strict=True))
    assert refused(**columns, event=EVENT) in ("unsure_entry", "survival_role_unclear")


@pytest.mark.parametrize(
    "name", ["censored", "censoring_status", "CNSR", "alive", "event_free", "no_event", "isAlive"]
)
def test_a_censoring_flag_is_never_the_event(name):
    assert refused(time=STOP, **{name: 1 - EVENT}) == "censoring_column"
    np.testing.assert_array_equal(read(time=STOP, **{name: 1 - EVENT}, died=EVENT)[:, 1], EVENT)
    table = pd.DataFrame({"time": STOP, name: 1.0 - EVENT})
    found = choose_columns(table, event_label="0").table(table)
    np.testing.assert_array_equal(found["event"], EVENT)


def test_unrelated_columns_are_left_alone():
    others = {"age": 60 + START, "female": EVENT[::-1], "years": STOP / 365, "site": "a"}
    np.testing.assert_array_equal(read(time=STOP, event=EVENT, **others), np.c_[STOP, EVENT])
    assert warned(W, time=STOP, event=EVENT, **others) == []


def test_a_start_that_cannot_be_an_entry_is_named():
    assert warned(W, time=STOP, event=EVENT, age_at_entry=60 + START) == ["entry_not_used"]
    assert warned(W, time=STOP, event=EVENT, start_date="2020-01-01") == ["entry_not_used"]
    table = pd.DataFrame({"start": START, "stop": STOP, "event": EVENT})
    assert choose_columns(table, entry=False).taken == {"time": "stop", "event": "event"}


def test_what_is_no_survival_table_is_refused():
    assert refused(months=STOP, relapse=EVENT) == refused(a=STOP, b=EVENT) == "not_survival"
    assert refused(time=STOP, event=EVENT + 1) == "bad_events"
    assert refused(time=-STOP, event=EVENT) == "bad_times"
    assert refused(entry=START, time=LENGTH, event=EVENT) == "entry_not_before_time"
    assert refused(time=STOP, event=EVENT, stratum=["a", None] * 100) == "survival_part_missing"


def test_subjects_without_a_time_need_no_entry_or_stratum():
    given = {"time": [1, None, 3], "event": [True, None, False], "stratum": ["b", None, "a"]}
    expected = [[1, 1, -1, 1], [np.nan] * 4, [3, 0, -1, 0]]
    np.testing.assert_array_equal(survival_values(survival_table(given)), expected)


def test_curves_that_end_with_follow_up_are_warned_of():
    grid = np.linspace(0, 3, 12)
    cut, unrelated = (np.where(grid <= x[:, None], W, np.nan) for x in (LENGTH, LENGTH[::-1]))
    few_cut = np.where(grid / 20 <= LENGTH[:, None], W, np.nan)
    assert warned(cut, time=365 * LENGTH, event=EVENT) == ["curve_follows_survival"]
    assert warned(few_cut, time=LENGTH, event=EVENT) == ["curve_follows_survival"]
    assert warned(unrelated, time=LENGTH, event=EVENT) == []
    subject = np.arange(N).repeat(5)
    for end, expected in ((LENGTH[subject], ["curve_follows_survival"]), (1, [])):
        visits = {"subject": subject, "time": end * RANDOM.random(5 * N), "value": subject % 7}
        curves = pyfme.Curves.from_long(pd.DataFrame(visits))
        assert warned(curves, time=LENGTH, event=EVENT) == expected
