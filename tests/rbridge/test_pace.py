"""The estimators that wrap fdapace, against direct calls in R."""

import pickle

import numpy as np
import pytest
from joblib import parallel_config
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import cross_val_score

import pyfme
from pyfme import Curves, FitWarning
from rbridge import PaceFPCA, PaceRegression

pytestmark = pytest.mark.needs("rpy2", "fdapace")

FAIR = "list(methodMuCovEst = 'smooth', methodXi = 'CE', FVEthreshold = 0.95)"
GRID = np.linspace(2, 7, 26)
OPTIONS = [(None, FAIR), ({}, "list()"), ({"methodSelectK": 1}, "list(methodSelectK = 1)")]


def sample(n=30, grid=GRID, seed=0, missing=0.0):
    """Curves of rank two with a mean and error, a scalar response, and a curve response."""
    random = np.random.default_rng(seed)
    scores = random.normal(size=(n, 2))
    values = grid + scores @ [np.sin(grid), np.cos(grid)] + random.normal(0, 0.3, (n, len(grid)))
    values[random.random(values.shape) < missing] = np.nan
    times = np.linspace(0, 1, 15)
    response = 1 + scores @ [times, np.cos(3 * times)] + random.normal(0, 0.05, (n, 15))
    return Curves(values, grid), 5 + scores @ [1, -2], Curves(response, times)


@pytest.fixture
def direct(r):
    """The value of R code in which the keyword arguments are variables, curves as Ly and Lt."""
    lists = r("""function(v, t) {
      m <- matrix(unlist(v), ncol = length(t), byrow = TRUE)
      list(Ly = unname(split(m, row(m))), Lt = rep(list(unlist(t)), nrow(m)))
    }""")

    def in_r(data):
        if isinstance(data, Curves):
            return lists(data.values.ravel().tolist(), data.grid.tolist())
        return r("unlist")(data.tolist())

    def run(code, **data):
        result = r(f"function({', '.join(data)}) {code}")(*map(in_r, data.values()))
        return lambda part: np.squeeze(r(f"function(x) x${part}")(result))

    return run


@pytest.mark.parametrize("missing", [0, 0.1, 0.6])
@pytest.mark.parametrize(("options", "in_r"), OPTIONS)
def test_a_scalar_response_equals_flm(direct, options, in_r, missing):
    (W, y, _), new = sample(missing=missing), sample(5, seed=1, missing=missing)[0]
    model = PaceRegression(options).fit(W, y)
    flm = direct(f"fdapace::FLM(y, list(W), list(new), optnsListX = {in_r})", W=W, y=y, new=new)
    slope = np.interp(GRID, flm("workGridX[[1]]"), flm("betaList[[1]]"))
    assert_allclose(model.coef_, slope, atol=1e-9)
    assert_allclose(model.predict(new), flm("yPred"), atol=1e-9)
    assert model.rank_ == flm("lambdaX[[1]]").size


@pytest.mark.parametrize(("options", "in_r"), OPTIONS)
def test_a_curve_response_equals_flm(direct, options, in_r):
    (W, _, y), new = sample(), sample(5, seed=1)[0]
    model = PaceRegression(options).fit(W, y)
    flm = direct(f"fdapace::FLM(y, list(W), list(new), optnsListX = {in_r})", W=W, y=y, new=new)
    assert_allclose(model.coef_, flm("betaList[[1]]").T, atol=1e-9)
    assert_allclose(model.predict(new), flm("yPred"), atol=1e-9)
    assert_allclose(model.predict(new[0]), flm("yPred")[:1], atol=1e-9)


def test_the_options_of_the_response_and_the_permutation_test():
    W, _, y = sample()
    model = PaceRegression({}, response_options={"methodSelectK": 1}, n_permutations=20).fit(W, y)
    assert np.linalg.matrix_rank(model.coef_, tol=1e-9) == 1
    assert model.p_value_ == 0


def test_options_can_be_an_r_list_or_hold_lists(r):
    W, y, _ = sample()
    ours = {"userMu": {"t": GRID, "mu": GRID}, "error": False, "maxK": 3}
    theirs = r("local({t <- seq(2, 7, 0.2); list(userMu = list(t = t, mu = t), error = FALSE)})")
    assert_allclose(PaceFPCA(ours).fit(W).mean_, GRID)
    assert_allclose(PaceFPCA(theirs).fit(W).mean_, GRID)
    assert PaceRegression(ours).fit(W, y).rank_ == 3


def test_the_slope_and_intercept_recover_the_truth_on_an_uneven_grid():
    grid = 2 + 5 * np.linspace(0, 1, 40) ** 1.3
    W, y, _ = sample(100, grid)
    model = PaceRegression().fit(W, y)
    clean = Curves([grid, grid + np.sin(grid), grid + np.cos(grid)], grid)
    assert_allclose(model.predict(clean, error_free=True), [5, 6, 3], atol=0.15)


def test_the_default_copes_with_the_coarse_grid_of_gait():
    gait = pyfme.datasets.load_gait()
    model = PaceRegression().fit(gait.hip, gait.knee)
    assert model.options_["kernel"] == "gauss"
    assert 0.35 < model.score(gait.hip, gait.knee) < 0.6


@pytest.mark.parametrize(
    "options",
    [{"useBinnedData": "FORCE", "numBins": 12, "methodXi": "CE"}, {"error": False}],
    ids=["binned", "no error"],
)
def test_prediction_is_sound_where_that_of_flm_inverts_a_singular_matrix(direct, options):
    W, y, _ = sample(20)
    in_r = ", ".join(f"{name} = {value!r}" for name, value in options.items())
    code = f"fdapace::FLM(y, list(W), optnsListX = list({in_r.replace('False', 'FALSE')}))"
    fitted = direct(code, W=W, y=y)("yHat")
    assert_allclose(PaceRegression(options).fit(W, y).predict(W), fitted, atol=1e-8)


