import dask.array as da
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyfme import Curves

DAYS = np.random.default_rng(0).standard_normal((5, 3, 4))
ROWS, IDS = DAYS.reshape(15, 4), np.repeat(list("edcba"), 3)


def test_an_array_stands_for_its_means_without_missing_replicates_or_values():
    days = DAYS.copy()
    days[1, 0], days[2, 1, 2] = np.nan, np.nan
    W = Curves.from_replicates(days, grid=[4, 3, 2, 1], name="steps")
    assert (len(W), W.shape, W.labels, list(W.store.counts)) == (5, (5, 4), None, [3, 2, 3, 3, 3])
    np.testing.assert_allclose(W, np.nanmean(days, axis=1)[:, ::-1])
    assert repr(W) == "Curves('steps', 5 subjects, 14 curves × 4 points on [1, 4])"


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.permutations(range(15)), st.lists(st.integers(0, 4), min_size=1, max_size=8))
def test_rows_in_any_order_are_taken_by_subject(order, picked):
    W = Curves.from_replicates(ROWS[order], subjects=IDS[order])
    assert list(W.labels) == list(dict.fromkeys(IDS[order]))
    means = dict(zip("edcba", DAYS.mean(axis=1), strict=True))
    taken = W[picked]
    np.testing.assert_allclose(taken, [means[label] for label in W.labels[picked]])
    assert list(taken.store.counts) == [3] * len(picked)


def test_every_form_gives_the_same_subjects(tmp_path):
    np.save(tmp_path / "days.npy", DAYS)
    frame = pd.DataFrame(ROWS, columns=[0.5, 1.5, 2.5, 3.5])
    forms = [
        (np.load(tmp_path / "days.npy", mmap_mode="r"), None),
        (da.from_array(DAYS, chunks=(2, 3, 4)), None),
        (da.from_array(ROWS, chunks=(4, 2)), IDS),
        (list(DAYS), None),
        (frame.assign(id=IDS), "id"),
        (frame, pd.Series(IDS)[::-1]),
        (frame.set_axis(IDS), None),
        (Curves(ROWS, labels=IDS), None),
    ]
    for values, subjects in forms:
        np.testing.assert_allclose(Curves.from_replicates(values, subjects), DAYS.mean(axis=1))


def test_the_grid_of_a_table_or_curves_is_kept():
    frame = pd.DataFrame(ROWS, columns=[0.5, 1.5, 2.5, 3.5])
    W = Curves.from_replicates(frame, IDS, periodic=True)
    assert (list(W.grid), W.domain, W.periodic) == ([0.5, 1.5, 2.5, 3.5], (0, 4), True)
    W = Curves.from_replicates(Curves(ROWS, [1, 2, 3, 5], (0, 6), name="hip"), IDS)
    assert (list(W.grid), W.domain, W.name) == ([1, 2, 3, 5], (0, 6), "hip")


@pytest.mark.parametrize(
    ("values", "subjects", "message"),
    [
        (ROWS, None, "Say whose replicate"),
        (ROWS, IDS[1:], "each of the 15 rows"),
        (ROWS, [None, *IDS[1:]], "Row 0 .* has no subject"),
        (DAYS, list("abcde"), "labels="),
        ([DAYS[0], DAYS[1, :, :3]], None, "equal length"),
    ],
)
def test_bad_replicates_are_refused(values, subjects, message):
    with pytest.raises(ValueError, match=message):
        Curves.from_replicates(values, subjects)


def test_a_3d_array_is_pointed_to_from_replicates():
    with pytest.raises(ValueError, match="from_replicates"):
        Curves(DAYS)
