"""The default on curves whose signal is not of low rank, and what a fit says of its data."""

import numpy as np
import pandas as pd
import pytest

from pyfme import CalibratedRegression, Curves, FitWarning, compare
from pyfme.baselines import SpectralTruncation
from pyfme.datasets import load_gait, simulate
from pyfme.inference.error_left import long_range_confounding

GRID = (np.arange(50) + 0.5) / 50
BUMP = 12 * np.exp(-(((GRID - 0.4) / 0.1) ** 2) / 2)


def brownian(n, seed, slope=BUMP):
    """With a moving average as error."""
    random = np.random.default_rng(seed)
    X = np.cumsum(random.normal(0, 0.2, (n, 50)), axis=1)
    shocks = np.cumsum(random.normal(0, 0.35, (n, 54)), axis=1)
    return X + shocks[:, 4:] - shocks[:, :50], X @ slope / 50 + random.normal(size=n)


def codes(fit):
    return {each.code: each for each in fit.diagnostics_}


@pytest.fixture(scope="module")
def spectra():
    """A smooth background and narrow peaks, of which one makes the response."""
    random, t = np.random.default_rng(0), np.linspace(0, 1, 300)
    peaks = np.exp(-(((t - np.linspace(0.1, 0.9, 6)[:, None]) / 0.01) ** 2))
    heights = random.normal(size=(160, 6))
    background = random.normal(size=(160, 2)) @ np.array([1 + 0 * t, t])
    values = background + 0.3 * heights @ peaks + random.normal(0, 0.005, (160, 300))
    return values, heights[:, 2] + random.normal(0, 0.1, 160)


@pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
def test_slopes_beyond_the_components_are_held_by_confidence_bands_that_are_not_idle():
    rows = []
    for seed, slope in enumerate([BUMP, 12 * np.sin(2 * np.pi * GRID), 3 + 0 * GRID] * 4):
        W, y = brownian(100, seed, slope)
        fit, span = (CalibratedRegression(slope_prior=x).fit(W, y) for x in ("auto", "components"))
        table = fit.slope_table(simultaneous=False)
        inside = np.mean((table["lower"] < slope) & (slope < table["upper"]))
        misses = [np.mean((each.coef_ - slope) ** 2) for each in (fit, span)]
        rows.append((inside, np.mean(table["std_error"] ** 2), *misses))
        assert "trailing_signal" in codes(fit)
    inside, variance, miss, miss_in_span = np.mean(rows, axis=0)
    assert inside > 0.9
    assert np.sqrt(variance / miss) < 2
    assert miss < miss_in_span


def test_no_sample_size_removes_the_uncertainty_of_the_split():
    table = CalibratedRegression().fit(*brownian(20000, 0)).slope_table()
    assert np.mean((table["lower"] < BUMP) & (table["upper"] > BUMP)) > 0.85


def test_a_signal_of_finite_rank_is_found_without_alarm():
    for seed in range(15):
        data = simulate("M2", 100, 50, bandwidth=0.1, random_state=seed)
        assert codes(CalibratedRegression().fit(data.W, data.y))["finite_rank"].numbers["rank"] == 5


@pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
@pytest.mark.parametrize("n", range(28, 60, 4))
def test_about_as_many_coefficients_as_subjects_do_not_interpolate(n):
    for seed in range(4):
        data = simulate("M1", n, error="moving_average", random_state=seed)
        assert np.mean((CalibratedRegression().fit(data.W, data.y).coef_ - data.coef) ** 2) < 2


@pytest.mark.parametrize("n", [30, 100])
def test_narrow_peaks_that_predict_are_not_left_as_error(spectra, n):
    W, y = spectra
    assert CalibratedRegression().fit(W[:n], y[:n]).score(W[100:], y[100:]) > 0.97


@pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
def test_the_default_predicts_gait_as_well_as_truncation():
    gait = load_gait()
    table = compare([CalibratedRegression(), SpectralTruncation(n_splits=20)], gait.hip, gait.knee)
    assert table["cv_r2"].iloc[0] > table["cv_r2"].iloc[1]


