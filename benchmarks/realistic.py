"""Signals whose spectrum trails off, as real ones do, and the estimator that knows the truth."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import softmax

from pyfme._common import Array

GRID = (np.arange(100) + 0.5) / 100
_LAGS = np.abs(GRID[:, None] - GRID)
_EARLIER = np.minimum.outer(GRID, GRID)
_COSINES = np.cos(np.pi * np.arange(40)[:, None] * GRID)


def _matern(distance: Array, order: int = 5) -> Array:
    reach = np.sqrt(order) * distance
    return np.polyval({1: [1], 3: [1, 1], 5: [1 / 3, 1, 1]}[order], reach) * np.exp(-reach)


def _bell(distance: Array) -> Array:
    return np.exp(-(distance**2) / 2)


def _banded(width: float, variance: float = 0.5) -> Array:
    size = 0.6 + 0.8 * GRID
    return variance * np.outer(size, size) * np.maximum(1 - _LAGS / width, 0)


SIGNALS = {
    "Brownian": _EARLIER,
    "Matérn 3/2": _matern(_LAGS / 0.2, 3),
    "Matérn 5/2": _matern(_LAGS / 0.15),
    "squared exponential": _bell(_LAGS / 0.12),
}
ERRORS = {
    "none": 0 * _LAGS,
    "white": 0.5 * np.eye(100),
    "band 0.08": _banded(0.08),
    "band 0.15": _banded(0.15),
}
SLOPES = {
    "sine": np.sin(2 * np.pi * GRID),
    "bump": _bell((GRID - 0.4) / 0.1),
    "two bumps": _bell((GRID - 0.25) / 0.07) - _bell((GRID - 0.7) / 0.09),
}
OTHER_SIGNALS = {
    "Ornstein–Uhlenbeck": _matern(_LAGS / 0.3, 1),
    "fractional Brownian": (GRID[:, None] ** 0.6 + GRID**0.6 - _LAGS**0.6) / 2,
    "non-stationary": np.outer(0.4 + GRID, 0.4 + GRID)
    * _matern(abs(GRID[:, None] ** 2 - GRID**2) / 0.2),
    "cosine series": _COSINES.T / np.arange(1, 41) ** 2 @ _COSINES,
    "Brownian bridge": _EARLIER - np.outer(GRID, GRID),
}
OTHER_ERRORS = {
    "none": 0 * _LAGS,
    "strong white": 1.5 * np.eye(100),
    "autoregressive 0.6": 0.5 * 0.6 ** (100 * _LAGS),
    "autoregressive 0.85": 0.5 * 0.85 ** (100 * _LAGS),
    "weak band 0.1": _banded(0.1, 0.1),
}
OTHER_SLOPES = {
    "ramp": GRID,
    "step": 1.0 * (GRID > 0.6),
    "constant": np.ones(100),
    "hinge": np.maximum(GRID - 0.5, 0),
    "three half waves": np.cos(3 * np.pi * GRID),
}


def root_of(covariance: Array) -> Array:
    sizes, axes = np.linalg.eigh(covariance)
    return axes * np.sqrt(sizes.clip(0))


@cache
def _smooth_roots() -> list[Array]:
    return [root_of(_matern(_LAGS / span))[:, -60:] for span in (0.05, 0.1, 0.2, 0.4)]


@dataclass(frozen=True)
class Draw:
    """`linear` is the integral of `coef` times each true curve. It has variance 1."""

    W: Array
    y: Array
    coef: Array
    X: Array
    linear: Array
    calibration: Array

    def error_of(self, estimate: Array) -> float:
        return float(np.mean((estimate - self.coef) ** 2))

    def ideal(self) -> Array:
        """Calibrates by the true covariances, then averages over Matérn priors and their scales."""
        curves, y = self.W @ self.calibration / len(GRID), self.y - self.y.mean()
        evidence, means = [], []
        for root in _smooth_roots():
            left, sizes, right = np.linalg.svd((curves - curves.mean(0)) @ root, False)
            along, scales = y @ left, np.logspace(-2, 8, 41)[:, None] / sizes[0] ** 2
            stretch = 1 + scales * sizes**2
            rest = y @ y - np.sum(along**2 * (1 - 1 / stretch), axis=1)
            evidence.extend(-(np.log(stretch).sum(axis=1) + (len(y) - 1) * np.log(rest)) / 2)
            means.extend(scales * sizes * along / stretch @ right @ root.T)
        return softmax(evidence) @ np.array(means)


@dataclass(frozen=True)
class Design:
    """The signal has a mean variance of 1, and explains 80% of the response."""

    signal: str
    error: str
    slope: str
    n: int = 100

    def draw(self, seed: int) -> Draw:
        random = np.random.default_rng(
            [seed, self.n, *f"{self.signal}{self.error}{self.slope}".encode()]
        )
        signal = (SIGNALS | OTHER_SIGNALS)[self.signal]
        signal, error = signal / signal.diagonal().mean(), (ERRORS | OTHER_ERRORS)[self.error]
        coef = (SLOPES | OTHER_SLOPES)[self.slope]
        coef = coef * len(GRID) / np.sqrt(coef @ signal @ coef)
        X, U = (random.normal(size=(self.n, len(GRID))) @ root_of(x).T for x in (signal, error))
        linear = X @ coef / len(GRID)
        calibration = np.linalg.pinv(signal + error, 1e-10, hermitian=True) @ signal
        return Draw(X + U, linear + random.normal(0, 0.5, self.n), coef, X, linear, calibration)


def usual(n: int) -> list[Design]:
    return [Design(a, b, c, n) for a in SIGNALS for b in ERRORS for c in SLOPES]


def others(n: int) -> list[Design]:
    return [Design(a, b, c, n) for a in OTHER_SIGNALS for b in OTHER_ERRORS for c in OTHER_SLOPES]
