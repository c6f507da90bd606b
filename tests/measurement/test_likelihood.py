import numpy as np
import pytest
from scipy.signal import lfilter

from pyfme import CovarianceSeparation, Curves, FitWarning
from pyfme.curves.grid import Grid
from pyfme.datasets import simulate
from pyfme.measurement.common.sample import survey
from pyfme.measurement.methods import Settings, separate


def levels(values, rank, bandwidth, method="likelihood"):
    surveyed = survey(values, Grid.midpoints(values.shape[1], False))
    separation = separate(*surveyed, Settings(method, rank, bandwidth, 0))
    return {each.code: each.level for each in separation.diagnostics}


@pytest.mark.parametrize("model", ["M1", "M2", "M3"])
@pytest.mark.parametrize("error", ["triangular", "iid", "moving_average", "none"])
def test_signal_and_error_are_found_without_tuning(model, error):
    data = simulate(model, 600, error=error)
    fit = CovarianceSeparation().fit(data.W)
    assert fit.rank_ == data.rank
    assert (fit.bandwidth_ == 0) == (error in ("iid", "none"))
    signal, noise = np.cov(data.X.values.T), np.cov((data.W.values - data.X.values).T)
    assert np.linalg.norm(fit.signal_covariance() - signal) < 0.06 * np.linalg.norm(signal)
    assert (
        np.mean(np.abs(fit.error_variance_ - noise.diagonal()))
        < 0.1 * noise.diagonal().mean() + 1e-4
    )
    assert fit.error_share_ == pytest.approx(np.trace(noise) / np.trace(signal + noise), abs=0.01)


@pytest.mark.parametrize("method", ["likelihood", "completion"])
def test_the_error_covariance_is_banded_valid_and_near_the_truth(method):
    data = simulate("M1", 2000, error="moving_average")
    fit = CovarianceSeparation(method, 3, 0.05).fit(data.W)
    found, truth = fit.error_covariance(), data.error_covariance()
    assert np.linalg.norm(found - truth) < 0.1 * np.linalg.norm(truth)
    assert not np.triu(found, 6).any()
    assert np.linalg.eigvalsh(found)[0] > -1e-9
    np.testing.assert_allclose(found.diagonal(), fit.error_variance_, rtol=1e-8)


@pytest.mark.parametrize("method", ["likelihood", "completion"])
def test_denoising_removes_most_of_the_error(method):
    data, new = simulate("M2", 300), simulate("M2", 100, random_state=1)
    fit = CovarianceSeparation(method, 5, 0.05).fit(data.W)
    left = np.mean((fit.denoise(new.W).values - new.X.values) ** 2)
    assert left < 0.2 * new.error_variance.mean()


@pytest.mark.parametrize("method", ["likelihood", "completion"])
def test_an_uneven_grid_on_any_domain(method):
    random, t = np.random.default_rng(0), 900 + 800 * np.linspace(0, 1, 80) ** 1.6
    functions = np.array([np.ones(80), np.sqrt(2) * np.cos(np.pi * (t - 900) / 800)]) / 800**0.5
    scores = random.normal(size=(3000, 2)) * np.sqrt([900, 300])
    values = scores @ functions + random.normal(0, 0.5, (3000, 80))
    fit = CovarianceSeparation(method).fit(Curves(values, t))
    np.testing.assert_allclose(fit.eigenvalues_, scores.var(axis=0), rtol=0.02)
    axes = np.linalg.eigh(np.cov(scores.T))[1][:, ::-1]
    expected = (axes * np.sign(axes.diagonal())).T @ functions
    np.testing.assert_allclose(fit.eigenfunctions_, expected, atol=0.002)


@pytest.mark.parametrize("method", ["likelihood", "completion"])
def test_the_band_wraps_around_a_periodic_domain(method):
    data = simulate("M1", 3000, 40, error="none")
    shocks = np.random.default_rng(1).normal(0, 0.7, (3000, 40))
    curves = Curves(data.X.values + shocks + np.roll(shocks, 1, axis=1), periodic=True)
    fit = CovarianceSeparation(method).fit(curves)
    assert fit.rank_ == 3
    assert fit.error_covariance()[0, -1] == pytest.approx(0.49, abs=0.08)


def test_either_choice_can_be_fixed_and_the_table_shows_what_was_tried():
    W = simulate("M1", 200).W
    by_band = CovarianceSeparation(rank=3).fit(W)
    by_rank = CovarianceSeparation(bandwidth=0.1).fit(W)
    assert set(by_band.selection_["rank"]) == {3}
    assert by_band.selection_["bandwidth"].nunique() > 1
    assert set(by_rank.selection_["bandwidth"]) == {0.1}
    assert by_rank.selection_.query("chosen")["rank"].item() == by_rank.rank_ == 3


def test_error_that_reaches_too_far_is_reported():
    shocks = np.random.default_rng(0).normal(size=(2000, 100))
    curves = simulate("M1", 2000, 60).X.values + lfilter([0.3] * 25, 1, shocks)[:, 40:]
    assert levels(curves, 3, None)["error_band_at_limit"] == "note"
    assert levels(curves, 3, None, "completion")["error_band_at_limit"] == "warning"


def test_a_rank_too_low_for_the_curves_is_reported():
    assert levels(simulate("M3", 200, error="iid").W.values, 2, 0.0) == {"poor_fit": "note"}


def test_a_domain_that_the_grid_does_not_cover_is_reported():
    W = simulate().W
    with pytest.warns(FitWarning, match="covers only"):
        CovarianceSeparation().fit(Curves(W.values, W.grid, (0, 2)))


def test_the_tests_on_curves_keep_their_size_and_have_power():
    white, rank = [], []
    for seed in range(40):
        data = simulate("M1", 150, 30, error="iid", random_state=seed)
        fit = CovarianceSeparation(rank=3, bandwidth=0).fit(data.W)
        white.append(fit.test_uncorrelated_error().p_value)
        rank.append(fit.test_rank().p_value)
    for p_values in (white, rank):
        assert 0.35 < np.mean(p_values) < 0.65
        assert np.sum(np.less(p_values, 0.05)) <= 6
    banded = CovarianceSeparation().fit(simulate("M1", 150).W)
    assert banded.test_uncorrelated_error().p_value < 1e-6
    assert banded.test_rank(2).p_value < 1e-3