@pytest.mark.parametrize("method", ["likelihood", "completion"])
def test_a_rank_that_the_user_fixed_is_questioned_but_kept(method, spectra):
    with pytest.warns(FitWarning):
        fit = CalibratedRegression(method, 2, 0.1).fit(*spectra)
    assert fit.rank_ == 2
    assert codes(fit)["error_predicts"].message in fit.warnings_


def test_where_curves_do_not_vary_the_confidence_band_is_wide():
    W, y = brownian(300, 0)
    W[:, 35:] = 0
    fit = CalibratedRegression().fit(W, y)
    assert codes(fit)["no_variance"].numbers["share"] == pytest.approx(0.3)
    error = fit.slope_table()["std_error"].to_numpy()
    assert error[42:].min() > 1.5 * np.median(error[:35])


@pytest.mark.parametrize("code", ["outlying_response", "outlying_curve", "influential_subject"])
def test_a_subject_who_stands_out_is_named(code):
    W, y = brownian(60, 1, 0 * BUMP)
    if code == "outlying_response":
        y[7] += 9
    elif code == "outlying_curve":
        W[7, 20] += 60
    else:
        W[7], y[7] = W[7] + 3, 4
    labels = pd.Index([f"s{number}" for number in range(60)], name="subject")
    with pytest.warns(FitWarning):
        fit = CalibratedRegression().fit(Curves(W, labels=labels), y)
    assert codes(fit)[code].numbers["subjects"] == ("s7",)


def test_prediction_intervals_hold_new_responses():
    (W, y), (new, truth) = brownian(400, 0), brownian(4000, 1)
    table = CalibratedRegression().fit(W, y).prediction_table(new, level=0.8)
    inside = (table["prediction_lower"] < truth) & (truth < table["prediction_upper"])
    assert inside.mean() == pytest.approx(0.8, abs=0.04)


@pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
@pytest.mark.parametrize("error", [0, 1])
def test_a_covariate_that_follows_the_curve_is_not_significant(rough, error):
    rows = []
    for seed in range(8):
        data = rough(3000, seed, error)
        z = data.effect + data.random.normal(size=3000)
        rows.append(
            CalibratedRegression().fit(data.W, data.y, {"z": z}).coefficient_table().iloc[1]
        )
    table = pd.DataFrame(rows)
    assert np.sum(table["p_value"] < 0.05) <= 1
    # With the true curves, the standard error would be 1 / √n.
    assert table["std_error"].mean() * np.sqrt(3000) < (10 if error else 1.3)


def test_a_significant_covariate_that_long_range_error_explains_is_noted(rough):
    data = rough(3000, 0, error=0)
    W, y = (
        data.X + data.random.normal(0, 0.4, (3000, 1)),
        data.X.mean(axis=1) + data.y - data.effect,
    )
    table = pd.DataFrame(data.random.normal(size=(3000, 2)), columns=["proxy", "age"])
    table["proxy"] += 2 * data.X.mean(axis=1)
    fit = CalibratedRegression().fit(
        W + data.random.normal(0, 0.1, W.shape), y + table["age"], table
    )
    (note,) = long_range_confounding(fit.fit_)
    assert note.numbers["covariates"] == ("proxy",)


def test_an_effect_on_a_small_component_is_seen():
    random = np.random.default_rng(0)
    scores = random.normal(size=(120, 14))
    W = scores * 0.4 ** np.arange(14) @ np.cos(np.pi * np.arange(14)[:, None] * GRID)
    fit = CalibratedRegression().fit(W, scores[:, 13] + random.normal(size=120))
    assert fit.test_no_effect().p_value < 1e-3


def test_the_band_holds_a_jump(rough):
    held = []
    for seed in range(8):
        data = rough(1500, seed, error=0)
        step = 6.0 * (data.grid > 0.6)
        y = data.X @ step / 32 + 0.5 * (data.y - data.effect)
        lower, upper = CalibratedRegression().fit(data.W, y).conf_band()
        held.append(np.all((lower < step) & (step < upper)))
    assert sum(held) >= 6


