"""Cox regression on curves that carry error."""

from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array, require_memory
from pyfme.curves.checks import as_numbers
from pyfme.estimators.calibrated import CalibratedModel
from pyfme.estimators.routing import requests
from pyfme.inference.intervals import subjects_of
from pyfme.inference.tables import ratio_table
from pyfme.outcome.cox import Cox, survival


class CalibratedCoxRegression(CalibratedModel):
    """The log hazard is a baseline plus ∫ coef(t) X(t) dt. Ties follow Efron's rule.

    The response is a table with the columns time and event, where event is 1, or 0 for a censored
    time. Parameters and attributes are those of `CalibratedRegression`; `intercept_` only makes
    the log hazard 0 for a subject of average curve and covariates. `score` is Harrell's C.
    """

    family = Cox()
    __metadata_request__predict = requests("covariates") | {"error_free": None}

    def predict(self, W: Any, covariates: Any = None, *, error_free: bool = False) -> Array:
        """(n,) log hazard ratios, against a subject of average curve and covariates."""
        return self._predict(W, covariates, error_free)[1]

    def predict_survival(
        self, W: Any, covariates: Any = None, *, times: Any = None, error_free: bool = False
    ) -> pd.DataFrame:
        """The chance to outlive each time: a row a subject, and a column a time.

        `times` defaults to those of the fit's events, and its last. Beyond that, it is NaN.
        """
        (curves, fixed, _), fit = self._new(W, covariates, None), self._fit
        assert fit.baseline is not None
        times = fit.baseline[0] if times is None else np.ravel(as_numbers(times, "times"))
        require_memory(4.0 * len(fixed) * len(times), "These survival curves", "Pass fewer times.")
        linear, calibration_variance = fit.predict(curves, fixed, error_free)
        chances = survival(
            fit.baseline,
            self.family.expected(linear, calibration_variance)[:, 0],
            calibration_variance,
            times,
        )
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
