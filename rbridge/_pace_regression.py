"""fdapace's functional linear model, behind the interface of pyfme's baselines."""

import warnings
from numbers import Integral
from typing import Any, Self

import numpy as np
from sklearn.utils._param_validation import Interval

from pyfme._common import Array, FitWarning
from pyfme.baselines.base import LinearBaseline
from pyfme.curves.container import Curves
from pyfme.curves.grid import Grid
from pyfme.data.curve_set import SOLE
from rbridge._fdapace import checked_options, chosen_options, fit_linear_model, regrid


class PaceRegression(LinearBaseline):
    """`fdapace::FLM`: regression on principal components, allowing for uncorrelated error.

    Parameters
    ----------
    options : dict, optional
        The options of `fdapace::FPCA` for the covariate, by their names in R. They replace the
        default, so `{}` gives fdapace's own. The default is a smoothed covariance, conditional
        scores and 95% of variance, with a Gaussian kernel if the grid is too coarse for the usual.
    response_options : dict, optional
        The same for a curve response. The default is fdapace's own.
    n_permutations : int, optional
        How many permutations to draw for fdapace's test of no relation.

    Attributes
    ----------
    coef_ : array of shape (L,), or (L_response, L)
    intercept_ : float, or array of shape (L_response,)
    rank_ : int
    options_ : dict
        What fdapace was given for the covariate.
    p_value_ : float or None
        That of the permutation test, if there was one.

    References
    ----------
    Yao, Müller and Wang (2005). Functional linear regression analysis for longitudinal data.
    Annals of Statistics 33, 2873–2903.

    Examples
    --------
    >>> import pyfme, rbridge
    >>> gait = pyfme.datasets.load_gait()
    >>> rbridge.PaceRegression({}).fit(gait.hip, gait.knee).coef_.shape
    (20, 20)
    """

    grid_: Array
    response_grid_: Array | None

    _accepts_missing = True
    _parameter_constraints: dict[str, Any] = {  # noqa: RUF012
        "n_permutations": [Interval(Integral, 1, None, closed="left"), None],
    }

    def __init__(
        self,
        options: Any = None,
        *,
        response_options: Any = None,
        n_permutations: int | None = None,
    ) -> None:
        self.options = options
        self.response_options = response_options
        self.n_permutations = n_permutations

    def fit(self, W: Any, y: Any) -> Self:
        """Fit the slope of `y`, a vector or curves, on the curves `W`."""
        # Sparse curves can leave a column with no mean, so the intercept comes from fdapace's.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Mean of empty slice", RuntimeWarning)
            super().fit(W, y)
        components = self._model.components
        mean = regrid(components.mean, components.grid, self.grid_, outside=0)
        level = self._shaped(self._model.level)
        self.intercept_ = level - self.coef_ @ (self.layout_.curves[SOLE].weights * mean)
        return self

    def _fit_slope(self, curves: Curves, response: Array, response_grid: Grid | None) -> Array:
        self.options_ = chosen_options(self.options, curves)
        response_options = {} if self.response_options is None else self.response_options
        self._model = fit_linear_model(
            curves,
            response if response_grid is None else Curves(response, response_grid.points),
            self.options_,
            checked_options(response_options, "response_options"),
            self.n_permutations,
        )
        components = self._model.components
        self.rank_, self.p_value_ = len(components.eigenvalues), self._model.p_value
        _warn_if_domain_is_wider(curves)
        functions = regrid(components.eigenfunctions, components.grid, curves.grid, outside=0)
        return self._shaped(functions.T @ self._model.effects).T

    def _predict_noisy(self, curves: Curves) -> Array:
        scores = self._model.components.scores(curves, as_flm=True)
        return self._shaped(self._model.level + scores @ self._model.effects)

    def _shaped(self, columns: Array) -> Array:
        """Drop the axis of the response, if it is a scalar."""
        return np.take(columns, 0, axis=-1) if self.response_grid_ is None else columns


def _warn_if_domain_is_wider(curves: Curves) -> None:
    first, last = curves.grid[[0, -1]]
    if np.diff(curves.domain)[0] - (last - first) > 2.01 * np.diff(curves.grid).max():
        warnings.warn(
            f"fdapace integrates from {first:g} to {last:g}, not over the domain {curves.domain}, "
            "so its slope is not comparable with pyfme's and error_free=True predicts wrongly. "
            "Leave the domain out.",
            FitWarning,
            stacklevel=5,
        )
