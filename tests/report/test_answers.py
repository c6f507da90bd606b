"""The summary's sentences, against effects that are known because the data were made with them."""

import json
import re
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from scipy.stats import norm
from sklearn.metrics import roc_auc_score

import pyfme
from pyfme.estimators.storage import from_bytes, to_bytes
from pyfme.summary.building import summarise
from pyfme.summary.pattern import patterns
from pyfme.summary.prediction import auc

pytestmark = pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
HOURS = np.arange(24) + 0.5
KERNEL = 100 * np.exp(-np.abs(HOURS[:, None] - HOURS) / 6)
SLOPE = -0.02 * ((HOURS > 6) & (HOURS < 12))
SPREAD = np.sqrt(SLOPE @ KERNEL @ SLOPE)
NUMBER = r"(-?[\d.]+)"


def days(n, seed=0):
    """True curves, their effect, and the generator."""
    random = np.random.default_rng(seed)
    X = random.multivariate_normal(np.full(24, 50), KERNEL, n, method="cholesky")
    return X, (X - 50) @ SLOPE, random


def curves(values, **more):
    return pyfme.Curves(values, HOURS, (0, 24), name="steps (k)", grid_name="time (h)", **more)


def answer(summary, topic):
    found = next(each for each in summary.answers if each.topic == topic)
    return " ".join([found.text, *found.items])


def numbers(pattern, text):
    return [float(each) for each in re.search(pattern.replace("#", NUMBER), text).groups()]


def codes(summary):
    return {each.code for each in summary.diagnostics}


@cache
def replicated():
    """Two days of each subject, with an offset that is as large as the effect."""
    X, effect, random = days(1500)
    offset = SPREAD / abs(SLOPE.sum())
    seen = (
        X.repeat(2, axis=0) + random.normal(0, offset, (3000, 1)) + random.normal(size=(3000, 24))
    )
    W = pyfme.Curves.from_replicates(curves(seen), np.arange(1500).repeat(2))
    y = pd.Series(effect + random.normal(0, SPREAD / 2, 1500), name="weight (kg)")
    model = pyfme.CalibratedRegression().fit(W, y)
    return model, summarise(model.fit_, {"morning": (6, 12)})


def test_a_region_is_stated_in_the_users_units_and_holds_the_truth():
    text = answer(replicated()[1], "where")
    start, end, step, low, high = numbers(
        r"From # to # h, steps higher by # k goes with weight lower by \S+ kg \(\S+ limits # to #",
        text,
    )
    covered = np.clip(np.minimum(HOURS + 0.5, end) - np.maximum(HOURS - 0.5, start), 0, 1)
    assert 0 < low < -step * covered @ SLOPE < high
    assert numbers('"morning".*? lower by # kg', text) == pytest.approx([0.12], rel=0.1)


def test_the_correction_is_the_known_attenuation():
    _, summary = replicated()
    (smaller,) = numbers("the overall effect is #% smaller", answer(summary, "correction"))
    error = ((SPREAD / SLOPE.sum()) ** 2 + np.eye(24)) / 2
    uncorrected = np.linalg.solve(KERNEL + error, KERNEL @ SLOPE)
    pattern = KERNEL @ uncorrected
    assert smaller == pytest.approx(100 - 100 * (uncorrected @ pattern) / (SLOPE @ pattern), abs=4)
    assert "Bandwidth" not in dict(summary.facts)
    assert "replicates" in summary.methods
    assert "short range" not in summary.methods


def test_the_pattern_is_the_regression_of_the_curve_on_its_effect():
    X, effect, random = days(1000)
    model = pyfme.CalibratedRegression().fit(X, effect + random.normal(0, SPREAD / 4, 1000))
    stored = from_bytes(to_bytes(model, with_data=False))
    truth = KERNEL @ SLOPE / SPREAD
    for each in (model, stored):
        (found,) = patterns(each.fit_).values()
        assert np.linalg.norm(found.change - truth) < 0.2 * np.linalg.norm(truth)
    here, there = model.summary(), stored.summary()
    assert "left_out" not in codes(there)
    assert there.answers[1].items[0] == here.answers[1].items[0]
    assert "stored without its subjects" in answer(there, "prediction")
    assert here.held_out["r2"] == pytest.approx(16 / 17, abs=0.015)
    assert here.held_out["rmse"] == pytest.approx(SPREAD / 4, rel=0.1)


def test_noise_gets_no_answer():
    X, _, random = days(60, 1)
    summary = pyfme.CalibratedRegression().fit(X, random.normal(size=60)).summary()
    assert answer(summary, "related").startswith("The data do not show")
    assert "No stretch and no pattern" in answer(summary, "where")
    assert summary.held_out["r2"] < 0.05
    assert "smaller" not in answer(summary, "correction")


