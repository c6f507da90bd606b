"""Fits on a few measurements a subject, against the truth that they were drawn from."""

import pickle
import tracemalloc
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pyfme
from pyfme import CalibratedRegression, CovarianceSeparation, Curves, FitWarning
from pyfme.baselines import SpectralTruncation
from pyfme.datasets import simulate
from pyfme.estimators.storage import from_bytes, to_bytes

EIGENVALUES, SLOPE = np.array([1.5, 0.9, 0.3]), np.array([1.0, 1.0, -1.0])


def functions(t):
    """M1's eigenfunctions, along a last axis."""
    waves = [np.sqrt(2) * wave(2 * np.pi * t) for wave in (np.sin, np.cos)]
    return np.stack([np.ones_like(t), *waves], axis=-1)


def error_covariance(t, band):
    lags = np.abs(t[..., :, None] - t[..., None, :])
    return 0.25 * (np.maximum(1 - lags / band, 0) if band else lags == 0)


def draw(n, band=0.0, seed=0, counts=(3, 10), mean=lambda t: 0 * t):
    """M1 at random times, with error of standard deviation 0.5."""
    rng = np.random.default_rng(seed)
    times = rng.uniform(size=(n, counts[1]))
    scores = rng.standard_normal((n, 3)) * np.sqrt(EIGENVALUES)
    error = np.linalg.cholesky(error_covariance(times, band)) @ rng.normal(size=(*times.shape, 1))
    values = mean(times) + (functions(times) @ scores[..., None] + error)[..., 0]
    kept = np.arange(counts[1]) < rng.integers(counts[0], counts[1] + 1, (n, 1))
    table = pd.DataFrame({"subject": kept.nonzero()[0], "time": times[kept], "value": values[kept]})
    W, y = Curves.from_long(table, domain=(0, 1)), scores @ SLOPE + rng.standard_normal(n)
    return SimpleNamespace(W=W, y=y, table=table, scores=scores, rng=rng)


def best_curves(table, grid, band=0.0):
    """The conditional expectation of each subject's curve, under the true model."""
    found = []
    for _, own in table.groupby("subject"):
        t = own.time.to_numpy()
        shared = functions(t) * EIGENVALUES
        covariance = shared @ functions(t).T + error_covariance(t, band)
        found.append(functions(grid) @ shared.T @ np.linalg.solve(covariance, own.value))
    return np.array(found)


def relative_error(found, truth):
    return np.mean((np.asarray(found) - truth) ** 2) / np.mean(truth**2)


@pytest.fixture(scope="module")
def study():
    return draw(1000)


@pytest.fixture(scope="module")
def model(study):
    return CalibratedRegression().fit(study.W, study.y)


def test_white_error_and_the_slope_are_recovered(model):
    separation = model.separation_
    assert (separation.method_, model.bandwidth_) == ("sparse", 0)
    assert relative_error(model.coef_, functions(model.grid_) @ SLOPE) < 0.05
    assert_allclose(separation.eigenvalues_[:3], EIGENVALUES, rtol=0.15)
    assert_allclose(separation.error_variance_, 0.25, rtol=0.25)
    assert model.test_no_effect().p_value < 1e-20
    assert "sparse times" in str(model.summary())


def test_correlated_error_is_told_from_signal():
    data = draw(1000, band=0.15)
    separation = CovarianceSeparation().fit(data.W)
    truth = error_covariance(separation.grid_, 0.15)
    assert relative_error(separation.error_covariance(), truth) < 0.08
    assert separation.eigenvalues_[3:].sum() < 0.06


def test_new_subjects_get_nearly_their_best_prediction(model):
    new = draw(100, seed=1, counts=(1, 6))
    best = best_curves(new.table, model.grid_)
    assert relative_error(model.separation_.denoise(new.W), best) < 0.01
    expected = best @ (new.W.weights * (functions(model.grid_) @ SLOPE))
    assert relative_error(model.predict(new.W), expected) < 0.02
    own = new.table[new.table.subject == 7]
    alone = model.predict({"Ly": [own.value.to_numpy()], "Lt": [own.time.to_numpy()]})
    assert_allclose(alone, model.predict(new.W)[[7]], rtol=1e-8)


def test_prediction_intervals_allow_for_each_subjects_times(model):
    for counts in ((1, 1), (10, 10)):
        new = draw(1500, seed=2, counts=counts)
        table = model.prediction_table(new.W)
        held = (table.prediction_lower.to_numpy() < new.y) & (new.y < table.prediction_upper)
        assert held.mean() == pytest.approx(0.95, abs=0.025)


