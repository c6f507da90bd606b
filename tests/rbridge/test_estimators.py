"""pyfme's own estimators, from R's objects and back to fda's."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pyfme
import rbridge
from rbridge._to_fd import fd_parts

GAIT = pyfme.datasets.load_gait()
GRID = GAIT.hip.grid
SETTINGS = {"rank": 3, "bandwidth": 0}

pytestmark = pytest.mark.filterwarnings("ignore::pyfme.FitWarning")


@pytest.fixture(scope="module")
def model():
    return pyfme.CalibratedRegression(**SETTINGS).fit(GAIT.hip, GAIT.knee)


def on_grid(*arguments):
    return rbridge.from_fd(fd_parts(*arguments), GRID).values


def test_the_functions_of_a_fit_become_fd_parts(model):
    separation = model.separation_
    assert_allclose(on_grid(model, "intercept")[0], model.intercept_)
    assert_allclose(on_grid(model, "eigenfunctions"), separation.eigenfunctions_, atol=1e-9)
    assert_allclose(on_grid(separation), separation.eigenfunctions_, atol=1e-9)
    assert_allclose(on_grid(separation, "error_variance")[0], separation.error_variance_)
    assert_allclose(on_grid(separation.denoise(GAIT.hip)), separation.denoise(GAIT.hip), atol=1e-9)


@pytest.mark.needs("rpy2", "fda")
def test_fda_evaluates_the_surfaces(r, model):
    evaluate = r("function(x) fda::eval.bifd((1:20 - 0.5) / 20, (1:20 - 0.5) / 20, x)")
    quadratic = pyfme.CalibratedQuadraticRegression(**SETTINGS)
    quadratic.fit(GAIT.hip, GAIT.knee.values[:, 0])
    for source, what, expected in [
        (model, "coef", model.coef_.T),
        (model, "signal_covariance", model.separation_.signal_covariance()),
        (quadratic, "quadratic_coef", quadratic.quadratic_coef_),
    ]:
        assert_allclose(np.array(evaluate(rbridge.to_fd(source, what))), expected, atol=1e-9)


@pytest.mark.needs("rpy2", "fda")
def test_fd_objects_as_covariate_and_response():
    W, y = rbridge.to_fd(GAIT.hip), rbridge.to_fd(GAIT.knee)
    direct = pyfme.CalibratedRegression(**SETTINGS).fit(W, y)
    converted = pyfme.CalibratedRegression(**SETTINGS).fit(rbridge.from_fd(W), rbridge.from_fd(y))
    assert_allclose(direct.predict(W), converted.predict(rbridge.from_fd(W)))


@pytest.mark.needs("rpy2", "fda")
def test_a_matrix_with_na_a_factor_and_a_data_frame(r):
    W = r("replace(t(fda::gait[, , 1]), 1, NA)")
    y, covariates = r("factor(rep(c('a', 'b', 'b'), 13))"), r("data.frame(age = sin(1:39))")
    direct = pyfme.CalibratedLogisticRegression(**SETTINGS).fit(W, y, covariates)
    values = np.array(GAIT.hip)
    values[0, 0] = np.nan
    converted = pyfme.CalibratedLogisticRegression(**SETTINGS).fit(
        pyfme.Curves(values, GRID), ["a", "b", "b"] * 13, np.sin(np.arange(1, 40))[:, None]
    )
    assert list(direct.classes_) == ["a", "b"]
    assert_allclose(direct.coef_, converted.coef_, rtol=1e-6)
