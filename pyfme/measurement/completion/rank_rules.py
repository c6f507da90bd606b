"""The paper's two rules for the rank, and their constants."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Self


@dataclass(frozen=True, kw_only=True)
class _Rule:
    size: int = 25
    n_subgrids: int = 100
    max_rank: int | None = None
    cutoff: float | None = None
    bandwidth: float | None = None

    def __post_init__(self) -> None:
        for name, least in (("size", 4), ("n_subgrids", 1), ("max_rank", 1)):
            value = getattr(self, name)
            whole = isinstance(value, Integral) and int(value) >= least
            if not whole and not (name == "max_rank" and value is None):
                raise ValueError(f"{name} must be a whole number, {least} or more; got {value!r}.")
        if self.cutoff is not None and not (isinstance(self.cutoff, Real) and self.cutoff > 0):
            raise ValueError(f"cutoff must be a positive number or None, got {self.cutoff!r}.")
        band = self.bandwidth
        if band is not None and not (isinstance(band, Real) and 0 <= band < 1):
            raise ValueError(f"bandwidth must be a fraction of the domain or None, got {band!r}.")


@dataclass(frozen=True, kw_only=True)
class SubgridRank(_Rule):
    """The rank that most random subgrids vote for: the paper's steps 1* to 4*.

    A subgrid votes for the lowest rank j whose misfit outside the band, f(j), passes the cut-off.

    Parameters
    ----------
    size : int, default 25
        Points in a subgrid (L*). A grid with no more points than this is used whole.
    n_subgrids : int, default 100
        B in the paper.
    max_rank : int, optional
        Ranks are tried until every subgrid has voted, or up to this one (M); by default 10.
    cutoff : float, optional
        c₁, in the units of the curves to the fourth power. The default has no units: it is twice
        the misfit that sampling noise alone would leave.
    bandwidth : float, optional
        δ*: delete ⌈L* δ*⌉ subgrid points on each side of the diagonal. By default the
        estimator's band is deleted.

    References
    ----------
    Chakraborty and Panaretos. Regression with genuinely functional errors-in-covariates.

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate("M1", n=100, n_points=50)
    >>> rule = pyfme.SubgridRank(n_subgrids=20)
    >>> separation = pyfme.CovarianceSeparation("completion", rule, bandwidth=0.05).fit(data.W)
    >>> separation.rank_, separation.rank_evidence_.votes
    (3, array([ 0,  0, 20]))
    """

    @classmethod
    def as_printed(cls) -> Self:
        """The paper's constants. For its band in step 5* too, fit with `bandwidth=0.25`.

        Returns
        -------
        SubgridRank

        Examples
        --------
        >>> import pyfme
        >>> pyfme.SubgridRank.as_printed().cutoff
        6.25
        """
        return cls(max_rank=10, cutoff=0.01 * 25**2, bandwidth=0.15)


@dataclass(frozen=True, kw_only=True)
class EssentialRank(_Rule):
    """The paper's rule for eigenvalues that trail off: its steps (i) to (iv).

    It is the highest rank whose median misfit passes the cut-off and whose completion on the
    whole grid is well conditioned.

    Parameters
    ----------
    size, n_subgrids, cutoff, bandwidth
        As in `SubgridRank`. The default cut-off is at least 0.1% of the sum of squared
        covariances outside the band.
    max_rank : int, optional
        The default is L*/4 + 1.
    max_condition : float, default 50
        c₂, the largest ratio of the first eigenvalue to the last.

    References
    ----------
    Chakraborty and Panaretos. Regression with genuinely functional errors-in-covariates.

    Examples
    --------
    M4 has 20 components, of which the fifth has less than a fiftieth of the first's variance.

    >>> import pyfme
    >>> data = pyfme.datasets.simulate("M4", n=200, n_points=25)
    >>> rule = pyfme.EssentialRank(max_rank=5)
    >>> pyfme.CovarianceSeparation("completion", rule, bandwidth=0.05).fit(data.W).rank_
    4
    """

    max_condition: float = 50.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (isinstance(self.max_condition, Real) and self.max_condition >= 1):
            raise ValueError(f"max_condition must be 1 or more, got {self.max_condition!r}.")

    @classmethod
    def as_printed(cls) -> Self:
        """The paper's constants. For its band in step (v) too, fit with `bandwidth=0.25`.

        Returns
        -------
        EssentialRank

        Examples
        --------
        >>> import pyfme
        >>> pyfme.EssentialRank.as_printed().cutoff
        6.25
        """
        return cls(cutoff=0.01 * 25**2, bandwidth=0.15)


RankRule = SubgridRank | EssentialRank