@pytest.mark.parametrize("size", [30, 101, 500])
def test_dense_subjects_after_a_sparse_fit(model, size):
    new = simulate(n=50, n_points=size, error="iid")
    found = model.separation_.denoise(new.W if size == 101 else Curves(new.W.values, new.W.grid))
    assert relative_error(found, new.scores @ functions(model.grid_).T) < 0.02


@pytest.mark.parametrize("replicates", [None, 2])
def test_sparse_subjects_after_a_fit_on_a_coarse_grid(replicates):
    dense = simulate(n=1000, n_points=15, error="iid", replicates=replicates)
    model, new = CalibratedRegression().fit(dense.W, dense.y), draw(100, seed=3, counts=(1, 4))
    best = best_curves(new.table, model.grid_)
    assert relative_error(model.separation_.denoise(new.W), best) < 0.015
    assert relative_error(model.predict(new.W), best @ dense.coef / 15) < 0.025


def test_a_common_grid_that_is_mostly_missing():
    dense = simulate(n=1000, n_points=40, error="iid")
    seen = np.random.default_rng(0).random((1000, 40)).argsort(axis=1) < 4
    model = CalibratedRegression().fit(np.where(seen, dense.W.values, np.nan), dense.y)
    assert model.separation_.method_ == "sparse"
    assert relative_error(model.coef_, dense.coef) < 0.05


def test_curves_that_end_early_for_reasons_that_were_measured():
    data = draw(800, counts=(10, 10), mean=lambda t: 3 * t)
    table = data.table.sort_values(["subject", "time"])
    left = (table.value > 2.5).groupby(table.subject).shift(fill_value=False)
    table = table[~left.groupby(table.subject).cummax()]
    separation = CovarianceSeparation(bandwidth=0).fit(Curves.from_long(table, domain=(0, 1)))
    assert table.value[table.time > 0.7].mean() < 3 * 0.85 - 1
    assert_allclose(separation.mean_, 3 * separation.grid_, atol=0.3)


def test_units_and_order_do_not_matter():
    data = draw(100)
    other = data.table.assign(
        time=2000 + 50 * data.table.time, value=1e-9 * data.table.value + 1e-7
    )
    W = Curves.from_long(other[::-1], domain=(2000, 2050))
    one, two = (
        CalibratedRegression().fit(x, pd.Series(data.y).rename_axis("subject")) for x in (data.W, W)
    )
    assert_allclose(two.coef_ * 50e-9, one.coef_, atol=1e-4)


def test_a_cycle_joins_its_ends():
    data = draw(300)
    W = Curves.from_long(data.table, domain=(0, 1), periodic=True)
    model = CalibratedRegression().fit(W, data.y)
    assert relative_error(model.coef_, functions(model.grid_) @ SLOPE) < 0.1
    ends = model.predict({"Ly": [[1.0], [1.0]], "Lt": [[0.0], [1.0]]})
    assert ends[0] == pytest.approx(ends[1])


def test_weights_undo_unequal_sampling():
    data = draw(1600, counts=(4, 4))
    chance = np.where(data.scores[:, 0] > 0, 0.25, 1.0)
    rows = np.flatnonzero(data.rng.random(1600) < chance)
    separation = CovarianceSeparation(bandwidth=0).fit(data.W[rows], sample_weight=1 / chance[rows])
    assert data.scores[rows, 0].mean() < -0.5
    assert abs(separation.mean_.mean()) < 0.15
    assert separation.eigenvalues_[0] == pytest.approx(1.5, rel=0.2)


@pytest.mark.parametrize("family", ["Logistic", "Poisson", "Cox", "Quadratic"])
def test_other_families(study, family):
    linear, rng = study.scores @ SLOPE / 2, np.random.default_rng(1)
    y = {
        "Logistic": rng.logistic(linear) > 0,
        "Poisson": rng.poisson(np.exp(linear)),
        "Cox": pd.DataFrame({"time": rng.exponential(np.exp(-linear)), "event": 1}),
        "Quadratic": rng.normal(linear),
    }[family]
    model = getattr(pyfme, f"Calibrated{family}Regression")(bandwidth=0).fit(study.W, y)
    assert relative_error(model.coef_, functions(model.grid_) @ SLOPE / 2) < 0.15


