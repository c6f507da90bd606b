"""Logistic regression on curves that carry error."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit
from sklearn.base import ClassifierMixin

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.data.study import as_study
from pyfme.estimators.calibrated import CalibratedModel


class CalibratedLogisticRegression(ClassifierMixin, CalibratedModel):
    """The log odds of `classes_[1]` are intercept + ∫ coef(t) X(t) dt.

    Parameters and attributes are those of `CalibratedRegression`. Calibration removes most of the
    bias that the error causes, but here not all: strong effects stay somewhat too small.

    Attributes
    ----------
    classes_ : array of shape (2,)
        The two labels, sorted, or in the order of a categorical response.
    """

    _kind = "logistic"

    def _read_response(self, response: pd.Series | Curves) -> Array:
        values, self.classes_ = binary_values(response)
        return values

    def _expected(self, linear: Array) -> Array:
        return expit(linear)

    def decision_function(
        self, W: Any, covariates: Any = None, *, error_free: bool = False
    ) -> Array:
        """(n,) log odds of `classes_[1]`. Arguments are as in `CalibratedRegression.predict`."""
        return self._linear_predictor(W, covariates, error_free)

    def predict_proba(self, W: Any, covariates: Any = None, *, error_free: bool = False) -> Array:
        """(n, 2) probabilities of `classes_`."""
        odds = self._linear_predictor(W, covariates, error_free)
        return np.column_stack([expit(-odds), expit(odds)])

    def predict(self, W: Any, covariates: Any = None, *, error_free: bool = False) -> Array:
        """(n,) the more probable label."""
        second = self._linear_predictor(W, covariates, error_free) > 0
        return self.classes_[second.astype(int)]

    def score(self, W: Any, y: Any, covariates: Any = None) -> float:
        """The share of labels predicted right, among subjects that have one."""
        study = as_study(W, y, covariates)
        predicted = self.predict(study.curves, study.covariates)
        observed = np.asarray(study.response, dtype=object)
        known = pd.notna(observed)
        return float(np.mean(observed[known] == predicted[known]))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        tags.classifier_tags.poor_score = True
        return tags


def binary_values(response: pd.Series | Curves) -> tuple[Array, Array]:
    """The response as 0, 1 and NaN; and the two labels."""
    if isinstance(response, Curves):
        raise ValueError(
            f"A binary response has one label a subject, and this has shape {response.shape}. "
            "For a curve response, use CalibratedRegression."
        )
    labels = pd.Categorical(response).remove_unused_categories()
    classes = np.asarray(labels.categories)
    if len(classes) != 2:
        continuous = classes.dtype.kind == "f" and bool(np.any(classes != np.round(classes)))
        raise ValueError(
            f"Only binary classification is supported. The response has {len(classes)} "
            f"class{'es' * (len(classes) != 1)}, starting {classes[:4].tolist()}. "
            + ("It looks continuous: use CalibratedRegression." if continuous else "Pass two.")
        )
    return np.where(labels.codes < 0, np.nan, labels.codes), classes
