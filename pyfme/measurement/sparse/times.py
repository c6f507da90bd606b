"""A few measurements a subject: each is calibrated by their own times.

Under the model of `model.py`, a subject's values w have a mean m and a covariance V. The signal has
the eigenvalues Λ, and C holds the covariances of the values with its scores. The scores are then
predicted by C'V⁻¹(w − m), with the uncertainty Λ − C'V⁻¹C.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from pyfme._common import Array, one_thread, require_memory
from pyfme.curves.blocks import map_blocks
from pyfme.curves.container import Curves
from pyfme.curves.grid import Grid
from pyfme.curves.sparse import Observations
from pyfme.measurement.base import Measurement
from pyfme.measurement.common.sample import counted_weights
from pyfme.measurement.constants import KEPT_SHARE, MOST_KEPT, MOSTLY_MISSING, SPARSE_CELLS
from pyfme.measurement.finite_rank import likeliest_end
from pyfme.measurement.methods import Settings
from pyfme.measurement.scores import Refit, Scores
from pyfme.measurement.signal import Signal, eigen_coordinates
from pyfme.measurement.sparse.batches import Batch, batches, interpolant
from pyfme.measurement.sparse.checks import cautions, outlying_values, refuse_empty, require_data
from pyfme.measurement.sparse.fitting import best_fit, leaving_out
from pyfme.measurement.sparse.model import SparseModel, table_grid
from pyfme.sampling.design import SamplingDesign


@dataclass(frozen=True)
class SparseTimes(Measurement):
    """`model` describes the values less `centre`, over `unit`."""

    model: SparseModel
    penalties: Array
    centre: float
    unit: float
    mean_count: float
    finite: float

    def placed(self, curves: Curves) -> Curves:
        return curves

    def scores(self, curves: Curves) -> Scores:
        return self._scores(self.model, self._batches(curves), len(curves))[1]

    def as_measured(self, curves: Curves, summary: Array) -> Array:
        """Of straight lines through each subject's differences from the mean curve."""
        grid, seen = self.signal.grid, Observations.of(curves.store, curves.grid).lists()
        through = partial(np.interp, period=grid.length if grid.periodic else None)
        return np.array(
            [
                through(grid.points, times, values - through(times, grid.points, self.signal.mean))
                @ summary
                for times, values in zip(seen["Lt"], seen["Ly"], strict=True)
            ]
        )

    def unbiased_coordinates(self, curves: Curves, functions: Array) -> None:
        """Lines through a few points miss what happens between them."""

    def error_covariance(self, curves: Curves, weights: Array | None) -> Array:
        times = self.signal.grid.unit
        require_memory(6.0 * len(times) ** 2, "The error's covariance", "Use error_variance_.")
        design, lags = self.model.design(times), self.model.lags(times)
        return self.unit**2 * self.model.error(design, lags, np.ones(len(times)))

    def refitter(self, curves: Curves, weights: Array | None) -> Refit:
        data = self._batches(curves)
        without = leaving_out(
            self.model, self.penalties, data, counted_weights(weights, len(curves))
        )
        return lambda rows: self._scores(
            self.model if rows is None else without(rows), data, len(curves)
        )

    @property
    def finite_rank(self) -> float:
        return self.finite

    def facts(self) -> list[tuple[str, str]]:
        return [("Measurements", f"{self.mean_count:.3g} a subject, on average")]

    def _batches(self, curves: Curves) -> list[Batch]:
        seen = Observations.of(curves.store, curves.grid)
        refuse_empty(seen, curves.labels)
        seen = replace(seen, values=(seen.values - self.centre) / self.unit)
        return list(batches(seen, self.signal.grid, SPARSE_CELLS, self.model.design))

    def _scores(self, model: SparseModel, data: list[Batch], n: int) -> tuple[Array, Scores]:
        """The eigenfunctions of `model`, and the scores on them about the mean of the fit."""
        grid, rank = self.signal.grid, self.signal.rank
        require_memory(n * rank * (rank + 1.0), "Scoring these curves", "Take fewer at a time.")
        eigenvalues, functions, loadings = _components(model, grid, rank)
        at_times = interpolant(table_grid(grid.periodic), loadings)
        values, uncertainty = np.empty((n, rank)), np.empty((n, rank, rank))
        for batch in data:
            _, covariance, centred = model.parts(batch)
            shared = at_times(batch.times)
            gain = np.linalg.solve(covariance, shared).swapaxes(1, 2)
            values[batch.rows] = (gain @ centred[..., None])[..., 0]
            uncertainty[batch.rows] = np.diag(eigenvalues) - gain @ shared
        shift = model.mean_at(grid.unit) - self.model.mean_at(grid.unit)
        values += functions @ (shift * grid.weights)
        uncertainty *= self.unit**2
        return functions, Scores(self.unit * values, uncertainty, self.unit**2 * eigenvalues)


