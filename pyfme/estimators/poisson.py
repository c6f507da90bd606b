"""Poisson regression on curves that carry error."""

from typing import Any, Self

from sklearn.base import RegressorMixin

from pyfme.data.study import as_study
from pyfme.estimators.base import forget_fit
from pyfme.estimators.calibrated import CalibratedModel
from pyfme.estimators.routing import requests
from pyfme.outcome.families import Poisson


class CalibratedPoissonRegression(RegressorMixin, CalibratedModel):
    """The log of a count's mean is log(exposure) + intercept + ∫ coef(t) X(t) dt.

    Parameters and attributes are those of `CalibratedRegression`. Limits and tests take the
    counts' spread from the data, so they hold under overdispersion.

    References
    ----------
    Carroll, Ruppert, Stefanski and Crainiceanu (2006), Measurement Error in Nonlinear Models.

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n_points=20, response="count")
    >>> model = pyfme.CalibratedPoissonRegression().fit(data.W, data.y)
    >>> "ratio" in model.contrast((0, 0.5))
    True
    """

    family = Poisson()
    # scikit-learn adds this to what the base class asks for.
    __metadata_request__fit = dict.fromkeys(["exposure"], True)
    __metadata_request__score = __metadata_request__fit
    __metadata_request__predict = requests("covariates", "exposure", "by", "return_std") | {
        "error_free": None
    }

    def fit(
        self,
        W: Any,
        y: Any,
        covariates: Any = None,
        groups: Any = None,
        sample_weight: Any = None,
        exposure: Any = None,
        *,
        strata: Any = None,
        by: Any = None,
    ) -> Self:
        """Fit the model.

        Parameters
        ----------
        W, y, covariates, groups, sample_weight, strata, by
            As in `CalibratedRegression.fit`, with counts as `y`.
        exposure : array of shape (n,), optional
            Each subject's time or size at risk.

        Returns
        -------
        self

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20, response="count")
        >>> model = pyfme.CalibratedPoissonRegression().fit(data.W, data.y, exposure=[2] * 100)
        >>> model.coef_.shape
        (20,)
        """
        forget_fit(self)
        return self._fit_study(
            as_study(W, y, covariates, groups, sample_weight, exposure, strata, by)
        )

    def predict(
        self,
        W: Any,
        covariates: Any = None,
        *,
        error_free: bool = False,
        exposure: Any = None,
        by: Any = None,
        return_std: bool = False,
    ) -> Any:
        """The expected counts of new subjects.

        Parameters
        ----------
        W, covariates, error_free, by
            As in `CalibratedRegression.predict`.
        exposure : array of shape (n,), optional
            Each subject's time at risk. Without it, the predictions are rates in one unit of it,
            and a fit that had an exposure warns of that.
        return_std : bool, default False
            Whether to add the standard errors of the expected counts. These leave out the spread
            of a count about its mean.

        Returns
        -------
        array of shape (n,), or with `return_std` two of them

        Examples
        --------
        >>> import numpy as np, pyfme
        >>> data = pyfme.datasets.simulate(n_points=20, response="count")
        >>> model = pyfme.CalibratedPoissonRegression().fit(data.W, data.y)
        >>> np.allclose(model.predict(data.W[0], exposure=[3]), 3 * model.predict(data.W[0]))
        True
        """
        if return_std:
            return self._predict_with_deviation(W, covariates, error_free, exposure, by)
        return self._predict(W, covariates, error_free, exposure, by)[1]

    def score(
        self,
        W: Any,
        y: Any,
        covariates: Any = None,
        sample_weight: Any = None,
        groups: Any = None,
        exposure: Any = None,
        *,
        strata: Any = None,
        by: Any = None,
    ) -> float:
        """D², the share of the Poisson deviance that is explained, also by the exposure.

        Parameters
        ----------
        W, y, covariates, sample_weight, by
            As in `fit`. Subjects without a response are left out.
        groups, strata
            They do not change the score; searches pass them to `fit` and `score` alike.
        exposure : array of shape (n,), optional
            Each subject's time or size at risk. It is needed if the fit had one.

        Returns
        -------
        float

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20, response="count")
        >>> model = pyfme.CalibratedPoissonRegression().fit(data.W, data.y)
        >>> model.score(data.W, data.y) > 0.2
        True
        """
        return self._score(self._to_score(W, y, covariates, sample_weight, exposure, by))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.positive_only = tags.regressor_tags.poor_score = True
        return tags