def test_a_binary_response_gets_odds_ratios_and_the_auc():
    X, effect, random = days(800)
    ill = random.random(800) < expit(effect)
    summary = summarise(
        pyfme.CalibratedLogisticRegression().fit(curves(X), ill).fit_, {"morning": (6, 12)}
    )
    pattern = r'"morning".*? odds ratio of \S+ \(95% limits # to #\)'
    low, high = numbers(pattern, answer(summary, "where"))
    assert low < np.exp(-0.12) < high < 1
    assert summary.held_out["auc"] == pytest.approx(roc_auc_score(ill, effect), abs=0.02)
    json.dumps(summary.to_dict(), allow_nan=False)


def test_the_auc_with_ties_and_weights():
    random = np.random.default_rng(0)
    cases, risk, weights = (
        random.integers(2, size=50),
        random.integers(5, size=50),
        random.random(50),
    )
    assert auc(cases, risk, weights) == pytest.approx(
        roc_auc_score(cases, risk, sample_weight=weights)
    )


def test_hazards_that_change_over_time_are_named():
    X, effect, random = days(300)
    drug = np.arange(300) % 2
    time = (random.exponential(size=300) / np.exp(effect)) ** np.where(drug, 0.3, 1.5)
    times = pd.DataFrame({"time": time, "event": True})
    summary = pyfme.CalibratedCoxRegression().fit(curves(X), times, {"drug": drug}).summary()
    assert "hazard ratio of" in answer(summary, "where")
    assert re.search("not proportional.*drug", " ".join(summary.checks))
    assert 0.6 < summary.held_out["concordance"] < norm.cdf(SPREAD)


@pytest.mark.parametrize(
    ("factor", "words"), [(1, "no sign that the relation"), (-1, "relation differs")]
)
def test_levels_are_compared_by_the_test_of_equal_slopes(factor, words):
    X, effect, random = days(200)
    smoker = pd.Series(np.arange(200) % 2, name="smoker")
    y = effect * np.where(smoker, factor, 1) + random.normal(0, SPREAD / 2, 200)
    summary = pyfme.CalibratedRegression().fit(X, y, by=smoker).summary()
    assert words in answer(summary, "related")
    assert "smoker = 0 and smoker = 1" in summary.methods
    assert summary.n_curves == 200


def test_few_people_are_held_out_whole_and_pointed_to_the_effect_within():
    X, effect, random = days(160)
    person = np.arange(160) // 20
    # Each person can be recognised by their curves, which says nothing of a new person.
    X, y = X + 40 * random.normal(size=(8, 24))[person], effect + 9 * random.normal(size=8)[person]
    W = curves(X, labels=[f"p{each}" for each in person])
    between = pyfme.CalibratedRegression().fit(W, y, groups=person).summary()
    assert between.sample.endswith("160 trials of 8 subjects.")
    assert between.held_out["r2"] < 0.3
    assert any("within_groups=True" in each for each in between.notes)
    within = pyfme.CalibratedRegression(within_groups=True).fit(W, y, groups=person).summary()
    assert "try_within_groups" not in codes(within)
    assert within.held_out["r2"] > 0.9


def test_a_clearly_quadratic_effect_prompts_the_quadratic_model():
    X, effect, random = days(300)
    y = effect + effect**2 + random.normal(0, 0.3, 300)
    assert "try_quadratic" in codes(pyfme.CalibratedRegression().fit(X, y).summary())
    assert "try_quadratic" not in codes(replicated()[1])


def test_a_contrast_that_suits_no_curve_is_refused():
    X, effect, random = days(80)
    W = {"day": curves(X), "other": days(80, 1)[0]}
    fit = pyfme.CalibratedRegression().fit(W, effect + random.normal(size=80)).fit_
    assert summarise(fit, {"morning": (6, 12)}).contrasts["curve"].tolist() == ["day"]
    with pytest.raises(ValueError, match="outside the domain"):
        summarise(fit, {"late": (20, 30)})


def test_an_outlier_is_named_only_if_it_matters():
    X, effect, random = days(400)
    person, y = np.arange(400) // 20, effect + random.normal(size=400)
    W, said = curves(X, labels=[f"p{each}" for each in person]), {}
    for size in (7, 99):
        wrong = np.where(np.arange(400) == 42, effect + size, y)
        model = pyfme.CalibratedRegression().fit(W, wrong, groups=person)
        said[size] = [x.message for x in model.diagnostics_ if x.code == "outlying_response"]
    assert said[7] == []
    assert said[99][0].startswith("The response of trial 3 of 'p2' lies far")


def test_an_outlying_curve_is_named_by_its_row_in_the_whole_sample():
    X, effect, random = days(120)
    X[101] *= 8
    y = effect + random.normal(size=120)
    model = pyfme.CalibratedRegression().fit(X, y, by=np.arange(120) % 2)
    (found,) = (each for each in model.diagnostics_ if each.code == "outlying_curve")
    assert "The curve of subject 102 (counting from 1) lies far" in found.message