def test_points_that_no_curve_has_are_bridged_or_left_out():
    (W, y, _), (new, truth, _) = sample(60), sample(seed=1)
    values = np.array(W)
    values[:, [0, 10]] = np.nan
    with pytest.warns(FitWarning, match="kept only 2.2 to 7"):
        model = PaceRegression().fit(Curves(values, GRID), y)
    assert np.isfinite([*model.coef_, model.intercept_]).all()
    assert model.score(new, truth) > 0.9


def test_a_trimmed_range_is_announced():
    W, y, _ = sample()
    options = {"outPercent": [0.1, 0.9], "FVEthreshold": 0.9}
    with pytest.warns(FitWarning, match="kept only 2.6 to 6.4"):
        model = PaceRegression(options).fit(W, y)
    assert_array_equal(model.coef_ == 0, (GRID < 2.5) | (GRID > 6.5))
    assert model.score(W, y) > 0.9
    with pytest.warns(FitWarning, match="kept only"):
        assert np.isnan(PaceFPCA(options).fit(W).mean_[0])


def test_what_fdapace_gets_wrong_silently_is_announced():
    W, y, _ = sample()
    with pytest.warns(FitWarning, match="cannot tell apart"):
        PaceRegression({}).fit(Curves(W, GRID * 1e-6), y)
    with pytest.warns(FitWarning, match="not over the domain|covers only"):
        PaceRegression({}).fit(Curves(W, GRID, (0, 10)), y)
    too_large = {"t": GRID, "cov": 9 * np.exp(-(np.subtract.outer(GRID, GRID) ** 2))}
    with pytest.warns(FitWarning, match="negative error variance"):
        PaceFPCA({"methodMuCovEst": "smooth", "userCov": too_large}).fit(W)


def test_the_errors_and_messages_of_r_arrive():
    W, y, _ = sample()
    with pytest.raises(ValueError, match="fdapace stopped: Invalid option names: FVE"):
        PaceRegression({"FVE": 0.9}).fit(W, y)
    with pytest.warns(FitWarning, match="fdapace: kernel box is unrecognizable"):
        PaceRegression({"kernel": "box"}).fit(W, y)


def test_bad_input_is_refused():
    W, y, _ = sample()
    with pytest.raises(TypeError, match="must be a dict"):
        PaceRegression("smooth").fit(W, y)
    with pytest.raises(NotFittedError):
        PaceFPCA().transform(W)
    model = PaceRegression({}).fit(W, y)
    with pytest.raises(ValueError, match="wholly missing"):
        model.predict(np.full((1, len(GRID)), np.nan))
    with pytest.raises(ValueError, match="another grid"):
        model.predict(Curves(W, GRID + 1))


def test_subjects_without_a_response_are_left_out():
    W, y, _ = sample()
    model = PaceRegression({}).fit(W, [np.nan, *y[1:]])
    assert_array_equal(model.coef_, PaceRegression({}).fit(W[1:], y[1:]).coef_)


def test_clones_pickles_and_folds():
    W, y, _ = sample()
    model = clone(PaceRegression({"FVEthreshold": 0.9})).fit(W, y)
    assert_array_equal(pickle.loads(pickle.dumps(model)).predict(W), model.predict(W))
    assert cross_val_score(model, W, y, cv=2, error_score="raise").min() > 0.9
    fit = clone(PaceFPCA({})).fit(W)
    assert_array_equal(pickle.loads(pickle.dumps(fit)).transform(W), fit.transform(W))


def test_the_seed_of_r_neither_matters_nor_moves(r):
    W, p_values = sample()[0], set()
    y = np.random.default_rng(5).normal(size=len(W))
    for seed in (1, 2):
        before = list(r(f"set.seed({seed}); .Random.seed"))
        p_values.add(PaceRegression(n_permutations=50).fit(W, y).p_value_)
        assert list(r(".Random.seed")) == before
    assert len(p_values) == 1


@pytest.mark.parametrize(("options", "in_r"), OPTIONS)
def test_the_components_equal_fpca(direct, options, in_r):
    W = sample()[0]
    fit = PaceFPCA(options).fit(W)
    fpca = direct(f"fdapace::FPCA(W$Ly, W$Lt, {in_r})", W=W)
    assert fit.eigenfunctions_.shape == (fit.rank_, len(GRID))
    assert (fit.domain_, fit.periodic_) == ((2, 7), False)
    for ours, theirs in [
        (fit.eigenvalues_, "lambda"),
        (fit.eigenfunctions_.T, "phi"),
        (fit.mean_, "mu"),
        (fit.error_variance_, "sigma2"),
        (fit.signal_covariance(), "fittedCov"),
        (fit.transform(W), "xiEst"),
    ]:
        assert_allclose(np.squeeze(ours), fpca(theirs), atol=1e-9, err_msg=theirs)
    assert_allclose(
        fit.denoise(W),
        direct(f"list(fit = fitted(fdapace::FPCA(W$Ly, W$Lt, {in_r})))", W=W)("fit"),
        atol=1e-9,
    )


def test_threads_take_turns_in_r():
    W, y, _ = sample()
    alone = cross_val_score(PaceRegression({}), W, y, cv=4, error_score="raise")
    with parallel_config("threading"):
        threaded = cross_val_score(PaceRegression({}), W, y, cv=4, n_jobs=4, error_score="raise")
    assert_allclose(threaded, alone)
