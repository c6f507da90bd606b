"""What a separation of signal from error consists of, whichever method made it."""

from dataclasses import dataclass

import numpy as np

from pyfme._common import Array
from pyfme.curves.grid import Grid
from pyfme.measurement.constants import MAJOR_SHARE
from pyfme.messages import Diagnostic


@dataclass(frozen=True)
class Calibration:
    """Centred curves times `weights` (L, r) predict the scores, with this (r, r) `uncertainty`."""

    weights: Array
    uncertainty: Array


@dataclass(frozen=True)
class BinnedModel:
    """The covariance as `ΘΘ' + Ψ` over p bins; it predicts missing values and starts refits.

    `loadings` is Θ at every point, (L, r); `error` is Ψ, (p, p), including `floor` on its
    diagonal; `scatter`, (p,), is the variance of the error about its bin's average; `detail`,
    (r,), is how much of each loading was taken from the data beyond `basis_size` splines.
    """

    loadings: Array
    error: Array
    scatter: Array
    bandwidth: float
    floor: float
    basis_size: int
    detail: Array


@dataclass(frozen=True)
class RankEvidence:
    """What one of the paper's rank rules saw. Arrays run over ranks 1, 2, …, along the last axis.

    Attributes
    ----------
    rule : {"subgrid", "essential"}
    rank : int
    scree : array of shape (B, M)
        The least squared misfit outside the band, f(j), on each subgrid.
    cutoff : array of shape (B, M)
        What f(j) was compared with.
    votes : array of shape (M,)
        How many subgrids first passed the cut-off at each rank.
    condition_numbers : array of shape (M,), or None
        Of the completion on the whole grid; the essential rule only.

    Examples
    --------
    >>> import pyfme
    >>> W = pyfme.datasets.simulate("M1", n_points=25).W
    >>> evidence = pyfme.CovarianceSeparation("completion", bandwidth=0.05).fit(W).rank_evidence_
    >>> evidence.rule, evidence.scree <= evidence.cutoff
    ('subgrid', array([[False, False,  True]]))
    """

    rule: str
    rank: int
    scree: Array
    cutoff: Array
    votes: Array
    condition_numbers: Array | None


@dataclass(frozen=True, kw_only=True)
class Signal:
    """The true curves' mean (L,) and components, and the size of the error, from any kind of data.

    `eigenfunctions`, (r, L), are orthonormal under the grid's weights.
    """

    method: str
    grid: Grid
    mean: Array
    eigenvalues: Array
    eigenfunctions: Array
    error_variance: Array
    bandwidth: float
    n_curves: int
    n_missing: int
    converged: bool = True
    diagnostics: tuple[Diagnostic, ...] = ()

    @property
    def rank(self) -> int:
        return len(self.eigenvalues)

    @property
    def n_major(self) -> int:
        return int(np.sum(self.eigenvalues > MAJOR_SHARE * self.eigenvalues[0]))

    @property
    def error_share(self) -> float:
        error = self.grid.weights @ self.error_variance
        return float(error / (error + self.eigenvalues.sum()))


@dataclass(frozen=True, kw_only=True)
class Separation(Signal):
    """Signal and error of a single sample of curves.

    `method` is "likelihood" or "completion"; in a fit of format 1, also "principal" (leading
    principal components, uncorrected). The error covariance is that of the curves less `EE'`
    inside the error band, where E is `explained`. `for_slope` is the calibration that a slope is
    fitted on, where that is not the best one. `tried` is the table of `search.Selection`.
    """

    variance: Array
    calibration: Calibration
    explained: Array
    binned: BinnedModel
    for_slope: Calibration | None = None
    tried: Array | None = None
    rank_evidence: RankEvidence | None = None


def eigen_coordinates(loadings: Array, grid: Grid) -> tuple[Array, Array, Array]:
    """Eigenvalues and eigenfunctions (r, L) of `ΘΘ'` as an operator on the domain.

    The third result, (r, r), turns a row of coefficients of Θ into a row of scores.
    """
    root = np.sqrt(grid.weights)[:, None]
    left, singular, right = np.linalg.svd(root * loadings, full_matrices=False)
    signs = fixed_signs(left / root)
    return singular**2, (left * signs / root).T, right.T * singular * signs


def fixed_signs(vectors: Array) -> Array:
    """Signs that make each column positive where it first nears its largest size."""
    sizes = np.abs(vectors)
    first = np.argmax(sizes >= 0.9 * sizes.max(axis=0), axis=0)
    return np.where(vectors[first, np.arange(vectors.shape[1])] < 0, -1.0, 1.0)
