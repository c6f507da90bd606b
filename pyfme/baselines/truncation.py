"""Least squares on the leading principal components, with no regard to measurement error."""

from numbers import Integral
from typing import Any

import numpy as np
from scipy.linalg import eigh
from sklearn.utils import check_random_state
from sklearn.utils._param_validation import Interval, StrOptions

from pyfme._common import Array
from pyfme.baselines.base import LinearBaseline
from pyfme.curves.container import Curves
from pyfme.curves.grid import Grid


class SpectralTruncation(LinearBaseline):
    """Hall and Horowitz's estimator, applied to the observed curves.

    Parameters
    ----------
    rank : int or "cv", default "cv"
        How many principal components to keep. "cv" is the paper's rule: the least prediction
        error in two-fold cross-validation, averaged over random splits.
    max_rank : int, default 10
    n_splits : int, default 500
    random_state : int, default 0

    Attributes
    ----------
    coef_ : array of shape (L,), or (L_response, L)
    intercept_ : float, or array of shape (L_response,)
    rank_ : int
    cv_error_ : array or None
        Mean squared prediction error at ranks 1, 2, …, if they were compared.

    References
    ----------
    Hall and Horowitz (2007), Annals of Statistics 35, 70-91.

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n_points=20)
    >>> model = pyfme.baselines.SpectralTruncation(rank=3).fit(data.W, data.y)
    >>> model.coef_.shape
    (20,)
    """

    _parameter_constraints: dict[str, Any] = {  # noqa: RUF012
        "rank": [Interval(Integral, 1, None, closed="left"), StrOptions({"cv"})],
        "max_rank": [Interval(Integral, 1, None, closed="left")],
        "n_splits": [Interval(Integral, 1, None, closed="left")],
        "random_state": ["random_state"],
    }

    def __init__(
        self,
        rank: int | str = "cv",
        *,
        max_rank: int = 10,
        n_splits: int = 500,
        random_state: Any = 0,
    ) -> None:
        self.rank = rank
        self.max_rank = max_rank
        self.n_splits = n_splits
        self.random_state = random_state

    def _fit_slope(self, curves: Curves, response: Array, response_grid: Grid | None) -> Array:
        root = np.sqrt(curves.weights)
        values = (curves.values - curves.values.mean(axis=0)) * root
        left, singular, right = np.linalg.svd(values, full_matrices=False)
        available = int(np.sum(singular > 1e-7 * singular[0]))
        self.cv_error_ = None
        if self.rank == "cv":
            outcome = response.reshape(len(response), -1)
            if response_grid is not None:
                outcome = outcome * np.sqrt(response_grid.weights / response_grid.length)
            most = min(self.max_rank, available, len(values) // 2 - 1)
            random = check_random_state(self.random_state)
            scores = (left * singular)[:, :available]
            self.cv_error_ = _two_fold_errors(scores, outcome, most, self.n_splits, random)
            self.rank_ = int(np.argmin(self.cv_error_)) + 1
        else:
            self.rank_ = int(self.rank)
        if self.rank_ > available:
            raise ValueError(
                f"Curves of shape {curves.shape} have {available} principal components here, "
                f"fewer than rank={self.rank_}. Lower the rank."
            )
        kept = slice(self.rank_)
        centred = response - response.mean(axis=0)
        return (centred.T @ left[:, kept] / singular[kept]) @ right[kept] / root


def _two_fold_errors(
    scores: Array, outcome: Array, most: int, n_splits: int, random: np.random.RandomState
) -> Array:
    errors = np.zeros(most)
    for _ in range(n_splits):
        halves = np.array_split(random.permutation(len(scores)), 2)
        for train, test in (halves, halves[::-1]):
            centre, level = scores[train].mean(axis=0), outcome[train].mean(axis=0)
            fitting = scores[train] - centre
            directions, inverse_variances = leading_directions(fitting, most)
            slopes = inverse_variances[:, None] * ((fitting @ directions).T @ outcome[train])
            held_out = (scores[test] - centre) @ directions
            residual = outcome[test] - level
            for component in range(most):
                residual = residual - np.outer(held_out[:, component], slopes[component])
                errors[component] += np.sum(residual**2)
    return errors / (n_splits * len(scores))


def leading_directions(centred: Array, count: int) -> tuple[Array, Array]:
    """Principal directions as columns, and 1 / (sum of squares) along each, or 0 if it is empty."""
    wide = centred.shape[0] < centred.shape[1]
    gram = centred @ centred.T if wide else centred.T @ centred
    # Asking for the leading ones alone pays only if they are few.
    wanted = (len(gram) - count, len(gram) - 1) if len(gram) > 8 * count else None
    squares, vectors = eigh(gram, subset_by_index=wanted) if wanted else np.linalg.eigh(gram)
    squares, vectors = squares[::-1][:count], vectors[:, ::-1][:, :count]
    present = squares > 1e-14 * squares[0]
    inverse = np.divide(1, squares, out=np.zeros_like(squares), where=present)
    return (centred.T @ vectors * np.sqrt(inverse) if wide else vectors), inverse
