"""Curves and fitted functions as `fd` objects: their parts without R, and then in fda."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pyfme
import rbridge
from pyfme import Curves
from pyfme.baselines import SpectralTruncation
from rbridge._to_fd import fd_parts

GRIDS = {
    "midpoints": ((np.arange(30) + 0.5) / 30, (0, 1), False),
    "wavelengths": (np.linspace(850, 1050, 100), None, False),
    "uneven": (np.array([0, 0.01, 0.02, 0.5, 0.6, 3]), None, False),
    "wide domain": (np.linspace(2, 3, 9), (0, 10), False),
    "two points": (np.array([1.0, 2.0]), None, False),
    "periodic, even": ((np.arange(20) + 0.5) / 20, (0, 1), True),
    "periodic, odd": (3.0 + np.arange(7), None, True),
    "periodic, uneven": (np.array([0.1, 0.2, 0.5, 0.8]), (0, 1), True),
}

pytestmark = pytest.mark.filterwarnings("ignore:.*no longer banded")


def curves_on(name, n=3):
    grid, domain, periodic = GRIDS[name]
    return Curves(np.random.default_rng(0).normal(size=(n, len(grid))), grid, domain, periodic)


@pytest.fixture
def eval_fd(r):
    function = r("function(x, t) t(fda::eval.fd(unlist(t), x))")
    return lambda fd, grid: np.array(function(fd, grid.tolist()))


@pytest.fixture
def eval_bifd(r):
    function = r("function(x, s, t) fda::eval.bifd(unlist(s), unlist(t), x)")
    return lambda bifd, s, t: np.array(function(bifd, s.tolist(), t.tolist()))


@pytest.mark.parametrize("name", GRIDS)
def test_the_parts_pass_through_the_values(name):
    curves = curves_on(name)
    back = rbridge.from_fd(fd_parts(curves), curves.grid)
    assert_allclose(back, curves, atol=1e-9)
    assert back.domain == curves.domain


@pytest.mark.parametrize("name", ["midpoints", "periodic, even"])
def test_a_smooth_curve_is_followed_between_the_points(name):
    grid, domain, periodic = GRIDS[name]
    back = rbridge.from_fd(fd_parts(Curves(np.sin(2 * np.pi * grid), grid, domain, periodic)))
    assert_allclose(back.values[0], np.sin(2 * np.pi * back.grid), atol=1e-3)
    assert back.periodic == periodic


def test_what_cannot_be_an_fd_is_refused():
    W = curves_on("midpoints", 8)
    model = SpectralTruncation(2).fit(W, np.arange(8))
    for arguments, message in [
        ((Curves([[1, np.nan, 3]]),), "missing values"),
        ((W, "coef"), "Leave it out"),
        ((SpectralTruncation(),), "fitted estimator"),
        ((model, "slope"), "must be one of"),
        ((model, "intercept"), "is a number"),
        ((model, "eigenfunctions"), "has no eigenfunctions"),
    ]:
        with pytest.raises(ValueError, match=message):
            fd_parts(*arguments)


@pytest.mark.needs("rpy2", "fda")
@pytest.mark.parametrize("name", GRIDS)
def test_fda_evaluates_and_plots_the_curves(r, eval_fd, name):
    curves = curves_on(name)
    fd = rbridge.to_fd(curves)
    assert_allclose(eval_fd(fd, curves.grid), curves, atol=1e-9)
    r("function(x) {pdf(NULL); on.exit(dev.off()); plot(x); lines(fda::mean.fd(x))}")(fd)


@pytest.mark.needs("rpy2", "fda")
def test_names_survive_the_round_trip():
    hip = pyfme.datasets.load_gait().hip
    back = rbridge.from_fd(rbridge.to_fd(hip))
    assert list(back.labels) == list(hip.labels)
    assert (back.name, back.grid_name, back.periodic) == (hip.name, hip.grid_name, True)


@pytest.mark.needs("rpy2", "fda")
def test_a_slope_predicts_by_the_inner_product_of_fda(r):
    grid = np.linspace(2, 7, 101)
    scores = np.random.default_rng(0).normal(size=(8, 2))
    W = Curves(scores @ [np.sin(grid), grid], grid)
    model = SpectralTruncation(2).fit(W, scores @ [1, -2])
    products = r("fda::inprod")(rbridge.to_fd(W), rbridge.to_fd(model))
    assert_allclose(model.intercept_ + np.ravel(products), model.predict(W), atol=0.01)


@pytest.mark.needs("rpy2", "fda")
def test_a_slope_surface_takes_the_covariate_first(r, eval_fd, eval_bifd):
    W, y = curves_on("wavelengths", 8), curves_on("periodic, even", 8)
    model = SpectralTruncation(2).fit(W, y)
    surface = rbridge.to_fd(model)
    assert list(surface.rclass) == ["bifd"]
    assert_allclose(eval_bifd(surface, W.grid, y.grid), model.coef_.T, atol=1e-9)
    intercept = rbridge.to_fd(model, "intercept")
    assert_allclose(eval_fd(intercept, y.grid)[0], model.intercept_, atol=1e-9)
    assert rbridge.from_fd(intercept).periodic
    r("""function(x) {
      pdf(NULL)
      on.exit(dev.off())
      persp(fda::eval.bifd(850:1050, 0:10 / 10, x))
    }""")(surface)


@pytest.mark.needs("rpy2", "fda", "fdapace")
def test_the_parts_of_fdapace(eval_fd, eval_bifd):
    hip = pyfme.datasets.load_gait().hip
    fit = rbridge.PaceFPCA().fit(hip)
    assert_allclose(eval_fd(rbridge.to_fd(fit), hip.grid), fit.eigenfunctions_, atol=1e-9)
    surface = rbridge.to_fd(fit, "signal_covariance")
    assert_allclose(eval_bifd(surface, hip.grid, hip.grid), fit.signal_covariance(), atol=1e-9)


def test_predictions_take_their_range_and_names_from_the_fit():
    values = np.random.default_rng(0).normal(size=(12, 20))
    W = Curves(values[:, :8], np.arange(8.0))
    y = Curves(values[:, 8:], np.linspace(0, 365, 12), name="rain", grid_name="day")
    model = SpectralTruncation(2).fit(W, y)
    parts = fd_parts(model.predict(W[:2]), like=model, labels=["Oslo", "Rome"])
    assert list(parts["basis"]["rangeval"]) == [0, 365]
    assert parts["fdnames"] == {"args": "day", "reps": ["Oslo", "Rome"], "funs": "rain"}
    with pytest.warns(pyfme.FitWarning, match="like=model"):
        fd_parts(model.predict(W))
    with pytest.raises(ValueError, match="not on the grid of `like`"):
        fd_parts(W.values, like=model)
