"""Samples from the paper's models, with everything an estimator should find."""

from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from pyfme._common import Array, require_memory
from pyfme.curves.container import Curves
from pyfme.curves.grid import Grid
from pyfme.datasets.models import ERRORS, SLOPES, error_factor, signal_spectrum

RESPONSES = ("scalar", "curve", "quadratic", "binary", "count", "survival")
_RESPONSE_POINTS = 40
# The standard deviation of a log rate; the paper's slopes would give rates from 0.001 to 1000.
_LOG_RATE_SPREAD = 0.7
# The rate of censoring, beside a baseline hazard of 1: about a third of the times are censored.
_CENSORING_RATE = 0.5
# The quadratic kernel, in the coordinates of the first three eigenfunctions.
_KERNEL = np.array([[0.5, 0.25, 0.0], [0.25, -0.5, 0.0], [0.0, 0.0, 0.75]])


@dataclass(frozen=True, repr=False)
class Simulation:
    """One sample and its truth. The true intercept and mean curve are zero.

    Attributes
    ----------
    W, X : Curves
        The curves as observed, and without error.
    y : array of shape (n,), Curves, or DataFrame of time and event
    coef : array of shape (L,), or (L_response, L)
    quadratic_coef : array of shape (L, L), or None
    scores : array of shape (n, r)
    eigenvalues : array of shape (r,)
    eigenfunctions : array of shape (r, L)
        Orthonormal under the grid's quadrature weights.

    Examples
    --------
    >>> from pyfme.datasets import simulate
    >>> data = simulate("M1", n=10, n_points=20, error="iid")
    >>> data.rank, data.eigenvalues
    (3, array([1.5, 0.9, 0.3]))
    >>> data.error_variance[:3]
    array([0.25, 0.25, 0.25])
    """

    W: Curves
    X: Curves
    y: Any
    coef: Array
    quadratic_coef: Array | None
    scores: Array
    eigenvalues: Array
    eigenfunctions: Array
    _error_factor: Any = field(compare=False)

    @property
    def rank(self) -> int:
        return len(self.eigenvalues)

    @property
    def error_variance(self) -> Array:
        """(L,) true variance of the error at each point."""
        return np.asarray(self._error_factor.power(2).sum(axis=1)).ravel()

    def error_covariance(self) -> Array:
        """(L, L) true covariance of the error."""
        return (self._error_factor @ self._error_factor.T).toarray()

    def __repr__(self) -> str:
        return f"Simulation(W={self.W!r}, rank={self.rank})"