def _components(model: SparseModel, grid: Grid, rank: int) -> tuple[Array, Array, Array]:
    """Eigenvalues; eigenfunctions; and on the table, the signal's covariance with the scores."""
    root = model.signal_root()
    on_grid = interpolant(table_grid(grid.periodic), root)(grid.unit)
    eigenvalues, functions, to_scores = eigen_coordinates(on_grid, grid)
    return eigenvalues[:rank], functions[:rank], root @ to_scores[:, :rank]


def mostly_missing(store: Any) -> bool:
    """Whether most values on a common grid are missing, in an array that is not read lazily."""
    if not isinstance(store, np.ndarray):
        return False
    present = 0
    for count in map_blocks(lambda block: block.size - np.count_nonzero(np.isnan(block)), store):
        if (present := present + count) >= (1 - MOSTLY_MISSING) * store.size:
            return False
    return True


def measure_sparse(curves: Curves, sampling: SamplingDesign, settings: Settings) -> SparseTimes:
    seen, grid = Observations.of(curves.store, curves.grid), curves.axis
    weights = counted_weights(sampling.unequal_weights, len(seen))
    refuse_empty(seen, curves.labels)
    rank = require_data(seen, weights, settings, min(len(grid), MOST_KEPT))
    each = weights[seen.rows]
    centre = float(np.average(seen.values, weights=each))
    unit = float(np.sqrt(np.average((seen.values - centre) ** 2, weights=each)))
    start = SparseModel.starting(settings.bandwidth, grid.periodic)
    standard = replace(seen, values=(seen.values - centre) / unit)
    with one_thread():
        fitted = best_fit(start, list(batches(standard, grid, SPARSE_CELLS, start.design)), weights)
    model, count = fitted.model, float(seen.counts.mean())
    eigenvalues, functions, _ = _components(model, grid, MOST_KEPT)
    signal = Signal(
        method="sparse",
        grid=grid,
        mean=centre + unit * model.mean_at(grid.unit),
        eigenvalues=unit**2 * eigenvalues,
        eigenfunctions=functions,
        error_variance=unit**2 * model.error_variance(grid.unit),
        bandwidth=model.bandwidth,
        n_curves=len(seen),
        n_missing=0,
        converged=fitted.converged,
        diagnostics=(
            *cautions(seen[weights > 0], grid, fitted.converged),
            *outlying_values(seen, weights, curves.labels),
        ),
    )
    whole = SparseTimes(signal, model, fitted.penalties, centre, unit, count, 0.0)
    uncertainty = np.average(np.einsum("nrr->nr", whole.scores(curves).uncertainty), 0, weights)
    ends = np.arange(2, signal.rank)
    end, finite = likeliest_end(signal.eigenvalues, uncertainty, weights.sum(), ends)
    if finite < 0.5:
        end, finite = 1 + int(np.sum(eigenvalues.cumsum() < KEPT_SHARE * eigenvalues.sum())), 0.0
    kept = slice(rank or end)
    signal = replace(signal, eigenvalues=signal.eigenvalues[kept], eigenfunctions=functions[kept])
    return replace(whole, signal=signal, finite=finite)
