import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyfme import CalibratedQuadraticRegression, CalibratedRegression, Curves
from pyfme.baselines import SpectralTruncation
from pyfme.datasets import simulate

both_methods = pytest.mark.parametrize("method", ["likelihood", "completion"])


@pytest.mark.parametrize(
    ("method", "response"),
    [("completion", "scalar"), *(("likelihood", x) for x in ("scalar", "curve", "quadratic"))],
)
def test_errors_shrink_like_the_root_of_n(method, response):
    kind = CalibratedQuadraticRegression if response == "quadratic" else CalibratedRegression
    term = "quadratic_coef" if response == "quadratic" else "coef"

    def error(n):
        squares = []
        for seed in range(16):
            data = simulate(
                "M1", n, 30, error="moving_average", response=response, random_state=seed
            )
            fit = kind(method, 3, 0.05).fit(data.W, data.y)
            squares.append(np.mean((getattr(fit, f"{term}_") - getattr(data, term)) ** 2))
        return np.sqrt(np.mean(squares))

    assert np.log(error(19200) / error(300)) / np.log(64) == pytest.approx(-0.5, abs=0.1)


def test_the_correction_removes_a_bias_that_truncation_keeps():
    data = simulate("M1", 3000, 50, bandwidth=0.1, error_strength=10)
    ours = CalibratedRegression().fit(data.W, data.y).coef_
    naive = SpectralTruncation(n_splits=3).fit(data.W, data.y).coef_
    assert np.mean((ours - data.coef) ** 2) < 0.02 < 0.2 < np.mean((naive - data.coef) ** 2)


def test_the_completion_gives_the_papers_formula():
    data = simulate("M2")
    fit = CalibratedRegression("completion", 5, 0.05).fit(data.W, data.y)
    functions, values = fit.separation_.eigenfunctions_, fit.separation_.eigenvalues_
    cross = np.cov(data.W.values.T, data.y)[-1, :-1]
    np.testing.assert_allclose(fit.coef_, (functions @ cross / 100 / values) @ functions, rtol=1e-8)


@both_methods
@settings(max_examples=8)
@given(st.integers(-8, 8), st.integers(-8, 8), st.integers(-4, 4), st.floats(-1e3, 1e3))
def test_units_and_means_do_not_matter(method, curve_power, response_power, grid_power, mean):
    data = simulate("M1", 80, 25, error="moving_average")
    a, b, c = 10.0**curve_power, 10.0**response_power, 10.0**grid_power
    values = a * (data.W.values + mean * np.cos(7 * data.W.grid))
    moved = Curves(values, c * (data.W.grid + 5), (5 * c, 6 * c))
    first = CalibratedRegression(method).fit(data.W, data.y)
    second = CalibratedRegression(method).fit(moved, b * (data.y + mean))
    assert (second.rank_, second.bandwidth_) == (first.rank_, pytest.approx(first.bandwidth_))
    np.testing.assert_allclose(second.coef_ * a * c / b, first.coef_, atol=1e-4)
    np.testing.assert_allclose(second.predict(moved) / b - mean, first.predict(data.W), atol=1e-4)


@both_methods
def test_the_coefficients_are_those_of_the_curves_as_given(method):
    data = simulate("M1", 20000, 30, error="iid")
    kernel = np.outer(data.eigenfunctions[1], data.eigenfunctions[1])
    X = data.X.values + 2 * data.eigenfunctions[1]

    def model(intercept, coef, kernel):
        return intercept + X @ coef / 30 + np.sum(X @ kernel * X, axis=1) / 30**2

    W = X + data.W.values - data.X.values
    fit = CalibratedQuadraticRegression(method, 3, 0).fit(W, model(7, data.coef, kernel))
    assert fit.intercept_ == pytest.approx(7, abs=0.25)
    np.testing.assert_allclose(fit.coef_, data.coef, atol=0.4)
    np.testing.assert_allclose(fit.quadratic_coef_, kernel, atol=0.2)
    by_hand = model(fit.intercept_, fit.coef_, fit.quadratic_coef_)
    np.testing.assert_allclose(fit.predict(X, error_free=True), by_hand, atol=1e-8)


def test_noisy_curves_are_calibrated_before_the_slope_is_applied():
    data, new = (
        simulate("M3", 1000, error="moving_average", error_strength=3, random_state=seed)
        for seed in (0, 1)
    )
    fit = CalibratedRegression().fit(data.W, data.y)
    direct = fit.predict(new.W, error_free=True)
    np.testing.assert_allclose(direct, fit.intercept_ + new.W.values @ fit.coef_ / 100, atol=1e-9)
    assert np.mean((fit.predict(new.W) - new.y) ** 2) < 0.97 * np.mean((direct - new.y) ** 2)
