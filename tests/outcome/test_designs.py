"""Known slopes under strong error, in each design of study."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pyfme
from pyfme import CalibratedCoxRegression, CalibratedPoissonRegression, CalibratedRegression
from pyfme.datasets import simulate


def strong(n, **more):
    return simulate("M1", n, 40, bandwidth=0.1, error_strength=10, **more)


def size_along(estimate, truth):
    return estimate @ truth / (truth @ truth)


@pytest.mark.parametrize(
    ("kind", "response"),
    [(CalibratedPoissonRegression, "count"), (CalibratedCoxRegression, "survival")],
)
def test_counts_and_survival_recover_the_slope(kind, response):
    data = strong(10000, response=response)
    assert size_along(kind().fit(data.W, data.y).coef_, data.coef) == pytest.approx(1, abs=0.08)


def test_predicted_survival_is_the_exponential_law():
    data, times = simulate("M1", 5000, 20, error="none", response="survival"), [0.3, 1.0]
    found = CalibratedCoxRegression().fit(data.W, data.y).predict_survival(data.W[:9], times=times)
    truth = np.exp(-np.outer(np.exp(data.X.values[:9] @ data.coef / 20), times))
    np.testing.assert_allclose(found, truth, atol=0.03)


def test_a_second_curve_that_follows_the_first_takes_none_of_its_effect():
    data = simulate("M1", 10000, 40, error="moving_average", error_strength=4)
    random = np.random.default_rng(1)
    follower = (data.scores + 0.6 * random.normal(size=(10000, 3))) @ data.eigenfunctions
    fit = CalibratedRegression().fit({"a": data.W, "b": random.normal(follower, 0.3)}, data.y)
    assert size_along(fit.coef_["a"], data.coef) == pytest.approx(1, abs=0.08)
    assert np.var(follower @ fit.coef_["b"] / 40) < 0.005 * data.y.var()
    assert fit.test_no_effect("b").p_value > 0.01 > fit.test_no_effect("a").p_value


def test_weights_undo_selection_on_the_response():
    data = strong(20000)
    chance = np.where(np.abs(data.y) > 1.5, 0.2, 0.8)
    rows = np.flatnonzero(np.random.default_rng(1).random(20000) < chance)
    plain, weighted = (
        size_along(
            CalibratedRegression().fit(data.W[rows], data.y[rows], sample_weight=w).coef_, data.coef
        )
        for w in (None, 1 / chance[rows])
    )
    assert plain < 0.85
    assert weighted == pytest.approx(1, abs=0.06)


@pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
def test_a_true_null_is_kept_in_clusters():
    data, random = simulate("M1", 50, 12, error="none"), np.random.default_rng(1)
    groups = np.arange(50).repeat(5)
    W, p_values = random.normal(data.X.values[groups], 0.5), []
    for _ in range(100):
        y = random.normal(random.normal(size=50)[groups], 0.5)
        fit = CalibratedRegression(rank=3, bandwidth=0).fit(W, y, groups=groups)
        p_values.append(fit.test_no_effect().p_value)
    assert stats.kstest(p_values, "uniform").pvalue > 0.01


@pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
def test_confidence_bands_cover_as_often_as_they_say_or_a_little_more():
    inside = []
    for seed in range(120):
        data = simulate("M1", 300, 16, error="iid", random_state=seed)
        fit = CalibratedRegression(bandwidth=0).fit(data.W, data.y)
        whole, single = (fit.conf_band(0.6, each) for each in (True, False))
        within = [(lower < data.coef) & (data.coef < upper) for lower, upper in (whole, single)]
        inside.append((within[0].all(), within[1].mean()))
    simultaneous, pointwise = np.mean(inside, axis=0)
    assert 0.6 < simultaneous < 0.8
    assert 0.58 < pointwise < 0.7


@pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
def test_the_confidence_band_of_a_surface_holds_all_of_it():
    inside = []
    for seed in range(12):
        data = simulate("M1", 200, 20, error="iid", response="curve", random_state=seed)
        lower, upper = CalibratedRegression().fit(data.W, data.y).conf_band()
        inside.append(np.all((lower < data.coef) & (data.coef < upper)))
    assert sum(inside) >= 10


DATA = simulate("M1", 40, 12, error="iid")
ENDS = pd.DataFrame({"time": np.arange(1.0, 41), "event": np.arange(40) % 2})


@pytest.mark.parametrize(
    ("kind", "W", "y", "message"),
    [
        (CalibratedPoissonRegression, DATA.W, np.arange(40) - 1, "negative"),
        (CalibratedCoxRegression, DATA.W, ENDS.assign(event=0), "no events"),
        (CalibratedCoxRegression, DATA.W, ENDS["time"], "time and event"),
        (CalibratedRegression, DATA.W, ENDS, "CalibratedCoxRegression"),
        (
            CalibratedRegression,
            {
                "hip": pyfme.Curves(DATA.W.values, labels=[f"s{i}" for i in range(40)]),
                "knee": pyfme.Curves(DATA.W.values[1:], labels=[f"s{i}" for i in range(1, 40)]),
            },
            DATA.y,
            "'s0'",
        ),
    ],
    ids=range(5),
)
def test_what_does_not_suit_the_model_is_named(kind, W, y, message):
    with pytest.raises(ValueError, match=message):
        kind().fit(W, y)


def test_repeated_labels_get_both_ways_on():
    W = pyfme.Curves(DATA.W.values, labels=[f"s{i // 2}" for i in range(40)])
    with pytest.warns(pyfme.FitWarning, match="from_replicates.*groups="):
        CalibratedRegression().fit(W, DATA.y)
