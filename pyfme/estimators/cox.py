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
from pyfme.inference.survival_limits import NewSubjects, survival_chances, survival_table
from pyfme.inference.survival_tests import proportional_hazards
from pyfme.outcome.cox import Cox
from pyfme.outcome.cox_baseline import Baseline


class CalibratedCoxRegression(CalibratedModel):
    """Cox's model: the log hazard is a baseline plus ∫ coef(t) X(t) dt, for the true curve X.

    The response is a table with the columns time and event, where event is 1, or 0 for a censored
    time. An optional column entry says when each subject came under observation, and a column
    stratum gives each of its labels a baseline hazard of its own. Ties follow Efron's rule.

    Parameters and attributes are those of `CalibratedRegression`; `intercept_` only makes the log
    hazard 0 for a subject of average curve and covariates. `score` is Harrell's concordance.

    References
    ----------
    Therneau and Grambsch (2000), Modeling Survival Data: Extending the Cox Model. Springer.

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n_points=20, response="survival")
    >>> model = pyfme.CalibratedCoxRegression().fit(data.W, data.y)
    >>> model.score(data.W, data.y) > 0.6
    True
    """

    family = Cox()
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
        """The log hazard ratios of new subjects.

        Parameters
        ----------
        W, covariates, error_free, by
            As in `CalibratedRegression.predict`.
        return_std : bool, default False
            Whether to add their standard errors.

        Returns
        -------
        array of shape (n,), or with `return_std` two of them
            Against a subject of average curve and covariates in the same stratum.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20, response="survival")
        >>> pyfme.CalibratedCoxRegression().fit(data.W, data.y).predict(data.W[:3]).shape
        (3,)
        """
        if return_std:
            return self._predict_with_deviation(W, covariates, error_free, by=by)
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
        """The chance that each new subject has no event up to each time.

        Parameters
        ----------
        W, covariates, error_free, by
            As in `CalibratedRegression.predict`.
        times : array, optional
            The default is the times of the fit's events, and the last that it observed.
        stratum : a label, or one for each subject
            Needed if the fit had strata.
        entry : a number, or one for each subject, optional
            The chances are then those of a subject who has had no event up to this time.

        Returns
        -------
        DataFrame
            A row a subject, and a column a time. It is NaN beyond the last time that the fit
            observed in the subject's stratum.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20, response="survival")
        >>> model = pyfme.CalibratedCoxRegression().fit(data.W, data.y)
        >>> model.predict_survival(data.W[:3], times=[0.5, 1]).shape
        (3, 2)
        """
        new = self._at_risk(W, covariates, error_free, stratum, entry, by)
        return survival_chances(self._fit, new, self._times(times, new))

    def survival_table(
        self,
        W: Any,
        covariates: Any = None,
        *,
        times: Any = None,
        level: float = 0.95,
        error_free: bool = False,
        stratum: Any = None,
        entry: Any = None,
        by: Any = None,
    ) -> pd.DataFrame:
        """Predicted survival with its limits, which hold at each time singly.

        Parameters
        ----------
        W, covariates, times, error_free, stratum, entry, by
            As in `predict_survival`.
        level : float, default 0.95

        Returns
        -------
        DataFrame
            A row for each subject and time, indexed by subject, with the columns time, estimate,
            std_error, lower and upper. The limits are formed for the log cumulative hazard.

        References
        ----------
        Tsiatis (1981), Annals of Statistics 9, 93-108.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20, response="survival")
        >>> model = pyfme.CalibratedCoxRegression().fit(data.W, data.y)
        >>> list(model.survival_table(data.W[:3], times=[0.5, 1]).columns)
        ['time', 'estimate', 'std_error', 'lower', 'upper']
        """
        new = self._at_risk(W, covariates, error_free, stratum, entry, by)
        return survival_table(self._fit, new, self._times(times, new), level)

    def hazard_ratios(self, level: float = 0.95) -> pd.DataFrame:
        """The hazard ratio of one more unit of each covariate, and of each curve throughout.

        Parameters
        ----------
        level : float, default 0.95

        Returns
        -------
        DataFrame
            The columns are term, estimate, lower, upper and p_value. A curve's row is the
            `contrast` of its whole domain.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20, response="survival")
        >>> pyfme.CalibratedCoxRegression().fit(data.W, data.y).hazard_ratios()["term"].tolist()
        ['curve + 1']
        """
        return ratio_table(self._fit, level)

    def test_proportional_hazards(self) -> pd.DataFrame:
        """Test that no effect changes with time, as R's `cox.zph` does.

        Returns
        -------
        DataFrame
            The columns are term, statistic, df and p_value. There is a row for each curve, which
            is tested by up to six leading components; for each covariate; and for all, "global".

        References
        ----------
        Grambsch and Therneau (1994), Biometrika 81, 515-526.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20, response="survival")
        >>> model = pyfme.CalibratedCoxRegression().fit(data.W, data.y)
        >>> model.test_proportional_hazards()["term"].tolist()
        ['curve', 'global']
        """
        return proportional_hazards(self._fit)

    def _at_risk(
        self, W: Any, covariates: Any, error_free: bool, stratum: Any, entry: Any, by: Any
    ) -> NewSubjects:
        (curves, fixed, _), family = self._new(W, covariates, None, by), self._fit.family
        assert isinstance(family, Cox)
        codes = family.stratum_codes(_for_each(W, len(fixed), stratum, "stratum"), len(fixed))
        if (entry := _for_each(W, len(fixed), entry, "entry")) is not None:
            entry = checked_times(entry)
        return NewSubjects(curves, fixed, codes, entry, error_free)

    def _times(self, given: Any, new: NewSubjects) -> Array:
        own = np.unique(Baseline.of(self._fit.baseline).time)
        times = own if given is None else np.ravel(as_numbers(given, "times"))
        size = 12.0 * len(new.fixed) * len(times)
        require_memory(size, "These survival curves", "Pass fewer times.")
        return times

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags


def _for_each(W: Any, n: int, given: Any, name: str) -> pd.Series | None:
    """One value for all subjects, or one for each, matched to the curves as covariates are."""
    if given is None:
        return None
    if np.isscalar(given):
        return pd.Series([given] * n, name=name)
    given = pd.Series(given).rename_axis("subject") if isinstance(given, Mapping) else given
    if np.shape(given) not in ((len(given),), (len(given), 1)) or (
        len(given) != n and not isinstance(given, pd.Series | pd.DataFrame)
    ):
        raise ValueError(f"Give one {name} for all subjects, or one for each of the {n}.")
    table = line_up(W, covariates=given).covariates
    assert table is not None
    return table.iloc[:, 0].rename(name)
