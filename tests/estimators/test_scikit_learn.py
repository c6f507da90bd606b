import numpy as np
import pandas as pd
import pytest
import sklearn
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import (
    GridSearchCV,
    GroupKFold,
    KFold,
    cross_val_predict,
    cross_val_score,
)
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import get_tags
from sklearn.utils.estimator_checks import parametrize_with_checks

import pyfme
from pyfme.baselines import Simex, SpectralTruncation
from pyfme.datasets import simulate

pytestmark = pytest.mark.filterwarnings("ignore::pyfme.FitWarning")

TWO_COLUMNS = """
    check_fit_check_is_fitted check_estimators_fit_returns_self check_estimators_overwrite_params
    check_fit_idempotent check_n_features_in check_readonly_memmap_input check_classifiers_train
    check_classifiers_classes check_classifier_data_not_an_array check_decision_proba_consistency
    check_sample_weights_pandas_series check_sample_weights_not_an_array check_sample_weights_shape
    check_sample_weights_not_overwritten
"""


def exceptions(estimator):
    found = {
        "check_fit2d_predict1d": "A 1-D array is one new curve.",
        "check_n_features_in_after_fitting": "One column is refused sooner, as being no curve.",
        "check_sample_weight_equivalence_on_dense_data": "Weights are of sampling, not frequency.",
        "check_classifiers_one_label_sample_weights": "It is refused as a constant response.",
    }
    if not isinstance(estimator, SpectralTruncation):
        reason = "It fits on two columns, which cannot tell signal from error."
        found |= dict.fromkeys(TWO_COLUMNS.split(), reason)
    if not get_tags(estimator).target_tags.multi_output:
        found["check_supervised_y_2d"] = "A response in one column is taken without a warning."
    return found


ESTIMATORS = [
    pyfme.CalibratedRegression(),
    pyfme.CalibratedRegression("completion", 1, 0),
    pyfme.CalibratedQuadraticRegression(),
    pyfme.CalibratedLogisticRegression(),
    pyfme.CalibratedPoissonRegression(),
    pyfme.CovarianceSeparation(),
    SpectralTruncation(n_splits=3),
    Simex(rank=1, n_simulations=2),
]


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=repr)
def test_what_the_checks_on_two_columns_ask_holds_on_curves(estimator):
    data, fresh = simulate("M1", 80, 20, error="iid", response="binary"), clone(estimator)
    apply = getattr(fresh, "predict", None) or fresh.transform
    assert not data.W.values.flags.writeable
    with pytest.raises(NotFittedError):
        apply(data.W)
    assert fresh.fit(data.W.values, data.y) is fresh
    assert (fresh.get_params(), fresh.n_features_in_) == (estimator.get_params(), 20)
    first = apply(data.W)
    fresh.fit(data.W.values.tolist(), data.y.tolist())
    np.testing.assert_array_equal(apply(data.W), first)


@parametrize_with_checks(ESTIMATORS, expected_failed_checks=exceptions)
def test_the_contract(estimator, check, monkeypatch):
    monkeypatch.setenv("SCIPY_ARRAY_API", "1")  # Without it, one check skips itself.
    check(estimator)


def test_curves_go_through_searches_and_pipelines():
    data = simulate("M1", 150, 30, error="iid")
    search = GridSearchCV(pyfme.CalibratedRegression(bandwidth=0), {"rank": [1, 3]}, cv=3)
    assert search.fit(data.W, data.y).best_params_ == {"rank": 3}
    pipeline = make_pipeline(pyfme.CovarianceSeparation(), LinearRegression())
    score = np.mean(cross_val_score(pipeline, data.W, data.y, cv=3))
    assert score == pytest.approx(search.best_score_, abs=0.02)


def with_metadata(response):
    data, random = simulate("M1", 120, 20, error="iid", response=response), np.random.default_rng(0)
    given = {
        "covariates": pd.DataFrame({"age": random.normal(size=120)}),
        "groups": np.arange(120) // 3,
        "sample_weight": random.uniform(1, 3, 120),
    }
    return data, given | ({"exposure": random.uniform(1, 2, 120)} if response == "count" else {})


def part(whole, rows):
    return getattr(whole, "iloc", whole)[rows]


@pytest.mark.parametrize(
    ("kind", "response"),
    [
        (pyfme.CalibratedRegression, "scalar"),
        (pyfme.CalibratedLogisticRegression, "binary"),
        (pyfme.CalibratedPoissonRegression, "count"),
        (pyfme.CalibratedCoxRegression, "survival"),
    ],
)
def test_routed_metadata_reach_fit_and_score_unasked(kind, response):
    (data, given), expected = with_metadata(response), []
    for rows in GroupKFold(2).split(data.W, groups=given["groups"]):
        (W, y, train), (W_new, y_new, test) = (
            (data.W[own], part(data.y, own), {k: part(x, own) for k, x in given.items()})
            for own in rows
        )
        expected.append(kind(rank=3).fit(W, y, **train).score(W_new, y_new, **test))
    with sklearn.config_context(enable_metadata_routing=True):
        scores = cross_val_score(kind(rank=3), data.W, data.y, cv=GroupKFold(2), params=given)
        search = GridSearchCV(kind(), {"rank": [3]}, cv=GroupKFold(2)).fit(data.W, data.y, **given)
    np.testing.assert_allclose(scores, expected)
    assert search.best_score_ == pytest.approx(np.mean(expected))


@pytest.mark.parametrize(("routing", "scoring"), [(False, None), (False, "r2"), (True, "r2")])
def test_scoring_without_the_covariates_names_metadata_routing(routing, scoring):
    (data, given), model = with_metadata("scalar"), pyfme.CalibratedRegression(rank=3)
    params = {"covariates": given["covariates"]}
    with (
        sklearn.config_context(enable_metadata_routing=routing),
        pytest.warns(UserWarning, match="enable_metadata_routing=True"),
    ):
        cross_val_score(model, data.W, data.y, cv=2, scoring=scoring, params=params)
    with pytest.raises(ValueError, match="metadata routing") as caught:
        model.fit(data.W, data.y, **params).score(data.W, data.y)
    assert "metadata routing" in str(caught.value)


@pytest.mark.parametrize("routing", [False, True])
def test_the_standard_deviation_passes_through_a_pipeline(routing):
    data = simulate("M1", 2200, 20, error="iid")
    W, y = np.array(data.W), data.y
    with sklearn.config_context(enable_metadata_routing=routing):
        pipeline = make_pipeline(StandardScaler(), pyfme.CalibratedRegression())
        predicted, std = pipeline.fit(W[:200], y[:200]).predict(W[200:], return_std=True)
        np.testing.assert_allclose(predicted, pipeline.predict(W[200:]))
    assert np.std((y[200:] - predicted) / std) == pytest.approx(1, abs=0.12)


def test_a_set_of_curves_goes_through_splitters():
    first, second = (simulate("M1", 90, 20, error="iid", random_state=seed) for seed in (0, 1))
    curves = pyfme.CurveSet(hip=first.W, knee=second.W)
    held_out = cross_val_predict(pyfme.CalibratedRegression(rank=3), curves, first.y, cv=KFold(2))
    fit = pyfme.CalibratedRegression(rank=3).fit(curves[45:], first.y[45:])
    np.testing.assert_allclose(held_out[:45], fit.predict(curves[:45]))
