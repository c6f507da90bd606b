import numpy as np
import pytest
from sklearn.decomposition import PCA
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline

from pyfme import CalibratedRegression
from pyfme.baselines import Simex, SpectralTruncation
from pyfme.datasets import load_gait, simulate


@pytest.mark.parametrize("response", ["scalar", "curve"])
def test_truncation_is_principal_component_regression(response):
    data = simulate("M2", response=response)
    values, y = data.W.values + 3, np.asarray(data.y)
    reference = make_pipeline(PCA(4, svd_solver="full"), LinearRegression()).fit(values, y)
    fit = SpectralTruncation(4).fit(values, data.y)
    np.testing.assert_allclose(fit.predict(values), reference.predict(values), atol=1e-9)
    np.testing.assert_allclose(
        fit.coef_ / 100, reference[1].coef_ @ reference[0].components_, atol=1e-9
    )


def test_gait_gives_the_published_ranks_and_nearly_the_published_fit():
    gait = load_gait()
    naive = SpectralTruncation().fit(gait.hip, gait.knee)
    paper = CalibratedRegression("completion", "essential", 0).fit(gait.hip, gait.knee)
    assert (naive.rank_, paper.rank_) == (4, 5)
    assert naive.score(gait.hip, gait.knee) == pytest.approx(0.503, abs=0.005)
    assert paper.score(gait.hip, gait.knee) == pytest.approx(0.542, abs=0.02)


@pytest.mark.parametrize(("extrapolation", "degree"), [("linear", 1), ("quadratic", 2)])
def test_simex_extrapolates_the_known_attenuation(extrapolation, degree):
    data = simulate("M1", 20000, 20, error="iid", error_strength=8)
    fit = Simex(extrapolation, rank=3, error_variance=2.0, n_simulations=4).fit(data.W, data.y)
    added = np.linspace(0, 2, 5)
    shrunk = data.eigenvalues / (data.eigenvalues + (1 + added[:, None]) * 2.0 / 20)
    expected = np.polyval(np.polyfit(added, shrunk, degree), -1) * [1, 1, -1]
    np.testing.assert_allclose(data.eigenfunctions @ fit.coef_ / 20, expected, atol=0.04)


def test_simex_estimates_the_variance_of_white_error():
    data = simulate("M1", error="iid")
    fit = Simex(rank=3, n_simulations=1).fit(data.W, data.y)
    assert fit.error_variance_ == pytest.approx(0.25, rel=0.05)
