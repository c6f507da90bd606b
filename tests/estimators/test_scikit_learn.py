import numpy as np
import pytest
from sklearn.base import clone, is_classifier
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

import pyfme
from pyfme.baselines import Simex, SpectralTruncation
from pyfme.datasets import simulate

pytestmark = pytest.mark.filterwarnings("ignore::pyfme.FitWarning")

TWO_COLUMNS = """
    check_fit_check_is_fitted check_estimators_fit_returns_self check_estimators_overwrite_params
    check_fit_idempotent check_n_features_in check_readonly_memmap_input check_classifiers_train
    check_classifiers_classes check_classifier_data_not_an_array check_decision_proba_consistency
"""


def exceptions(estimator):
    found = {
        "check_fit2d_predict1d": "A 1-D array is one new curve.",
        "check_n_features_in_after_fitting": "One column is refused sooner, as being no curve.",
    }
    if not isinstance(estimator, SpectralTruncation):
        reason = "It fits on two columns, which cannot tell signal from error."
        found |= dict.fromkeys(TWO_COLUMNS.split(), reason)
    if isinstance(estimator, pyfme.CalibratedQuadraticRegression) or is_classifier(estimator):
        found["check_supervised_y_2d"] = "A response in one column is taken without a warning."
    return found


ESTIMATORS = [
    pyfme.CalibratedRegression(),
    pyfme.CalibratedRegression("completion", 1, 0),
    pyfme.CalibratedQuadraticRegression(),
    pyfme.CalibratedLogisticRegression(),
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
