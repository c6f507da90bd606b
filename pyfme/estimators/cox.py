"""Cox regression on curves that carry error."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array, require_memory
from pyfme.curves.checks import as_numbers
from pyfme.data.study import line_up
from pyfme.data.survival_times import checked_times
from pyfme.estimators.calibrated import CalibratedModel
from pyfme.estimators.routing import requests
from pyfme.inference.contrasts import ratio_table
from pyfme.inference.intervals import subjects_of
from pyfme.outcome.cox import Cox
from pyfme.outcome.cox_baseline import Baseline, survival


class CalibratedCoxRegression(CalibratedModel):
    """The log hazard is a baseline plus ∫ coef(t) X(t) dt. Ties follow Efron's rule.

    The response is a table with the columns time and event, where event is 1, or 0 for a censored
    time. Parameters and attributes are those of `CalibratedRegression`; `intercept_` only makes
    the log hazard 0 for a subject of average curve and covariates. `score` is Harrell's C.
    """

    family = Cox()
    __metadata_request__predict = requests("covariates", "by") | {"error_free": None}

    def predict(
        self, W: Any, covariates: Any = None, *, error_free: bool = False, by: Any = None
    ) -> Array:
        """(n,) log hazard ratios, against a subject of average curve and covariates."""
        return self._predict(W, covariates, error_free, by=by)[1]

    def predict_survival(
        self,
        W: Any,
        covariates: Any = None,
        *,
        times: Any = None,
        error_free: bool = False,
        stratum: Any = None,
        entry: Any = None,
        by: Any = None,
    ) -> pd.DataFrame:
        """The chance to outlive each time: a row a subject, and a column a time.

        `times` defaults to those of the fit's events, and its last. Beyond that, it is NaN.
        """
        (curves, fixed, _), fit = self._new(W, covariates, None, by), self._fit
        assert isinstance(fit.family, Cox)
        stratum, entry = (
            for_each_subject(x, W, what)
            for what, x in (("strata", stratum), ("entry times", entry))
        )
        codes = fit.family.stratum_codes(stratum, len(fixed))
        times = (
            np.unique(Baseline.of(fit.baseline).time)
            if times is None
            else np.ravel(as_numbers(times, "times"))
        )
        require_memory(6.0 * len(fixed) * len(times), "These survival curves", "Pass fewer times.")
        linear, calibration_variance = fit.predict(curves, fixed, error_free)
        log_hazard = fit.family.expected(linear, calibration_variance)[:, 0]
        entry = None if entry is None else checked_times(entry.rename("entry"))
        chances = survival(fit.baseline, log_hazard, calibration_variance, times, codes, entry)
        return pd.DataFrame(chances, subjects_of(curves), pd.Index(times, name="time"))

    def hazard_ratios(self, level: float = 0.95) -> pd.DataFrame:
        """Of one unit more of each covariate, and of each curve over its whole domain.

        The columns are term, estimate, lower, upper and p_value.
        """
        return ratio_table(self._fit, level)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags


def for_each_subject(given: Any, W: Any, what: str) -> pd.Series | None:
    """One value for all subjects, or one for each, matched to the curves as covariates are."""
    if given is None:
        return None
    if np.isscalar(given):
        return pd.Series([given] * len(line_up(W)))
    given = pd.Series(given).rename_axis("subject") if isinstance(given, Mapping) else given
    table = line_up(W, covariates=given).covariates
    if table is None or table.shape[1] != 1:
        raise ValueError(f"The {what} must be one value for all subjects, or one for each.")
    return table.iloc[:, 0]
