"""The separation of curves into signal and error, without a response."""

from numbers import Integral
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from sklearn.base import ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from pyfme._common import Array, one_thread, require_memory
from pyfme.curves.container import Curves
from pyfme.estimators import layout
from pyfme.estimators.base import SeparatingEstimator
from pyfme.io.coercion import as_curves
from pyfme.separation.error_covariance import error_covariance
from pyfme.separation.mean_zero import HypothesisTest
from pyfme.separation.methods import Settings, require_curves, separate
from pyfme.separation.moments import Sample, survey
from pyfme.separation.result import Separation
from pyfme.separation.scores import calibrated_scores
from pyfme.separation.significance import rank_test, uncorrelated_error_test

if TYPE_CHECKING:
    from pyfme.report.summary import Summary

# A stored fit keeps the curves it was fitted on, for bands and tests, up to this many values.
_STORED_VALUES = 2**25


class CovarianceSeparation(ClassNamePrefixFeaturesOutMixin, TransformerMixin, SeparatingEstimator):
    """Split curves W = X + U into a smooth signal of low rank and an error of short range.

    Parameters
    ----------
    method : {"likelihood", "completion"}, default "likelihood"
        "completion" is the paper's estimator.
    rank : int, "auto", "subgrid", "essential", SubgridRank or EssentialRank, default "auto"
        The number of components of the signal. "auto" chooses it by BIC, or for the completion
        by the subgrid rule.
    bandwidth : float or "auto", default "auto"
        How far the error is correlated, as a fraction of the domain; 0 if it is not.
    random_state : int, default 0
        Seeds the subgrids of the paper's rank rules.

    Attributes
    ----------
    rank_, bandwidth_
    method_ : str
        `method`, or "principal" inside a regression that had to widen the signal.
    mean_, error_variance_ : arrays of shape (L,)
    eigenvalues_ : array of shape (rank,)
    eigenfunctions_ : array of shape (rank, L)
        With unit L² norm on the domain.
    error_share_ : float
        The share of the curves' variance that is error.
    selection_ : DataFrame or None
        The ranks, bands and spline counts that the likelihood tried, with their BIC.
    rank_evidence_ : RankEvidence or None
        The scree values, votes and condition numbers of the paper's rank rule.
    converged_ : bool
    warnings_ : list of str
    n_curves_, n_missing_ : int
    grid_, domain_, periodic_
    """

    def fit(self, W: Any, y: Any = None) -> Self:
        """Separate the curves `W`. `y` is ignored."""
        self._forget_fit()
        settings, curves = self._settings(), as_curves(W)
        separation = separate_curves(curves, settings)
        self._adopt(separation, curves)
        self._report(curves, separation.warnings)
        return self

    def _adopt(self, separation: Separation, curves: Curves) -> None:
        layout.describe_grid(self, curves)
        self._separation, self._curves = separation, curves
        self._fingerprint = _fingerprint(curves)
        self.method_, self.converged_ = separation.method, separation.converged
        self.rank_, self.bandwidth_ = separation.rank, separation.bandwidth
        self.eigenvalues_ = separation.eigenvalues.copy()
        self.eigenfunctions_ = separation.eigenfunctions.copy()
        self.mean_, self.error_variance_ = separation.mean.copy(), separation.error_variance.copy()
        self.error_share_, self.rank_evidence_ = separation.error_share, separation.rank_evidence
        self.n_curves_, self.n_missing_ = separation.n_curves, separation.n_missing
        self.warnings_ = list(separation.warnings)

    @property
    def _n_features_out(self) -> int:
        return self.rank_

    @property
    def selection_(self) -> pd.DataFrame | None:
        check_is_fitted(self, "rank_")
        if (tried := self._separation.tried) is None:
            return None
        table = pd.DataFrame(tried, columns=["rank", "bandwidth", "n_splines", "bic", "converged"])
        # Only differences of BIC have a meaning, and no units.
        table["bic"] -= table["bic"].min()
        table["chosen"] = table.index == table["bic"].idxmin()
        return table.astype({"rank": int, "n_splines": int, "converged": bool})

    def transform(self, W: Any) -> Array:
        """(n, rank) calibrated scores: the best linear prediction of those of the true curves."""
        check_is_fitted(self, "rank_")
        return calibrated_scores(layout.on_fitted_grid(W, self).values, self._separation).values

    def denoise(self, W: Any) -> Curves:
        """The predicted true curves, at every point, also where a value was missing."""
        check_is_fitted(self, "rank_")
        curves = layout.on_fitted_grid(W, self)
        remedy = "Denoise fewer rows at a time, or keep the scores from transform()."
        require_memory(np.prod(curves.shape, dtype=float), "Denoising these curves", remedy)
        values = calibrated_scores(curves.values, self._separation).values @ self.eigenfunctions_
        values += self.mean_
        return curves.with_values(values, curves.labels)

    def signal_covariance(self) -> Array:
        """(L, L) covariance of the true curves."""
        check_is_fitted(self, "rank_")
        remedy = "Use eigenvalues_ and eigenfunctions_."
        require_memory(len(self.grid_) ** 2, "The signal's covariance", remedy)
        return (self.eigenfunctions_.T * self.eigenvalues_) @ self.eigenfunctions_

    def error_covariance(self) -> Array:
        """(L, L) covariance of the error: banded, with `error_variance_` on the diagonal."""
        sample = self._sample()
        return error_covariance(self._separation, sample)

    def test_uncorrelated_error(self) -> HypothesisTest:
        """Test that the error is white. If it is, methods that assume so would serve as well."""
        sample = self._tested_sample()
        with one_thread():
            return uncorrelated_error_test(self._separation, sample)

    def test_rank(self, rank: int | None = None) -> HypothesisTest:
        """Test that the signal has at most `rank` components, by default `rank_`."""
        sample = self._tested_sample()
        rank = self.rank_ if rank is None else rank
        if not isinstance(rank, Integral) or int(rank) < 1:
            raise ValueError(f"rank must be a whole number of 1 or more, got {rank!r}.")
        with one_thread():
            return rank_test(self._separation, sample, int(rank))

    def summary(self) -> "Summary":
        """The sample, rank, band, share of error, tests and warnings, as text or in a notebook."""
        from pyfme.report.summary import summarise

        check_is_fitted(self, "rank_")
        return summarise(self)

    def plot(self) -> Any:
        """An overview of the separation. Returns its matplotlib axes."""
        from pyfme import plots

        check_is_fitted(self, "rank_")
        return plots.overview(self)

    def _fitted_curves(self) -> Curves:
        check_is_fitted(self, "rank_")
        if self._curves is None:
            raise ValueError(
                "This fit was stored without its curves, which were too large, and bands, tests "
                "and some plots need them. Take those before storing the fit, or fit again."
            )
        if not np.allclose(_fingerprint(self._curves), self._fingerprint, rtol=1e-12, atol=0):
            raise ValueError("The array of curves has changed since the fit. Fit again.")
        return self._curves

    def _sample(self) -> Sample:
        return Sample.of_fit(self._fitted_curves().values, self._separation)

    def _tested_sample(self) -> Sample:
        sample = self._sample()
        if self.method_ == "principal":
            raise ValueError(
                "This regression widened the signal, and left no error to test. Test "
                "CovarianceSeparation().fit(W) instead."
            )
        return sample

    def _stored_attributes(self) -> dict[str, Any]:
        attributes = super()._stored_attributes()
        if (curves := attributes.get("_curves")) is not None:
            in_memory = isinstance(curves.values, np.ndarray)
            if not in_memory or curves.values.size > _STORED_VALUES:
                attributes["_curves"] = None
        return attributes


def separate_curves(curves: Curves, settings: Settings) -> Separation:
    require_curves(*curves.shape, settings.rank)
    # Scores, bin averages and their temporaries, for every subject.
    require_memory(100.0 * len(curves), "A fit on this many curves", "Fit on a part of them.")
    return separate(*survey(curves.values, curves.axis), settings)


def _fingerprint(curves: Curves) -> Array:
    """A few values, to notice that a large array, which is not copied, was written to."""
    if not isinstance(curves.values, np.ndarray):
        return np.zeros(0)
    return np.nansum(np.abs(curves.values[:: -(-len(curves) // 8)]), axis=1, dtype=float)