def simulate(
    model: str = "M1",
    n: int = 100,
    n_points: int = 100,
    *,
    error: str = "triangular",
    bandwidth: float = 0.05,
    error_strength: float = 1.0,
    response: str = "scalar",
    jitter: bool = False,
    random_state: Any = 0,
    replicates: Any = None,
) -> Simulation:
    """Draw a sample from one of the paper's models, on [0, 1].

    Parameters
    ----------
    model : {"M1", …, "M6"}
        M1 has rank 3, M2 and M3 rank 5. M4–M6 continue them with eigenvalues that trail off.
    n, n_points : int
        The number of curves, and of points on each (L).
    error : {"triangular", "iid", "moving_average", "none", "offset"}
        The paper's tents of width `bandwidth`; its white noise of variance 0.25; or a moving
        average over `bandwidth` whose variance rises from 0.5 to 1.5 along the curve. "offset"
        adds to that average a shift of the whole curve, of variance 1: only replicates show it.
    bandwidth : float
        The range of the error's correlation (δ).
    error_strength : float
        Multiplies the error's variance.
    response : {"scalar", "curve", "quadratic", "binary", "count", "survival"}
        The paper's scalar response, with standard normal noise; a curve of 40 points in which
        each score drives one cosine; the scalar response plus a quadratic term; or 0 and 1 with
        the scalar model as log odds. For a Poisson count, and for an exponential time that may be
        censored, the slope is scaled so that the log rate has a standard deviation of 0.7.
    jitter : bool
        Put each grid point at random in its cell, as the paper does, and not in the middle.
    random_state : int, numpy Generator or None
    replicates : int, or array of shape (n,), optional
        How many curves each subject has, each with an error of its own. `W` then holds replicates.

    Returns
    -------
    Simulation
        The curves `W` and the response `y`, with the true curves and slope behind them.

    References
    ----------
    Chakraborty and Panaretos. Regression with genuinely functional errors-in-covariates.

    Examples
    --------
    >>> from pyfme.datasets import simulate
    >>> data = simulate("M3", n=50, n_points=30, error="moving_average", bandwidth=0.1)
    >>> data.W.shape, data.y.shape, data.coef.shape
    ((50, 30), (50,), (30,))
    >>> list(simulate(response="survival").y.columns)
    ['time', 'event']
    """
    for name, choice, choices in (
        ("model", model, tuple(SLOPES)),
        ("error", error, ERRORS),
        ("response", response, RESPONSES),
    ):
        if choice not in choices:
            raise ValueError(f"{name} must be one of {', '.join(choices)}; got {choice!r}.")
    if not (isinstance(n, Integral) and isinstance(n_points, Integral)) or n < 1 or n_points < 3:
        raise ValueError(f"Give whole numbers n ≥ 1 and n_points ≥ 3; got {n} and {n_points}.")
    if not 0 <= bandwidth <= 1 or (bandwidth == 0 and error == "triangular"):
        raise ValueError(f"bandwidth must be in (0, 1], got {bandwidth}. For 0, use error='iid'.")
    if not 0 <= error_strength < np.inf:
        raise ValueError(f"error_strength must be 0 or more, got {error_strength}.")
    counts = np.asarray(1 if replicates is None else replicates)
    if counts.dtype.kind not in "iu" or counts.shape not in ((), (n,)) or counts.min() < 1:
        raise ValueError(f"replicates must be a whole number ≥ 1, or {n} such numbers.")
    size = 4.0 * n * counts.mean() * n_points
    require_memory(size, "This simulation", "Draw it in smaller parts.")
    counts = np.broadcast_to(counts, n).astype(int)

    random = np.random.default_rng(random_state)
    offsets = random.uniform(size=n_points) if jitter else 0.5
    grid = Grid((np.arange(n_points) + offsets) / n_points, (0.0, 1.0))
    eigenvalues, eigenfunctions = signal_spectrum(model, grid)
    scores = random.standard_normal((n, len(eigenvalues))) * np.sqrt(eigenvalues)
    factor = error_factor(error, grid, bandwidth) * np.sqrt(error_strength)
    clean = scores @ eigenfunctions
    observed = clean + (factor @ random.standard_normal((n, factor.shape[1])).T).T

    slope = np.zeros(len(eigenvalues))
    slope[: len(SLOPES[model])] = SLOPES[model][: len(slope)]
    if response in ("count", "survival"):
        slope *= _LOG_RATE_SPREAD / np.sqrt(slope**2 @ eigenvalues)
    coef, quadratic_coef = slope @ eigenfunctions, None
    y: Any
    if response == "curve":
        cells = Grid.midpoints(_RESPONSE_POINTS).points
        cosines = np.cos(np.pi * np.outer(np.arange(len(slope) + 5), cells))
        cosines[1:] *= np.sqrt(2)
        effects = slope[:, None] * cosines[: len(slope)]
        noise = 0.4 * random.standard_normal((n, 5)) @ cosines[:5]
        noise += np.sqrt(0.2) * random.standard_normal(noise.shape)
        y, coef = Curves(scores @ effects + noise), effects.T @ eigenfunctions
    elif response == "binary":
        y = (random.uniform(size=n) < expit(scores @ slope)).astype(int)
    elif response == "count":
        y = random.poisson(np.exp(scores @ slope))
    elif response == "survival":
        times = random.exponential(np.exp(-scores @ slope))
        ends = random.exponential(1 / _CENSORING_RATE, n)
        y = pd.DataFrame({"time": np.minimum(times, ends), "event": (times <= ends).astype(int)})
    else:
        y = scores @ slope + random.standard_normal(n)
    if response == "quadratic":
        require_memory(n_points**2, "The true quadratic kernel", "Use fewer points.")
        y = y + np.sum((scores[:, :3] @ _KERNEL) * scores[:, :3], axis=1)
        quadratic_coef = eigenfunctions[:3].T @ _KERNEL @ eigenfunctions[:3]

    W, X = (Curves(values, grid.points, grid.domain) for values in (observed, clean))
    if replicates is not None:
        # Drawn last, so that the first replicates and the response are those of a single sample.
        later = np.repeat(np.arange(n), counts - 1)
        errors = (factor @ random.standard_normal((len(later), factor.shape[1])).T).T
        rows = Curves(np.vstack([observed, clean[later] + errors]), grid.points, grid.domain)
        W = Curves.from_replicates(rows, np.concatenate([np.arange(n), later]))
        W = W.with_values(W.store, None)
    return Simulation(W, X, y, coef, quadratic_coef, scores, eigenvalues, eigenfunctions, factor)
