"""Infinite estimates are found exactly, against linear programs on the definition."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog
from scipy.special import expit

import pyfme
from pyfme.measurement.scores import Scores
from pyfme.outcome.cox import Cox
from pyfme.outcome.design import Design, Origin
from pyfme.outcome.families import Binomial, Gaussian, Poisson
from pyfme.sampling.design import SamplingDesign


def monotone(family, covariates, outcome):
    origin = Origin(np.zeros(1), np.ones((1, 1)), covariates.mean(0), covariates.std(0))
    n = len(outcome)
    design = Design.of(
        np.arange(n), origin.fixed(covariates), outcome.reshape(n, -1), SamplingDesign.of(n)
    )
    return family.monotone_columns(design, origin).tolist()


@pytest.mark.parametrize("family", [Binomial(), Poisson(), Cox()], ids=lambda x: x.name)
@pytest.mark.parametrize(
    ("empty", "expected"),
    [([], [0, 0, 0, 0]), ([2], [0, 0, 1, 0]), ([0], [1, 1, 1, 0]), ([0, 2], [1, 1, 1, 0])],
    ids=["none", "a level", "the reference", "all but one"],
)
def test_a_level_without_events(family, empty, expected):
    random = np.random.default_rng(0)
    level = random.choice(3, 3000, p=[0.02, 0.97, 0.01])
    covariates = np.column_stack([level == 1, level == 2, random.normal(5e4, 1e3, 3000)])
    outcome = 1.0 * random.integers(2, size=3000) * ~np.isin(level, empty)
    assert not any(monotone(Gaussian(), covariates, outcome))
    if family.name == "cox":
        outcome, expected = np.column_stack([random.random(3000), outcome]), [0, *expected[1:]]
    assert monotone(family, covariates, outcome) == expected


@settings(max_examples=30)
@given(st.integers(0, 10**6))
def test_cox_agrees_with_all_pairs_at_risk(seed):
    random = np.random.default_rng(seed)
    n = random.integers(6, 16)
    entry, stratum = random.integers(5, size=n), random.integers(2, size=n) * (seed % 2)
    time, event = entry + random.integers(1, 5, n), np.append(1, random.random(n - 1) < 0.4)
    covariates = np.vstack([np.eye(3), random.random((n - 3, 3)) < 0.3])
    at_risk = (entry < time[:, None]) & (time[:, None] <= time) & (stratum == stratum[:, None])
    failed, other = np.nonzero(at_risk & (event[:, None] == 1))
    rows = covariates[other] - covariates[failed]
    reach = [
        [linprog(sign * axis, rows, np.zeros(len(rows)), bounds=(-1, 1)).fun for sign in (1, -1)]
        for axis in np.eye(3)
    ]
    outcome = np.column_stack([time, event, entry, stratum]).astype(float)
    assert monotone(Cox(), covariates, outcome) == [False, *(np.min(reach, axis=1) < -1e-6)]


def test_the_logistic_slope_allows_for_the_unknown_part_of_a_score():
    n, random = 40000, np.random.default_rng(0)
    known, unknown = random.normal(size=(2, n))
    outcome = 1.0 * (random.logistic(known + unknown - 1) > 0)[:, None]
    design = Design.of(np.arange(n), np.ones((n, 1)), outcome, SamplingDesign.of(n))
    scores, family = Scores(known[:, None], np.ones((1, 1, 1)), np.array([2.0])), Binomial(True)
    assert Binomial().solve(scores, design, None).coefficients.item() < 0.88
    assert family.solve(scores, design, None).coefficients.item() == pytest.approx(1, abs=0.06)
    linear = np.linspace(-3, 3, 7)[:, None]
    chances = expit(linear + unknown).mean(axis=1, keepdims=True)
    np.testing.assert_allclose(family.expected(linear, np.ones(7)), chances, atol=0.01)


@pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
def test_all_predictions_of_a_logistic_fit_share_its_attenuation():
    data = pyfme.datasets.simulate("M1", 300, 12, error="iid", error_strength=8, response="binary")
    model = pickle.loads(pickle.dumps(pyfme.CalibratedLogisticRegression().fit(data.W, data.y)))
    odds, table = model.decision_function(data.W), model.prediction_table(data.W)
    assert np.std(odds) < 0.99 * np.std(model.fit_.fitted()[1])
    integral = (data.W.values * data.W.weights) @ model.prediction_coef_
    np.testing.assert_allclose([table["link"], model.prediction_intercept_ + integral], [odds] * 2)
    np.testing.assert_allclose(table["estimate"], model.predict_proba(data.W)[:, 1])
