"""What all calibrated regressions share: fitting, scoring and saving."""

from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from pyfme._common import Array
from pyfme.data.curve_set import by_name
from pyfme.data.door import cautions
from pyfme.data.responses import answered_rows
from pyfme.data.study import Study, as_study
from pyfme.estimators.base import describe, forget_fit, of_curve
from pyfme.estimators.predictions import Predictions
from pyfme.estimators.routing import advising_routing, requests
from pyfme.estimators.saving import PathLike, save
from pyfme.estimators.separation import CovarianceSeparation
from pyfme.measurement.completion.rank_rules import RankRule
from pyfme.measurement.methods import Settings
from pyfme.messages import announce, refusal
from pyfme.outcome.families import Family
from pyfme.outcome.fit import Fit
from pyfme.outcome.fitting import fit_study
from pyfme.outcome.model import CORRECTIONS

_SLOPE_PRIORS = ("auto", "components", "smooth")


class CalibratedModel(Predictions):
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

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CalibratedRegression().fit(data.W, data.y, {"age": range(100)})
        >>> model.coef_.shape, model.covariate_names_
        ((20,), ['age'])
        """
        forget_fit(self)
        return self._fit_study(as_study(W, y, covariates, groups, sample_weight, None, strata, by))

    def _fit_study(self, study: Study) -> Self:
        if not isinstance(self.correction, str) or self.correction not in CORRECTIONS:
            raise ValueError(f"correction must be one of {CORRECTIONS}, got {self.correction!r}.")
        if not isinstance(self.within_groups, bool | np.bool_):
            raise ValueError(f"within_groups must be True or False, got {self.within_groups!r}.")
        names = list(by_name(study.curves))
        if study.by is not None:
            names = [str(label) for label in pd.Categorical(study.by).categories.tolist()]
        settings = self._settings(names)
        options = (
            self._slope_prior(list(settings.values())),
            self.correction,
            bool(self.within_groups),
        )
        fit = fit_study(study, self.family, settings, *options, cautions(study))
        self.adopt(fit.knowing_spans(by_name(study.curves)))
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
        """R², pooled over a response curve; for survival times, Harrell's concordance.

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
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CalibratedRegression().fit(data.W, data.y)
        >>> model.score(data.W, data.y) > 0.5
        True
        """
        return self._score(self._to_score(W, y, covariates, sample_weight, None, by))

    def _to_score(
        self, W: Any, y: Any, covariates: Any, sample_weight: Any, exposure: Any, by: Any
    ) -> Study:
        return as_study(
            self._fit.layout.named(W), y, covariates, None, sample_weight, exposure, by=by
        )

    def _held_out(self, study: Study) -> tuple[Array, Array]:
        """Predictions to be scored. Odd curves show in the score, and need no warning."""
        with advising_routing(in_message=True):
            if self._fit.has_exposure and study.exposure is None:
                template = "The fit had an exposure. Pass {option:exposure} too."
                raise refusal("absent_exposure", template)
            return self._predicted(self._coded(study), error_free=False)

    def _score(self, study: Study) -> float:
        expected = self._held_out(study)[1]
        observed, layout = self.family.read(study.response, None)[0], self._fit.layout
        layout.check_response(study.response)
        rows = answered_rows(observed)
        weights = None if study.weights is None else study.weights[rows]
        quadrature = None if layout.response is None else layout.response.weights
        return self.family.score(observed[rows], expected[rows], weights, quadrature)
