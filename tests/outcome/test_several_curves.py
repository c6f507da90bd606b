"""Several curves at once: each has its own prior, given the others."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import block_diag

import pyfme
from pyfme.datasets import simulate
from pyfme.outcome.backfitting import CurvePriors, backfit
from pyfme.outcome.joint_posterior import Whitened
from pyfme.outcome.priors import Prior
from pyfme.outcome.shrinkage import shrink

pytestmark = pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
GRID = (np.arange(20) + 0.5) / 20
SLOPE = 4 * np.sin(2 * np.pi * GRID)


def brownian(random, n):
    return np.cumsum(random.normal(size=(n, 20)), axis=1) / 3


def blocks(sizes):
    return np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.lists(st.integers(1, 4), min_size=2, max_size=5), st.integers(0, 1000))
def test_the_others_make_up_for_an_error_as_a_ridge_regression_would(sizes, seed):
    random, places = np.random.default_rng(seed), blocks(sizes)
    columns = random.normal(size=(12, sum(sizes))) + random.normal(size=(12, 1))
    roots = [random.normal(size=(size, max(size - 1, 1))) for size in sizes]
    transfers = Whitened(columns.T @ columns, roots, places).transfers()
    for curve, (place, transfer) in enumerate(zip(places, transfers, strict=True)):
        others = block_diag(*(root * (other != curve) for other, root in enumerate(roots)))
        design = columns @ others
        ridge = others @ design.T @ np.linalg.inv(np.eye(12) + design @ design.T)
        expected = np.eye(sum(sizes))[:, place] - ridge @ columns[:, place]
        np.testing.assert_allclose(transfer, expected, atol=1e-7)


def test_a_curve_sees_the_noise_that_the_others_leave():
    random = np.random.default_rng(0)
    columns = np.linalg.qr(random.normal(size=(400, 9)))[0] * 20
    y = columns @ np.repeat([3, 0.08, 0], 3)[:, None] + random.normal(size=(400, 1))
    gram, priors = columns.T @ columns, [Prior(np.eye(3)), Prior(np.diag([1, 0.1, 0.01]))]
    curves = CurvePriors([priors] * 3, blocks([3] * 3))
    joint = backfit(gram, columns.T @ y, (np.sum(y**2, axis=0), 400), curves, gram / 400)
    left = y - columns[:, :3] @ columns[:, :3].T @ y / 400
    own = gram[3:6, 3:6]
    alone = shrink(own, columns[:, 3:6].T @ y, (np.sum(left**2, axis=0), 397), priors, own / 400)
    given = joint.parts[0].given_others[1]
    np.testing.assert_allclose(given.spectrum, alone.spectrum)
    np.testing.assert_allclose(given.noise, alone.noise, rtol=0.02)
    # The prior of contrasts is as wide for the curve without effect as for the strong one.
    wide = joint.reference_covariance().diagonal()
    np.testing.assert_allclose(wide[6:], wide[:3])


def test_among_many_curves_those_with_an_effect_are_found_and_the_bands_cover():
    random = np.random.default_rng(1)
    true = {f"c{j}": brownian(random, 200) for j in range(8)}
    slopes = {name: SLOPE * (name in ("c2", "c5")) for name in true}
    y = sum(true[name] @ slopes[name] for name in true) / 20 + random.normal(0, 0.5, 200)
    W = {name: X + random.normal(0, 0.3, X.shape) for name, X in true.items()}
    model, covered = pyfme.CalibratedRegression().fit(W, y), 0
    for name, slope in slopes.items():
        assert np.mean((model.coef_[name] - slope) ** 2) < (0.8 if slope.any() else 0.1)
        lower, upper = model.conf_band(curve=name)
        covered += np.all((lower <= slope) & (slope <= upper))
    assert covered >= 7


@pytest.mark.parametrize("model", [pyfme.CalibratedRegression, pyfme.CalibratedLogisticRegression])
def test_neither_the_order_of_the_curves_nor_their_units_matter(model):
    random = np.random.default_rng(2)
    a = brownian(random, 120)
    b = a + brownian(random, 120) / 2
    y = 1.0 * ((a - b / 2) @ SLOPE / 20 + random.normal(size=120) > 0)
    first, second = model().fit({"a": a, "b": b}, y), model().fit({"b": 1000 * b, "a": a}, y)
    np.testing.assert_allclose(second.coef_["a"], first.coef_["a"], atol=1e-3)
    np.testing.assert_allclose(1000 * second.coef_["b"], first.coef_["b"], atol=1e-3)


def test_copies_of_a_curve_share_its_effect_even_without_noise():
    X = brownian(np.random.default_rng(3), 100)
    model = pyfme.CalibratedRegression().fit({"a": X, "b": X.copy()}, y := X @ SLOPE / 20)
    assert model.score({"a": X, "b": X}, y) > 0.9999
    assert np.isfinite(model.conf_band(curve="a")).all()


def test_each_curve_has_finite_rank_or_not_by_itself():
    finite, random = simulate("M1", 200, 20, error="iid", random_state=4), np.random.default_rng(4)
    X = brownian(random, 200)
    W = {"finite": finite.W, "trailing": X + random.normal(0, 0.3, X.shape)}
    fit = pyfme.CalibratedRegression().fit(W, finite.y + X @ SLOPE / 20).fit_
    found = {
        each.numbers["curve"]: each.code for each in fit.diagnostics if "weight" in each.numbers
    }
    assert found == {"finite": "finite_rank", "trailing": "trailing_signal"}
