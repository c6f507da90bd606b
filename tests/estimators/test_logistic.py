import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression

from pyfme import CalibratedLogisticRegression, FitWarning
from pyfme.datasets import simulate


@pytest.mark.parametrize("method", ["likelihood", "completion"])
def test_without_error_it_is_logistic_regression_on_the_scores(method):
    data = simulate("M1", 3000, 30, error="none", response="binary")
    fit = CalibratedLogisticRegression(method, 3, 0).fit(data.W, data.y)
    reference = LogisticRegression(C=1e9, tol=1e-9).fit(data.scores, data.y)
    np.testing.assert_allclose(fit.coef_, reference.coef_[0] @ data.eigenfunctions, atol=0.04)
    np.testing.assert_allclose(
        fit.predict_proba(data.W), reference.predict_proba(data.scores), atol=0.005
    )


@pytest.mark.parametrize("labels", [("case", "control"), (False, True), (-1, 7)])
def test_any_two_labels(labels):
    data = simulate("M1", 200, 30, error="iid", response="binary")
    y = np.array(labels)[data.y]
    fit = CalibratedLogisticRegression().fit(data.W, y)
    assert tuple(fit.classes_) == labels
    assert fit.score(data.W, y) == np.mean(fit.predict(data.W) == y) > 0.7
    np.testing.assert_array_equal(fit.coef_, fit.__class__().fit(data.W, data.y).coef_)


def test_perfect_separation_is_reported_and_stays_finite():
    data = simulate("M1", 60, 30, error="iid", error_strength=0.01)
    with pytest.warns(FitWarning, match="Perfect separation"):
        fit = CalibratedLogisticRegression().fit(data.W, data.scores[:, 0] > 0)
    assert np.isfinite(fit.coef_).all()


def test_three_labels_are_refused():
    with pytest.raises(ValueError, match="3 classes"):
        CalibratedLogisticRegression().fit(simulate().W, np.arange(100) % 3)


def test_a_class_of_two_subjects_is_reported():
    with pytest.warns(FitWarning, match="only 2 subject"):
        CalibratedLogisticRegression().fit(simulate().W, np.arange(100) < 2)
