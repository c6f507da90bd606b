import numpy as np
import pytest

from pyfme import CalibratedQuadraticRegression, CalibratedRegression, Curves, FitWarning
from pyfme.baselines import Simex, SpectralTruncation
from pyfme.datasets import simulate

DATA = simulate("M1", 60, 40, error="iid")
W, Y, GRID = np.array(DATA.W), DATA.y, DATA.W.grid
ESTIMATORS = [
    CalibratedRegression(),
    CalibratedRegression("completion", 3, 0),
    CalibratedQuadraticRegression(),
    SpectralTruncation(3),
    Simex(rank=3, n_simulations=2),
]
every_estimator = pytest.mark.parametrize("estimator", ESTIMATORS, ids=repr)


def with_cell(value):
    values = W.astype(type(value) if isinstance(value, float) else object)
    values[4, 7] = value
    return values


@every_estimator
@pytest.mark.parametrize(
    ("curves", "y", "message"),
    [
        (W.T, Y, r"\(40, 60\).*[Tt]ranspose"),
        (np.stack([W, W], axis=-1), Y, r"\(60, 40, 2\)"),
        (W, Y[:-1], "59"),
        ([row[: 30 + index % 5] for index, row in enumerate(W)], Y, "length"),
        (with_cell(np.inf), Y, "infinite"),
        (with_cell("abc"), Y, "abc"),
        (W, np.where(Y > 2, np.inf, Y), "infinite"),
        (np.ones_like(W), Y, "same"),
        (W[:2], Y[:2], "Found 2 sample"),
    ],
    ids=range(9),
)
def test_bad_data_are_refused_with_what_was_seen(estimator, curves, y, message):
    with pytest.raises((ValueError, TypeError), match=message):
        estimator.fit(curves, y)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"method": "paper"}, "'likelihood' or 'completion'"),
        ({"rank": 0}, "whole number"),
        ({"rank": 2.5}, "whole number"),
        ({"rank": 58}, "needs at least 61 curves"),
        ({"bandwidth": 5}, "fraction of the domain"),
        ({"rank": 12, "bandwidth": 0.4}, "too few for rank 12"),
        ({"method": "completion", "rank": 12, "bandwidth": 0.4}, "too few for rank 12"),
    ],
)
def test_bad_parameters_are_refused(parameters, message):
    with pytest.raises(ValueError, match=message):
        CalibratedRegression(**parameters).fit(W, Y)


def test_a_constant_response_is_refused_and_the_earlier_fit_forgotten():
    fit = CalibratedRegression().fit(W, Y)
    with pytest.raises(ValueError, match="same for all 60"):
        fit.fit(W, np.ones(60))
    assert not hasattr(fit, "coef_")


@every_estimator
def test_another_grid_at_prediction_is_refused(estimator):
    estimator.fit(DATA.W, Y)
    with pytest.raises(ValueError, match=r"\(60, 20\).*grid of the fit"):
        estimator.predict(W[:, ::2])
    with pytest.raises(ValueError, match="another grid"):
        estimator.predict(Curves(W, GRID**2))


@every_estimator
def test_an_unsorted_grid_is_sorted(estimator):
    order = np.random.default_rng(0).permutation(40)
    expected = estimator.fit(DATA.W, Y).coef_
    found = estimator.fit(Curves(W[:, order], GRID[order], (0, 1)), Y).coef_
    np.testing.assert_allclose(found, expected, atol=1e-9)


@pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
@pytest.mark.parametrize("method", ["likelihood", "completion"])
def test_rank_one_and_one_new_curve_keep_their_dimensions(method):
    fit = CalibratedRegression(method, 1, 0).fit(W, Y)
    assert fit.separation_.eigenfunctions_.shape == (1, 40)
    assert fit.predict(W[0]).shape == fit.predict(W[:1]).shape == (1,)
    assert fit.separation_.transform(W[0]).shape == (1, 1)
    assert fit.fit(W, W[:, :6]).predict(W[0]).shape == (1, 6)


def test_a_fit_is_not_changed_by_later_writes_to_the_users_array():
    values = W.copy()
    fit = CalibratedRegression().fit(values, Y)
    np.testing.assert_array_equal(values, W)
    values[:] = 0
    np.testing.assert_array_equal(fit.conf_band(), CalibratedRegression().fit(W, Y).conf_band())


@pytest.mark.parametrize("scale", [1e-80, 1e80])
def test_units_too_extreme_to_compute_with_are_refused(scale):
    with pytest.raises(ValueError, match="Change their units"):
        CalibratedRegression().fit(scale * W, Y)


def test_one_curve_in_other_units_is_named():
    values = W.copy()
    values[6] *= 1000
    with pytest.warns(FitWarning) as caught:
        CalibratedRegression().fit(values, Y)
    assert any("subject 7 (counting from 1)" in str(each.message) for each in caught)
