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
