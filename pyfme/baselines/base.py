"""Input checks, intercept and prediction for any estimator of a linear slope."""

from abc import ABC, abstractmethod
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted

from pyfme._common import Array, one_thread, require_memory
from pyfme.curves.blocks import stack_blocks
from pyfme.curves.checks import refuse_infinities
from pyfme.curves.container import Curves
from pyfme.curves.grid import Grid
from pyfme.data.curve_set import SOLE, as_curve_covariates, only_curve
from pyfme.data.door import cautions, usable_rows
from pyfme.data.layout import Layout
from pyfme.data.responses import answered_rows, response_values
from pyfme.data.study import as_study
from pyfme.estimators.base import describe, forget_fit
from pyfme.estimators.storage import Stored
from pyfme.messages import Diagnostic, announce, refusal
from pyfme.outcome.families import pooled_r2


class LinearBaseline(RegressorMixin, Stored, BaseEstimator, ABC):
    """A subclass supplies the slope, from curves and a response that are already checked."""

    layout_: Layout
    diagnostics_: list[Diagnostic]
    _accepts_missing = False
    _parameter_constraints: dict[str, Any] = {}  # noqa: RUF012

    @abstractmethod
    def _fit_slope(self, curves: Curves, response: Array, response_grid: Grid | None) -> Array:
        """The slope, (L,) or (L_response, L), for curves and a response that are not centred."""

    def fit(self, W: Any, y: Any) -> Self:
        """Fit the slope.

        Parameters
        ----------
        W : curves
            One subject a row.
        y : array of shape (n,), or curves
            Subjects without a response are left out.

        Returns
        -------
        self

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.baselines.SpectralTruncation(rank=3).fit(data.W, data.y)
        >>> model.rank_
        3
        """
        forget_fit(self)
        if self._parameter_constraints:
            self._validate_params()
        study = as_study(W, y)
        n, size = only_curve(study.curves, type(self).__name__).shape
        require_memory(5.0 * n * size, "This baseline", "Fit it on fewer subjects.")
        response = response_values(study.response)
        answered = usable_rows(response)
        values = self._usable(np.asarray(study.curves, dtype=float))[answered]
        if len(values) < 4:
            raise ValueError(
                f"Found {len(values)} sample(s) with a response. A slope needs 4 or more curves."
            )
        mean = np.nanmean(values, axis=0)
        if np.nanmax(np.abs(values - mean)) <= 1e-14 * np.abs(mean).max():
            raise ValueError(
                f"All {n} curves are the same, so no slope can be fitted. Check the columns."
            )
        describe(self, Layout.of(study), cautions(study))
        grid = study.response.axis if isinstance(study.response, Curves) else None
        curves = study.curves.with_values(values, None)
        with one_thread():
            self.coef_ = self._fit_slope(curves, response[answered], grid)
        self.intercept_ = response[answered].mean(axis=0) - self.coef_ @ (curves.weights * mean)
        self.n_missing_response_ = n - len(answered)
        announce(self.diagnostics_)
        return self

    def predict(self, W: Any, *, error_free: bool = False) -> Array:
        """The response of new subjects.

        Parameters
        ----------
        W : curves
            On the grid of the fit.
        error_free : bool, default False
            True applies the slope directly, even where the estimator would smooth the curves first.

        Returns
        -------
        array of shape (n,), or (n, L_response)

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.baselines.SpectralTruncation(rank=3).fit(data.W, data.y)
        >>> model.predict(data.W[:3]).shape
        (3,)
        """
        check_is_fitted(self, "coef_")
        curves = self.layout_.placed(as_curve_covariates(W), type(self).__name__)[SOLE]
        return self._apply_slope(curves) if error_free else self._predict_noisy(curves)

    def score(self, W: Any, y: Any, sample_weight: Any = None) -> float:
        """R² of the prediction, pooled over the grid of a curve response.

        Parameters
        ----------
        W, y
            As in `fit`.
        sample_weight : array of shape (n,), optional

        Returns
        -------
        float

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.baselines.SpectralTruncation(rank=3).fit(data.W, data.y)
        >>> model.score(data.W, data.y) > 0.5
        True
        """
        study = as_study(W, y, sample_weight=sample_weight)
        predicted, observed = self.predict(study.curves), response_values(study.response)
        self.layout_.check_response(study.response)
        rows, template = answered_rows(observed), self.layout_.response
        weights = None if study.weights is None else study.weights[rows]
        quadrature = None if template is None else template.weights
        return pooled_r2(observed[rows], predicted[rows], weights, quadrature)

    def _predict_noisy(self, curves: Curves) -> Array:
        return self._apply_slope(curves)

    def _apply_slope(self, curves: Curves) -> Array:
        weighted = (self.coef_ * curves.weights).T
        return self.intercept_ + stack_blocks(
            lambda block: self._usable(block, complete=True) @ weighted, curves.values
        )

    def _usable(self, values: Array, complete: bool = False) -> Array:
        refuse_infinities(values)
        if (complete or not self._accepts_missing) and np.isnan(values).any():
            raise refusal(
                "baseline_with_gaps",
                "{name:" + type(self).__name__ + "} needs complete curves here, and {count} values "
                "are missing ({name:NaN}). {name:CalibratedRegression} handles missing values.",
                count=np.isnan(values).sum(),
            )
        return values

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self._accepts_missing
        tags.target_tags.multi_output = True
        # Independent columns, which scikit-learn's checks score on, are not curves.
        tags.regressor_tags.poor_score = True
        return tags