def test_a_covariate_and_a_second_curve_do_not_take_the_effect(study):
    rng, grid = np.random.default_rng(1), np.linspace(0, 1, 20)
    age = study.scores[:, 0] + rng.standard_normal(1000)
    follower = (study.scores + rng.standard_normal((1000, 3))) @ functions(grid).T
    W = {"visits": study.W, "dense": Curves(rng.normal(follower, 0.3), grid)}
    model = CalibratedRegression(bandwidth=0).fit(
        W, study.y, age[:, None], groups=np.arange(1000) // 2
    )
    assert relative_error(model.coef_["visits"], functions(study.W.grid) @ SLOPE) < 0.1
    assert np.mean(model.coef_["dense"] ** 2) < 0.05
    assert abs(model.covariate_coef_[0]) < 0.12


def test_confidence_band_and_bootstrap_agree():
    data = draw(150, counts=(5, 5))
    model = CalibratedRegression(rank=3, bandwidth=0).fit(data.W, data.y)
    resampled = pyfme.bootstrap(model, data.W, data.y, n_resamples=10, progress=False)
    ratio = model.slope_table().std_error.mean() / resampled.std_error().mean()
    assert 0.7 < ratio < 1.5
    assert pyfme.compare([model], data.W, data.y, cv=2).cv_r2.item() > 0.5


def test_stored_fits_predict_alike(model, study):
    for copy in (pickle.loads(pickle.dumps(model)), from_bytes(to_bytes(model, with_data=False))):
        assert_allclose(copy.predict(study.W[:20]), model.predict(study.W[:20]), rtol=1e-12)


def test_memory_grows_with_the_measurements():
    data = draw(3000, counts=(3, 4))
    tracemalloc.start()
    CalibratedRegression(bandwidth=0).fit(data.W, data.y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 3000 * data.table.time.nunique() / 5


def test_a_domain_that_few_subjects_reach_is_a_warning():
    data = draw(60)
    with pytest.warns(FitWarning, match=r"Only 0 subject\(s\) are measured from 1 to 1.5,"):
        CovarianceSeparation(bandwidth=0).fit(Curves.from_long(data.table, domain=(0, 2)))


def test_what_cannot_be_done_is_said(model):
    data = draw(30)
    empty = Curves.from_long(
        data.table.assign(value=data.table.value.mask(data.table.subject == 4))
    )
    for call, words in (
        (lambda: model.predict({"Ly": [[1, 2]], "Lt": [[0.5, 1.2]]}), "outside the domain"),
        (lambda: model.predict(empty), "Subject 4 has no values"),
        (lambda: model.predict(data.W, error_free=True), "common grid"),
        (lambda: CovarianceSeparation("completion").fit(data.W), "method='likelihood'"),
        (lambda: CovarianceSeparation(rank=40).fit(data.W), "Lower rank"),
        (lambda: CovarianceSeparation().fit(draw(30, counts=(1, 1)).W), "two or more"),
        (lambda: SpectralTruncation().fit(data.W, data.y), "common grid"),
        (lambda: CalibratedRegression().fit(data.W, data.W), "response curves"),
        (model.separation_.test_rank, "not built"),
    ):
        with pytest.raises(ValueError, match=words):
            call()


@pytest.mark.parametrize("periodic", [False, True])
def test_a_rough_signal_is_not_taken_for_error(periodic):
    """Brownian motion, or on a circle a Brownian bridge with a level of its own."""
    random = np.random.default_rng(0)
    times = np.sort(random.uniform(size=(400, 7)))
    steps = np.diff(times, prepend=0, append=1)
    motion = np.cumsum(random.normal(0, np.sqrt(2 * steps)), axis=1)
    values = motion[:, :-1] + periodic * (random.normal(size=(400, 1)) - times * motion[:, -1:])
    error = np.linalg.cholesky(error_covariance(times, 0.15)) @ random.normal(size=(400, 7, 1))
    columns = np.arange(400).repeat(7), times.ravel(), (values + error[..., 0]).ravel()
    table = pd.DataFrame(dict(zip(("subject", "time", "value"), columns, strict=True)))
    W = Curves.from_long(table, domain=(0, 1), periodic=periodic)
    separation = CovarianceSeparation(bandwidth=0.15).fit(W)
    assert separation.error_variance_.mean() == pytest.approx(0.25, abs=0.05)
