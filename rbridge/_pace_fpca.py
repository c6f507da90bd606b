"""fdapace's principal components, named as in `pyfme.CovarianceSeparation`."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.data.curve_set import SOLE, as_curve_covariates, only_curve
from pyfme.data.door import cautions
from pyfme.data.layout import Layout
from pyfme.data.study import line_up
from pyfme.estimators.base import describe, forget_fit
from pyfme.messages import Diagnostic, announce
from rbridge._fdapace import chosen_options, fit_components, regrid


class PaceFPCA(TransformerMixin, BaseEstimator):
    """`fdapace::FPCA`: a smooth covariance, plus uncorrelated error of one variance.

    Parameters
    ----------
    options : dict, optional
        As for `PaceRegression`.

    Attributes
    ----------
    eigenvalues_ : array of shape (rank,)
    eigenfunctions_ : array of shape (rank, L)
        Of unit L² norm between the ends of the grid, since fdapace knows no wider domain.
    error_variance_ : array of shape (L,)
        The same at every point.
    mean_ : array of shape (L,)
    rank_ : int
    options_ : dict
        What fdapace was given.

    References
    ----------
    Yao, Müller and Wang (2005). Functional data analysis for sparse longitudinal data. Journal of
    the American Statistical Association 100, 577–590.

    Examples
    --------
    >>> import pyfme, rbridge
    >>> hip = pyfme.datasets.load_gait().hip
    >>> rbridge.PaceFPCA({"methodSelectK": 2}).fit(hip).transform(hip).shape
    (39, 2)
    """

    grid_: Array
    layout_: Layout
    diagnostics_: list[Diagnostic]

    def __init__(self, options: Any = None) -> None:
        self.options = options

    def fit(self, W: Any, y: Any = None) -> Self:
        """Estimate the mean, the covariance and the error variance of the curves `W`."""
        forget_fit(self)
        study = line_up(W)
        curves = only_curve(study.curves, type(self).__name__)
        if len(curves) < 3:
            raise ValueError(f"Found {len(curves)} sample(s). A covariance needs 3 or more curves.")
        self.options_ = chosen_options(self.options, curves)
        self._components = components = fit_components(curves, self.options_)
        describe(self, Layout.of(study), cautions(study))
        self.eigenvalues_ = components.eigenvalues
        self.eigenfunctions_ = self._on_grid(components.eigenfunctions)
        self.error_variance_ = np.full(len(self.grid_), components.error_variance)
        self.mean_ = self._on_grid(components.mean)
        self.rank_ = len(components.eigenvalues)
        announce(self.diagnostics_)
        return self

    def signal_covariance(self) -> Array:
        """(L, L): fdapace's `fittedCov`, which keeps the components beyond `rank_` too."""
        check_is_fitted(self, "rank_")
        return self._on_grid(self._on_grid(self._components.covariance).T)

    def error_covariance(self) -> Array:
        """(L, L), and diagonal."""
        check_is_fitted(self, "rank_")
        return np.diag(self.error_variance_)

    def transform(self, W: Any) -> Array:
        """(n, rank) scores, conditional or integrated as in the fit."""
        curves = self._placed(W)
        return self._components.scores(curves)

    def denoise(self, W: Any) -> Curves:
        """The curves rebuilt from their scores, with no missing values."""
        curves = self._placed(W)
        values = self.mean_ + self.transform(curves) @ self.eigenfunctions_
        return curves.with_values(values, curves.labels, writable=True)

    def _placed(self, W: Any) -> Curves:
        check_is_fitted(self, "rank_")
        return self.layout_.placed(as_curve_covariates(W), type(self).__name__)[SOLE]

    def _on_grid(self, values: Array) -> Array:
        return regrid(values, self._components.grid, self.grid_)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags
