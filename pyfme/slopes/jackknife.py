"""The sampling error of the coefficients, by a jackknife of the separation and the regression."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import stdtrit

from pyfme._common import Array, one_thread, require_memory
from pyfme.separation.refit import refitter
from pyfme.separation.result import Separation
from pyfme.slopes.coefficients import Origin, Surface, coefficients
from pyfme.slopes.fitting import Design
from pyfme.slopes.regression import Slope, fit_slope

# Prime, so that groups of every 47th row do not follow a pattern in the order of the subjects.
_GROUPS = 47
_BIAS_DRAWS = 100
_BATCHES, _BATCH_DRAWS = 80, 50
# A band's critical value is found on about this many points: slopes are smooth.
_BAND_POINTS = 1024


@dataclass(frozen=True)
class Deviations:
    """The coefficients' error is like Σ zᵢ weightᵢ (otherᵢ − centreᵢ), with z standard normal."""

    terms: list[tuple[float, dict[str, Surface], dict[str, Surface]]]
    freedom: int
    seed: int

    def _each(self, term: str, *place: Array) -> Iterator[Array]:
        for weight, other, centre in self.terms:
            yield weight * (other[term].at(*place) - centre[term].at(*place))

    def standard_error(self, term: str) -> Array:
        rows, columns = self.terms[0][1][term].shape
        require_memory(6.0 * rows * columns, "This band", "Use a coarser grid.")
        return np.sqrt(sum(deviation**2 for deviation in self._each(term)))

    def critical_value(self, term: str, level: float, simultaneous: bool) -> float:
        """How many standard errors a band reaches on each side."""
        pointwise = float(stdtrit(self.freedom, (1 + level) / 2))
        if not simultaneous:
            return pointwise
        rows, columns = self.terms[0][1][term].shape
        n_rows = min(rows, int(np.sqrt(_BAND_POINTS)))
        place = _spread(rows, n_rows), _spread(columns, min(columns, _BAND_POINTS // n_rows))
        deviations = np.stack([each.ravel() for each in self._each(term, *place)])
        deviations /= np.maximum(np.linalg.norm(deviations, axis=0), np.finfo(float).tiny)
        random, single = np.random.default_rng(self.seed), deviations.astype(np.float32)
        # Each point's standard error is itself an estimate, and they do not all err together. So
        # a batch of draws is divided by standard errors that are estimated from further draws.
        largest = []
        for _ in range(_BATCHES):
            size = self.freedom + _BATCH_DRAWS, len(single)
            draws = random.standard_normal(size, dtype=np.float32) @ single
            error = np.sqrt(np.mean(draws[_BATCH_DRAWS:] ** 2, axis=0)) + np.finfo(np.float32).tiny
            largest.append(np.max(np.abs(draws[:_BATCH_DRAWS]) / error, axis=1))
        return max(pointwise, float(np.quantile(largest, level)))


def _spread(size: int, count: int) -> Array:
    return np.linspace(0, size - 1, count).round().astype(int)


def jackknife(
    separation: Separation, values: Any, design: Design, origin: Origin, seed: int
) -> Deviations:
    """Leave out each group of subjects in turn, then add the bias expected of shrinking."""
    n, shrinking = values.shape[0], separation.method != "completion"
    count = n if n < 1.25 * _GROUPS else _GROUPS
    require_memory(2.0 * count * separation.eigenfunctions.size, "A band", "Use a coarser grid.")
    refit = refitter(separation, values)

    def fit_without(group: int | None) -> tuple[Slope, Array]:
        eigenfunctions, scores = refit(None if group is None else np.arange(group, n, count))
        kept = design.rows % count != group
        fixed, outcome = design.fixed[kept], design.outcome.values[kept]
        scores = scores.take(design.rows[kept])
        if group is None or outcome.shape[1] == 1:
            slope = fit_slope(design.kind, scores, fixed, outcome, shrinking=shrinking)
            return slope, eigenfunctions
        # A response curve is shrunk along its principal components, which are estimates too.
        centred = outcome - outcome.mean(axis=0)
        axes = np.linalg.eigh(centred.T @ centred)[1]
        slope = fit_slope(design.kind, scores, fixed, outcome @ axes, shrinking=shrinking)
        slope = replace(
            slope, coefficients=slope.coefficients @ axes.T, effects=slope.effects @ axes.T
        )
        return slope, eigenfunctions

    with one_thread():
        slope, eigenfunctions = fit_without(None)
        centre, weight = coefficients(slope, eigenfunctions, origin), np.sqrt(1 - 1 / count)
        terms = [(weight, coefficients(*fit_without(g), origin), centre) for g in range(count)]
        if shrinking:
            terms += [
                (_BIAS_DRAWS**-0.5, coefficients(slope.moved(bias), eigenfunctions, origin), centre)
                for bias in _bias_draws(slope, seed)
            ]
    return Deviations(terms, min(count, len(design.rows) - design.fixed.shape[1]) - 1, seed)


def _bias_draws(slope: Slope, seed: int) -> Array:
    sizes, axes = np.linalg.eigh(slope.bias)
    # The symmetric root, which does not depend on the signs or order of the eigenvectors.
    roots = (axes * np.sqrt(np.maximum(sizes, 0))[:, None, :]) @ axes.swapaxes(1, 2)
    draws = np.random.default_rng(seed).standard_normal((*sizes.shape, _BIAS_DRAWS))
    return (roots @ draws).transpose(2, 1, 0)
