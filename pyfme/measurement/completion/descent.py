"""Minimise f(Θ) = ‖P ∘ (ΘΘ' − K)‖², where P deletes the band, for many problems at once.

The method is conjugate gradients. Along a line f is a quartic, so each step goes to its exact
minimum. Each row of the gradient is scaled by the inverse of that row's own curvature, so small
components move as fast as large ones.
"""

from dataclasses import dataclass

import numpy as np

from pyfme._common import Array
from pyfme.measurement.common.band import Outside
from pyfme.measurement.completion.covariance import OffBand

_RESTART = 25


def _dot(first: Array, second: Array) -> Array:
    count = len(first)
    return (first.reshape(count, 1, -1) @ second.reshape(count, -1, 1)).ravel()


def _transposed(batch: Array) -> Array:
    # A copy, since NumPy multiplies stacks of contiguous matrices several times faster.
    return np.ascontiguousarray(batch.swapaxes(1, 2))


class SmallProblems:
    """(B, p, p) covariances, each with the mask of its entries outside the band."""

    def __init__(self, covariances: Array, masks: Array) -> None:
        self.masks = np.asarray(masks, dtype=float)
        self.targets = covariances * self.masks
        self.norms = _dot(self.targets, self.targets)

    def take(self, kept: Array) -> "SmallProblems":
        return SmallProblems(self.targets[kept], self.masks[kept])

    def evaluate(self, loadings: Array) -> tuple[Array, Array]:
        """f, and a quarter of its gradient."""
        self.residual = loadings @ _transposed(loadings)
        self.residual *= self.masks
        self.residual -= self.targets
        return _dot(self.residual, self.residual), self.residual @ loadings

    def row_curvatures(self, loadings: Array) -> Array:
        """(B, p, r, r): for each row of Θ, the sum of θθ' over the rows outside its band."""
        squares = loadings[:, :, :, None] * loadings[:, :, None, :]
        return (self.masks @ squares.reshape(*loadings.shape[:2], -1)).reshape(squares.shape)

    def line(self, loadings: Array, direction: Array) -> tuple[Array, Array, Array]:
        """The coefficients of α², α³ and α⁴ in f(Θ + αD), at the Θ last evaluated."""
        across = _transposed(direction)
        mixed, square = loadings @ across, direction @ across
        mixed = (mixed + mixed.swapaxes(1, 2)) * self.masks
        square *= self.masks
        second = _dot(mixed, mixed) + 2 * _dot(self.residual, square)
        return second, 2 * _dot(mixed, square), _dot(square, square)


class LargeProblem:
    """A batch of one, of any size: the sums over P ∘ ΘΘ' are prefix sums, and cost O(Lr²)."""

    def __init__(self, off_band: OffBand, outside: Outside) -> None:
        (self.times, norm), self.outside = off_band, outside
        self.norms = np.array([norm])

    def take(self, kept: Array) -> "LargeProblem":
        return self

    def evaluate(self, loadings: Array) -> tuple[Array, Array]:
        theta = loadings[0]
        self.squares = self.outside.sums(theta[:, :, None] * theta[:, None, :])
        fitted, observed = np.einsum("lj,ljk->lk", theta, self.squares), self.times(theta)
        return self.norms + np.vdot(theta, fitted - 2 * observed), (fitted - observed)[None]

    def row_curvatures(self, loadings: Array) -> Array:
        return self.squares[None]

    def line(self, loadings: Array, direction: Array) -> tuple[Array, Array, Array]:
        theta, step = loadings[0], direction[0]
        mixed, square = theta[:, :, None] * step[:, None, :], step[:, :, None] * step[:, None, :]
        mixed_sums, square_sums = self.outside.sums(mixed), self.outside.sums(square)
        second = (
            np.vdot(square, self.squares)
            + np.vdot(mixed + mixed.swapaxes(1, 2), mixed_sums)
            - np.vdot(step, self.times(step))
        )
        third, fourth = np.vdot(mixed, square_sums), np.vdot(square, square_sums)
        return np.array([2 * second]), np.array([4 * third]), np.array([fourth])


@dataclass(frozen=True)
class Minimum:
    """For each problem: Θ, (B, L, r); f, (B,); and whether the descent converged, (B,)."""

    loadings: Array
    misfit: Array
    converged: Array


def minimise(
    problems: SmallProblems | LargeProblem, start: Array, tolerance: float, max_steps: int
) -> Minimum:
    """Descend until a scaled gradient step promises to lower f by less than this share of it."""
    count, _, rank = start.shape
    found = Minimum(start.copy(), np.zeros(count), np.zeros(count, dtype=bool))
    active, loadings = np.arange(count), start.copy()
    direction, last_scaled, last_promise = 0 * start, 0 * start, np.ones(count)
    for step in range(max_steps + 1):
        misfit, gradient = problems.evaluate(loadings)
        if step % _RESTART == 0:
            gram = problems.row_curvatures(loadings)
            ridge = 1e-9 * np.einsum("blii->bl", gram) + np.finfo(float).tiny ** 0.25
            scaling = np.linalg.inv(gram + ridge[:, :, None, None] * np.eye(rank))
            direction[:] = 0
        scaled = np.einsum("blij,blj->bli", scaling, gradient)
        promise = _dot(gradient, scaled)
        done = promise <= tolerance * np.maximum(misfit, 1e-14 * problems.norms)
        # Those that are done ride along until they are many, since dropping them has a cost.
        if 4 * done.sum() >= len(done) or step == max_steps:
            found.loadings[active], found.converged[active] = loadings, done
            found.misfit[active] = np.maximum(misfit, 0)
            if done.all() or step == max_steps:
                break
            kept = ~done
            problems, active, loadings = problems.take(kept), active[kept], loadings[kept]
            gradient, scaled, promise = gradient[kept], scaled[kept], promise[kept]
            direction, last_scaled = direction[kept], last_scaled[kept]
            scaling, last_promise = scaling[kept], last_promise[kept]
            problems.evaluate(loadings)
        memory = np.maximum(promise - _dot(gradient, last_scaled), 0) / last_promise
        direction = memory[:, None, None] * direction - scaled
        last_scaled, last_promise = scaled, np.maximum(promise, np.finfo(float).tiny)
        length = _quartic_minimum(
            4 * _dot(gradient, direction), *problems.line(loadings, direction)
        )
        loadings += length[:, None, None] * direction
    return found


def _quartic_minimum(first: Array, second: Array, third: Array, fourth: Array) -> Array:
    """The nearest minimum downhill of the quartics with these coefficients, by Newton's method.

    The curvature is kept above what the higher terms would give at their own minimum, so that
    a step cannot run away where the quartic is flat or concave.
    """
    least = np.cbrt(first**2 * fourth) + np.finfo(float).tiny
    length = np.zeros_like(first)
    for _ in range(4):
        slope = first + length * (2 * second + length * (3 * third + 4 * length * fourth))
        curvature = 2 * second + length * (6 * third + 12 * length * fourth)
        length -= slope / np.maximum(curvature, least)
    return length
