"""What a fitted regression says of its own uncertainty: bands, tables, tests and summaries."""

from collections.abc import Mapping, Sequence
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
        """The limits of a confidence band for the slope.

        Parameters
        ----------
        level : float, default 0.95
        simultaneous : bool, default True
            Whether the band holds the whole slope with this probability, or each point singly.
        term : {"coef", "quadratic_coef"}, default "coef"
        curve : str, optional
            Which of several curves or levels.

        Returns
        -------
        lower, upper : arrays shaped like `coef_`

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CalibratedRegression().fit(data.W, data.y)
        >>> lower, upper = model.conf_band()
        >>> bool(((lower < model.coef_) & (model.coef_ < upper)).all())
        True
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
        """The slope and its confidence band, as a table.

        Parameters
        ----------
        level, simultaneous, term, curve
            As in `conf_band`.

        Returns
        -------
        DataFrame
            A row a point: grid, estimate, std_error, lower and upper. A surface has a second grid
            first: response_grid, or for the quadratic term other_grid. Several curves or levels are
            listed one after the other, with a column that names them, unless one is chosen.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CalibratedRegression().fit(data.W, data.y)
        >>> model.slope_table().columns.tolist()
        ['grid', 'estimate', 'std_error', 'lower', 'upper']
        """
        return tables.slope_table(self._fit, level, simultaneous, term, curve)

    def contrast(self, change: Any, curve: Any = None, level: float = 0.95) -> pd.DataFrame:
        """How the response differs between two subjects whose true curves differ by a change.

        The contrast of a change δ is ∫ coef(t) δ(t) dt. Its estimate undoes the shrinking that
        `coef_` has, so it can be a little larger than that integral taken with `coef_`. If the
        true curves have finite rank, it is of the change's part in the span of their components.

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

        Parameters
        ----------
        curve : str, optional
            Which of several curves or levels.

        Returns
        -------
        array of shape (L, L), or (L_response, L, L)
            For a response curve, that of each row of `coef_`.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CalibratedRegression().fit(data.W, data.y)
        >>> model.slope_covariance().shape
        (20, 20)
        """
        return tables.slope_covariance(self._fit, curve)

    def coefficient_table(self, level: float = 0.95) -> pd.DataFrame:
        """The intercept and the covariates' effects, with their limits.

        Parameters
        ----------
        level : float, default 0.95

        Returns
        -------
        DataFrame
            The columns are term, estimate, std_error, lower, upper and p_value. For a curve
            response, each term has a row for every point of response_grid.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CalibratedRegression().fit(data.W, data.y, {"age": range(100)})
        >>> model.coefficient_table()["term"].tolist()
        ['intercept', 'age']
        """
        return tables.coefficient_table(self._fit, level)

    def covariance(self) -> pd.DataFrame:
        """The covariance of the estimates in `coefficient_table`, for a scalar response.

        Returns
        -------
        DataFrame
            With a row and a column for each term.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CalibratedRegression().fit(data.W, data.y, {"age": range(100)})
        >>> model.covariance().shape
        (2, 2)
        """
        return tables.covariance(self._fit)

    def test_no_effect(self, curve: str | None = None) -> HypothesisTest:
        """Test that the response is unrelated to the curves, given the covariates.

        It tries the curves' mean and more and more principal components, and pays for the choice.

        Parameters
        ----------
        curve : str, optional
            One of several curves or levels, to be tested given all the rest.

        Returns
        -------
        HypothesisTest
            With the hypothesis as a sentence, `statistic`, `df` and `p_value`.

        References
        ----------
        Liu and Xie (2020), Journal of the American Statistical Association 115, 393-402.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CalibratedRegression().fit(data.W, data.y)
        >>> model.test_no_effect().p_value < 0.001
        True
        """
        return hypotheses.no_effect_test(self._fit, curve)

    def test_terms(self, names: str | Sequence[str]) -> HypothesisTest:
        """Test that none of these covariates and named curves has an effect, given the rest.

        Parameters
        ----------
        names : str or list of str
            Covariates, by their own or their coded names, and curves that were passed by name.

        Returns
        -------
        HypothesisTest
            With the hypothesis as a sentence, `statistic`, `df` and `p_value`.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CalibratedRegression().fit(data.W, data.y, {"age": range(100)})
        >>> model.test_terms("age").hypothesis
        'age has no effect, given the rest'
        """
        return wald.terms_test(self._fit, [names] if isinstance(names, str) else list(names))

    def test_constant_slope(self, curve: Any = None) -> HypothesisTest:
        """Test that nothing but the curve's average matters.

        Parameters
        ----------
        curve : str, optional
            Which of several curves or levels. By default, all levels together.

        Returns
        -------
        HypothesisTest
            With the hypothesis as a sentence, `statistic`, `df` and `p_value`.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CalibratedRegression().fit(data.W, data.y)
        >>> model.test_constant_slope().p_value < 0.001
        True
        """
        return wald.constant_slope_test(self._fit, curve)

    def test_equal_slopes(self) -> HypothesisTest:
        """Test that all levels of `by` have the same slope on their true curves.

        Returns
        -------
        HypothesisTest
            With the hypothesis as a sentence, `statistic`, `df` and `p_value`.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> y = data.y * ([1, -1] * 50)
        >>> model = pyfme.CalibratedRegression().fit(data.W, y, by=["f", "m"] * 50)
        >>> model.test_equal_slopes().p_value < 0.001
        True
        """
        return wald.equal_slopes_test(self._fit)

    def summary(self, *, contrasts: Mapping[Any, Any] | None = None) -> Summary:
        """The fit in words and tables.

        It opens with four answers: whether the response is related to the curve, where and how
        much, what the correction changed, and how well the fit predicts. The last comes from a
        five-fold cross-validation. The sample, coefficients, checks and warnings follow.

        Parameters
        ----------
        contrasts : dict, optional
            Changes by name, as `contrast` takes them. Each is stated in a sentence.

        Returns
        -------
        Summary
            It prints as text, and shows as HTML in a notebook.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CalibratedRegression().fit(data.W, data.y)
        >>> "early" in str(model.summary(contrasts={"early": (0, 0.5)}))
        True
        """
        return summarise(self._fit, contrasts)

    def plot(self) -> Any:
        """Draw an overview of the fit, as `pyfme.plots.overview` does.

        Returns
        -------
        array of matplotlib Axes

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CalibratedRegression().fit(data.W, data.y)
        >>> axes = model.plot()
        """
        return pyfme.plots.overview(self)
