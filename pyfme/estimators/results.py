"""What a fitted regression says of its own uncertainty: bands, tables, tests and summaries."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from sklearn.utils.validation import check_is_fitted

import pyfme
from pyfme._common import Array
from pyfme.estimators.base import SeparatingEstimator
from pyfme.inference import contrasts, hypotheses, regions, tables, wald
from pyfme.messages import announce
from pyfme.outcome.fit import Fit
from pyfme.sampling.mean_zero import HypothesisTest
from pyfme.summary.building import summarise
from pyfme.summary.result import Summary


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

    def contrast(self, change: Any, curve: Any = None, level: float = 0.95) -> pd.DataFrame:
        """How the response differs between two subjects whose true curves differ by a change.

        The contrast of a change δ is ∫ coef(t) δ(t) dt. Its estimate undoes the shrinking that
        `coef_` has, so it can be a little larger than that integral taken with `coef_`.

        Parameters
        ----------
        change : tuple, array, callable, or dict of these by name
            `(start, end)` is one more unit on that window, which may wrap round on a periodic
            domain. An array has a value for each point of the grid. A callable is given the grid.
        curve : str, optional
            Which of several curves. With `by`, which level; by default all, and their differences
            from the first.
        level : float, default 0.95

        Returns
        -------
        DataFrame
            Indexed by the changes' names, with estimate, std_error, lower, upper and p_value.
            Logistic, Poisson and Cox models add ratio, ratio_lower and ratio_upper. With `by` there
            is a column group, and for a response curve a row for each point of response_grid.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CalibratedRegression().fit(data.W, data.y)
        >>> model.contrast({"early": (0, 0.5), "late": (0.5, 1)}).index.tolist()
        ['early', 'late']
        """
        table = contrasts.contrast(self._fit, change, curve, level)
        announce(contrasts.cautions(self._fit, change, curve))
        return table

    def regions(self, curve: Any = None, level: float = 0.95) -> pd.DataFrame:
        """The stretches on which the slope's mean is known to be positive, or negative.

        The chance that any listed region has the wrong sign is at most 1 − `level`.

        Parameters
        ----------
        curve : str, optional
            Which of several curves or levels; by default all, with a column curve or group.
        level : float, default 0.95

        Returns
        -------
        DataFrame
            A row a region: start, end, and the slope's mean there as estimate, with lower, upper
            and p_value, which allow for the search. On a periodic domain a region may end before
            it starts. For a response curve, response_start and response_end say where it holds.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> pyfme.CalibratedRegression().fit(data.W, data.y).regions().columns.tolist()
        ['start', 'end', 'estimate', 'lower', 'upper', 'p_value']
        """
        return regions.regions(self._fit, curve, level)

    def sensitivity(
        self, change: Any = None, *, curve: Any = None, level: float = 0.95
    ) -> pd.DataFrame:
        """Contrasts and covariates without the correction, with the default one, and in full.

        Parameters
        ----------
        change : optional
            As in `contrast`. The default is one more unit on the whole domain.
        curve, level
            As in `contrast`.

        Returns
        -------
        DataFrame
            A row for each term and correction ("none", "auto", "full"), with the columns of
            `contrast`.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CalibratedRegression().fit(data.W, data.y)
        >>> model.sensitivity((0, 0.5))["correction"].tolist()
        ['none', 'auto', 'full']
        """
        table = contrasts.sensitivity(self._fit, change, curve, level)
        announce([] if change is None else contrasts.cautions(self._fit, change, curve))
        return table

    def slope_covariance(self, curve: Any = None) -> Array:
        """The covariance of `coef_`, which the confidence band is made from.

        Returns
        -------
        array of shape (L, L), or (L_response, L, L)
            For a response curve, that of each row of `coef_`.
        """
        return tables.slope_covariance(self._fit, curve)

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
        return wald.terms_test(self._fit, [names] if isinstance(names, str) else list(names))

    def test_constant_slope(self, curve: Any = None) -> HypothesisTest:
        """Test that nothing but the curve's average matters.

        Returns
        -------
        HypothesisTest
        """
        return wald.constant_slope_test(self._fit, curve)

    def test_equal_slopes(self) -> HypothesisTest:
        """Test that all levels of `by` have the same slope on their true curves.

        Returns
        -------
        HypothesisTest
        """
        return wald.equal_slopes_test(self._fit)

    def summary(self) -> Summary:
        """The sample, separation, quality of fit, coefficients, tests, notes and warnings."""
        return summarise(self._fit)

    def plot(self) -> Any:
        """An overview of the fit. Returns its matplotlib axes."""
        return pyfme.plots.overview(self)
