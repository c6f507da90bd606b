"""Frames, lists and fdapace's lists as curves."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy.sparse import dok_array

from pyfme import Curves
from pyfme.io.coercion import as_curves

VALUES = np.array([[3.0, 1, 4], [1, 5, 9]])
MIDPOINTS = [1 / 6, 3 / 6, 5 / 6]
nan = np.nan


@pytest.mark.parametrize(
    ("columns", "grid"),
    [
        ([1, 2, 3], [1, 2, 3]),
        ([0.0, 1.0, 2.0], [0, 1, 2]),
        (pd.Index([0, 1, 2], name="frame"), [0, 1, 2]),
        (["0.025", "0.075", "1"], [0.025, 0.075, 1]),
        (["0,025", "0,075", "1"], [0.025, 0.075, 1]),
        (["X0.025", "X0.075", "X1"], [0.025, 0.075, 1]),
        (["X.0.5", "X0", "X1e.04"], [-0.5, 0, 1e-4]),
        (["X900", "X901", "X902"], [900, 901, 902]),
        (["NIR.900.nm", "NIR.902.nm", "NIR.904.nm"], [900, 902, 904]),
        (["900 nm", "902nm", "904 nm"], [900, 902, 904]),
        (["400 cm-1", "402 cm-1", "404 cm-1"], [400, 402, 404]),
        (["0%", "1%", "2%"], [0, 1, 2]),
        (["X0.", "X1.", "X2."], [0, 1, 2]),
        (["hip_0", "hip_5", "hip_10"], [0, 5, 10]),
        (["hip-0", "hip-5", "hip-10"], [0, 5, 10]),
        (["t=-5", "t=0", "t=5"], [-5, 0, 5]),
        (pd.MultiIndex.from_product([["hip"], [2, 4, 6]]), [2, 4, 6]),
        ([0, 1, 2], MIDPOINTS),
        (["0", "1", "2"], MIDPOINTS),
        (["V1", "V2", "V3"], MIDPOINTS),
        (["V2", "V3", "V4"], MIDPOINTS),
        (["X1", "X2", "X3"], MIDPOINTS),
        (["Jan", "Feb", "Mar"], MIDPOINTS),
        (["2020-01-01", "2020-01-02", "2020-01-03"], MIDPOINTS),
    ],
)
def test_column_labels_give_the_grid(columns, grid):
    curves = as_curves(pd.DataFrame(VALUES, columns=columns))
    np.testing.assert_allclose(curves.grid, grid, rtol=1e-15)
    assert_array_equal(curves, VALUES)


def test_counters_sorted_as_text_are_put_back_in_order():
    frame = pd.DataFrame([range(1, 13)], columns=[f"V{i}" for i in range(1, 13)])
    assert_array_equal(as_curves(frame.sort_index(axis=1)), [range(1, 13)])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("who,0.1,0.2\na,1,2\nb,3,4", r"'who' holds text.*set_index\('who'\)"),
        ("id,0.1,0.2\n1,1,2\n2,3,4", r"but not 'id'.*set_index\('id'\)"),
        (",0.1,0.2\n0,1,2\n1,3,4", "but not 'Unnamed: 0'"),
        ("fat,V1,V2\n1,1,2\n2,3,4", r"drop\(columns='fat'\)"),
        ("subject,time,value\n1,1,2\n1,2,4", "from_long"),
        ("0.1,0.2\n1,2\n3,oops", "'0.2' holds the text 'oops' in row 1"),
        ("hip_0,hip_5,knee_0,knee_5\n1,2,3,4", "but not 'knee_0', 'knee_5'"),
    ],
)
def test_a_column_that_is_no_point_is_named(text, message):
    with pytest.raises(ValueError, match=message):
        as_curves(pd.read_csv(io.StringIO(text)))


def test_a_frame_survives_the_trip_through_curves():
    frame = pd.DataFrame(VALUES, index=["a", "b"], columns=[0.0, 1.0, 2.0])
    pd.testing.assert_frame_equal(as_curves(frame).to_frame(), frame)
    assert as_curves(pd.DataFrame(VALUES)).labels is None


def test_lists_of_arrays_series_and_curves():
    assert_array_equal(as_curves(list(VALUES)), VALUES)
    frame = pd.DataFrame(VALUES, index=["a", "b"], columns=[2, 4, 8])
    whole = as_curves(frame)
    rows = [frame.loc["a"], frame.loc["b"]]
    for held in (rows, [whole[0], whole[1]], dict(zip("ab", rows, strict=True))):
        curves = as_curves(held)
        assert_array_equal(curves, VALUES)
        assert (list(curves.grid), list(curves.labels)) == ([2, 4, 8], ["a", "b"])


def test_series_are_lined_up_by_their_times():
    curves = as_curves([pd.Series([1, 2, 3], [2, 4, 8]), pd.Series([30, 10], [8, 2])])
    assert_array_equal(curves, [[1, 2, 3], [10, nan, 30]])


@pytest.mark.parametrize(
    "lists",
    [
        {"Ly": [[1, 2, 3], [4, 6]], "Lt": [[0.1, 0.2, 0.3], [0.1, 0.1 + 0.2]], "Lid": ["a", "b"]},
        {"Ly": {"a": [1, 2, 3], "b": [4, 6]}, "Lt": {"b": [0.1, 0.3], "a": [0.1, 0.2, 0.3]}},
        {
            "Ly": {"a": pd.Series([1, 2, 3]), "b": pd.Series([6, 4])},
            "Lt": [pd.Series([0.1, 0.2, 0.3]), pd.Series([0.3, 0.1])],
        },
    ],
)
def test_fdapace_lists_share_the_union_of_their_times(lists):
    curves = as_curves(lists)
    assert_array_equal(curves, [[1, 2, 3], [4, nan, 6]])
    assert (list(curves.grid), list(curves.labels)) == ([0.1, 0.2, 0.3], ["a", "b"])


@pytest.mark.parametrize(
    ("held", "message"),
    [
        ({"Ly": [[1, 2]]}, "times as 'Lt'"),
        ({"Ly": [[1, 2]], "Lt": [[1, 2], [1, 2]]}, "Ly has 1 entries and Lt 2"),
        ({"Ly": [[1, 2]], "Lt": [[1, 2, 3]]}, "2 values and 3 times"),
        ({"Ly": {"a": [1, 2]}, "Lt": {"b": [1, 2]}}, "names 'a', 'b'"),
        ({"Ly": [[1, 2, 3]], "Lt": [[1, 1, 2]]}, "more than one value at time 1"),
        ({"Ly": np.ones((4, 3)), "Lt": [[0, 0.333, 1], [0, 1 / 3, 1]] * 2}, "0.333 and others"),
        ([Curves(VALUES, [1, 2, 3]), Curves(VALUES, [1, 2, 4])], "another grid"),
        ([Curves(VALUES, labels="ab"), Curves(VALUES)], "all or none"),
        ([pd.Series([1, 2], [3, 4]), np.ones(2)], "all as Series"),
        ([np.ones(3), np.ones(4)], "from_cycles"),
    ],
)
def test_curves_that_do_not_line_up_are_refused(held, message):
    with pytest.raises(ValueError, match=message):
        as_curves(held)


def test_a_path_is_sent_to_read_curves():
    with pytest.raises(TypeError, match="read_curves"):
        as_curves("hip.csv")


def test_a_sparse_matrix_is_not_taken_for_a_dict():
    with pytest.raises(TypeError, match="sparse"):
        as_curves(dok_array(VALUES))
