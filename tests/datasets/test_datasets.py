import numpy as np
import pytest

from pyfme.datasets import load_gait, simulate


def test_gait_has_the_angles_of_fda():
    gait = load_gait()
    assert gait.hip.shape == gait.knee.shape == (39, 20)
    assert gait.hip.values.sum() + gait.knee.values.sum() == 44193
    assert gait.hip.periodic


@pytest.mark.parametrize("model", ["M1", "M2", "M3", "M4", "M5", "M6"])
@pytest.mark.parametrize("jitter", [False, True])
def test_the_eigenfunctions_are_orthonormal(model, jitter):
    data = simulate(model, 5, jitter=jitter)
    gram = (data.eigenfunctions * data.W.weights) @ data.eigenfunctions.T
    np.testing.assert_allclose(gram, np.eye(data.rank), atol=1e-10)
    assert np.all(np.diff(data.eigenvalues) < 0)


def test_m1_has_the_papers_slope():
    data = simulate("M1")
    angle = 2 * np.pi * data.W.grid
    np.testing.assert_allclose(data.coef, 1 + 2**0.5 * (np.sin(angle) - np.cos(angle)), atol=1e-9)
    np.testing.assert_allclose(data.eigenvalues, [1.5, 0.9, 0.3])


@pytest.mark.parametrize("error", ["triangular", "iid", "moving_average"])
def test_the_error_has_its_stated_banded_covariance(error):
    data = simulate("M1", 20000, 40, error=error, bandwidth=0.1, error_strength=2)
    stated = data.error_covariance()
    found = np.cov((data.W.values - data.X.values).T)
    np.testing.assert_allclose(found, stated, atol=0.05 * stated.max())
    assert not np.triu(stated, 5).any()


@pytest.mark.parametrize("response", ["scalar", "curve", "quadratic"])
def test_the_response_follows_the_stated_coefficients(response):
    data = simulate("M3", 20000, 30, response=response)
    X = data.X.values / 30
    residual = np.asarray(data.y) - X @ data.coef.T
    if response == "quadratic":
        residual -= np.sum(X @ data.quadratic_coef * X, axis=1)
    assert residual.var() == pytest.approx(1, abs=0.05)
    assert np.abs(residual.T @ data.scores / 20000).max() < 0.05


def test_replicates_add_errors_of_the_stated_covariance_to_a_single_sample():
    counts = np.tile([1, 3], 5000)
    one, data = (simulate("M1", 10000, 10, error="offset", replicates=r) for r in (None, counts))
    np.testing.assert_array_equal(data.W.store.counts, counts)
    np.testing.assert_array_equal(data.y, one.y)
    np.testing.assert_array_equal(data.W.values[::2], one.W.values[::2])
    found = np.cov((data.W.values - data.X.values)[1::2].T)
    np.testing.assert_allclose(3 * found, data.error_covariance(), atol=0.15)
    assert data.error_covariance()[0, -1] == 1


def test_counts_and_times_follow_the_stated_log_rate():
    counts, times = (simulate("M2", 20000, 20, response=r) for r in ("count", "survival"))
    rate = np.exp(counts.X.values @ counts.coef / 20)
    design = np.column_stack([np.ones(20000), counts.scores])
    for residual in (counts.y - rate, times.y.event - rate * times.y.time):
        assert np.abs(residual @ design / 20000).max() < 0.04
