"""Fits on replicates, against the truth of a simulation and against closed forms."""

import pickle

import numpy as np
import pytest

from pyfme import CalibratedRegression, CovarianceSeparation, Curves, FitWarning, bootstrap
from pyfme.baselines import SpectralTruncation
from pyfme.datasets import simulate


def unequal(n=400, seed=0, **design):
    counts = np.random.default_rng(seed).integers(1, 5, n)
    return simulate("M1", n, 40, error="offset", replicates=counts, random_state=seed, **design)


def share(slope, data):
    """Of the true effect, how much this slope recovers."""
    found, true = (data.eigenfunctions @ (each * data.W.weights) for each in (slope, data.coef))
    return (found * data.eigenvalues) @ true / ((true * data.eigenvalues) @ true)


@pytest.fixture(scope="module")
def data():
    return unequal(2000)


@pytest.fixture(scope="module")
def model(data):
    return CalibratedRegression().fit(data.W, data.y)


def test_an_offset_is_corrected(data, model):
    assert share(model.coef_, data) == pytest.approx(1, abs=0.06)
    assert share(SpectralTruncation(3).fit(data.W, data.y).coef_, data) < 0.9


def test_the_error_and_reliability_are_found(data, model):
    separation, signal = model.separation_, data.eigenvalues @ data.eigenfunctions**2
    assert (separation.method_, separation.rank_) == ("replicates", 3)
    assert separation.error_covariance() == pytest.approx(data.error_covariance(), abs=0.2)
    reliability = signal / (signal + data.error_variance)
    assert separation.reliability_ == pytest.approx(reliability, abs=0.05)


def test_a_stored_subset_holds_no_one_else(data):
    some = data.W[:60]
    fit = CalibratedRegression().fit(some, data.y[:60])
    for thing in (fit, some):
        assert data.W.store.rows[1500].tobytes() not in pickle.dumps(thing)
        assert data.W.store.rows[15].tobytes() in pickle.dumps(thing)
    assert np.allclose(pickle.loads(pickle.dumps(fit)).conf_band(), fit.conf_band())


def test_the_bootstrap_takes_replicates():
    data = unequal(100)
    for estimator in (CalibratedRegression(), CovarianceSeparation()):
        assert not bootstrap(estimator, data.W, data.y, n_resamples=3, progress=False).n_failed


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"method": "completion"}, "one curve a subject"),
        ({"rank": "subgrid"}, "one curve a subject"),
        ({"bandwidth": 0.1}, "no error band to set"),
        ({"rank": 41}, "at most 40"),
    ],
)
def test_settings_that_cannot_apply_are_refused(data, settings, cause):
    with pytest.raises(ValueError, match=cause):
        CovarianceSeparation(**settings).fit(data.W)


def test_without_repeats_the_fit_is_that_of_single_curves():
    data = simulate(n_points=40)
    with pytest.warns(FitWarning, match="Only 0 of the 100"):
        fit = CovarianceSeparation().fit(Curves.from_replicates(data.W.values[:, None]))
    assert np.allclose(fit.eigenvalues_, CovarianceSeparation().fit(data.W).eigenvalues_)
    for request in (fit.test_banded_error, fit.replicate_table):
        with pytest.raises(ValueError, match="several curves a subject"):
            request()


def test_replicates_at_one_site_only():
    site = np.arange(200) // 20
    data = simulate("M1", 200, 12, error="iid", replicates=np.where(site == 0, 3, 1))
    fit = CalibratedRegression().fit(data.W, data.y, groups=site)
    error = fit.slope_table()["std_error"].mean()
    by_subject = CalibratedRegression().fit(data.W, data.y).slope_table()["std_error"].mean()
    assert 0.5 < error / by_subject < 2
    with pytest.raises(ValueError, match="Only 1 of the clusters"):
        fit.separation_.test_uncorrelated_error()


@pytest.mark.parametrize("seed", range(4))
def test_the_range_of_the_error_agrees_with_its_test(seed):
    data = simulate(n=10, n_points=20, error="offset", replicates=6, random_state=seed)
    separation = CovarianceSeparation().fit(data.W)
    assert separation.test_uncorrelated_error().p_value < 0.05
    assert separation.bandwidth_ > 0.25


def test_weights_undo_the_oversampling_of_noisy_subjects():
    random, noisy = np.random.default_rng(0), np.arange(1200) < 900
    X = simulate("M1", 1200, 10, error="none").X.values
    days = X[:, None] + random.normal(size=(1200, 2, 10)) * np.where(noisy, 2, 0.5)[:, None, None]
    weights = np.where(noisy, 1.0, 27.0)
    fit = CovarianceSeparation(rank=3).fit(Curves.from_replicates(days), sample_weight=weights)
    true = np.linalg.eigvalsh(np.cov(X.T, aweights=weights) / 10)[::-1][:3]
    assert fit.eigenvalues_ == pytest.approx(true, abs=0.04)
    assert fit.error_variance_.mean() == pytest.approx(0.1 * 4 + 0.9 * 0.25, rel=0.05)


def test_corrected_scores_do_not_overrate_the_signal_under_a_smooth_error():
    """Regressed on its prediction, a true average has the coefficient 1."""
    t, ratios = np.linspace(0, 1, 30), []
    root = np.linalg.cholesky(1.5 * np.exp(-np.abs(t[:, None] - t) / 0.3))
    for random in map(np.random.default_rng, range(20)):
        X = np.cumsum(random.normal(0, 0.25, (200, 30)), axis=1)
        W = Curves.from_replicates(X[:, None] + random.normal(size=(200, 2, 30)) @ root.T)
        functions, scores = (
            CovarianceSeparation().fit(W).measured_.measurement.bias_corrected(W, None)
        )
        predicted = scores.values @ functions.mean(axis=1)
        ratios.append(np.polyfit(predicted, X.mean(axis=1), 1)[0])
    assert np.mean(ratios) == pytest.approx(1, abs=0.06)
