"""R's own objects, given straight to estimators."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pyfme
import rbridge
from pyfme import Curves, FitWarning
from pyfme.baselines import SpectralTruncation
from pyfme.data.study import as_study
from pyfme.io.coercion import as_curves

pytestmark = pytest.mark.needs("rpy2")

GRID = np.arange(1, 11) / 4
VALUES = np.sin(np.arange(1, 121) ** 2).reshape(12, 10, order="F")
MATRIX = "matrix(sin((1:120)^2), 12, dimnames = list(letters[1:12], 1:10 / 4))"
LISTS = f"local({{m <- {MATRIX}; list(Ly = split(m, row(m)), Lt = rep(list(1:10 / 4), 12))}})"
Y = np.cos(np.arange(1, 13))


def slope(W, y):
    return SpectralTruncation(3).fit(W, y).coef_


@pytest.mark.parametrize("code", [MATRIX, f"as.data.frame({MATRIX})", LISTS])
def test_curves_as_covariate_and_as_response(r, code):
    curves = Curves(VALUES, GRID)
    model = SpectralTruncation(3).fit(r(code), r("cos(1:12)"))
    assert_allclose(model.grid_, GRID)
    assert_allclose(model.coef_, slope(curves, Y))
    assert_allclose(model.predict(r(code)), model.predict(curves))
    assert_allclose(slope(curves, r(code)), slope(curves, curves), atol=1e-12)


def test_row_names_are_subjects(r):
    assert "".join(as_curves(r(MATRIX)).labels) == "abcdefghijkl"


def test_names_match_subjects_and_an_unnamed_vector_goes_by_position(r):
    expected = slope(Curves(VALUES, GRID), Y)
    assert_allclose(slope(r(MATRIX), r("rev(setNames(cos(1:12), letters[1:12]))")), expected)
    shuffled = r(f"`rownames<-`(as.data.frame({MATRIX}), NULL)[12:1, ]")
    assert_allclose(slope(shuffled, r("cos(12:1)")), expected)


@pytest.mark.needs("fdapace")
def test_the_lists_that_fdapace_makes(r):
    for code in (
        f"tVec = 1:10 / 4, yVec = {MATRIX}",
        f"rep(1:12, 10), rep(1:10 / 4, each = 12), c({MATRIX})",
    ):
        assert_allclose(as_curves(r(f"fdapace::MakeFPCAInputs({code})")), VALUES)


@pytest.mark.parametrize("first", ["1.0", "1L", "TRUE"])
def test_na_of_every_type_is_missing(r, first):
    study = as_study(r(f"matrix(c({first}, NA), 2, 3)"), r(f"c({first}, NA)"))
    assert_array_equal(study.curves, [[1] * 3, [np.nan] * 3])
    assert_array_equal(study.response, [1, np.nan])


def test_lists_of_uneven_length_leave_gaps(r):
    curves = as_curves(r("list(Ly = list(c(1, NA, 3), 4:5), Lt = list(1:3, c(1, 2)))"))
    assert_array_equal(curves, [[1, np.nan, 3], [4, 5, np.nan]])


def test_a_factor_keeps_its_labels(r):
    study = as_study(VALUES[:3], r("factor(c(20, 10, 20))"), r("data.frame(age = c(7, NA, 9))"))
    assert list(study.response) == ["20", "10", "20"]
    assert_array_equal(study.covariates["age"], [7, np.nan, 9])


def test_a_matrix_in_the_layout_of_fda_is_noticed(r):
    with pytest.warns(FitWarning, match="transpose"):
        as_curves(r(f"t({MATRIX})"))


def test_an_object_without_data_is_refused(r):
    with pytest.raises(TypeError, match="holds no data"):
        as_curves(r("function(x) x"))


def test_the_converters_of_the_user_have_no_effect(r):
    from rpy2.robjects import default_converter, numpy2ri, pandas2ri

    matrix = r(MATRIX)
    with (default_converter + numpy2ri.converter + pandas2ri.converter).context():
        assert_allclose(as_curves(matrix).grid, GRID)


@pytest.mark.needs("fda")
def test_an_fd_as_covariate_and_as_response(r):
    fd = r("fda::fd(matrix(sin((1:180)^2), 15), fda::create.bspline.basis(c(2, 7), 15))")
    curves = rbridge.from_fd(fd)
    assert_allclose(slope(fd, Y), slope(curves, Y))
    assert_allclose(slope(VALUES, fd), slope(VALUES, curves))


@pytest.mark.needs("fda")
def test_an_fd_of_several_variables_is_refused(r):
    fd = r("fda::fd(array(1, c(15, 12, 2)), fda::create.bspline.basis(c(2, 7), 15))")
    with pytest.raises(ValueError, match="holds 2 variables"):
        slope(fd, Y)


@pytest.mark.needs("fda")
@pytest.mark.parametrize("joint", ["hip", "knee"])
def test_gait_from_fda_equals_the_bundled_copy(joint):
    live, bundled = (getattr(source.load_gait(), joint) for source in (rbridge, pyfme.datasets))
    assert_array_equal(live, bundled)
    for name in ("grid", "domain", "periodic", "labels", "name", "grid_name"):
        assert_array_equal(getattr(live, name), getattr(bundled, name))


@pytest.mark.needs("haven")
def test_declared_missing_values_are_missing(r):
    column = "haven::labelled_spss(c(1, -99, 997), na_values = -99, na_range = c(990, Inf))"
    study = as_study(r(f"data.frame(t1 = {column}, t2 = 4:6)"), r(column))
    assert_array_equal(study.response, [1, np.nan, np.nan])
    assert_array_equal(study.curves, [[1, 4], [np.nan, 5], [np.nan, 6]])


def test_na_as_a_level_is_a_category(r):
    study = as_study(VALUES[:3], r("addNA(c('a', NA, 'a'))"))
    assert list(study.response) == ["a", "<NA>", "a"]


def test_an_fdata_keeps_its_axis_live_and_in_a_file(r, tmp_path):
    fdata = r(
        f"structure(list(data = `dimnames<-`({MATRIX}, list(1:12, 1:10)), argvals = 900 + 4 * 0:9,"
        "rangeval = c(900, 936), names = list(xlab = 'nm', ylab = 'A')), class = 'fdata')"
    )
    r["saveRDS"](fdata, str(tmp_path / "fdata.rds"))
    stored = rbridge.read_r(tmp_path / "fdata.rds")
    for source in (fdata, stored, stored["data"]):
        assert_allclose(slope(source, Y), slope(Curves(VALUES, np.arange(900, 937, 4)), Y))
    curves = as_curves(fdata)
    assert (curves.grid_name, curves.name, curves.labels) == ("nm", "A", None)
