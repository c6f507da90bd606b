"""What a fitted regression says of new subjects: predictions, and how far to trust them."""

from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.data.curve_set import sole
from pyfme.data.study import Study, line_up
from pyfme.estimators.results import Results
from pyfme.estimators.routing import advising_routing
from pyfme.inference.applicability import applicability, outside_training
from pyfme.inference.intervals import prediction_table, predictive_deviation
from pyfme.messages import Listing, announce, refusal, warning
from pyfme.outcome.families import with_offset
from pyfme.outcome.levels import members
from pyfme.outcome.prediction_rule import PredictionRule, why_no_rule

_RATES = warning(
    "rates_without_exposure",
    "The fit had an exposure and these subjects have none, so the predictions are rates in one "
    "unit of it. For counts, pass {option:exposure}; for rates without this warning, pass ones.",
)
# New subjects' curves, fixed columns and offset.
New = tuple[dict[str, Curves], Array, Array | None]


class Predictions(Results):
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
        """Predictions with their uncertainty.

        Parameters
        ----------
        W, covariates, error_free, by
            As in `CalibratedRegression.predict`.
        level : float, default 0.95
        exposure : array of shape (n,), optional
            For a Poisson model, each subject's time at risk. Without it, the results are rates.

        Returns
        -------
        DataFrame
            A row a subject, or a point of a response curve. `estimate` is the expected response,
            with its `std_error`, `lower` and `upper`. For a number or a curve, `prediction_lower`
            and `prediction_upper` hold the response itself, if its noise is normal and alike for
            all. Other models have the linear predictor as `link`, with `link_std_error`.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CalibratedRegression().fit(data.W, data.y)
        >>> model.prediction_table(data.W[:3]).columns.tolist()
        ['estimate', 'std_error', 'lower', 'upper', 'prediction_lower', 'prediction_upper']
        """
        if exposure is not None and not self._fit.family.takes_exposure:
            raise ValueError("Only a Poisson model takes an exposure. Leave it out.")
        new = self._new(W, covariates, exposure, by, stacklevel=4)
        return prediction_table(self._fit, *new, level, error_free)

    def applicability(self, W: Any, covariates: Any = None, *, by: Any = None) -> pd.DataFrame:
        """How far each new subject's curve lies from those that the model was fitted on.

        A prediction and its limits can be trusted only for curves like those. Hotelling's T² is
        the distance within the span of their principal components, and Q the distance from it.

        Parameters
        ----------
        W : curves
            On the grid of the fit. They may have gaps, replicates or times of their own.
        covariates, by : optional
            Needed only after a fit with `by`, to say whose level each subject is compared with.
            The covariates themselves are not checked.

        Returns
        -------
        DataFrame
            A row a subject. `t2` and `q` are divided by their limits, and `outside` says that
            either is above 1, or that the curve is a flat line. Of several curves, the farthest
            counts.

        References
        ----------
        Jackson and Mudholkar (1979), Technometrics 21, 341-349.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CalibratedRegression().fit(data.W, data.y)
        >>> model.applicability(data.W.values[0] * [[1], [100]])["outside"].tolist()
        [False, True]
        """
        fit, levels = self._fit, self._fit.model.levels
        study = line_up(fit.layout.named(W), covariates=covariates, by=by)
        if levels is None:
            self._refuse_levels(study)
            return applicability(fit, self._placed(study), None)
        if study.by is None:
            if covariates is None:
                template = (
                    "This fit has curves of each of {labels}. Give each one's as {option:by}."
                )
                raise refusal("absent_levels", template, labels=Listing(levels.labels))
            return applicability(fit, self._placed(study), self._members(self._fixed(study)))
        return applicability(fit, self._placed(study), self._named_members(study.by))

    @property
    def prediction_coef_(self) -> Any:
        """The regression vector that predictions apply to a whole curve as it was measured.

        For curves `W` and coded covariates `Z`, in the order of `covariate_names_`::

            prediction_intercept_ + (W.values * W.weights) @ prediction_coef_.T
                                  + Z @ prediction_covariate_coef_.T

        is `predict`; for a binary response it is the log odds, and for counts the log rate. It
        differs from `coef_`, which is the slope on the true curve. With replicates, it applies to
        the mean of as many as each subject of the fit had. Several curves have a dict by name, and
        with `by` all three attributes are dicts by level. A quadratic model, sparse times and
        unequal numbers of replicates have no such vector, and raise an AttributeError.

        Examples
        --------
        >>> import numpy as np, pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CalibratedRegression().fit(data.W, data.y)
        >>> integral = (data.W.values * data.W.weights) @ model.prediction_coef_
        >>> np.allclose(model.prediction_intercept_ + integral, model.predict(data.W))
        True
        """
        found = {name: x for rule in self._rules() for name, x in rule.coef.items()}
        return self._by_slope({name: self._fit.shaped(x).copy() for name, x in found.items()})

    @property
    def prediction_intercept_(self) -> Any:
        """The intercept that goes with `prediction_coef_`."""
        return self._by_rule([rule.intercept for rule in self._rules()])

    @property
    def prediction_covariate_coef_(self) -> Any:
        """The covariates' coefficients that go with `prediction_coef_`.

        They differ from `covariate_coef_`, since covariates also say something of the true curve.
        """
        return self._by_rule([rule.covariate_coef for rule in self._rules()])

    def _rules(self) -> list[PredictionRule]:
        if reason := why_no_rule(self._fit.model):
            raise AttributeError(
                f"{reason}, so this fit has no one regression vector. Use predict."
            )
        return self._fit.prediction_rules

    def _by_rule(self, found: list[Array]) -> Any:
        shaped, levels = [self._fit.shaped(x).copy() for x in found], self._fit.model.levels
        return shaped[0] if levels is None else dict(zip(levels.labels, shaped, strict=True))

    def _by_slope(self, found: dict[str, Any]) -> Any:
        """Results as users get them: alone, by the curves' names, or by the levels' own labels."""
        if (levels := self.fit_.model.levels) is None:
            return sole(found)
        return dict(zip(levels.labels, found.values(), strict=True))

    def _predict(
        self, W: Any, covariates: Any, error_free: bool, exposure: Any = None, by: Any = None
    ) -> tuple[Array, Array]:
        """The linear predictor, and the expected response."""
        return self._predicted(self._new(W, covariates, exposure, by), error_free)

    def _predict_with_deviation(
        self, W: Any, covariates: Any, error_free: bool, exposure: Any = None, by: Any = None
    ) -> tuple[Array, Array]:
        new = self._new(W, covariates, exposure, by)
        return predictive_deviation(self._fit, *new, error_free)

    def _predicted(self, new: New, error_free: bool) -> tuple[Array, Array]:
        (curves, fixed, offset), fit = new, self._fit
        linear, calibration_variance = fit.predict(curves, fixed, error_free)
        linear = with_offset(linear, offset)
        expected = fit.family.expected(linear, calibration_variance)
        link = linear * fit.family.attenuation(calibration_variance)
        return fit.shaped(link, 1), fit.shaped(expected, 1)

    def _new(
        self, W: Any, covariates: Any, exposure: Any, by: Any = None, stacklevel: int = 5
    ) -> New:
        """With a warning if their predictions will not be what they seem."""
        fit = self._fit
        if isinstance(covariates, bool):
            raise ValueError("The second argument is covariates. Write error_free=True by name.")
        study = line_up(fit.layout.named(W), covariates=covariates, exposure=exposure, by=by)
        with advising_routing(in_message=False):
            curves, fixed, offset = self._coded(study)
        said = [_RATES] * (fit.has_exposure and offset is None)
        announce([*said, *outside_training(fit, curves, self._members(fixed))], stacklevel)
        return curves, fixed, offset

    def _coded(self, study: Study) -> New:
        offset = None if study.exposure is None else np.log(study.exposure)
        return self._placed(study), self._fixed(study), offset

    def _placed(self, study: Study) -> dict[str, Curves]:
        fit = self._fit
        curves = fit.layout.placed(study.curves, type(self).__name__)
        return {k: fit.model.measured[k].measurement.placed(x) for k, x in curves.items()}

    def _fixed(self, study: Study) -> Array:
        fit, table, levels = self._fit, study.covariates, self._fit.model.levels
        if levels is None:
            self._refuse_levels(study)
            return fit.origin.fixed(fit.coding.numbers(table, len(study)))
        named = None if study.by is None else self._named_members(study.by)
        fixed = fit.origin.fixed(fit.coding.numbers(levels.covariates(table, study.by), len(study)))
        if named is not None and (differs := (named != self._members(fixed)).any(axis=0)).any():
            raise refusal(
                "levels_disagree",
                "The covariates hold the subjects' levels too, and disagree with {option:by}, "
                "first in row {index:{row}}. Correct one of them, or leave {option:by} out.",
                row=np.argmax(differs),
            )
        return fixed

    def _members(self, fixed: Array) -> Array | None:
        membership = self._fit.model.membership
        return None if membership is None else members(fixed, membership)

    def _named_members(self, by: pd.Series) -> Array:
        levels = self._fit.model.levels
        assert levels is not None
        places = {label: place for place, label in enumerate(levels.labels)}
        codes = np.array([places.get(label, -1) for label in by.tolist()])
        if (codes < 0).any():
            raise refusal(
                "unseen_level",
                "{option:by} has the level {unseen}, and the fit has slopes only for {labels}. "
                "Correct it, or leave those subjects out.",
                unseen=Listing([by.iloc[np.argmin(codes)]]),
                labels=Listing(levels.labels),
            )
        return codes == np.arange(len(places))[:, None]

    @staticmethod
    def _refuse_levels(study: Study) -> None:
        if study.by is not None:
            raise refusal("no_levels", "This fit has one slope for all. Leave {option:by} out.")
