"""What all calibrated regressions share: fitting and prediction."""

from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.data.curve_set import by_name, sole
from pyfme.data.door import cautions
from pyfme.data.responses import answered_rows
from pyfme.data.study import Study, as_study, line_up
from pyfme.estimators.base import describe, forget_fit, of_curve
from pyfme.estimators.results import Results
from pyfme.estimators.routing import requests
from pyfme.estimators.saving import PathLike, save
from pyfme.estimators.separation import CovarianceSeparation
from pyfme.inference.intervals import prediction_table
from pyfme.measurement.completion.rank_rules import RankRule
from pyfme.measurement.methods import Settings
from pyfme.messages import announce, refusal
from pyfme.outcome.families import Family, with_offset
from pyfme.outcome.fit import Fit
from pyfme.outcome.fitting import fit_study
from pyfme.outcome.model import CORRECTIONS

_SLOPE_PRIORS = ("auto", "components", "smooth")


class CalibratedModel(Results):
    family: ClassVar[Family]
    # What fits of earlier formats had.
    slope_prior, correction, within_groups = "auto", "auto", False
    _sources = ("fit_",)
    __metadata_request__fit = requests("covariates", "groups", "sample_weight", "strata", "by")
    __metadata_request__score = __metadata_request__fit

    def __init__(
        self,
        method: str = "likelihood",
        rank: int | str | RankRule = "auto",
        bandwidth: float | str = "auto",
        random_state: Any = 0,
        slope_prior: str = "auto",
        correction: str = "auto",
        within_groups: bool = False,
    ) -> None:
        super().__init__(method, rank, bandwidth, random_state)
        self.slope_prior = slope_prior
        self.correction = correction
        self.within_groups = within_groups

    def fit(
        self,
        W: Any,
        y: Any,
        covariates: Any = None,
        groups: Any = None,
        sample_weight: Any = None,
        *,
        strata: Any = None,
        by: Any = None,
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
            Sampling weights, on any scale. To analyse a part of a survey, give the rest 0.
        strata : array of shape (n,), optional
            The stratum of each row in a survey; the labels of `groups` may then repeat between
            strata. If the rows are only a part of the survey, pass a DataFrame with the columns
            stratum and n_clusters, the number of clusters that the whole survey drew there.
        by : array of shape (n,), optional
            The level of each subject, such as their sex. Each level gets its own slope, intercept
            and measurement model, and `coef_` is a dict by level.

        Returns
        -------
        self
        """
        forget_fit(self)
        return self._fit_study(as_study(W, y, covariates, groups, sample_weight, None, strata, by))

    def _fit_study(self, study: Study) -> Self:
        if not isinstance(self.correction, str) or self.correction not in CORRECTIONS:
            raise ValueError(f"correction must be one of {CORRECTIONS}, got {self.correction!r}.")
        if not isinstance(self.within_groups, bool | np.bool_):
            raise ValueError(f"within_groups must be True or False, got {self.within_groups!r}.")
        names = by_name(study.curves) if study.by is None else map(str, study.by.unique())
        settings = self._settings(names)
        options = (
            self._slope_prior(list(settings.values())),
            self.correction,
            bool(self.within_groups),
        )
        self.adopt(fit_study(study, self.family, settings, *options, cautions(study)))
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
        self.separation_ = self._by_slope(separations)
        self.rank_ = self._by_slope({name: signal.rank for name, signal in signals.items()})
        self.bandwidth_ = self._by_slope({name: x.bandwidth for name, x in signals.items()})
        self.coef_ = self._by_slope({name: fit.shaped(x).copy() for name, x in fit.slopes.items()})
        self.version_ = fit.version
        scalars = fit.shaped(fit.scalars).copy()
        self.intercept_ = float(scalars[0]) if scalars.ndim == 1 else scalars[:, 0]
        self.covariate_coef_, self.covariate_names_ = scalars[..., 1:], fit.coding.names
        self.n_missing_response_ = fit.n_missing_response

    def _by_slope(self, found: dict[str, Any]) -> Any:
        """Results as users get them: alone, by the curves' names, or by the levels' own labels."""
        levels = self.fit_.model.levels
        return (
            sole(found) if levels is None else dict(zip(levels.labels, found.values(), strict=True))
        )

    def save(self, path: PathLike, *, with_data: bool = False) -> None:
        """Write the fit to a file that `pyfme.load`, R and the command `pyfme predict` can open.

        An earlier fit at `path` is replaced only once the new one is whole. The file holds JSON
        and arrays, so that opening it runs no code.

        Parameters
        ----------
        path : str or path
            By custom it ends in ".pyfme".
        with_data : bool, default False
            By default the file holds no subject's curve, response, covariates or name, and gives
            predictions, limits, contrasts and the main tests. With the data it also gives what
            needs the subjects, such as plots of the residuals. A Cox model always keeps its
            baseline hazard, which has a step at the time of each event.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> pyfme.CalibratedRegression().fit(data.W, data.y).save("fit.pyfme")
        >>> pyfme.load("fit.pyfme").coef_.shape
        (20,)
        """
        check_is_fitted(self, "fit_")
        save(self, path, with_data)

    def _new(
        self, W: Any, covariates: Any, exposure: Any, by: Any = None
    ) -> tuple[dict[str, Curves], Array, Array | None]:
        """New subjects' curves, fixed columns and offset."""
        fit = self._fit
        if isinstance(covariates, bool):
            raise ValueError("The second argument is covariates. Write error_free=True by name.")
        study = line_up(fit.layout.named(W), covariates=covariates, exposure=exposure, by=by)
        curves = fit.layout.placed(study.curves, type(self).__name__)
        curves = {k: fit.model.measured[k].measurement.placed(x) for k, x in curves.items()}
        table = study.covariates
        if fit.model.levels is not None:
            table = fit.model.levels.covariates(table, study.by)
        elif by is not None:
            raise refusal("no_levels", "This fit has one slope for all. Leave {option:by} out.")
        fixed = fit.origin.fixed(fit.coding.numbers(table, len(study)))
        return curves, fixed, None if study.exposure is None else np.log(study.exposure)

    def _predict(
        self, W: Any, covariates: Any, error_free: bool, exposure: Any = None, by: Any = None
    ) -> tuple[Array, Array]:
        """The linear predictor, and the expected response."""
        (curves, fixed, offset), fit = self._new(W, covariates, exposure, by), self._fit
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
        by: Any = None,
    ) -> pd.DataFrame:
        """Predictions with their uncertainty, a row a subject, or a point of a response curve.

        `estimate` is the expected response, with its `std_error`, `lower` and `upper`. For a
        number or a curve, `prediction_lower` and `prediction_upper` hold the response itself, if
        its noise is normal and alike for all. Other models have `link` and `link_std_error`.
        """
        if exposure is not None and not self.family.takes_exposure:
            raise ValueError("Only a Poisson model takes an exposure. Leave it out.")
        new = self._new(W, covariates, exposure, by)
        return prediction_table(self._fit, *new, level, error_free)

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
        """R², pooled over a response curve; for survival times, concordance.

        `groups` and `strata` do not change it; searches pass them to `fit` and `score` alike.
        """
        return self._score(as_study(W, y, covariates, None, sample_weight, by=by))

    def _score(self, study: Study) -> float:
        expected = self._predict(
            study.curves, study.covariates, False, study.exposure, study.keywords.get("by")
        )[1]
        observed, layout = self.family.read(study.response, None)[0], self._fit.layout
        layout.check_response(study.response)
        rows = answered_rows(observed)
        weights = None if study.weights is None else study.weights[rows]
        quadrature = None if layout.response is None else layout.response.weights
        return self.family.score(observed[rows], expected[rows], weights, quadrature)
