"""Subjects are matched by label. Throughout, a subject's response is its curve's first value."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from sklearn.model_selection import KFold, train_test_split
from sklearn.utils import _safe_indexing, resample

from pyfme import CalibratedRegression, Curves
from pyfme.data.responses import response_values
from pyfme.data.study import as_covariates, as_response, as_study
from pyfme.datasets import simulate
from pyfme.io.coercion import as_curves

Y = np.arange(6.0) * 10
VALUES = Y[:, None] + [0, 1, 2]
NAMES = list("abcdef")
SHUFFLE = [3, 0, 5, 1, 4, 2]


def assert_matched(W, y):
    study = as_study(W, y)
    assert_array_equal(response_values(study.response), study.curves.values[:, 0])


@settings(max_examples=20)
@given(st.permutations(range(6)), st.permutations(range(6)), st.permutations(range(6)))
def test_any_order_gives_the_order_of_the_curves(first, second, third):
    curves, y = Curves(VALUES, labels=NAMES), pd.Series(Y, NAMES)
    study = as_study(curves[first], y.iloc[second], y.to_frame("age").iloc[third])
    assert_array_equal(study.response, Y[first])
    assert_array_equal(study.covariates["age"], Y[first])
    assert_array_equal(as_response(curves[second], curves[first]), VALUES[first])


@pytest.mark.parametrize("spell", [int, float, str, np.int32, lambda i: f" {i}.0"])
def test_a_number_is_one_label_however_it_is_spelled(spell):
    y = pd.Series(Y, [spell(i) for i in range(1, 7)]).iloc[SHUFFLE]
    assert_matched(Curves(VALUES, labels=range(1, 7)), y)


def test_labels_that_only_look_alike_stay_apart():
    labels = ["1.1", "1.10", "007", "7", 2**60, 2**60 + 1]
    assert_matched(Curves(VALUES, labels=labels), pd.Series(Y, labels).iloc[SHUFFLE])


def test_a_dict_and_a_one_column_frame_carry_labels():
    curves, y = Curves(VALUES, labels=NAMES), pd.Series(Y, NAMES).iloc[SHUFFLE]
    assert_matched(curves, y.to_dict())
    assert_matched(curves, y.to_frame())


@pytest.mark.parametrize(
    ("labels", "index", "message"),
    [
        (NAMES, list("abcdeZ"), "not the response: 'f'.*not the curves: 'Z'"),
        (NAMES, list("abcde"), "not the response: 'f'"),
        (NAMES, range(101, 107), "no match"),
        (list("aabcde"), list("abcdea"), "'a' are repeated in the response"),
        (NAMES, list("ABCDEF"), "'a' and 'A' differ only in case"),
        (["s01", *"bcdef"], ["s1", *"bcdef"], "differ only in leading zeros"),
        (NAMES, list("abcdeff"), "'f' are repeated in the response"),
        (NAMES, [*"abcde", None], "Row 5 .* has no label"),
    ],
)
def test_labels_without_one_match_are_named(labels, index, message):
    with pytest.raises(ValueError, match=message):
        as_study(Curves(VALUES, labels=labels), pd.Series(1.0, index))


@pytest.mark.parametrize(
    ("W", "y"),
    [
        (pd.DataFrame(VALUES), pd.Series(Y)),
        (pd.DataFrame(VALUES, NAMES), pd.Series(Y, NAMES)),
        (VALUES, pd.Series(Y)),
        (pd.DataFrame(VALUES), Y),
        (Curves(VALUES, labels=NAMES), pd.Series(Y)),
        (Curves(VALUES, labels=range(1, 7)), pd.Series(Y)),
        (as_curves(pd.DataFrame(VALUES)), pd.Series(Y)),
        (as_curves(pd.DataFrame(VALUES)), pd.Series(Y, NAMES)),
    ],
)
def test_splitters_and_resamples_keep_working(W, y):
    assert_matched(W, y)
    assert_matched(*resample(W, y, random_state=0))
    assert_matched(*train_test_split(W, y, random_state=0)[::2])
    for rows in (rows for fold in KFold(3).split(VALUES) for rows in fold):
        assert_matched(_safe_indexing(W, rows), _safe_indexing(y, rows))


def test_row_numbers_shuffled_on_both_sides_are_labels():
    assert_matched(pd.DataFrame(VALUES).iloc[::-1], pd.Series(Y).iloc[SHUFFLE])


@pytest.mark.parametrize(
    ("W", "y"),
    [
        (pd.DataFrame(VALUES), pd.Series(Y).iloc[SHUFFLE]),
        (pd.DataFrame(VALUES).iloc[SHUFFLE], pd.Series(Y)),
        (pd.DataFrame(VALUES).iloc[:5], pd.Series(Y).iloc[1:]),
        (Curves(VALUES, labels=range(1, 7))[SHUFFLE], pd.Series(Y)),
    ],
)
def test_moved_rows_beside_a_default_index_are_refused(W, y):
    with pytest.raises(ValueError, match=r"default index.*reset_index"):
        as_study(W, y)
    with pytest.raises(ValueError, match="default index"):
        as_covariates(y, as_curves(W).on_grid_of(Curves(VALUES)))


def test_a_part_without_labels_cannot_choose_between_two_orders():
    y = pd.Series(Y, NAMES)
    with pytest.raises(ValueError, match="without labels on the curves"):
        as_study(VALUES, y, y.iloc[SHUFFLE])
    with pytest.raises(ValueError, match="without labels on the response"):
        as_study(Curves(VALUES, labels=NAMES), Y, y.iloc[SHUFFLE])


def test_lengths_must_agree():
    with pytest.raises(ValueError, match="in columns"):
        as_study(VALUES.T, Y)
    with pytest.raises(ValueError, match="one row for each curve"):
        as_study(VALUES, Y, np.ones(5))


def test_missing_responses_stay_missing():
    curves = Curves(VALUES[:3])
    for y in (np.ma.array([1, 2, 3], mask=[0, 1, 0]), ["a", np.nan, "b"], [1, None, 3]):
        assert list(as_response(y, curves).isna()) == [False, True, False]


@pytest.mark.parametrize(
    ("covariates", "names"),
    [
        (Y, ["x0"]),
        (VALUES, ["x0", "x1", "x2"]),
        (pd.Series(Y, name="age"), ["age"]),
        ({"age": Y, "site": NAMES}, ["age", "site"]),
    ],
)
def test_covariates_have_names(covariates, names):
    assert list(as_covariates(covariates, Curves(VALUES))) == names


@pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
def test_one_new_subject_with_several_curves():
    hip, knee = simulate("M1", 40, 12, random_state=0), simulate("M2", 40, 15, random_state=1)
    model = CalibratedRegression().fit({"hip": hip.W, "knee": knee.W}, hip.y)
    expected = model.predict({"hip": hip.W, "knee": knee.W})[:1]
    for one in (lambda W: W[:1], lambda W: W.values[0]):
        found = model.predict({"knee": one(knee.W), "hip": one(hip.W)})
        np.testing.assert_allclose(found, expected)
