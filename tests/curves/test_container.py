"""`Curves` and its grid: what is refused, and how curves are integrated."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import trapezoid
from scipy.sparse import csr_array

from pyfme import Curves
from pyfme.curves import blocks

VALUES = np.arange(12.0).reshape(3, 4)
grids = st.lists(st.integers(-500, 500), min_size=2, max_size=12, unique=True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((VALUES.T, [1, 2, 3, 4]), "in columns: transpose"),
        ((VALUES, [1, 2]), "one grid point for each column"),
        ((np.ones((20, 39, 2)),), r"array\[:, :, 0\].T"),
        (([[1, 2, 3], [1, 2]],), "different lengths, from 2 to 3.*from_cycles"),
        (([[1, 2, np.inf]],), "infinite values, first in column 2"),
        ((np.array([[1, "x"]], dtype=object),), "text 'x' at row 0 .*, column 1"),
        ((VALUES + 1j,), "Complex"),
        ((np.empty((0, 4)),), "no curves"),
        ((np.ones((4, 1)),), "at least two points"),
        ((VALUES, [1, 2, 2, 3]), "point 2 is repeated"),
        ((VALUES, [1, 2, np.nan, 3]), "NaN or infinite"),
        ((VALUES, pd.date_range("2020", periods=4)), "dates"),
        ((VALUES, [1, 2, 3, 4], (0, 3)), "outside the domain"),
        ((VALUES, None, (1, 0)), "start < end"),
        ((VALUES, None, None, "no"), "True or False"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        Curves(*arguments)


def test_sparse_values_and_too_few_labels_are_refused():
    with pytest.raises(TypeError, match="toarray"):
        Curves(csr_array(VALUES))
    with pytest.raises(ValueError, match="2 labels for 3 curves"):
        Curves(VALUES, labels="ab")


def test_every_kind_of_missing_value_is_nan():
    np.testing.assert_array_equal(Curves([[1, None, pd.NA]]), [[1, np.nan, np.nan]])
    np.testing.assert_array_equal(Curves(np.ma.array([1, 2], mask=[0, 1])), [[1, np.nan]])


def test_the_users_array_is_neither_shared_nor_locked():
    values = VALUES.copy()
    curves = Curves(values)
    values[0, 0] = 99
    assert curves.values[0, 0] == 0
    assert not curves.values.flags.writeable


@settings(max_examples=30)
@given(grids)
def test_columns_are_sorted_with_their_grid(grid):
    curves = Curves([np.square(grid)], grid)
    assert list(curves.grid) == sorted(grid)
    np.testing.assert_array_equal(curves.values[0], curves.grid**2)


@settings(max_examples=30)
@given(grids)
def test_weights_are_the_trapezoid_rule(grid):
    curves = Curves([np.cos(grid)], grid)
    expected = trapezoid(np.cos(np.sort(grid)), np.sort(grid))
    assert curves.values[0] @ curves.weights == pytest.approx(expected, abs=1e-9)


def test_a_bare_array_lies_on_cell_midpoints():
    curves = Curves(VALUES, domain=(0, 8))
    assert list(curves.grid) == [1, 3, 5, 7]
    assert list(curves.weights) == [2, 2, 2, 2]


def test_a_periodic_grid_integrates_a_whole_cycle():
    grid = np.arange(8) * np.pi / 4
    curves = Curves(np.cos(grid) ** 2, grid, periodic=True)
    assert curves.values[0] @ curves.weights == pytest.approx(np.pi)
    assert list(np.flatnonzero(curves.axis.band(1 / 8)[0])) == [0, 1, 7]


def test_rows_keep_their_labels():
    curves = pickle.loads(pickle.dumps(Curves(VALUES, labels="abc")))
    assert list(curves[[2, 0]].labels) == ["c", "a"]
    np.testing.assert_array_equal(curves[-1], VALUES[2:])
    with pytest.raises(IndexError, match="by row"):
        curves[:, 1]


def test_blocks_cover_every_row_once(monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_SIZE", 8)
    np.testing.assert_array_equal(blocks.stack_blocks(np.negative, VALUES), -VALUES)
    (total,) = blocks.sum_blocks(lambda block: (block.sum(axis=0),), VALUES)
    np.testing.assert_array_equal(total, VALUES.sum(axis=0))
