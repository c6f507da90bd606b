"""The paper's completion, for a covariance matrix that the user brings."""

from numbers import Integral
from typing import Any

import numpy as np

from pyfme._common import one_thread
from pyfme.curves.checks import as_numbers, checked_grid
from pyfme.estimators.base import checked_bandwidth
from pyfme.measurement.completion.completion import Completer, Completion
from pyfme.measurement.completion.covariance import DenseCovariance
from pyfme.messages import announce


def complete_covariance(
    covariance: Any,
    rank: int,
    bandwidth: float,
    *,
    grid: Any = None,
    domain: Any = None,
    periodic: bool = False,
) -> Completion:
    """The covariance of a given rank that is nearest to `covariance` outside a band.

    Warns if the descent does not converge, or if its minimiser escapes into the band.

    Parameters
    ----------
    covariance : array of shape (L, L)
    rank : int
    bandwidth : float
        Entries for points within this fraction of the domain are ignored; with 0, the diagonal.
    grid, domain, periodic
        As in `Curves`; the grid must increase.

    Returns
    -------
    Completion
        With `covariance`, `loadings`, `error_variance`, `misfit`, `converged` and `escaped`.

    References
    ----------
    Chakraborty and Panaretos. Regression with genuinely functional errors-in-covariates.

    Examples
    --------
    >>> import numpy as np, pyfme
    >>> signal = np.outer(np.linspace(1, 2, 12), np.linspace(1, 2, 12))
    >>> found = pyfme.complete_covariance(signal + np.eye(12), rank=1, bandwidth=0)
    >>> np.allclose(found.covariance, signal, atol=1e-3)
    True
    """
    matrix = np.array(as_numbers(covariance, "covariance"), dtype=float)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or len(matrix) < 2:
        raise ValueError(
            f"A covariance is a square matrix, and this has shape {matrix.shape}. For curves, "
            "pass np.cov(curves, rowvar=False), or use CovarianceSeparation."
        )
    if not np.isfinite(matrix).all():
        raise ValueError("The covariance holds NaN or infinite values. Pass finite ones.")
    if np.abs(matrix - matrix.T).max() > 1e-6 * np.abs(matrix).max():
        raise ValueError("The covariance is not symmetric. Pass np.cov(curves, rowvar=False).")
    if matrix.diagonal().min() < 0 or not matrix.diagonal().any():
        raise ValueError("The diagonal of a covariance holds variances, which must be positive.")
    if not isinstance(rank, Integral) or int(rank) < 1:
        raise ValueError(f"rank must be a whole number of 1 or more, got {rank!r}.")
    points, order = checked_grid(grid, (0, len(matrix)), domain, bool(periodic))
    if order is not None:
        raise ValueError(
            "The grid must increase. Sort it, with the rows and columns of the matrix."
        )
    dense = DenseCovariance((matrix + matrix.T) / 2, n=0)
    with one_thread():
        completer = Completer(dense, points, checked_bandwidth(bandwidth))
        completion = completer.complete(int(rank))
    announce(completer.diagnostics(completion))
    return completion
