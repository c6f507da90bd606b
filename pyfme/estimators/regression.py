"""Linear and quadratic regression on curves that carry error."""

from typing import Any

from sklearn.base import RegressorMixin

from pyfme._common import Array
from pyfme.estimators.calibrated import CalibratedModel
from pyfme.estimators.routing import requests
from pyfme.inference import hypotheses, tables
from pyfme.outcome.families import Gaussian
from pyfme.outcome.quadratic import Quadratic
from pyfme.sampling.mean_zero import HypothesisTest


class _NumericModel(RegressorMixin, CalibratedModel):
    score = CalibratedModel.score
    __metadata_request__predict = requests("covariates", "by", "return_std") | {"error_free": None}

    def predict(
        self,
        W: Any,
        covariates: Any = None,
        *,
        error_free: bool = False,
        by: Any = None,
        return_std: bool = False,
    ) -> Any:
        """The expected response of new subjects.

        It warns of curves that are unlike those of the fit; see `applicability`.

        Parameters
        ----------
        W : curves
            On the grid of the fit. They may have gaps, replicates or times of their own.
        covariates : array or DataFrame, optional
            As in the fit, if it had any.
        error_free : bool, default False
            True if the curves have no measurement error: the slope is then applied to them
            directly. Otherwise they are calibrated first.
        by : array of shape (n,), optional
            The level of each subject, if the fit had `by`.
        return_std : bool, default False
            Whether to add the standard deviation of each subject's response about the prediction.
            As in scikit-learn's BayesianRidge, it holds the noise as well as the estimate's error.

        Returns
        -------
        array of shape (n,) or (n, L_response), or with `return_std` two of them

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CalibratedRegression().fit(data.W, data.y)
        >>> predicted, std = model.predict(data.W[:3], return_std=True)
        >>> predicted.shape, std.shape
        ((3,), (3,))
        """
        if return_std:
            return self._predict_with_deviation(W, covariates, error_free, by=by)
        return self._predict(W, covariates, error_free, by=by)[1]

    def test_no_quadratic(self) -> HypothesisTest:
        """Test that the response is linear in the true curve.

        Returns
        -------
        HypothesisTest
            With the hypothesis as a sentence, `statistic`, `df` and `p_value`.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20, response="quadratic")
        >>> model = pyfme.CalibratedRegression().fit(data.W, data.y)
        >>> model.test_no_quadratic().p_value < 0.05
        True
        """
        return hypotheses.no_quadratic_test(self._fit)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output = isinstance(self, CalibratedRegression)
        # Independent columns, which scikit-learn's checks score on, are not curves.
        tags.regressor_tags.poor_score = True
        return tags


class CalibratedRegression(_NumericModel):
    """y = intercept + ∫ coef(t) X(t) dt, where only X plus measurement error is observed.

    The response is a number or a curve. "Calibrated" means corrected for the error: the regression
    is on the best prediction of each true curve X from the measured one.

    Parameters
    ----------
    method : {"likelihood", "completion"}, default "likelihood"
        "completion" is the paper's estimator.
    rank : int, "auto", "subgrid", "essential", SubgridRank or EssentialRank, default "auto"
        The number of components of the true curves. Fixing it puts the slope in their span.
    bandwidth : float or "auto", default "auto"
        How far the error is correlated, as a fraction of the domain; 0 if it is not. With
        several curves, `rank` and `bandwidth` may be dicts by name.
    random_state : int, default 0
        Seeds the paper's subgrids, and the draws behind a confidence band.
    slope_prior : {"auto", "components", "smooth"}, default "auto"
        "components" puts the slope in the span of the signal's components, as the paper does.
        "smooth" takes it to be any smooth function. "auto" weighs the two by the data.
    correction : {"auto", "none", "full"}, default "auto"
        "none" fits the same model to the curves as measured, and "full" takes all that the
        separation left out of the signal for error. "auto" weighs how much of that is error.
    within_groups : bool, default False
        Whether each of the `groups` gets its own intercept, so that the slope is that within one.

    Attributes
    ----------
    coef_ : array of shape (L,), or (L_response, L)
    intercept_ : float, or array of shape (L_response,)
    covariate_coef_ : array of shape (q,), or (L_response, q)
    covariate_names_ : list of str
    prediction_coef_, prediction_intercept_, prediction_covariate_coef_
        What `predict` applies to a curve as it was measured.
    rank_ : int
    bandwidth_ : float
    separation_ : CovarianceSeparation
        The signal and the error that the fit found.
    version_ : str
        The release of pyfme that made the fit.
    diagnostics_ : list of Diagnostic
        All that the fit has to say, each with a code, a sentence and its numbers.
    warnings_ : list of str
        The sentences of those that ask you to act.
    n_missing_response_ : int
        How many subjects were left out of the regression.
    grid_, domain_, periodic_, response_grid_, response_domain_

    With several curves, `coef_`, `rank_`, `bandwidth_`, `separation_`, `grid_`, `domain_` and
    `periodic_` are dicts by name. With `by`, the first four are dicts by level.

    References
    ----------
    Chakraborty and Panaretos. Regression with genuinely functional errors-in-covariates.

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n_points=20)
    >>> model = pyfme.CalibratedRegression().fit(data.W, data.y)
    >>> model.rank_, model.coef_.shape
    (3, (20,))
    """

    family = Gaussian()


class CalibratedQuadraticRegression(_NumericModel):
    """y = intercept + ∫ coef(t) X(t) dt + ∬ quadratic_coef(s, t) X(s) X(t) ds dt.

    The response is a number. Parameters and attributes are those of `CalibratedRegression`, with
    `quadratic_coef_`. X is the curve as given, so adding a mean to it changes `coef_`.

    References
    ----------
    Chakraborty and Panaretos. Regression with genuinely functional errors-in-covariates.

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n_points=20, response="quadratic")
    >>> model = pyfme.CalibratedQuadraticRegression().fit(data.W, data.y)
    >>> model.quadratic_coef_.shape
    (20, 20)
    """

    family = Quadratic()

    @property
    def quadratic_coef_(self) -> Array:
        """(L, L), symmetric. It is formed on request."""
        return tables.estimate_of(self._fit, "quadratic_coef", self._fit.layout.name_of(None))
