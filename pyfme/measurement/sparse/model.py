"""The mean and covariance of sparse curves, on a domain of length 1 and in standard units.

A subject's values have the mean `Bμ` and the covariance `BΘΘ'B' + T + E`. The rows of B are smooth
functions at their times. T is the signal's tail, which stands for the components too weak to
estimate one by one: without it they would be filed under error. It is a Matérn process of order
3/2, plus a Brownian bridge if the signal is rough. The bridge is the least that gives a covariance
a kink, since the components can supply the values at its two ends. The error E has a smooth
standard deviation. Part of it is white, and the rest is correlated within the error band.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.special import expit

from pyfme._common import Array
from pyfme.curves.grid import Grid
from pyfme.measurement.constants import (
    LEAST_WHITE,
    SPARSE_FIRST_RANK,
    SPARSE_FUNCTIONS,
    SPARSE_PENALTY_ORDER,
    SPARSE_SPREAD_FUNCTIONS,
    TAIL_RANGE,
    WIDEST_BAND,
)
from pyfme.measurement.sparse.batches import Batch, interpolant

SIZE, ORDER, SPREAD_SIZE = SPARSE_FUNCTIONS, SPARSE_PENALTY_ORDER, SPARSE_SPREAD_FUNCTIONS
# The least error variance, so that two close times never give a singular covariance.
FLOOR = 1e-6
# The smooth functions are tabulated at this many points.
_TABLE = 128
_NUDGE = 1e-4
# Where the parameters stand that follow the cosines. Sizes are logarithms, and the rest log odds.
# A model without a rough tail stops before the last.
TAIL_SIZE, _TAIL_LENGTH, _WHITE, _ROUNDED, _BAND, _ROUGH_SIZE = range(SPREAD_SIZE, SPREAD_SIZE + 6)
SHAPES = [_TAIL_LENGTH, _ROUNDED, _BAND]


def table_grid(periodic: bool) -> Grid:
    return Grid(np.linspace(0, 1, _TABLE, endpoint=not periodic), (0, 1), periodic)


@cache
def _design(periodic: bool) -> Callable[[Array], Array]:
    kinds = (SIZE, ORDER), (SPREAD_SIZE, 1)
    functions = [smooth_functions(size, order, periodic)[0] for size, order in kinds]
    return interpolant(table_grid(periodic), np.hstack(functions))


@cache
def smooth_functions(size: int, order: int, periodic: bool) -> tuple[Array, Array]:
    """A table of the functions with the least derivative of this order, and their roughness."""
    differences = np.eye(_TABLE)
    for _ in range(order):
        differences = np.diff(np.vstack([differences, differences[: int(periodic)]]), axis=0)
    _, singular, functions = np.linalg.svd(differences)
    # The roughness of a wave is about its number of cycles, to the power of twice the order.
    roughness = np.pad(singular, (0, _TABLE - len(singular))) * (_TABLE / (2 * np.pi)) ** order
    functions = functions[::-1][:size].T * np.sqrt(_TABLE)
    return functions * np.where(functions[0] < 0, -1, 1), roughness[::-1][:size] ** 2


def diagonal(entries: Array) -> Array:
    return entries[..., None] * np.eye(entries.shape[-1])


@dataclass(frozen=True)
class SparseModel:
    """μ, (q,); Θ, (q, r); and the parameters of T and E. `band` is None unless it is fixed."""

    mean: Array
    loadings: Array
    others: Array
    band: float | None
    periodic: bool

    @classmethod
    def starting(cls, band: float | None, periodic: bool) -> "SparseModel":
        """Components, tail and error share the variance of 1, with no regard to the data."""
        others = np.zeros(_ROUGH_SIZE)
        others[[0, TAIL_SIZE]] = np.log([0.5, 0.4])
        loadings = (
            0.4 * np.eye(SIZE, SPARSE_FIRST_RANK) / np.sqrt(np.arange(1, SPARSE_FIRST_RANK + 1))
        )
        return cls(np.zeros(SIZE), loadings, others, band, periodic)

    @property
    def rough(self) -> bool:
        return len(self.others) > _ROUGH_SIZE

    def roughened(self) -> "SparseModel":
        """With a rough tail, which starts with as much variance as the error has."""
        return replace(self, others=np.append(self.others, self.others[0] + np.log(6) / 2))

    @property
    def vector(self) -> Array:
        return np.concatenate([self.mean, self.loadings.ravel(), self.others])

    def moved(self, step: Array) -> "SparseModel":
        mean, loadings, others = np.split(self.vector + step, [len(self.mean), -len(self.others)])
        shaped = loadings.reshape(self.loadings.shape)
        return replace(self, mean=mean, loadings=shaped, others=others)

    @property
    def bandwidth(self) -> float:
        return WIDEST_BAND * float(expit(self.others[_BAND])) if self.band is None else self.band

    def design(self, times: Array) -> Array:
        """B, and then the cosines."""
        return _design(self.periodic)(times)

    def mean_at(self, times: Array) -> Array:
        return self.design(times)[:, :SIZE] @ self.mean

    def error_variance(self, times: Array) -> Array:
        return np.exp(2 * self.design(times)[:, SIZE:] @ self.others[:SPREAD_SIZE]) + FLOOR

    def signal_root(self) -> Array:
        """R, such that RR' is the signal's covariance on the table."""
        times = table_grid(self.periodic).unit
        root = np.linalg.cholesky(self.tail(self.lags(times)) + self.rough_tail(times))
        return np.hstack([self.design(times)[:, :SIZE] @ self.loadings, root])

    def lags(self, times: Array) -> Array:
        lags = np.abs(times[..., :, None] - times[..., None, :])
        return np.minimum(lags, 1 - lags) if self.periodic else lags

    def tail(self, lags: Array) -> Array:
        if self.periodic:
            lags = np.sin(np.pi * lags) / np.pi
        length = TAIL_RANGE[0] + np.ptp(TAIL_RANGE) * expit(self.others[_TAIL_LENGTH])
        reach = lags * (np.sqrt(3) / length)
        return (1 + reach) * np.exp(2 * self.others[TAIL_SIZE] - reach)

    def rough_tail(self, times: Array) -> Array:
        """A Brownian bridge; on a circle, less its mean."""
        if not self.rough:
            return np.zeros(())
        first, second = times[..., :, None], times[..., None, :]
        if self.periodic:
            lags = np.abs(first - second)
            bridge = 1 / 12 - lags * (1 - lags) / 2
        else:
            bridge = np.minimum(first, second) - first * second
        return np.exp(2 * self.others[_ROUGH_SIZE]) * bridge

    def correlation(self, lags: Array, counts: Array) -> Array:
        """Of the error: white, a moving average, and Wendland's function, which has no kink."""
        if self.band == 0:
            return diagonal(1 / counts)
        white = LEAST_WHITE + (1 - LEAST_WHITE) * expit(self.others[_WHITE])
        left, rounded = np.maximum(1 - lags / self.bandwidth, 0), expit(self.others[_ROUNDED])
        shape = left * (1 - rounded + rounded * left * left * left * (5 - 4 * left))
        return diagonal(white / counts) + (1 - white) * shape

    def scale(self, design: Array) -> Array:
        """The products of the error's standard deviations."""
        deviation = np.exp(design[..., -SPREAD_SIZE:] @ self.others[:SPREAD_SIZE])
        return deviation[..., :, None] * deviation[..., None, :]

    def error(self, design: Array, lags: Array, counts: Array) -> Array:
        return self.scale(design) * self.correlation(lags, counts) + diagonal(FLOOR / counts)

    def parts(self, batch: Batch) -> tuple[Array, Array, Array]:
        """BΘ, the covariance, and the centred values."""
        basis, lags = batch.design[..., : len(self.mean)], self.lags(batch.times)
        loadings = basis @ self.loadings
        signal = loadings @ loadings.swapaxes(1, 2) + self.tail(lags) + self.rough_tail(batch.times)
        error = self.error(batch.design, lags, batch.counts)
        return loadings, signal + error, batch.values - basis @ self.mean

    def changes(self, batch: Batch) -> Array:
        """The derivatives of the covariance in `others`: (n, parameters, m, m)."""
        lags, scale = self.lags(batch.times), self.scale(batch.design)
        tail, correlation = self.tail(lags), self.correlation(lags, batch.counts)
        steps = _NUDGE * np.eye(len(self.others))
        nudged = [replace(self, others=self.others + step) for step in steps]
        found = np.zeros((len(lags), len(steps), *lags.shape[1:]))
        cosines = batch.design[..., -SPREAD_SIZE:].swapaxes(1, 2)
        half = cosines[..., None] * (scale * correlation)[:, None]
        found[:, :SPREAD_SIZE] = half + half.swapaxes(2, 3)
        found[:, TAIL_SIZE] = 2 * tail
        if self.rough:
            found[:, _ROUGH_SIZE] = 2 * self.rough_tail(batch.times)
        found[:, _TAIL_LENGTH] = (nudged[_TAIL_LENGTH].tail(lags) - tail) / _NUDGE
        for place in (_WHITE, _ROUNDED, _BAND) if self.band != 0 else ():
            change = nudged[place].correlation(lags, batch.counts) - correlation
            found[:, place] = scale * change / _NUDGE
        return found
