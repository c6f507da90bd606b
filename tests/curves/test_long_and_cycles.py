"""`Curves.from_long` and `Curves.from_cycles`."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from pyfme import Curves

nan = np.nan
REPEATS = pd.DataFrame(
    {"subject": list("bbbbaa"), "time": [1, 2, 2, 2, 1, 2], "value": [1, 2, 6, nan, 3, 4]}
)


@settings(max_examples=20)
@given(st.permutations(range(20)), st.integers(0, 3))
def test_a_long_table_in_any_order_is_pandas_pivot(order, dropped):
    table = pd.DataFrame(
        {"id": np.repeat([7, 3, 9, 1], 5), "t": np.tile([0, 1, 2, 4, 8], 4), "y": np.arange(20.0)}
    ).iloc[order[dropped:]]
    before = table.copy()
    curves = Curves.from_long(table, "id", "t", "y")
    expected = table.pivot(index="id", columns="t", values="y").loc[table["id"].unique()]
    assert_array_equal(curves, expected)
    assert list(curves.labels) == list(expected.index)
    assert list(curves.grid) == list(expected.columns)
    pd.testing.assert_frame_equal(table, before)


@pytest.mark.parametrize(("rule", "value"), [("mean", 4), ("first", 2), ("last", 6)])
def test_repeated_times_follow_the_rule(rule, value):
    assert_array_equal(Curves.from_long(REPEATS, repeated=rule), [[1, value], [3, 4]])


def test_times_may_be_melted_headers_and_subjects_an_index():
    wide = pd.DataFrame({"5%": [1, 2], "10%": [3, 4]}, index=pd.Index(["a", "b"], name="who"))
    curves = Curves.from_long(wide.melt(ignore_index=False), "who", "variable")
    assert_array_equal(curves, wide)
    assert list(curves.grid) == [5, 10]


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (REPEATS, {}, "'b' has more than one value at time 2.*repeated='mean'"),
        (REPEATS, {"repeated": "sum"}, "repeated must be one of"),
        (REPEATS, {"time": "t"}, "no columns named 't'. Set time="),
        (REPEATS, {"value": "time"}, "three different"),
        (REPEATS.assign(subject=["a", None] * 3), {}, "empty in row 1"),
        (REPEATS.assign(time=[1, nan] * 3), {}, "missing or infinite time"),
        (REPEATS.assign(value="x"), {}, "text 'x'"),
        (REPEATS.iloc[:0], {}, "no measurements"),
    ],
)
def test_bad_long_tables_are_named(table, options, message):
    with pytest.raises(ValueError, match=message):
        Curves.from_long(table, **options)


@settings(max_examples=20)
@given(st.lists(st.integers(2, 60), min_size=1, max_size=4), st.integers(2, 30))
def test_a_ramp_of_any_length_is_the_same_cycle(lengths, n_points):
    curves = Curves.from_cycles([np.linspace(3, 5, length) for length in lengths], n_points)
    assert_allclose(curves.grid, np.linspace(0, 1, n_points))
    assert_allclose(curves, [3 + 2 * curves.grid] * len(lengths))


def test_cycles_keep_their_times_labels_and_gaps():
    cycles = {"a": pd.Series([0, 1, 4], [10.0, 11, 14]), "b": [0, 1, nan, 3, 4]}
    curves = Curves.from_cycles(cycles, 5, periodic=True)
    assert_allclose(curves, [[0, 1, 2, 3, 4], [0, 1, nan, 3, 4]])
    assert (list(curves.labels), curves.domain, curves.periodic) == (["a", "b"], (0, 1), True)
    assert Curves.from_cycles(cycles).shape == (2, 3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([],), "no cycles"),
        (([[1, 2], [1]],), "Cycle 1 needs two"),
        (([[1, 2, 3], [1, 2, nan]],), "padded"),
        (([pd.Series([1, 2, 3], [0, 2, 1])],), "do not increase"),
        (([[1, 2]], 2.5), "whole number"),
        (([np.ones((3, 2))],), "one vector"),
    ],
)
def test_bad_cycles_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        Curves.from_cycles(*arguments)
