import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pyfme import CalibratedLogisticRegression, CalibratedQuadraticRegression, CalibratedRegression
from pyfme.datasets import simulate


def test_without_error_the_standard_errors_are_those_of_least_squares():
    data = simulate("M1", 4000, 30, error="none")
    table = CalibratedRegression().fit(data.W, data.y).slope_table()
    exact = np.sqrt((1 / data.eigenvalues) @ data.eigenfunctions**2 / 4000)
    assert np.mean(table["std_error"] / exact) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("method", ["likelihood", "completion"])
def test_standard_errors_count_the_separation(method):
    """With a response that has no noise of its own, much of the spread is the separation's."""
    estimates, errors = [], []
    for seed in range(60):
        data = simulate("M1", 150, 20, error="iid", error_strength=6, random_state=seed)
        fit = CalibratedRegression(method, 3, 0).fit(data.W, data.X.values @ data.coef / 20)
        estimates.append(fit.coef_)
        if seed < 8:
            errors.append(fit.slope_table()["std_error"])
    assert np.mean(errors) == pytest.approx(np.std(estimates, axis=0).mean(), rel=0.2)


@pytest.mark.parametrize(
    ("kind", "response", "term"),
    [
        (CalibratedRegression, "scalar", "coef"),
        (CalibratedRegression, "curve", "coef"),
        (CalibratedQuadraticRegression, "quadratic", "quadratic_coef"),
        (CalibratedLogisticRegression, "binary", "coef"),
    ],
)
def test_bands_nest_hold_the_truth_and_equal_their_table(kind, response, term):
    data = simulate("M1", 300, 40, error="moving_average", response=response)
    fit, truth = kind().fit(data.W, data.y), getattr(data, term)
    lower, upper = fit.conf_band(0.99, term=term)
    inner_lower, inner_upper = fit.conf_band(0.99, simultaneous=False, term=term)
    assert np.all((lower < truth) & (truth < upper))
    assert np.all((lower < inner_lower) & (inner_upper < upper))
    assert np.any((lower > 0) | (upper < 0))
    table = fit.slope_table(0.99, term=term)
    np.testing.assert_array_equal(table["lower"], lower.ravel())
    np.testing.assert_array_equal(table["grid"][:40], data.W.grid)


@pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
def test_the_tests_on_the_response_are_uniform_under_their_hypotheses():
    data, p_values = simulate("M1", 200, 20, error="iid"), []
    for noise in np.random.default_rng(1).standard_t(5, (150, 200)):
        fit = CalibratedRegression(rank=3, bandwidth=0).fit(data.W, noise)
        p_values.append((fit.test_no_effect().p_value, fit.test_no_quadratic().p_value))
    for column in np.transpose(p_values):
        assert stats.kstest(column, "uniform").pvalue > 0.01


def test_the_tests_on_the_response_find_what_is_there():
    data = simulate("M1", 200, response="quadratic")
    fit = CalibratedQuadraticRegression().fit(data.W, data.y)
    assert fit.test_no_effect().p_value < 1e-4
    assert fit.test_no_quadratic().p_value < 1e-3


@pytest.mark.parametrize("method", ["likelihood", "completion"])
def test_a_covariate_that_follows_the_curve_does_not_take_its_effect(method):
    data = simulate("M1", 40000, 20, error="iid", error_strength=16)
    random = np.random.default_rng(1)
    proxy = data.scores[:, 1] + random.normal(0, 0.5, 40000)
    site = np.where(data.scores[:, 0] + random.normal(size=40000) > 0, "b", "a")
    table, y = pd.DataFrame({"proxy": proxy, "site": site}), data.y + 0.5 * (site == "b")
    fit = CalibratedRegression(method, 3, 0).fit(data.W, y, table)
    np.testing.assert_allclose(fit.covariate_coef_, [0, 0.5], atol=0.04)
    np.testing.assert_allclose(fit.coef_, data.coef, atol=0.2)

    unconditioned = np.column_stack([proxy, site == "b", fit.separation_.transform(data.W)])
    assert np.linalg.lstsq(unconditioned - unconditioned.mean(axis=0), y, rcond=None)[0][0] > 0.2


def test_coefficients_keep_their_names_and_match_least_squares():
    data, random = simulate("M1", 2000, 20, error="none"), np.random.default_rng(1)
    age, sex = random.normal(50, 10, 2000), random.choice(["f", "m"], 2000)
    y = data.y + 0.1 * age
    fit = CalibratedRegression().fit(data.W, y, pd.DataFrame({"age": age, "sex": sex}))
    design = np.column_stack([np.ones(2000), age, sex == "m", data.scores])
    exact = np.sqrt(np.linalg.inv(design.T @ design).diagonal()[:3])
    table = fit.coefficient_table()
    assert table["term"].tolist() == ["intercept", "age", "sex[m]"]
    expected = np.linalg.lstsq(design, y, rcond=None)[0][:3]
    np.testing.assert_allclose(table["estimate"], expected, atol=1e-3)
    np.testing.assert_allclose(table["std_error"], exact, rtol=0.3)
