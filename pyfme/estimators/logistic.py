"""Logistic regression on curves that carry error."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit
from sklearn.base import ClassifierMixin

from pyfme._common import Array
from pyfme.estimators.calibrated import CalibratedModel
from pyfme.estimators.routing import requests
from pyfme.outcome.families import Binomial


class CalibratedLogisticRegression(ClassifierMixin, CalibratedModel):
    """The log odds of `classes_[1]` are intercept + ∫ coef(t) X(t) dt.

    Parameters and attributes are those of `CalibratedRegression`. Calibration removes most of the
    bias that the error causes, but here not all: strong effects stay somewhat too small.

    Attributes
    ----------
    classes_ : array of shape (2,)
        The two labels, sorted, or in the order of a categorical response.
    """

    family = Binomial()
    __metadata_request__predict = requests("covariates", "by") | {"error_free": None}
    __metadata_request__predict_proba = __metadata_request__predict
    __metadata_request__decision_function = __metadata_request__predict

    def _publish(self) -> None:
        super()._publish()
        assert self.fit_.layout.classes is not None
        self.classes_ = self.fit_.layout.classes

    def decision_function(
        self, W: Any, covariates: Any = None, *, error_free: bool = False, by: Any = None
    ) -> Array:
        """(n,) log odds of `classes_[1]`. Arguments are as in `CalibratedRegression.predict`."""
        return self._predict(W, covariates, error_free, by=by)[0]

    def predict_proba(
        self, W: Any, covariates: Any = None, *, error_free: bool = False, by: Any = None
    ) -> Array:
        """(n, 2) probabilities of `classes_`."""
        odds = self._predict(W, covariates, error_free, by=by)[0]
        return np.column_stack([expit(-odds), expit(odds)])

    def predict(
        self, W: Any, covariates: Any = None, *, error_free: bool = False, by: Any = None
    ) -> Array:
        """(n,) the more probable label."""
        second = self._predict(W, covariates, error_free, by=by)[0] > 0
        return self.classes_[second.astype(int)]

    def score(
        self,
        W: Any,
        y: Any,
        covariates: Any = None,
        sample_weight: Any = None,
        groups: Any = None,
        *,
        strata: Any = None,
        by: Any = None,
    ) -> float:
        """The share of labels predicted right, among subjects that have one."""
        study = self._to_score(W, y, covariates, sample_weight, None, by)
        predicted = self.classes_[(self._held_out(study)[0] > 0).astype(int)]
        observed = np.asarray(study.response, dtype=object)
        known = pd.notna(observed)
        weights = None if study.weights is None else study.weights[known]
        return float(np.average(observed[known] == predicted[known], weights=weights))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        tags.classifier_tags.poor_score = True
        return tags