def test_prediction_limits_carry_the_estimates_variance_and_the_gaps():
    data = simulate("M1", 30, 20, error="none")
    fit = CalibratedRegression(rank=3).fit(data.W, data.y)
    with pytest.warns(FitWarning, match="unlike"):
        row = fit.prediction_table(20 * data.W.values[:1]).iloc[0]
    columns, far = np.column_stack([np.ones(30), data.scores]), np.append(1, 20 * data.scores[0])
    squares = np.linalg.lstsq(columns, data.y, rcond=None)[1][0]
    exact = 2.056 * np.sqrt(squares / 26 * (1 + far @ np.linalg.solve(columns.T @ columns, far)))
    assert row["prediction_upper"] - row["estimate"] == pytest.approx(exact, rel=0.35)

    (W, y), (new, truth) = brownian(400, 0), brownian(1000, 1)
    new[:, 10:] = np.nan
    table = CalibratedRegression().fit(W, y).prediction_table(new)
    assert np.mean((table["prediction_lower"] < truth) & (truth < table["prediction_upper"])) > 0.9


def test_a_response_without_noise_shows_that_the_curves_have_no_error():
    random, grid = np.random.default_rng(9), (np.arange(24) + 0.5) / 24
    reach = np.sqrt(5) * np.abs(grid[:, None] - grid) / 0.15
    X = random.multivariate_normal(
        0 * grid, (1 + reach + reach**2 / 3) * np.exp(-reach), 120, method="cholesky"
    )
    slope = np.sin(2 * np.pi * grid)
    fit = CalibratedRegression().fit(X, X @ slope / 24 + random.normal(0, 0.01, 120))
    assert fit.separation_.error_share_ > 0.4
    row, truth = fit.contrast((0, 0.5)).iloc[0], slope[:12].sum() / 24
    assert 0.9 * truth < row["lower"] < truth < row["upper"] < 1.1 * truth


def test_beside_replicates_a_covariate_is_nearly_as_precise_as_with_true_curves(rough):
    errors = []
    for seed in range(4):
        data = rough(800, seed, replicates=3)
        W, z = Curves.from_replicates(data.W), data.effect + data.random.normal(size=800)
        table = CalibratedRegression().fit(W, data.y, {"z": z}).coefficient_table()
        errors.append(table["std_error"].iloc[1] * np.sqrt(800))
    assert 1 < min(errors) < max(errors) < 1.8


def test_limits_allow_for_error_that_passes_for_signal(rough):
    """An offset of each curve cannot be seen in one sample, and attenuates the whole slope."""
    data = rough(20000, 0, error=1.3)
    W, y = (
        data.W + data.random.normal(0, 0.3, (20000, 1)),
        data.X.mean(axis=1) + data.y - data.effect,
    )
    row = CalibratedRegression().fit(W, y).contrast(np.cov(data.X.T).mean(axis=1)).iloc[0]
    assert row["estimate"] < 0.95 * np.cov(data.X.T).mean() < np.cov(data.X.T).mean() < row["upper"]


def test_shrinking_a_weak_effect_does_not_pass_it_to_a_covariate():
    differences = []
    for seed in range(6):
        data, random = (
            simulate("M1", 200, 20, error="none", random_state=seed),
            np.random.default_rng(seed + 9),
        )
        effect = data.scores[:, 0] / data.scores[:, 0].std()
        z, y = effect + random.normal(0, 0.5, 200), 0.3 * effect + random.normal(size=200)
        exact = np.linalg.lstsq(np.column_stack([z, np.ones(200), data.scores]), y, rcond=None)[0]
        differences.append(
            CalibratedRegression().fit(data.W, y, {"z": z}).covariate_coef_[0] - exact[0]
        )
    assert np.abs(differences).max() < 0.02
