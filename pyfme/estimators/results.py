"""What a fitted regression says of its own uncertainty: bands, tables, tests and summaries."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from sklearn.utils.validation import check_is_fitted

import pyfme
from pyfme._common import Array
from pyfme.estimators.base import SeparatingEstimator
from pyfme.inference import hypotheses, tables
from pyfme.inference.summary import Summary, summarise
from pyfme.outcome.fit import Fit
from pyfme.sampling.mean_zero import HypothesisTest


class Results(SeparatingEstimator):
    fit_: Fit

    @property
    def _fit(self) -> Fit:
        check_is_fitted(self, "fit_")
        return self.fit_

    def conf_band(
        self,
        level: float = 0.95,
        simultaneous: bool = True,
        *,
        term: str = "coef",
        curve: str | None = None,
    ) -> tuple[Array, Array]:
        """The lower and upper limits of a confidence band, each shaped like `coef_`.

        Parameters
        ----------
        level : float, default 0.95
        simultaneous : bool, default True
            Whether the band holds the whole slope with this probability, or each point singly.
        term : {"coef", "quadratic_coef"}, default "coef"
        curve : str, optional
            Which of several curves.
        """
        return tables.conf_band(self._fit, level, simultaneous, term, curve)

    def slope_table(
        self,
        level: float = 0.95,
        simultaneous: bool = True,
        *,
        term: str = "coef",
        curve: str | None = None,
    ) -> pd.DataFrame:
        """The slope and its band, a row a point: grid, estimate, std_error, lower and upper.

        A surface has a second grid first: response_grid, or for the quadratic term other_grid.
        Several curves are listed one after the other, with a column curve, unless one is chosen.
        """
        return tables.slope_table(self._fit, level, simultaneous, term, curve)

    def coefficient_table(self, level: float = 0.95) -> pd.DataFrame:
        """The intercept and the covariates' effects, with their limits.

        The columns are term, estimate, std_error, lower, upper and p_value. For a curve response,
        each term has a row for every point of response_grid.
        """
        return tables.coefficient_table(self._fit, level)

    def covariance(self) -> pd.DataFrame:
        """The covariance of the estimates in `coefficient_table`, for a scalar response."""
        return tables.covariance(self._fit)

    def test_no_effect(self, curve: str | None = None) -> HypothesisTest:
        """Test that no curve has an effect, given the covariates; or one, given all the rest."""
        return hypotheses.no_effect_test(self._fit, curve)

    def test_terms(self, names: str | Sequence[str]) -> HypothesisTest:
        """Test that none of these covariates and named curves has an effect, given the rest."""
        return hypotheses.terms_test(self._fit, [names] if isinstance(names, str) else list(names))

    def summary(self) -> Summary:
        """The sample, separation, quality of fit, coefficients, tests, notes and warnings."""
        return summarise(self._fit)

    def plot(self) -> Any:
        """An overview of the fit. Returns its matplotlib axes."""
        return pyfme.plots.overview(self)
