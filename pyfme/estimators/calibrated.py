"""What the three regressions share: fitting and prediction."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from pyfme._common import Array, require_memory
from pyfme.curves.container import Curves
from pyfme.data.covariates import Coding, standardisation
from pyfme.data.study import as_covariates, as_study
from pyfme.estimators import layout
from pyfme.estimators.inference import Inference
from pyfme.estimators.separation import CovarianceSeparation, separate_curves
from pyfme.separation.methods import Settings
from pyfme.separation.moments import Sample
from pyfme.separation.scores import Scores, calibrated_scores, exact_scores
from pyfme.slopes.coefficients import Origin
from pyfme.slopes.fitting import Design, Regression, regress, regress_on_components
from pyfme.slopes.response import as_outcome


class CalibratedModel(Inference, ABC):
    _kind: ClassVar[str]
    # Set by the bootstrap, to repeat a fit whose signal had been widened.
    _always_principal = False

    @abstractmethod
    def _read_response(self, response: pd.Series | Curves) -> Array:
        """The response as numbers, (n,) or (n, L_response), with NaN where there is none."""

    def _expected(self, linear: Array) -> Array:
        """The expected response, from the linear predictor."""
        return linear

    def fit(self, W: Any, y: Any, covariates: Any = None) -> Self:
        """Fit the model.

        Parameters
        ----------
        W : curves
            One a row. NaN marks a missing value.
        y : array of shape (n,), or curves
            Subjects without a response count in the separation, but not in the regression.
        covariates : array of shape (n, q) or DataFrame, optional
            Measured without error. Text and categories are coded against their first level.
        """
        self._forget_fit()
        settings, study = self._settings(), as_study(W, y, covariates)
        curves, response = study.curves, self._read_response(study.response)
        rows = np.flatnonzero(layout.answered_rows(response))
        if len(rows) > 1 and not np.ptp(response[rows], axis=0).any():
            raise ValueError(
                f"The response is the same for all {len(rows)} subjects, so there is nothing to "
                "explain. Check that the right column was passed."
            )
        table = None if study.covariates is None else study.covariates.iloc[rows]
        self._coding = Coding.of(table)
        numbers = self._coding.numbers(table, len(rows))
        mean, scale = standardisation(numbers, self._coding.names)
        weights = study.response.weights if isinstance(study.response, Curves) else None
        outcome = as_outcome(response[rows], weights)
        design = Design(self._kind, rows, _with_constant(numbers, mean, scale), outcome)
        fit = self._regress(curves, design, settings)

        self._design, self._slope, self._seed = design, fit.slope, settings.seed
        self._widened = fit.widened
        weighted_mean = fit.separation.mean * curves.weights
        self._origin = Origin(weighted_mean, outcome.mean, outcome.functions, mean, scale)
        layout.describe_grid(self, curves)
        layout.describe_response(self, study.response)
        self._publish(fit, curves)
        scores = fit.scores
        if fit.separation.for_slope is not None:
            scores = calibrated_scores(curves.values, fit.separation).take(rows)
        fitted = self._expected(self._apply(scores, design.fixed))
        self._r2 = layout.pooled_r2(response[rows], fitted, weights)
        self._report(curves, fit.warnings)
        return self

    def _regress(self, curves: Curves, design: Design, settings: Settings) -> Regression:
        if settings.method == "completion" and self._kind == "quadratic" and self._coding.names:
            raise ValueError(
                "The paper's quadratic estimator takes no covariates. Use method='likelihood'."
            )
        separation = separate_curves(curves, settings)
        if len(design.rows) < (needed := separation.rank + design.fixed.shape[1] + 1):
            raise ValueError(
                f"Found {len(design.rows)} sample(s) with a response; rank {separation.rank} and "
                f"{design.fixed.shape[1] - 1} covariate columns need {needed}. Lower the rank."
            )
        sample = Sample.of_fit(curves.values, separation)
        if self._always_principal:
            return regress_on_components(separation, sample, design)
        return regress(separation, sample, design, settings)

    def _publish(self, fit: Regression, curves: Curves) -> None:
        separation = CovarianceSeparation(self.method, self.rank, self.bandwidth, self.random_state)
        separation._adopt(fit.separation, curves)
        self.separation_ = separation
        self.rank_, self.bandwidth_ = separation.rank_, separation.bandwidth_
        self.n_missing_response_ = len(curves) - len(self._design.rows)
        self.covariate_names_ = self._coding.names
        found = self._coefficients()
        require_memory(
            np.prod(found["coef"].shape, dtype=float), "The slope", "Use a coarser grid."
        )
        scalars = self._shaped(found["scalars"].at())
        self.intercept_ = float(scalars[0]) if scalars.ndim == 1 else scalars[:, 0]
        self.covariate_coef_ = scalars[..., 1:]
        self.coef_ = self._shaped(found["coef"].at())

    def _linear_predictor(self, W: Any, covariates: Any, error_free: bool) -> Array:
        check_is_fitted(self, "coef_")
        if isinstance(covariates, bool):
            raise ValueError("The second argument is covariates. Write error_free=True by name.")
        curves, origin = layout.on_fitted_grid(W, self), self._origin
        numbers = self._coding.numbers(as_covariates(covariates, curves), len(curves))
        score = exact_scores if error_free else calibrated_scores
        scores = score(curves.values, self.separation_._separation)
        return self._apply(
            scores, _with_constant(numbers, origin.covariate_mean, origin.covariate_scale)
        )

    def _apply(self, scores: Scores, fixed: Array) -> Array:
        outcome, origin = self._slope.predict(scores, fixed), self._origin
        predicted = origin.response_mean + outcome @ origin.response_functions
        return predicted[:, 0] if self.response_grid_ is None else predicted


def _with_constant(numbers: Array, mean: Array, scale: Array) -> Array:
    return np.column_stack([np.ones(len(numbers)), (numbers - mean) / scale])
