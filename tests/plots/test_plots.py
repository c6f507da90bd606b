"""What is drawn is the fit's own numbers, in the user's units."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from sklearn.exceptions import NotFittedError

import pyfme
from pyfme import plots
from pyfme.baselines import SpectralTruncation
from pyfme.datasets import load_gait, simulate
from pyfme.plots import canvas

GRID = np.linspace(900, 1000, 20)
MODELS = {
    "quadratic": pyfme.CalibratedQuadraticRegression,
    "binary": pyfme.CalibratedLogisticRegression,
}


@cache
def fit(response="scalar"):
    data = simulate(n=120, n_points=20, error="iid", response=response)
    W = pyfme.Curves(data.W.values + 5, GRID, name="absorbance", grid_name="wavelength (nm)")
    y = data.y if response == "curve" else pd.Series(data.y + 3, name="fat")
    return MODELS.get(response, pyfme.CalibratedRegression)(rank=3, bandwidth=0).fit(W, y), W, y


def has_line(ax, values):
    drawn = [np.asarray(line.get_ydata()) for line in ax.lines]
    return any(each.shape == np.shape(values) and np.allclose(each, values) for each in drawn)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_slope_with_its_band_and_baselines():
    model, W, y = fit()
    other, given = SpectralTruncation(rank=2).fit(W, y), Figure().add_subplot()
    ax = plots.slope(model, {"_cut": other, "flat": np.ones(20)}, level=0.9, ax=given)
    assert ax is given
    assert not pyplot.get_fignums()
    assert all(has_line(ax, values) for values in (model.coef_, other.coef_, np.ones(20)))
    assert len({line.get_linestyle() for line in ax.lines[1:]}) == 3
    corners = ax.collections[0].get_paths()[0].vertices
    limits = [np.sort(corners[corners[:, 0] == point, 1])[[0, -1]] for point in GRID]
    assert_allclose(np.transpose(limits), model.conf_band(0.9))
    assert legend(ax) == ["Calibrated", "90% simultaneous confidence band", "_cut", "flat"]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("wavelength (nm)", "effect on fat")


def test_surfaces_share_a_scale_centred_at_zero():
    model, _, _ = fit("curve")
    first, second = plots.slope(model, 3 * model.coef_)
    limit = 3 * np.abs(model.coef_).max()
    for ax in (first, second):
        assert_allclose(ax.collections[0].get_clim(), (-limit, limit))
    assert_allclose(first.collections[0].get_array(), model.coef_)
    x, y = first.collections[1].get_offsets().T
    lower, upper = model.conf_band()
    dotted = (lower * upper)[np.searchsorted(model.response_grid_, y), np.searchsorted(GRID, x)]
    assert dotted.min() > 0


def test_quadratic_kernel():
    model, _, _ = fit("quadratic")
    assert_allclose(plots.quadratic_kernel(model).collections[0].get_array(), model.quadratic_coef_)


def test_denoised_curves_error_variance_and_eigenfunctions():
    model, W, _ = fit()
    separation, ax = model.separation_, plots.denoised(model, rows=[4, 9])
    for row in (4, 9):
        assert has_line(ax, W.values[row])
        assert has_line(ax, separation.denoise(W).values[row])
    assert ax.get_ylabel() == "absorbance"
    assert has_line(plots.error_variance(separation), separation.error_variance_)
    ax = plots.eigenfunctions(model, count=2)
    assert [has_line(ax, each) for each in separation.eigenfunctions_] == [True, True, False]


def test_covariance_splits_into_signal_and_error():
    model, W, _ = fit()
    observed, signal, error = (ax.collections[0].get_array() for ax in plots.covariance(model))
    assert_allclose(observed, np.cov(W.values.T))
    assert_allclose(signal, model.separation_.signal_covariance())
    assert_allclose(signal + error, observed)
    assert np.diag(error).mean() == pytest.approx(0.25, rel=0.2)


def test_the_band_wraps_around_a_periodic_domain():
    data = simulate(n=80, n_points=20, error="iid")
    W = pyfme.Curves(data.W.values, np.arange(0, 100, 5), periodic=True)
    ax = plots.covariance(pyfme.CovarianceSeparation(rank=3, bandwidth=0.1).fit(W))[2]
    offsets = sorted(line.get_ydata()[0] - line.get_xdata()[0] for line in ax.lines)
    assert_allclose(offsets, [-90, -10, 10, 90])


@pytest.mark.parametrize("response", ["scalar", "quadratic", "curve"])
def test_observed_against_predicted(response):
    model, W, y = fit(response)
    for rows, arguments in ((slice(None), ()), (slice(30), (W[:30], y[:30]))):
        observed, predicted = np.asarray(y)[rows], model.predict(W[rows])
        mean = observed.mean(axis=0) if response == "curve" else 0
        ax = plots.observed_predicted(model, *arguments)
        expected = [np.ravel(predicted - mean), np.ravel(observed - mean)]
        assert_allclose(ax.collections[0].get_offsets().T, expected, atol=1e-8)
        assert ("in the sample" in ax.get_title()) == (not arguments)


def test_a_binary_response_is_shown_in_groups():
    model, W, y = fit("binary")
    chance = model.predict_proba(W)[:, 1]
    shares = (y.to_numpy() == 4)[np.argsort(chance)].reshape(6, 20).mean(axis=1)
    for ax in (plots.observed_predicted(model), plots.observed_predicted(model, W, y)):
        assert has_line(ax, shares)
        assert ax.get_xlabel() == "predicted probability of fat = 4"


@pytest.mark.parametrize("method", ["likelihood", "completion"])
def test_evidence_marks_the_true_rank(method):
    separation = pyfme.CovarianceSeparation(method).fit(fit()[1])
    first, second = plots.evidence(separation)
    assert "chosen: 3" in legend(first)
    if method == "likelihood":
        ranks, criterion = first.lines[0].get_data()
        assert ranks[np.argmin(criterion)] == 3
    else:
        assert np.argmax([bar.get_height() for bar in second.patches]) == 2


def test_evidence_of_the_essential_rank():
    separation = pyfme.CovarianceSeparation("completion", "essential", 0).fit(load_gait().hip)
    _, ax = plots.evidence(separation)
    conditions = ax.lines[0].get_ydata()
    assert conditions[4] < 50 < conditions[5]
    assert legend(ax)[:2] == ["limit: 50", "chosen: 5"]


@pytest.mark.parametrize(("response", "count"), [("curve", 5), ("quadratic", 6), ("binary", 5)])
def test_overview(response, count):
    axes = fit(response)[0].plot()
    assert len({ax.get_title() for ax in axes}) == count
    assert all(ax.has_data() and ax.get_xlabel() and ax.get_ylabel() for ax in axes)
    assert len(pyplot.get_fignums()) == 1


def test_overview_of_a_separation_shows_the_covariance():
    assert "Signal (rank 3)" in [ax.get_title() for ax in fit()[0].separation_.plot()]


def test_long_names_fit_and_dollars_are_no_formula():
    _, W, y = fit()
    name = r"cost in $\per^$ day, " + "and so on " * 6
    ax = plots.slope(pyfme.CalibratedRegression(rank=3, bandwidth=0).fit(W, y.rename(name)))
    ax.figure.canvas.draw()
    assert ax.get_ylabel().split()[2:] == name.split()
    assert ax.yaxis.label.get_window_extent().height < ax.figure.bbox.height


def test_thinning_a_long_line_keeps_its_peaks():
    values = np.zeros(100_003)
    values[[12_345, 77_777, 50_000]] = 9, -9, np.nan
    kept = canvas.outline(values)
    assert len(kept) < 5000
    assert {0, 12_345, 77_777, 100_002} <= set(kept)


def test_misuse_gets_a_remedy():
    model, W, y = fit()
    elsewhere = SpectralTruncation(rank=2).fit(W.values, y)
    for call, error, words in [
        (lambda: plots.slope(pyfme.CalibratedRegression()), NotFittedError, "fit"),
        (lambda: plots.slope(model, elsewhere), ValueError, "another grid"),
        (lambda: plots.slope(model.separation_), TypeError, "has no slope"),
        (lambda: plots.denoised(elsewhere), TypeError, "does not separate"),
        (lambda: plots.quadratic_kernel(model), TypeError, "no quadratic term"),
        (lambda: plots.covariance(model, axes=Figure().add_subplot()), ValueError, "needs 3"),
        (lambda: plots.evidence(model), ValueError, "rank='auto'"),
        (lambda: plots.observed_predicted(model, W), ValueError, "both W and y"),
    ]:
        with pytest.raises(error, match=words):
            call()
    assert not pyplot.get_fignums()


def test_the_slope_shades_its_regions_and_can_show_the_uncorrected_fit():
    model, W, y = fit()
    plain = pyfme.CalibratedRegression(rank=3, bandwidth=0, correction="none").fit(W, y)
    ax, regions = plots.slope(model, uncorrected=True), model.regions()
    assert has_line(ax, plain.coef_)
    assert len(regions)
    ax.figure.canvas.draw()
    shaded = [each.get_window_extent().transformed(ax.transData.inverted()) for each in ax.patches]
    assert_allclose([each.intervalx for each in shaded], regions[["start", "end"]])
    assert not plots.slope(model, regions=False).patches


def test_typical_curves_are_those_of_high_and_low_predictions():
    model, W, _ = fit()
    predicted = model.predict(W)
    high, mean, low = (line.get_ydata() for line in plots.typical_curves(model).lines)
    ends = model.predict(pyfme.Curves([high, mean, low], GRID), error_free=True)
    assert_allclose(np.diff(ends), -predicted.std(), rtol=0.05)
    assert_allclose(mean, W.values.mean(axis=0), atol=0.1)


def test_covariate_effects_along_a_response_curve():
    _, W, y = fit("curve")
    dose, effect = np.random.default_rng(3).normal(size=120), 9 * np.sin(6 * y.grid)
    model = pyfme.CalibratedRegression(rank=3, bandwidth=0)
    (ax,) = plots.covariate_effects(model.fit(W, y.values + np.outer(dose, effect), {"dose": dose}))
    assert_allclose(ax.lines[1].get_ydata(), effect, atol=0.6)
    assert model.plot()[1].get_title() == "Effect of dose"
    corners = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert_allclose([corners.min(), corners.max()], [-9, 9], atol=1)


def test_survival_curves_allow_for_late_entry_and_strata():
    random, (_, W, _) = np.random.default_rng(0), fit()
    entry = random.uniform(0, 1, 120) * (np.arange(120) % 3 == 0)
    table = pd.DataFrame({"entry": entry, "time": entry + random.exponential(size=120), "event": 1})
    table["stratum"] = ["a", "b"] * 60
    model = pyfme.CalibratedCoxRegression(rank=3, bandwidth=0).fit(W, table)
    for data in ((), (W, table)):
        lines = plots.observed_predicted(model, *data).lines
        at_one = [np.interp(1, *line.get_data()) for line in lines]
        assert np.mean(at_one[::2]) == pytest.approx(np.exp(-1), abs=0.1)
        assert np.mean(at_one[1::2]) == pytest.approx(np.exp(-1), abs=0.1)
