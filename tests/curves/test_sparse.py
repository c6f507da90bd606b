"""Curves whose subjects have times of their own."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from pyfme import Curves, read_curves
from pyfme.baselines import SpectralTruncation
from pyfme.io.coercion import as_curves


def visits(n=12, each=3, seed=0):
    rng = np.random.default_rng(seed)
    subjects = np.tile([f"s{i}" for i in range(n)], each)
    return pd.DataFrame(
        {"subject": subjects, "time": rng.uniform(2, 8, n * each), "value": rng.random(n * each)}
    )


def assert_holds(curves, table):
    lists = curves.store.lists()
    for label, times, values in zip(curves.labels, lists["Lt"], lists["Ly"], strict=True):
        own = table[table.subject == label].dropna().sort_values("time")
        assert_allclose(times, own.time, rtol=1e-14)
        assert_allclose(values, own.value, rtol=1e-14)


def test_own_times_are_kept_on_an_even_working_grid():
    curves = Curves.from_long(visits(), domain=(0, 10))
    assert_holds(curves, visits())
    assert_allclose(curves.grid, np.linspace(0, 10, 101))
    assert repr(curves) == "Curves('value', 12 curves, 36 values at times of their own on [0, 10])"
    assert Curves.from_long(visits()).domain == (visits().time.min(), visits().time.max())
    assert_holds(pickle.loads(pickle.dumps(curves)), visits())


def test_lists_series_and_files_give_the_same_curves(tmp_path):
    table = visits()
    series = {name: own.set_index("time").value for name, own in table.groupby("subject")}
    assert_holds(as_curves(series), table)
    assert_holds(as_curves({"Ly": series, "Lt": {k: v.index for k, v in series.items()}}), table)
    table.to_csv(tmp_path / "visits.csv", index=False)
    assert_holds(read_curves(tmp_path / "visits.csv"), table)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.lists(st.integers(-12, 11), min_size=1) | st.slices(12))
def test_rows_keep_their_measurements(rows):
    table = visits()
    table.loc[[0, 12, 24, 5], "value"] = np.nan
    curves = Curves.from_long(table)
    assert_array_equal(curves[rows].labels, curves.labels[rows])
    assert_holds(curves[rows], table)
    assert curves[rows].domain == curves.domain


def test_memory_follows_the_number_of_measurements():
    table = visits(n=5000)
    tracemalloc.start()
    Curves.from_long(table)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 400 * len(table)


def test_one_measurement_needs_a_domain():
    assert Curves.from_long(visits()[:1], domain=(0, 10)).store.size == 1
    with pytest.raises(ValueError, match="domain="):
        Curves.from_long(visits()[:1])


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (visits(), {"domain": (3, 10)}, "outside the domain"),
        (visits(), {"periodic": True}, "how long the cycle is"),
        (visits().assign(value=np.inf), {}, "infinite"),
        (pd.concat([visits(), visits()[:1]]), {}, "'s0' has more than one value"),
    ],
)
def test_bad_tables_are_refused(table, options, message):
    with pytest.raises(ValueError, match=message):
        Curves.from_long(table, **options)


def test_what_needs_a_matrix_says_so():
    curves = Curves.from_long(visits())
    for call in (curves.to_frame, lambda: SpectralTruncation().fit(curves, np.arange(12.0))):
        with pytest.raises(ValueError, match="common grid"):
            call()
