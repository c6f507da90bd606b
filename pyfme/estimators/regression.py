"""Linear and quadratic regression on curves that carry error."""

from typing import Any

import pandas as pd
from sklearn.base import RegressorMixin
from sklearn.utils.validation import check_is_fitted

from pyfme._common import Array, one_thread, require_memory
from pyfme.curves.container import Curves
from pyfme.data.study import as_study, response_values
from pyfme.estimators import layout
from pyfme.estimators.calibrated import CalibratedModel
from pyfme.separation.mean_zero import HypothesisTest
from pyfme.slopes.significance import no_quadratic_test


class _NumericModel(RegressorMixin, CalibratedModel):
    def _read_response(self, response: pd.Series | Curves) -> Array:
        return response_values(response)

    def predict(self, W: Any, covariates: Any = None, *, error_free: bool = False) -> Array:
        """The response for new curves: (n,), or (n, L_response).

        Parameters
        ----------
        W : curves
            On the grid of the fit.
        covariates : array or DataFrame
            As in the fit, if it had any.
        error_free : bool, default False
            True if the curves have no measurement error: the slope is then applied to them
            directly. Otherwise they are calibrated first.
        """
        return self._linear_predictor(W, covariates, error_free)

    def score(self, W: Any, y: Any, covariates: Any = None) -> float:
        """R² of the prediction, pooled over the grid of a curve response."""
        study = as_study(W, y, covariates)
        predicted = self.predict(study.curves, study.covariates)
        return layout.score_prediction(study.response, predicted, self)

    def test_no_quadratic(self) -> HypothesisTest:
        """Test that the response is linear in the true curve."""
        scores, design = self._scores(), self._design
        with one_thread():
            return no_quadratic_test(scores, design.fixed, design.outcome.values)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output = self._kind == "linear"
        # Independent columns, which scikit-learn's checks score on, are not curves.
        tags.regressor_tags.poor_score = True
        return tags


class CalibratedRegression(_NumericModel):
    """y = intercept + ∫ coef(t) X(t) dt, where only X plus measurement error is observed.

    The response is a number or a curve.

    Parameters
    ----------
    method : {"likelihood", "completion"}, default "likelihood"
        "completion" is the paper's estimator.
    rank : int, "auto", "subgrid", "essential", SubgridRank or EssentialRank, default "auto"
        The number of components of the true curves.
    bandwidth : float or "auto", default "auto"
        How far the error is correlated, as a fraction of the domain; 0 if it is not.
    random_state : int, default 0
        Seeds the paper's subgrids, and the draws behind a band.

    Attributes
    ----------
    coef_ : array of shape (L,), or (L_response, L)
    intercept_ : float, or array of shape (L_response,)
    covariate_coef_ : array of shape (q,), or (L_response, q)
    covariate_names_ : list of str
    rank_, bandwidth_
    separation_ : CovarianceSeparation
    warnings_ : list of str
    n_missing_response_ : int
        How many subjects were left out of the regression.
    grid_, domain_, periodic_, response_grid_, response_domain_
    """

    _kind = "linear"


class CalibratedQuadraticRegression(_NumericModel):
    """y = intercept + ∫ coef(t) X(t) dt + ∬ quadratic_coef(s, t) X(s) X(t) ds dt.

    The response is a number. Parameters and attributes are those of `CalibratedRegression`, with
    `quadratic_coef_`. X is the curve as given, so adding a mean to it changes `coef_`.
    """

    _kind = "quadratic"

    def _read_response(self, response: pd.Series | Curves) -> Array:
        if isinstance(response, Curves):
            raise ValueError(
                f"The quadratic model takes one number a subject, and the response has shape "
                f"{response.shape}. For a curve response, use CalibratedRegression."
            )
        return response_values(response)

    @property
    def quadratic_coef_(self) -> Array:
        """(L, L), symmetric. It is formed on request."""
        check_is_fitted(self, "coef_")
        require_memory(len(self.grid_) ** 2, "The quadratic kernel", "Use a coarser grid.")
        return self._coefficients()["quadratic_coef"].at()
