"""What all calibrated regressions share: fitting and prediction."""

from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.data.curve_set import by_name, only_curve, sole
from pyfme.data.door import cautions
from pyfme.data.responses import answered_rows
from pyfme.data.study import Study, as_study, line_up
from pyfme.estimators.base import describe, forget_fit, of_curve
from pyfme.estimators.results import Results
from pyfme.estimators.routing import refuse_blind_scoring, requests
from pyfme.estimators.separation import CovarianceSeparation
from pyfme.inference.intervals import prediction_table
from pyfme.measurement.completion.rank_rules import RankRule
from pyfme.measurement.methods import Settings
from pyfme.messages import announce, refusal
from pyfme.outcome.families import Family, with_offset
from pyfme.outcome.fit import Fit
from pyfme.outcome.fitting import fit_study

_SLOPE_PRIORS = ("auto", "components", "smooth")


class CalibratedModel(Results):
    family: ClassVar[Family]
    # What a fit of format 1 had.
    slope_prior = "auto"
    _sources = ("fit_",)
    __metadata_request__fit = requests("covariates", "groups", "sample_weight")
    __metadata_request__score = __metadata_request__fit

    def __init__(
        self,
        method: str = "likelihood",
        rank: int | str | RankRule = "auto",
        bandwidth: float | str = "auto",
        random_state: Any = 0,
        slope_prior: str = "auto",
    ) -> None:
        super().__init__(method, rank, bandwidth, random_state)
        self.slope_prior = slope_prior

    def fit(
        self, W: Any, y: Any, covariates: Any = None, groups: Any = None, sample_weight: Any = None
    ) -> Self:
        """Fit the model.

        Parameters
        ----------
        W : curves, or a dict or `CurveSet` of several
            One subject a row. NaN marks a missing value.
        y : array of shape (n,), or curves
            Subjects without a response count in the separation, but not in the regression.
        covariates : array of shape (n, q) or DataFrame, optional
            Measured without error. Text and categories are coded against their first level.
        groups : array of shape (n,), optional
            The cluster of each row, such as the person of a trial. Limits and tests go by cluster.
        sample_weight : array of shape (n,), optional
            Sampling weights, on any scale.
        """
        forget_fit(self)
        return self._fit_study(as_study(W, y, covariates, groups, sample_weight))

    def _fit_study(self, study: Study) -> Self:
        if not self.family.takes_several_curves and len(by_name(study.curves)) > 1:
            only_curve(study.curves, type(self).__name__)
        settings = self._settings(by_name(study.curves))
        refuse_blind_scoring(list(study.predictors))
        prior = self._slope_prior(list(settings.values()))
        self.adopt(fit_study(study, self.family, settings, prior, cautions(study)))
        announce(self.fit_.diagnostics, stacklevel=4)
        return self

    def _slope_prior(self, settings: list[Settings]) -> str:
        prior = self.slope_prior
        if not isinstance(prior, str) or prior not in _SLOPE_PRIORS:
            raise ValueError(f"slope_prior must be one of {_SLOPE_PRIORS}, got {prior!r}.")
        if self.method == "completion" and prior == "smooth":
            raise refusal(
                "paper_has_no_prior",
                "The paper's estimator has no prior on the slope. Leave {option:slope_prior} out, "
                "or use {option:method='likelihood'}.",
            )
        fixed = all(each.rank is not None for each in settings)
        return "components" if self.method == "completion" or (fixed and prior == "auto") else prior

    def adopt(self, fit: Fit) -> Self:
        """Hold a fit that was made with this estimator's settings."""
        self.fit_ = fit
        self._publish()
        return self

    def _publish(self) -> None:
        fit, signals = self.fit_, self.fit_.model.signals
        describe(self, fit.layout, fit.diagnostics)
        separations = {}
        for name, measured in fit.model.measured.items():
            rank, bandwidth = (of_curve(each, name) for each in (self.rank, self.bandwidth))
            separation = CovarianceSeparation(self.method, rank, bandwidth, self.random_state)
            separations[name] = separation.adopt(measured, measured.diagnostics)
        self.separation_ = sole(separations)
        self.rank_ = sole({name: signal.rank for name, signal in signals.items()})
        self.bandwidth_ = sole({name: signal.bandwidth for name, signal in signals.items()})
        self.coef_ = sole({name: fit.shaped(slope).copy() for name, slope in fit.slopes.items()})
        scalars = fit.shaped(fit.scalars).copy()
        self.intercept_ = float(scalars[0]) if scalars.ndim == 1 else scalars[:, 0]
        self.covariate_coef_, self.covariate_names_ = scalars[..., 1:], fit.coding.names
        self.n_missing_response_ = fit.n_missing_response

    def _new(
        self, W: Any, covariates: Any, exposure: Any
    ) -> tuple[dict[str, Curves], Array, Array | None]:
        """New subjects' curves, fixed columns and offset."""
        fit = self._fit
        if isinstance(covariates, bool):
            raise ValueError("The second argument is covariates. Write error_free=True by name.")
        study = line_up(W, covariates=covariates, exposure=exposure)
        curves = fit.layout.placed(study.curves, type(self).__name__)
        curves = {k: fit.model.measured[k].measurement.placed(x) for k, x in curves.items()}
        fixed = fit.origin.fixed(fit.coding.numbers(study.covariates, len(study)))
        return curves, fixed, None if study.exposure is None else np.log(study.exposure)

    def _predict(
        self, W: Any, covariates: Any, error_free: bool, exposure: Any = None
    ) -> tuple[Array, Array]:
        """The linear predictor, and the expected response."""
        (curves, fixed, offset), fit = self._new(W, covariates, exposure), self._fit
        linear, calibration_variance = fit.predict(curves, fixed, error_free)
        linear = with_offset(linear, offset)
        return fit.shaped(linear, 1), fit.shaped(
            fit.family.expected(linear, calibration_variance), 1
        )

    def prediction_table(
        self,
        W: Any,
        covariates: Any = None,
        *,
        level: float = 0.95,
        error_free: bool = False,
        exposure: Any = None,
    ) -> pd.DataFrame:
        """Predictions with their uncertainty, a row a subject, or a point of a response curve.

        `estimate` is the expected response, with its `std_error`, `lower` and `upper`. For a
        number or a curve, `prediction_lower` and `prediction_upper` hold the response itself, if
        its noise is normal and alike for all. Other models have `link` and `link_std_error`.
        """
        if exposure is not None and not self.family.takes_exposure:
            raise ValueError("Only a Poisson model takes an exposure. Leave it out.")
        new = self._new(W, covariates, exposure)
        return prediction_table(self._fit, *new, level, error_free)

    def score(
        self, W: Any, y: Any, covariates: Any = None, sample_weight: Any = None, groups: Any = None
    ) -> float:
        """R², pooled over a response curve; for survival times, concordance.

        `groups` does not change it, and is taken so that searches can pass it to both methods.
        """
        return self._score(as_study(W, y, covariates, None, sample_weight))

    def _score(self, study: Study) -> float:
        expected = self._predict(study.curves, study.covariates, False, study.exposure)[1]
        observed, layout = self.family.read(study.response, None)[0], self._fit.layout
        layout.check_response(study.response)
        rows = answered_rows(observed)
        weights = None if study.weights is None else study.weights[rows]
        quadrature = None if layout.response is None else layout.response.weights
        return self.family.score(observed[rows], expected[rows], weights, quadrature)
