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

    Parameters and attributes are those of `CalibratedRegression`. By default the probability is
    averaged over what the data leave unknown of the true curve. With a fixed rank or
    `slope_prior="components"` it is not, and strong effects then stay somewhat too small.

    Attributes
    ----------
    classes_ : array of shape (2,)
        The two labels, sorted, or in the order of a categorical response.

    References
    ----------
    Carroll, Ruppert, Stefanski and Crainiceanu (2006), Measurement Error in Nonlinear Models.

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n_points=20, response="binary")
    >>> model = pyfme.CalibratedLogisticRegression().fit(data.W, data.y)
    >>> model.classes_.tolist()
    [0, 1]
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
        """The log odds of `classes_[1]` for new subjects.

        Parameters
        ----------
        W, covariates, error_free, by
            As in `CalibratedRegression.predict`.

        Returns
        -------
        array of shape (n,)

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20, response="binary")
        >>> model = pyfme.CalibratedLogisticRegression().fit(data.W, data.y)
        >>> model.decision_function(data.W[:3]).shape
        (3,)
        """
        return self._predict(W, covariates, error_free, by=by)[0]

    def predict_proba(
        self, W: Any, covariates: Any = None, *, error_free: bool = False, by: Any = None
    ) -> Array:
        """The probability of each label for new subjects.

        Parameters
        ----------
        W, covariates, error_free, by
            As in `CalibratedRegression.predict`.

        Returns
        -------
        array of shape (n, 2)
            In the order of `classes_`.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20, response="binary")
        >>> model = pyfme.CalibratedLogisticRegression().fit(data.W, data.y)
        >>> model.predict_proba(data.W[:3]).sum(axis=1).round(9).tolist()
        [1.0, 1.0, 1.0]
        """
        odds = self._predict(W, covariates, error_free, by=by)[0]
        return np.column_stack([expit(-odds), expit(odds)])

    def predict(
        self, W: Any, covariates: Any = None, *, error_free: bool = False, by: Any = None
    ) -> Array:
        """The more probable label of new subjects.

        Parameters
        ----------
        W, covariates, error_free, by
            As in `CalibratedRegression.predict`.

        Returns
        -------
        array of shape (n,)

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20, response="binary")
        >>> model = pyfme.CalibratedLogisticRegression().fit(data.W, data.y)
        >>> set(model.predict(data.W)) == set(model.classes_)
        True
        """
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
        """The share of labels that are predicted right.

        Parameters
        ----------
        W, y, covariates, sample_weight, by
            As in `fit`. Subjects without a response are left out.
        groups, strata
            They do not change the score; searches pass them to `fit` and `score` alike.

        Returns
        -------
        float

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20, response="binary")
        >>> model = pyfme.CalibratedLogisticRegression().fit(data.W, data.y)
        >>> model.score(data.W, data.y) > 0.6
        True
        """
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
