"""The separation of curves into signal and error, without a response."""

from numbers import Integral
from typing import Any, Self

import pandas as pd
from sklearn.base import ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted

import pyfme
from pyfme._common import Array, require_memory
from pyfme.curves.container import Curves
from pyfme.data.curve_set import SOLE, as_curve_covariates, only_curve
from pyfme.data.door import cautions
from pyfme.data.layout import Layout
from pyfme.data.study import line_up
from pyfme.estimators.base import SeparatingEstimator, checked_bandwidth, describe, forget_fit
from pyfme.estimators.routing import requests
from pyfme.measurement.constants import WIDEST_BAND
from pyfme.measurement.measured import Measured, measure_curves
from pyfme.messages import Diagnostic, announce
from pyfme.sampling.mean_zero import HypothesisTest
from pyfme.summary.building import summarise_separation
from pyfme.summary.result import Summary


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
        `method`; or "replicates" or "sparse", for such data.
    mean_, error_variance_ : arrays of shape (L,)
    eigenvalues_ : array of shape (rank,)
    eigenfunctions_ : array of shape (rank, L)
        With unit L² norm on the domain.
    error_share_ : float
        The share of the curves' variance that is error.
    reliability_ : array of shape (L,)
        The share of a single curve's variance that is signal, at each point.
    selection_ : DataFrame or None
        The ranks, bands and spline counts that the likelihood tried, with their BIC.
    rank_evidence_ : RankEvidence or None
        The scree values, votes and condition numbers of the paper's rank rule.
    converged_ : bool
    diagnostics_ : list of Diagnostic
    warnings_ : list of str
    n_curves_, n_missing_ : int
    grid_, domain_, periodic_

    References
    ----------
    Chakraborty and Panaretos. Regression with genuinely functional errors-in-covariates.

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n_points=20)
    >>> model = pyfme.CovarianceSeparation().fit(data.W)
    >>> model.rank_, model.eigenfunctions_.shape
    (3, (3, 20))
    """

    __metadata_request__fit = requests("sample_weight")
    __metadata_request__transform = requests()
    _sources = ("measured_", "diagnostics_")
    measured_: Measured
    diagnostics_: list[Diagnostic]
    layout_: Layout

    def fit(self, W: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Separate the curves into signal and error.

        Parameters
        ----------
        W : curves
            One subject a row. NaN marks a missing value.
        y : ignored
        sample_weight : array of shape (n,), optional
            Sampling weights, on any scale.

        Returns
        -------
        self

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CovarianceSeparation().fit(data.W)
        >>> 0 < model.error_share_ < 1
        True
        """
        forget_fit(self)
        settings, study = self._settings()[SOLE], line_up(W, sample_weight=sample_weight)
        curves = only_curve(study.curves, type(self).__name__)
        # The sampling design alone has several numbers for each subject.
        require_memory(10.0 * len(curves), "A fit on this many curves", "Fit on a part of them.")
        measured = measure_curves(curves, study.sampling, settings)[0]
        self.adopt(measured, [*cautions(study), *measured.diagnostics])
        announce(self.diagnostics_)
        return self

    def adopt(self, measured: Measured, diagnostics: Any) -> Self:
        """Become the separation that a regression has made."""
        self.measured_, self.diagnostics_ = measured, list(diagnostics)
        self._publish()
        return self

    def _publish(self) -> None:
        describe(self, Layout({SOLE: self.measured_.template}), self.diagnostics_)
        signal = self.measured_.signal
        self.method_, self.converged_ = signal.method, signal.converged
        self.rank_, self.bandwidth_ = signal.rank, signal.bandwidth
        self.eigenvalues_ = signal.eigenvalues.copy()
        self.eigenfunctions_ = signal.eigenfunctions.copy()
        self.mean_, self.error_variance_ = signal.mean.copy(), signal.error_variance.copy()
        self.error_share_ = signal.error_share
        self.reliability_ = self.measured_.measurement.reliability
        self.rank_evidence_ = getattr(signal, "rank_evidence", None)
        self.n_curves_, self.n_missing_ = signal.n_curves, signal.n_missing

    @property
    def _measured(self) -> Measured:
        check_is_fitted(self, "rank_")
        return self.measured_

    @property
    def _n_features_out(self) -> int:
        return self.rank_

    @property
    def selection_(self) -> pd.DataFrame | None:
        return self._measured.selection()

    def _placed(self, W: Any) -> Curves:
        check_is_fitted(self, "rank_")
        curves = self.layout_.placed(as_curve_covariates(W), type(self).__name__)[SOLE]
        return self.measured_.measurement.placed(curves)

    def transform(self, W: Any) -> Array:
        """The calibrated scores: the best linear prediction of those of the signal.

        Parameters
        ----------
        W : curves
            On the grid of the fit. They may have gaps, replicates or times of their own.

        Returns
        -------
        array of shape (n, rank)

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CovarianceSeparation().fit(data.W)
        >>> model.transform(data.W).shape
        (100, 3)
        """
        return self._measured.measurement.scores(self._placed(W)).values

    def denoise(self, W: Any) -> Curves:
        """The calibrated curves: the best linear prediction of the signal at every point.

        They are smoother than the true curves, and have values also where one was missing.

        Parameters
        ----------
        W : curves
            On the grid of the fit. They may have gaps, replicates or times of their own.

        Returns
        -------
        Curves

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CovarianceSeparation().fit(data.W)
        >>> model.denoise(data.W).shape
        (100, 20)
        """
        return self._measured.denoise(self._placed(W))

    def signal_covariance(self) -> Array:
        """The covariance of the true curves.

        Returns
        -------
        array of shape (L, L)

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CovarianceSeparation().fit(data.W)
        >>> model.signal_covariance().shape
        (20, 20)
        """
        remedy = "Use the eigenvalues and eigenfunctions."
        require_memory(len(self._measured.signal.grid) ** 2, "The signal's covariance", remedy)
        return (self.eigenfunctions_.T * self.eigenvalues_) @ self.eigenfunctions_

    def error_covariance(self) -> Array:
        """The covariance of the error of a single curve.

        Returns
        -------
        array of shape (L, L)
            Its diagonal is `error_variance_`.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CovarianceSeparation().fit(data.W)
        >>> model.error_covariance().shape
        (20, 20)
        """
        return self._measured.error_covariance()

    def test_uncorrelated_error(self) -> HypothesisTest:
        """Test that the error is white. If it is, methods that assume so would serve as well.

        Returns
        -------
        HypothesisTest
            With the hypothesis as a sentence, `statistic`, `df` and `p_value`.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20, bandwidth=0.15)
        >>> model = pyfme.CovarianceSeparation().fit(data.W)
        >>> model.test_uncorrelated_error().p_value < 0.01
        True
        """
        return self._measured.test("test_uncorrelated_error")

    def test_rank(self, rank: int | None = None) -> HypothesisTest:
        """Test that the signal has no more than some number of components.

        Parameters
        ----------
        rank : int, optional
            The default is `rank_`.

        Returns
        -------
        HypothesisTest
            With the hypothesis as a sentence, `statistic`, `df` and `p_value`.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CovarianceSeparation().fit(data.W)
        >>> model.test_rank(1).p_value < 0.01
        True
        """
        rank = self._measured.signal.rank if rank is None else rank
        if not isinstance(rank, Integral) or int(rank) < 1:
            raise ValueError(f"rank must be a whole number of 1 or more, got {rank!r}.")
        return self._measured.test("test_rank", int(rank))

    def test_banded_error(self, bandwidth: float = WIDEST_BAND) -> HypothesisTest:
        """Test on replicates that errors far apart along the curve are unrelated.

        Parameters
        ----------
        bandwidth : float, default 0.25
            How far apart, as a fraction of the domain. The default is the widest error band that a
            fit on single curves tries.

        Returns
        -------
        HypothesisTest
            With the hypothesis as a sentence, `statistic`, `df` and `p_value`.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20, error="offset", replicates=2)
        >>> model = pyfme.CovarianceSeparation().fit(data.W)
        >>> model.test_banded_error().p_value < 0.01
        True
        """
        return self._measured.test("test_banded_error", checked_bandwidth(bandwidth))

    def replicate_table(self) -> pd.DataFrame:
        """What each number of replicates a subject gives, up to one more than any subject has.

        Returns
        -------
        DataFrame
            `subjects` is how many have that number. `reliability` is the share of signal in the
            variance of their mean, and `recovered` the share of the signal that calibration finds.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20, replicates=2)
        >>> model = pyfme.CovarianceSeparation().fit(data.W)
        >>> model.replicate_table()["subjects"].tolist()
        [0, 100, 0]
        """
        return self._measured.measurement.replicate_table()

    def summary(self) -> Summary:
        """The sample, rank, error band, share of error, tests and warnings.

        Returns
        -------
        Summary
            It prints as text, and shows as HTML in a notebook.

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CovarianceSeparation().fit(data.W)
        >>> "100" in str(model.summary())
        True
        """
        return summarise_separation(self._measured, self.diagnostics_)

    def plot(self) -> Any:
        """Draw an overview of the separation, as `pyfme.plots.overview` does.

        Returns
        -------
        array of matplotlib Axes

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CovarianceSeparation().fit(data.W)
        >>> axes = model.plot()
        """
        return pyfme.plots.overview(self)
