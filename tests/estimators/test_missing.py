import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyfme import CalibratedRegression, CovarianceSeparation, FitWarning
from pyfme.curves.grid import Grid
from pyfme.datasets import simulate
from pyfme.measurement.common.gaps import bridge_gaps, fill_gaps
from pyfme.measurement.signal import BinnedModel


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sets(st.integers(0, 11), min_size=1, max_size=11))
def test_a_gap_gets_the_conditional_mean_and_covariance_of_a_gaussian(seed, places):
    random, gap = np.random.default_rng(seed), np.isin(np.arange(12), list(places))
    loadings, curve = random.normal(size=(12, 2)), random.normal(size=12)
    error = np.eye(12) + 0.4 * (np.eye(12, k=1) + np.eye(12, k=-1))
    model = BinnedModel(loadings, error, np.zeros(12), 1 / 12, 0.0, 12, np.ones(2))
    filled = np.where(gap, np.nan, curve)[None]
    left_open = fill_gaps(filled, Grid.midpoints(12), model, np.eye(12))
    total = loadings @ loadings.T + error
    gain = np.linalg.solve(total[~gap][:, ~gap], total[~gap]).T
    np.testing.assert_allclose(filled[0], gain @ curve[~gap], atol=1e-9)
    np.testing.assert_allclose(left_open[0], total - gain @ total[~gap], atol=1e-9)


@pytest.mark.parametrize("in_runs", [False, True])
def test_gaps_at_fit_and_at_prediction_change_little(in_runs):
    data, random = simulate("M3", 300, error="moving_average"), np.random.default_rng(1)
    place = np.arange(100) - random.integers(0, 91, (300, 1))
    gaps = (place >= 0) & (place < 10) if in_runs else random.random((300, 100)) < 0.1
    values = np.where(gaps, np.nan, data.W.values)
    whole = CalibratedRegression().fit(data.W, data.y)
    fit = CalibratedRegression().fit(values, data.y)
    assert (fit.rank_, fit.separation_.n_missing_) == (5, gaps.sum())
    assert np.array_equal(np.isnan(values), gaps)
    assert np.mean((fit.coef_ - whole.coef_) ** 2) < 0.02
    assert np.mean((fit.predict(values) - whole.predict(data.W)) ** 2) < 0.02 * data.y.var()
    assert np.mean((fit.separation_.denoise(values).values - data.X.values)[gaps] ** 2) < 0.5
    np.testing.assert_allclose(fit.predict(data.W[:3]), whole.predict(data.W[:3]), atol=0.3)


def test_subjects_without_a_response_count_in_the_separation_only():
    data = simulate("M1", 300)
    fit = CalibratedRegression().fit(data.W, np.where(np.arange(300) < 100, np.nan, data.y))
    assert fit.n_missing_response_ == 100
    assert "100" in str(fit.summary())
    alone = CovarianceSeparation().fit(data.W)
    np.testing.assert_array_equal(fit.separation_.eigenvalues_, alone.eigenvalues_)
    assert np.mean((fit.coef_ - data.coef) ** 2) < 0.1


def test_what_cannot_be_handled_is_refused():
    data = simulate(response="curve")
    values, response = np.array(data.W), np.array(data.y)
    values[0, 0] = response[3, 1] = np.nan
    with pytest.raises(ValueError, match=r"1 NaN.*method='likelihood'"):
        CovarianceSeparation("completion").fit(values)
    with pytest.raises(ValueError, match="response curves have gaps, first in row 3"):
        CalibratedRegression().fit(data.W, response)
    with pytest.raises(ValueError, match="missing"):
        CalibratedRegression().fit(data.W, data.y, values[:, :2])
    values[0] = np.nan
    with pytest.raises(ValueError, match="no values at all"):
        CovarianceSeparation().fit(values)


def test_parts_that_no_subject_shares_are_reported():
    values = np.array(simulate("M1", 60, 20, error="iid").W)
    values[:30, 10:] = values[30:, :10] = np.nan
    with pytest.warns(FitWarning) as caught:
        CovarianceSeparation().fit(values)
    assert any("on the same subject" in str(each.message) for each in caught)


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.booleans())
def test_gaps_are_bridged_as_numpy_interpolates(seed, periodic):
    random = np.random.default_rng(seed)
    grid = Grid(np.sort(random.uniform(size=8)), (0, 1), periodic)
    values, gaps = random.normal(size=(6, 8)), random.random((6, 8)).argsort() < 5
    bridged = np.where(gaps, np.nan, values)
    bridge_gaps(bridged, grid)
    for found, row, gap in zip(bridged, values, gaps, strict=True):
        expected = np.interp(grid.unit, grid.unit[~gap], row[~gap], period=periodic or None)
        np.testing.assert_allclose(found, expected)


def test_filled_gaps_take_no_variance_from_the_error():
    data = simulate("M1", 400, 12, error="iid")
    values = np.where(np.random.default_rng(0).random((400, 12)).argsort() < 4, np.nan, data.W)
    signal = CovarianceSeparation(rank=3, bandwidth=0).fit(values).measured_.signal
    assert signal.binned.error.diagonal().mean() == pytest.approx(0.25, rel=0.08)
