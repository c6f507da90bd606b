"""What a fitted regression says of its own uncertainty: bands, tables, tests and summaries."""

from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import stdtr
from sklearn.utils.validation import check_is_fitted

from pyfme._common import Array, one_thread
from pyfme.estimators.base import SeparatingEstimator
from pyfme.estimators.separation import CovarianceSeparation
from pyfme.separation.mean_zero import HypothesisTest
from pyfme.separation.scores import Scores, slope_scores
from pyfme.slopes.coefficients import Origin, Surface, coefficients
from pyfme.slopes.fitting import Design
from pyfme.slopes.jackknife import Deviations, jackknife
from pyfme.slopes.regression import Slope
from pyfme.slopes.significance import no_effect_test

if TYPE_CHECKING:
    from pyfme.report.summary import Summary


class Inference(SeparatingEstimator):
    separation_: CovarianceSeparation
    covariate_names_: list[str]
    grid_: Array
    response_grid_: Array | None
    _design: Design
    _origin: Origin
    _slope: Slope
    _seed: int
    _widened: bool

    def conf_band(
        self, level: float = 0.95, simultaneous: bool = True, *, term: str = "coef"
    ) -> tuple[Array, Array]:
        """The lower and upper limits of a confidence band, each shaped like `coef_`.

        The band allows for the estimated separation, at the chosen rank and bandwidth.

        Parameters
        ----------
        level : float, default 0.95
        simultaneous : bool, default True
            Whether the band holds the whole slope with this probability, or each point singly.
        term : {"coef", "quadratic_coef"}, default "coef"
        """
        estimate, _, reach = self._band(level, simultaneous, term)
        if term == "coef":
            estimate, reach = self._shaped(estimate), self._shaped(reach)
        return estimate - reach, estimate + reach

    def slope_table(
        self, level: float = 0.95, simultaneous: bool = True, *, term: str = "coef"
    ) -> pd.DataFrame:
        """The slope and its band, a row a point: grid, estimate, std_error, lower and upper.

        A surface has a second grid first: response_grid, or for the quadratic term other_grid.
        """
        estimate, error, reach = self._band(level, simultaneous, term)
        table = _tidy({"grid": np.tile(self.grid_, len(estimate))}, estimate, error, reach)
        if term == "quadratic_coef":
            table.insert(0, "other_grid", np.repeat(self.grid_, len(self.grid_)))
        elif self.response_grid_ is not None:
            table.insert(0, "response_grid", np.repeat(self.response_grid_, len(self.grid_)))
        return table

    def coefficient_table(self, level: float = 0.95) -> pd.DataFrame:
        """The intercept and the covariates' effects, with their limits.

        The columns are term, estimate, std_error, lower, upper and p_value. For a curve response,
        each term has a row for every point of response_grid.
        """
        check_is_fitted(self, "coef_")
        deviations = self._deviations()
        estimate = self._coefficients()["scalars"].at().T
        error = deviations.standard_error("scalars").T
        reach = error * deviations.critical_value("scalars", checked_level(level), False)
        terms = np.repeat(["intercept", *self.covariate_names_], estimate.shape[1])
        table = _tidy({"term": terms}, estimate, error, reach)
        ratio = (table["estimate"] / table["std_error"]).abs()
        table["p_value"] = 2 * stdtr(deviations.freedom, -ratio)
        if self.response_grid_ is not None:
            table.insert(1, "response_grid", np.tile(self.response_grid_, len(estimate)))
        return table

    def test_no_effect(self) -> HypothesisTest:
        """Test that the curve has no effect on the response, given the covariates."""
        scores, design = self._scores(), self._design
        with one_thread():
            test = no_effect_test(design.kind, scores, design.fixed, design.outcome.values)
        if self._widened:
            # The response helped to choose the scores.
            return replace(test, p_value=min(1.0, 2 * test.p_value))
        return test

    def summary(self) -> "Summary":
        """The sample, separation, R², coefficients, tests and warnings."""
        from pyfme.report.summary import summarise

        check_is_fitted(self, "coef_")
        return summarise(self)

    def plot(self) -> Any:
        """An overview of the fit. Returns its matplotlib axes."""
        from pyfme import plots

        check_is_fitted(self, "coef_")
        return plots.overview(self)

    def _coefficients(self) -> dict[str, Surface]:
        return coefficients(self._slope, self.separation_._separation.eigenfunctions, self._origin)

    def _shaped(self, values: Array) -> Array:
        """Without the first axis, if the response is a scalar."""
        return values[0] if self.response_grid_ is None else values

    def _scores(self) -> Scores:
        check_is_fitted(self, "coef_")
        values = self.separation_._fitted_curves().values
        return slope_scores(values, self.separation_._separation).take(self._design.rows)

    def _deviations(self) -> Deviations:
        if "_cache" not in vars(self):
            values, separation = (
                self.separation_._fitted_curves().values,
                self.separation_._separation,
            )
            self._cache = jackknife(separation, values, self._design, self._origin, self._seed)
        return self._cache

    def _band(self, level: float, simultaneous: bool, term: str) -> tuple[Array, Array, Array]:
        """The estimate, its standard error, and how far the band reaches on each side."""
        check_is_fitted(self, "coef_")
        level, found = checked_level(level), self._coefficients()
        if term not in (terms := sorted(set(found) - {"scalars"})):
            raise ValueError(f"term must be one of {terms} for this model, got {term!r}.")
        deviations = self._deviations()
        error = deviations.standard_error(term)
        return found[term].at(), error, error * deviations.critical_value(term, level, simultaneous)


def checked_level(level: Any) -> float:
    if not isinstance(level, Real) or not 0 < float(level) < 1:
        raise ValueError(f"level must lie between 0 and 1, such as 0.95; got {level!r}.")
    return float(level)


def _tidy(keys: dict[str, Array], estimate: Array, error: Array, reach: Array) -> pd.DataFrame:
    columns = {"estimate": estimate, "std_error": error}
    columns |= {"lower": estimate - reach, "upper": estimate + reach}
    return pd.DataFrame(keys | {name: values.ravel() for name, values in columns.items()})
