"""Stretches of the domain on which the slope's mean is known to be positive, or negative.

The candidates are all unions of neighbouring sixteenths of the domain. One critical value, the
quantile of their largest |t|, makes all their limits hold at once, so the chance of any wrong sign
is at most 1 − level however the regions are picked. The shortest significant candidates are kept,
and those of one sign that touch are joined. A response curve's domain is cut into eighths too.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array, one_thread
from pyfme.curves.grid import Grid
from pyfme.inference import critical
from pyfme.inference.changes import flat_points, window
from pyfme.inference.tables import checked_level, listed
from pyfme.outcome.fit import Fit

_CELLS, _RESPONSE_CELLS = 16, 8


@dataclass(frozen=True)
class _Stretches:
    """`means`, (L, cells), averages over each cell. `members`, (cells, s), marks each stretch's."""

    means: Array
    members: Array
    limits: Array

    @classmethod
    def of(cls, grid: Grid, most: int, flat: Array | None = None) -> "_Stretches":
        count = min(most, len(grid))
        edges = np.linspace(*grid.domain, count + 1)
        means = np.array([window(grid, *edges[i : i + 2]) * grid.weights for i in range(count)]).T
        means /= grid.length / count
        # No stretch starts or ends where the curves hardly vary.
        varied = np.ones(count, dtype=bool) if flat is None else flat @ means < 0.5
        spans = [
            (first, size)
            for size in range(1, count + 1)
            for first in range(count if grid.periodic and size < count else count + 1 - size)
            if varied[first] and varied[(first + size - 1) % count]
        ]
        first, size = np.array(spans or [(0, count)]).T
        members = (np.arange(count)[:, None] - first) % count < size
        limits = np.column_stack([edges[first], edges[(first + size - 1) % count + 1]])
        return cls(means, members, limits)


def regions(fit: Fit, curve: Any = None, level: float = 0.95) -> pd.DataFrame:
    """Of named curves or levels, all are listed unless one is chosen, with their names first."""
    if curve is None and fit.layout.several:
        # The chance of a wrong sign is shared among them.
        own = 1 - (1 - checked_level(level)) / len(fit.slopes)
        table = listed(fit, {name: regions(fit, name, own) for name in fit.slopes})
        return table.assign(p_value=np.minimum(table["p_value"] * len(fit.slopes), 1))
    name, level, response = fit.layout.name_of(curve), checked_level(level), fit.layout.response
    measured, freedom = fit.model.measured[name], fit.uncertainty.freedom
    along = _Stretches.of(measured.signal.grid, _CELLS, flat_points(measured))
    across = _Stretches(np.ones((1, 1)), np.ones((1, 1), dtype=bool), np.zeros((1, 0)))
    if response is not None:
        across = _Stretches.of(response.axis, _RESPONSE_CELLS)
    members = np.kron(across.members, along.members)
    sums = members / members.sum(axis=0)
    with one_thread():
        cells = fit.uncertainty.debiased.of(("gradient", name), across.means.T, along.means)
        estimate, errors = cells[0] @ sums, cells[1:]
        error = np.sqrt(np.maximum(np.sum(errors.T @ errors @ sums * sums, axis=0), 0))
        largest = critical.largest_ratios(errors, freedom, fit.seed, sums)
    ratios = estimate / np.maximum(error, 1e-12 * np.abs(estimate).max() + np.finfo(float).tiny)
    reach = critical.simultaneous(largest, freedom, level)
    chosen = _shortest(members, ratios, np.abs(ratios) > reach)

    rows, columns = np.divmod(chosen, along.members.shape[1])
    table = pd.DataFrame(along.limits[columns], columns=["start", "end"])
    if response is not None:
        table[["response_start", "response_end"]] = across.limits[rows]
    estimate, error, ratios = estimate[chosen], error[chosen], np.abs(ratios[chosen])
    # Beyond the reach of the draws, Bonferroni's bound takes over.
    single = critical.p_values(ratios, freedom)
    drawn = (1 + np.sum(largest > ratios[:, None], axis=1)) / (1 + len(largest))
    p_value = np.clip(np.minimum(drawn, 1 - level), single, single * members.shape[1])
    limits = {"lower": estimate - reach * error, "upper": estimate + reach * error}
    table = table.assign(estimate=estimate, **limits, p_value=p_value)
    return table.sort_values("start", kind="stable", ignore_index=True)


def _shortest(members: Array, ratios: Array, significant: Array) -> Array:
    """Candidates that do not overlap, joined where their union is a significant one too."""
    chosen: list[int] = []
    taken, found = np.zeros(len(members), dtype=bool), np.flatnonzero(significant)
    for each in found[np.lexsort((-np.abs(ratios[found]), members[:, found].sum(axis=0)))]:
        if not (taken & members[:, each]).any():
            chosen.append(each)
            taken |= members[:, each]
    by_cells = {members[:, each].tobytes(): each for each in found}
    while True:
        unions = (
            (a, b, by_cells.get((members[:, a] | members[:, b]).tobytes()))
            for a in chosen
            for b in chosen
            if a < b and ratios[a] * ratios[b] > 0
        )
        if (joined := next((each for each in unions if each[2] is not None), None)) is None:
            return np.array(chosen, dtype=int)
        chosen = [each for each in chosen if each not in joined[:2]] + [int(joined[2] or 0)]
