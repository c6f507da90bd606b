"""`fd` objects against the values that fda's `eval.fd` gave for them. Only the last need R."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rbridge
from pyfme import FitWarning
from rbridge._objects import plain
from rbridge._serialized import parse

DATA = Path(__file__).parent / "data"
SAVED = plain(parse((DATA / "fd.RData").read_bytes()))
OBJECTS, GRID, VALUES = SAVED["objects"], SAVED["grid"], SAVED["values"]
UNBANDED = {
    "no_inner_knots",
    "fourier",
    "fourier_period",
    "fourier_dropped",
    "constant",
    "exponential",
    "monomial",
    "power",
    "heavy_smooth",
}

pytestmark = pytest.mark.filterwarnings("ignore:.*no longer banded")


def as_eval_fd(curves):
    """In fda's layout: point × curve, and × variable if there are several."""
    if isinstance(curves, dict):
        return np.stack([as_eval_fd(variable) for variable in curves.values()], axis=-1)
    return np.asarray(curves).T


@pytest.mark.parametrize("name", OBJECTS)
def test_values_equal_eval_fd(name):
    found = as_eval_fd(rbridge.from_fd(OBJECTS[name], GRID))
    assert found.shape == VALUES[name].shape
    assert_allclose(found, VALUES[name], rtol=0, atol=1e-9)


@pytest.mark.parametrize("name", sorted(set(OBJECTS) - {"variables"}))
def test_range_and_periodicity_carry_over(name):
    curves = rbridge.from_fd(OBJECTS[name])
    assert curves.domain == (2, 7)
    assert curves.periodic == (name in ("fourier", "fourier_dropped"))


@pytest.mark.parametrize("name", ["bspline", "steps", "repeated_knots", "fourier_period", "power"])
def test_the_default_grid_integrates_the_curves(name):
    fine = rbridge.from_fd(OBJECTS[name], 2 + 5 * (np.arange(20_000) + 0.5) / 20_000)
    default = rbridge.from_fd(OBJECTS[name])
    assert_allclose(default.values**2 @ default.weights, fine.values**2 @ fine.weights, rtol=5e-3)


def test_the_default_grid_of_a_polygon_is_its_nodes():
    assert_allclose(rbridge.from_fd(OBJECTS["polygonal"]).grid, 2 + 5 * (np.arange(15) / 14) ** 1.3)


def test_the_default_grid_resolves_a_large_basis():
    basis = {"type": "fourier", "rangeval": [0, 365], "nbasis": 365, "params": [365]}
    curves = rbridge.from_fd({"coefs": np.eye(365), "basis": basis})
    assert_allclose(curves.values * curves.weights @ curves.values.T, np.eye(365), atol=1e-9)


def test_names_carry_over():
    variables = rbridge.from_fd(OBJECTS["variables"])
    assert list(variables) == ["hip", "knee"]
    assert list(variables["knee"].labels) == ["Zoë", "Bo", "Al"]
    assert (variables["knee"].name, variables["knee"].grid_name) == ("knee", "âge")
    assert list(rbridge.from_fd(OBJECTS["smooth"]).labels) == ["a", "b"]


def test_the_names_that_fda_invents_are_not_subjects():
    assert rbridge.from_fd(OBJECTS["bspline"]).labels is None


@pytest.mark.parametrize("name", OBJECTS)
def test_unbanded_error_is_announced(name):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rbridge.from_fd(OBJECTS[name])
    assert [each.category for each in caught] == [FitWarning] * (name in UNBANDED)


def test_plain_lists_will_do():
    basis = {"type": "bspline", "rangeval": [0, 2], "nbasis": 3, "params": [1]}
    curves = rbridge.from_fd({"coefs": [0, 4, 2], "basis": basis}, [0, 0.5, 1.5])
    assert_allclose(curves, [[0, 2, 3]])


def test_bad_input_is_refused():
    fd = OBJECTS["bspline"]
    with pytest.raises(TypeError, match="read_r"):
        rbridge.from_fd("curves.rds")
    with pytest.raises(ValueError, match="outside the domain"):
        rbridge.from_fd(fd, [1, 3])
    with pytest.raises(ValueError, match="basis × curve"):
        rbridge.from_fd({**fd, "coefs": fd["coefs"].T})
    with pytest.raises(ValueError, match="'wavelet'"):
        rbridge.from_fd({**fd, "basis": {**fd["basis"], "type": "wavelet"}})
    pole = {"type": "power", "rangeval": [0, 1], "nbasis": 1, "params": [-1]}
    with pytest.raises(ValueError, match="not finite"):
        rbridge.from_fd({"coefs": [1], "basis": pole}, [0, 1])


@pytest.mark.needs("rpy2", "fda")
@pytest.mark.parametrize("name", OBJECTS)
def test_live_objects_equal_the_installed_eval_fd(r, name):
    load = r("function(path, name) {load(path); objects[[name]]}")
    fd = load(str(DATA / "fd.RData"), name)
    curves = rbridge.from_fd(fd)
    grid = next(iter(curves.values())).grid if isinstance(curves, dict) else curves.grid
    evaluate = r("function(x, t) fda::eval.fd(unlist(t), if (fda::is.fd(x)) x else x$fd)")
    assert_allclose(as_eval_fd(curves), np.array(evaluate(fd, grid.tolist())), rtol=0, atol=1e-9)


@pytest.mark.needs("rpy2", "fda")
def test_smoothed_gait_keeps_its_children_and_joints(r):
    smooth = r("""fda::smooth.basis(
        (1:20 - 0.5) / 20, fda::gait, fda::create.fourier.basis(c(0, 1), 19))""")
    joints, gait = rbridge.from_fd(smooth, (np.arange(20) + 0.5) / 20), rbridge.load_gait()
    assert list(joints) == ["Hip Angle", "Knee Angle"]
    assert list(joints["Knee Angle"].labels) == list(gait.knee.labels)
    assert joints["Knee Angle"].periodic
    assert_allclose(joints["Knee Angle"], gait.knee, atol=1.5)
