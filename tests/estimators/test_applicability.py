import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.model_selection import cross_val_predict, cross_val_score

import pyfme
from pyfme import CalibratedRegression, Curves
from pyfme.datasets import simulate
from pyfme.messages import diagnostic_of

pytestmark = pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
GRID = np.linspace(0, 1, 120)


def spectra(n, seed):
    """Eight peaks of random height on a baseline, with faint noise."""
    random = np.random.default_rng(seed)
    heights = random.gamma(20, 0.05, (n, 8))
    peaks = np.exp(-(((GRID - np.linspace(0.1, 0.9, 8)[:, None]) / 0.04) ** 2))
    curves = 0.3 + heights @ peaks + random.normal(0, 0.003, (n, len(GRID)))
    return curves, heights[:, 2] + random.normal(0, 0.02, n)


(W, Y), NEW = spectra(100, 0), spectra(300, 1)[0]
SPOILT = {
    "zeroed": 0 * NEW,
    "transmittance": 10**-NEW,
    "moved": np.roll(NEW, 1, axis=1),
    "noisier": NEW + np.random.default_rng(2).normal(0, 0.006, NEW.shape),
    "stronger": 3 * NEW - 0.6,
}


@pytest.fixture(scope="module")
def model():
    return CalibratedRegression().fit(W, Y)


def said(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    return [diagnostic_of(each.message) for each in caught]


def with_gaps(curves, pattern):
    scattered = np.random.default_rng(3).random(curves.shape) < 0.2
    gaps = {"none": False, "scattered": scattered, "half": GRID > 0.5, "few": GRID % 0.25 > 0.01}
    return np.where(gaps[pattern], np.nan, curves)


@pytest.mark.parametrize("pattern", ["none", "scattered", "half", "few"])
def test_ordinary_curves_pass_though_they_have_more_points_than_the_fit_had_curves(model, pattern):
    assert model.applicability(with_gaps(NEW, pattern))["outside"].mean() <= 0.03


@pytest.mark.parametrize("pattern", ["none", "scattered"])
@pytest.mark.parametrize("fault", SPOILT)
def test_spoilt_curves_are_flagged(model, fault, pattern):
    assert model.applicability(with_gaps(SPOILT[fault], pattern))["outside"].mean() >= 0.95


def test_noise_shows_in_q_and_not_in_t2(model):
    table = model.applicability(SPOILT["noisier"])
    assert table["t2"].median() < 1 < table["q"].median()


def test_a_fit_on_curves_with_gaps_tells_them_apart_too():
    model = CalibratedRegression().fit(with_gaps(W, "scattered"), Y)
    for pattern in ("none", "scattered"):
        assert model.applicability(with_gaps(NEW, pattern))["outside"].mean() <= 0.03
        assert model.applicability(with_gaps(SPOILT["moved"], pattern))["outside"].all()


@settings(max_examples=3)
@given(st.integers(-9, 9), st.integers(0, 100))
def test_neither_units_nor_the_order_of_rows_matter(model, power, seed):
    order, unit = np.random.default_rng(seed).permutation(len(W)), 10.0**power
    again = CalibratedRegression().fit(unit * (W[order] + 2), Y[order])
    pd.testing.assert_frame_equal(
        again.applicability(unit * (NEW + 2)), model.applicability(NEW), rtol=1e-4
    )


def test_predict_warns_once_and_names_the_subjects(model):
    values = NEW[:50].copy()
    values[[4, 9]] = 0
    (found,) = said(lambda: model.predict(Curves(values, labels=[f"s{i}" for i in range(50)])))
    assert (found.code, found.numbers["subjects"][:2]) == ("outside_training", ("s4", "s9"))
    assert len(said(lambda: model.prediction_table(SPOILT["noisier"]))) == 1
    assert said(lambda: model.predict(NEW)) == []


def test_cross_validation_does_not_drown_in_warnings():
    curves, estimator = np.vstack([W[1:], SPOILT["moved"][:1]]), CalibratedRegression(rank=8)

    def count(call):
        return sum(each.code == "outside_training" for each in said(call))

    assert count(lambda: cross_val_score(estimator, curves, Y, cv=2)) == 0
    assert count(lambda: cross_val_predict(estimator, curves, Y, cv=2)) == 1
    assert "unlike those" not in pyfme.compare([estimator], curves, Y, cv=2)["warnings"].iloc[0]


def test_a_flat_line_is_outside_even_at_the_centre_unless_the_fit_had_some():
    data = simulate("M1", 100, 20, error="iid")
    model, flat = CalibratedRegression().fit(data.W, data.y), np.zeros((1, 20))
    t2, q, outside = model.applicability(flat).iloc[0]
    assert (t2 < 1, q < 1, outside) == (True, True, True)
    assert len(said(lambda: model.predict(np.vstack([data.W.values, flat])))) == 1
    model.fit(data.W.values * (np.arange(100) >= 5)[:, None], data.y)
    assert not model.applicability(flat)["outside"].any()


def test_a_single_replicate_is_not_odd_for_being_noisier_than_a_mean():
    data = simulate("M1", 300, 20, error="iid", replicates=5)
    model = CalibratedRegression().fit(data.W[:100], data.y[:100])
    for new in (data.W[100:], data.W.store.rows[500:]):
        assert model.applicability(new)["outside"].mean() <= 0.03


def test_each_subject_is_compared_with_their_own_level():
    level = np.arange(100) % 2
    model = CalibratedRegression(rank=8).fit(W + 5 * level[:, None], Y, by=level)
    new = NEW[:100] + 5 * level[:, None]
    assert model.applicability(new, by=level)["outside"].mean() <= 0.03
    assert model.applicability(new, by=1 - level)["outside"].all()
    with pytest.raises(ValueError, match="as by="):
        model.applicability(new)


def test_a_fit_within_groups_compares_with_the_curves_as_they_were_given():
    data, person = simulate("M1", 400, 20, error="iid"), np.arange(400) // 5
    curves = data.W.values + 10 * np.random.default_rng(0).normal(size=(80, 1))[person]
    model = CalibratedRegression(within_groups=True)
    model.fit(curves[:200], data.y[:200], groups=person[:200])
    assert model.applicability(curves[200:])["outside"].mean() <= 0.05


def test_a_large_array_may_change_after_the_fit(monkeypatch):
    for module in ("curves.checks", "outcome.training_span"):
        monkeypatch.setattr(f"pyfme.{module}.COPY_LIMIT", 100)
    model = CalibratedRegression(rank=8).fit(buffer := W.copy(), Y)
    buffer[:] = NEW[:100]
    assert said(lambda: model.predict(buffer)) == []
    assert model.applicability(SPOILT["zeroed"])["outside"].all()


def test_counts_without_the_exposure_of_the_fit_are_said_to_be_rates():
    data = simulate("M1", 100, 20, error="iid", response="count")
    model = pyfme.CalibratedPoissonRegression().fit(data.W, data.y, exposure=np.full(100, 2.0))
    assert [x.code for x in said(lambda: model.predict(data.W))] == ["rates_without_exposure"]
    assert said(lambda: model.predict(data.W, exposure=np.ones(100))) == []
