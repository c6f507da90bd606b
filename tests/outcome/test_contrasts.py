"""Contrasts, regions and the choice of correction."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyfme
from pyfme import CalibratedRegression, Curves, FitWarning
from pyfme.datasets import simulate

EXACT = simulate("M1", 1500, 24, error="none")
HOURS = Curves(EXACT.W.values, np.arange(24) + 0.5, (0, 24), periodic=True)
DAY = CalibratedRegression().fit(HOURS, EXACT.y)


def test_without_error_a_contrast_is_that_of_least_squares():
    columns = np.column_stack([np.ones(1500), EXACT.scores])
    estimate, squares = np.linalg.lstsq(columns, EXACT.y, rcond=None)[:2]
    along = np.append(0, EXACT.eigenfunctions[:, 6:12].sum(axis=1) / 24)
    error = np.sqrt(squares[0] / 1496 * along @ np.linalg.solve(columns.T @ columns, along))
    found = DAY.contrast((6, 12)).loc["6 to 12"]
    assert found["estimate"] == pytest.approx(along @ estimate, abs=0.05 * error)
    assert found["std_error"] == pytest.approx(error, rel=0.08)


def test_every_form_of_a_change_gives_the_same():
    values = 1.0 * ((HOURS.grid > 21) | (HOURS.grid < 3))
    forms = {
        "window": (21, 3),
        "array": values,
        "function": lambda t: (t > 21) | (t < 3),
        "of one number": lambda t: 1 if math.cos(math.pi * t / 12) > 0.7 else 0,
        "series": pd.Series(values, HOURS.grid)[::-1],
        "curves": Curves(values, HOURS.grid),
    }
    table = DAY.contrast(forms)
    assert table.index.tolist() == list(forms)
    np.testing.assert_allclose(table, table.iloc[[0] * len(forms)])


# A narrow window lies mostly outside the three components, and is rightly warned of.
@pytest.mark.filterwarnings("ignore:The change .* lies mostly outside")
@settings(max_examples=15)
@given(st.floats(0, 23), st.floats(0.01, 0.99), st.floats(0.1, 0.9))
def test_windows_add_up(start, length, cut):
    end = start + length * (24 - start)
    middle = start + cut * (end - start)
    parts = DAY.contrast({"a": (start, middle), "b": (middle, end), "whole": (start, end)})
    assert parts["estimate"] @ np.array([1, 1, -1]) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ((20, 30), "outside the domain, 0 to 24"),
        ((3, 3), "start before it ends"),
        (np.ones(48), "grid of the fit has 24 points"),
        (pd.Series(1.0, np.arange(24) / 24), "grid of the fit has 24 points"),
        (np.zeros(24), "zero throughout"),
        ("morning", "must be a window"),
        ({}, "no change"),
    ],
)
def test_a_change_that_does_not_fit_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        DAY.contrast(change)


def test_a_change_that_the_data_cannot_speak_to_is_warned_of(rough):
    data = rough(200, 0)
    data.W[:, :8] = 0
    fit = CalibratedRegression().fit(data.W, data.y)
    with pytest.warns(FitWarning, match="hardly vary"):
        fit.contrast((0, 0.2))
    with pytest.warns(FitWarning, match="varies faster"):
        DAY.contrast((-1.0) ** np.arange(24))
    assert fit.regions()["start"].min() >= 0.25


def test_a_contrast_undoes_the_shrinking_of_a_weak_effect(rough):
    rows = []
    for seed in range(12):
        data = rough(400, seed, error=0)
        noise, change = 7 * (data.y - data.effect), np.cov(data.X.T) @ data.slope / 32
        change /= data.slope @ change / 32
        # Without the noise's chance share in the effect, what is missing is the bias alone.
        noise -= np.polyval(np.polyfit(data.effect, noise, 1), data.effect)
        fit = CalibratedRegression().fit(data.W, data.effect + noise)
        rows.append((fit.coef_ @ change / 32, fit.contrast(change)["estimate"].item()))
    shrunk, debiased = np.mean(rows, axis=0)
    assert shrunk < debiased - 0.04
    assert debiased == pytest.approx(1, abs=0.05)


def test_regions_have_the_slopes_sign_and_are_contrasts(rough):
    data = rough(1000, 0)
    fit = CalibratedRegression().fit(data.W, data.y)
    found = fit.regions()
    assert set(np.sign(found["estimate"])) == {-1, 1}
    for row in found.itertuples():
        truth = data.slope[(row.start < data.grid) & (data.grid < row.end)].mean()
        own = fit.contrast((row.start, row.end)).iloc[0] / (row.end - row.start)
        assert row.lower < truth < row.upper
        assert row.lower * row.upper > 0
        assert row.estimate == pytest.approx(own["estimate"])
        assert row.lower < own["lower"]
        assert row.p_value <= 0.05


def test_without_an_effect_a_region_is_rare(rough):
    data = rough(150, 0)
    noises = data.random.normal(size=(25, 150))
    assert sum(len(CalibratedRegression().fit(data.W, y).regions()) > 0 for y in noises) <= 2


def test_a_region_wraps_round_a_periodic_domain():
    random, wave = np.random.default_rng(0), np.cos(2 * np.pi * HOURS.grid / 24)
    X = random.normal(size=(400, 2)) @ [wave, np.roll(wave, 6)] + random.normal(0, 0.1, (400, 24))
    W = Curves(X, HOURS.grid, (0, 24), periodic=True)
    found = CalibratedRegression().fit(W, X @ wave + random.normal(size=400)).regions()
    night = found[found["estimate"] > 0].iloc[0]
    assert night["end"] <= 6 < 18 <= night["start"]


def test_a_response_curve_has_contrasts_and_regions():
    data = simulate("M1", 300, 16, error="iid", response="curve")
    fit = CalibratedRegression().fit(data.W, data.y)
    table, truth = fit.contrast((0, 0.5), level=0.999), data.coef[:, :8].sum(axis=1) / 16
    assert np.mean((table["lower"] < truth) & (truth < table["upper"])) > 0.95
    for row in fit.regions().itertuples():
        across = (row.response_start < fit.response_grid_) & (fit.response_grid_ < row.response_end)
        along = (row.start < fit.grid_) & (fit.grid_ < row.end)
        assert data.coef[np.ix_(across, along)].mean() * row.estimate > 0
    assert len(fit.regions()) > 1


def test_the_quadratic_contrast_is_taken_about_the_mean_curve():
    data = simulate("M1", 2000, 20, error="none", response="quadratic")
    fit = pyfme.CalibratedQuadraticRegression().fit(data.W.values + 5, data.y)
    change, mean = data.eigenfunctions[0], fit.separation_.mean_
    high, low = fit.predict([mean + change / 2, mean - change / 2], error_free=True)
    assert fit.contrast(change)["estimate"].item() == pytest.approx(high - low, abs=0.01)


def test_the_slopes_covariance_is_that_of_the_band(rough):
    data = rough(200, 0)
    fit = CalibratedRegression().fit(data.W, data.y)
    errors = fit.slope_table()["std_error"]
    np.testing.assert_allclose(np.sqrt(fit.slope_covariance().diagonal()), errors)


def test_only_the_average_matters_under_a_constant_slope(rough):
    p_values = []
    for seed in range(15):
        data = rough(300, seed, replicates=2)
        W, flat = Curves.from_replicates(data.W), data.X.mean(axis=1) + data.y - data.effect
        p_values.append(CalibratedRegression().fit(W, flat).test_constant_slope().p_value)
    assert np.sum(np.array(p_values) < 0.05) <= 2
    assert 0.25 < np.mean(p_values) < 0.75
    assert CalibratedRegression().fit(W, data.y).test_constant_slope().p_value < 1e-4


def test_without_correction_the_effect_is_attenuated_by_the_reliability():
    random, shape = np.random.default_rng(0), np.sqrt(2) * np.sin(np.pi * HOURS.grid / 24)
    true = random.normal(size=20000)
    seen = (true[:, None] + random.normal(size=(20000, 2)))[..., None] * shape
    W = Curves.from_replicates(seen + random.normal(0, 0.05, seen.shape))
    y, z = true + random.normal(0, 0.3, 20000), true + random.normal(size=20000)
    fit = CalibratedRegression().fit(W, y, {"z": z})
    table = fit.sensitivity({"shape": shape}).set_index(["term", "correction"])["estimate"]
    # Given z the true score has variance ½, as has the error of a mean of two.
    np.testing.assert_allclose(table["shape"], [0.5, 1, 1], atol=0.06)
    np.testing.assert_allclose(table["z"], [0.25, 0, 0], atol=0.04)
    naive = CalibratedRegression(correction="none").fit(W, y, {"z": z})
    assert naive.contrast(shape)["estimate"].item() == pytest.approx(table["shape", "none"])
    pd.testing.assert_frame_equal(naive.sensitivity(), fit.sensitivity())


def test_ratios_are_the_contrast_on_its_own_scale():
    data = simulate("M1", 200, 20, error="iid", response="count")
    row = pyfme.CalibratedPoissonRegression().fit(data.W, data.y).contrast((0, 0.5)).iloc[0]
    expected = np.exp(row[["estimate", "lower", "upper"]])
    np.testing.assert_allclose(row[["ratio", "ratio_lower", "ratio_upper"]], expected)
