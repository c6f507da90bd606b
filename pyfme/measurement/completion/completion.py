"""The paper's completion of a covariance matrix whose band has been deleted."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pyfme._common import Array, require_memory
from pyfme.curves.grid import Grid
from pyfme.measurement.common.band import Outside, rank_limit, too_few_points
from pyfme.measurement.completion.covariance import Covariance
from pyfme.measurement.completion.descent import LargeProblem, minimise
from pyfme.measurement.constants import ESCAPE_SHARE
from pyfme.messages import Diagnostic, warning


@dataclass(frozen=True, repr=False)
class Completion:
    """A covariance of low rank that fits another outside a band. `np.asarray` gives the matrix.

    Attributes
    ----------
    loadings : array of shape (L, rank)
        Θ, with orthogonal columns, largest first.
    covariance : array of shape (L, L)
        ΘΘ'.
    error_variance : array of shape (L,)
        What the completion leaves of the diagonal, or zero where it leaves less.
    misfit : float
        The sum of squared differences outside the band.
    converged : bool
    escaped : bool
        Whether the minimiser has moved mass into the band: somewhere it claims over 10% more
        variance than there is. Such a completion should not be used.

    Examples
    --------
    >>> import numpy as np, pyfme
    >>> completion = pyfme.complete_covariance(1 + np.eye(8), rank=1, bandwidth=0)
    >>> completion.error_variance.round(3)
    array([1., 1., 1., 1., 1., 1., 1., 1.])
    """

    loadings: Array
    error_variance: Array
    misfit: float
    converged: bool
    escaped: bool

    @property
    def covariance(self) -> Array:
        require_memory(len(self.loadings) ** 2, "This covariance", "Use the loadings instead.")
        return self.loadings @ self.loadings.T

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.asarray(self.covariance, dtype=dtype)

    def __repr__(self) -> str:
        return (
            f"Completion(rank={self.loadings.shape[1]}, misfit={self.misfit:.3g}, "
            f"converged={self.converged}, escaped={self.escaped})"
        )


class Completer:
    """Completes one covariance outside one band, at any rank."""

    def __init__(self, covariance: Covariance, grid: Grid, bandwidth: float) -> None:
        self.covariance, self.bandwidth = covariance, bandwidth
        outside = Outside(grid, bandwidth)
        self.highest_rank = rank_limit(outside.counts)
        self.variance = covariance.diagonal
        # The descent works in units of the mean variance, since f has their fourth power.
        self.unit = float(self.variance.mean())
        times, norm = covariance.off_band(outside)
        scaled = (lambda vectors: times(vectors) / self.unit), norm / self.unit**2
        self.problem = LargeProblem(scaled, outside)

    def complete(self, rank: int, start: Array | None = None, max_steps: int = 1000) -> Completion:
        if rank > self.highest_rank:
            raise too_few_points(rank, self.bandwidth, len(self.variance), self.highest_rank)
        start = self.covariance.leading(rank) if start is None else start
        found = minimise(self.problem, start[None] / np.sqrt(self.unit), 1e-10, max_steps)
        left, sizes, _ = np.linalg.svd(found.loadings[0], full_matrices=False)
        loadings = left * sizes * np.sqrt(self.unit)
        rest = self.variance - np.sum(loadings**2, axis=1)
        return Completion(
            loadings,
            np.maximum(rest, 0),
            float(found.misfit[0]) * self.unit**2,
            converged=bool(found.converged[0]),
            escaped=bool(np.any(rest < -ESCAPE_SHARE * self.variance - 1e-3 * self.unit)),
        )

    def diagnostics(self, completion: Completion) -> tuple[Diagnostic, ...]:
        found, rank = [], completion.loadings.shape[1]
        if completion.escaped:
            template = (
                "The completion at rank {rank} has escaped into the error band: it implies a "
                "negative error variance of {variance:.3g}, reported as 0. Its results should not "
                "be used. Lower the rank, or narrow the error band."
            )
            least = np.min(self.variance - np.sum(completion.loadings**2, axis=1))
            found.append(warning("completion_escaped", template, rank=rank, variance=least))
        if not completion.converged:
            template = (
                "The completion at rank {rank} did not converge, so signal and error may be "
                "poorly separated. Try a lower rank or a narrower error band."
            )
            found.append(warning("completion_not_converged", template, rank=rank))
        return tuple(found)
