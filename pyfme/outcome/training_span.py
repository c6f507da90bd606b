"""How far a curve lies from those that a regression was trained on.

With the training curves' principal components φ_j and variances λ_j, a centred curve x has the
scores s_j = φ_j'x. On the first k components, its distances within and from their span are

    T² = Σ s_j² / λ_j,      Q = mean over t of (x − Σ s_j φ_j)(t)² / v(t),

where v is the training curves' residual variance (Jackson and Mudholkar, 1979). A few components
see a gross change, which many would dilute, and many see a fine one; so both are taken for several
k. A training curve helped to make the components, which makes its own Q too small. So the limits
come from curves that are held out in turn, and each distance is reported as a share of its limit.

A gap takes its expectation under probabilistic PCA (Tipping and Bishop, 1999), and Q is a mean over
the points that were seen. A flat line, as from a dead sensor, can lie well within the span of very
varied curves, so it is looked for by itself.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtri, ndtri

from pyfme._common import Array, one_thread
from pyfme.curves.blocks import BLOCK_SIZE, map_blocks
from pyfme.curves.checks import COPY_LIMIT, refuse_infinities
from pyfme.curves.container import Curves
from pyfme.curves.replicates import Replicates, by_subject
from pyfme.curves.sparse import Observations
from pyfme.measurement.base import Measurement
from pyfme.measurement.common.gaps import bridge_gaps, refuse_empty_curves
from pyfme.measurement.signal import Signal
from pyfme.measurement.sparse.checks import refuse_empty
from pyfme.sampling.design import SamplingDesign

# The numbers of components, and the chance that an ordinary curve exceeds any one limit, if its
# distances are lognormal. benchmarks/applicability.py measures what they give on real spectra.
_RANKS, _CHANCE = (1, 5, 25), 1e-3
_FOLDS = 5
# A curve is flat if its range is below this share of this quantile of the training curves' ranges.
_FLAT_SHARE, _FLAT_QUANTILE = 0.01, 0.02
# Some hundred curves fix the limits well enough, and keep this cheap in any sample.
_MOST_CURVES, _FEWEST_CURVES, _MOST_VALUES = 400, 60, 2**21
# A smaller share of the variance is rounding.
_NEGLIGIBLE = 1e-12


@dataclass(frozen=True)
class TrainingSpan:
    """The curves' `mean`, (L,), and the `axes`, (k, L), and `variances`, (k,), of their components.

    For each of the `ranks`, `residual` has a row v, and `limits` a row of those of T² and Q.
    `freedom` is how many independent values a whole curve's residuals are worth at each. A curve
    is flat if it varies by less than `least_range`.
    """

    mean: Array
    axes: Array
    variances: Array
    ranks: tuple[int, ...]
    residual: Array
    freedom: Array
    limits: Array
    least_range: float = 0.0

    def distances(self, curves: Curves) -> Array:
        """(n, 3): T² and Q as shares of their limits, and a number that is positive if it is flat.

        Replicates give the mean of their own.
        """
        store, found = curves.store, []
        if isinstance(store, Replicates):
            for subjects, block in store.blocks():
                counts = store.counts[subjects]
                found.append(by_subject(self._with_flat(block), counts) / counts[:, None, None])
        elif isinstance(store, Observations):
            refuse_empty(store, curves.labels)
            found = [self._with_flat(block) for block in _at_grid_points(curves, self.mean)]
        else:
            found = list(map_blocks(self._with_flat, store))
        return np.concatenate(found).max(axis=1)

    def _with_flat(self, block: Array) -> Array:
        shares, flat = self.shares(block), _ranges(block) < self.least_range
        flat[flat] = np.isnan(block[flat]).mean(axis=1) < 0.5
        return np.dstack([shares, np.broadcast_to(flat[:, None], shares.shape[:2])])

    def shares(self, block: Array) -> Array:
        """(n, ranks, 2), of curves on the grid."""
        centred, found = block - self.mean, np.empty((len(block), len(self.ranks), 2))
        gaps = None
        if not np.isfinite(centred.sum()):
            refuse_infinities(block)
            refuse_empty_curves(block)
            gaps = np.isnan(centred)
            _fill(centred, gaps, np.sqrt(self.variances)[:, None] * self.axes, self.residual[-1])
        for place, rank in enumerate(self.ranks):
            axes, variances, noise = self.axes[:rank], self.variances[:rank], self.residual[place]
            scores = centred @ axes.T
            squares = scores @ axes
            squares -= centred
            squares *= squares
            found[:, place, 0] = scores**2 @ (1 / variances)
            if gaps is None:
                found[:, place, 1] = squares @ (1 / noise) / len(noise)
            else:
                seen = len(noise) - gaps.sum(axis=1)
                widening = _widening(self.freedom[place], seen / len(noise))
                found[:, place, 1] = (squares * ~gaps) @ (1 / noise) / seen / widening
        return found / self.limits


def training_span(
    measurement: Measurement, curves: Curves, rows: Array, sampling: SamplingDesign
) -> TrainingSpan:
    """Of these `rows` of the curves, which `sampling` describes."""
    signal, (size, store) = measurement.signal, (curves.shape[1], curves.store)
    each = store.counts[rows].mean() if isinstance(store, Replicates) else 1
    count = max(int(min(_MOST_CURVES, _MOST_VALUES / size) / each), _FEWEST_CURVES)
    # Evenly along the sampling design's own order, so that the order of the rows does not matter.
    order = np.argsort(rows if sampling.keys is None else sampling.keys, kind="stable")
    count = min(count, len(rows))
    taken = np.sort(order[((np.arange(count) + 0.5) * len(rows) / count).astype(int)])
    some, folds = curves[rows[taken]], sampling.take(taken).folds(_FOLDS)
    if not folds.any():  # a level of `by` may lie within one cluster
        folds = np.arange(count) % _FOLDS
    with one_thread():
        if signal.method == "sparse":
            span = _of_signal(signal)
            return _with_limits(span, [span.shares(x) for x in _at_grid_points(some, signal.mean)])
        replicates = Replicates.of(some.store)
        values = np.concatenate([block for _, block in replicates.blocks()])
        folds, whole = folds.repeat(replicates.counts), _bridged(values, some, measurement)
        ranks = tuple(sorted({max(min(k, len(some) // 3, size // 2), 1) for k in _RANKS}))
        held_out = [
            _principal(whole[folds != fold], ranks).shares(values[folds == fold])
            for fold in np.unique(folds)
        ]
        least_range = float(_FLAT_SHARE * np.quantile(_ranges(values), _FLAT_QUANTILE))
        return replace(_with_limits(_principal(whole, ranks), held_out), least_range=least_range)


def is_own_copy(curves: Curves) -> bool:
    """A large array is not copied, so its owner may change it; a Dask array's files may go."""
    rows = getattr(curves.store, "rows", curves.store)
    return isinstance(rows, np.ndarray) and rows.size <= COPY_LIMIT


def _ranges(values: Array) -> Array:
    return np.fmax.reduce(values, axis=1) - np.fmin.reduce(values, axis=1)


def _principal(values: Array, ranks: tuple[int, ...]) -> TrainingSpan:
    mean, wide = values.mean(axis=0), len(values) < values.shape[1]
    centred = (values - mean) / np.sqrt(max(len(values) - 1, 1))
    variances, vectors = np.linalg.eigh(centred @ centred.T if wide else centred.T @ centred)
    least = _NEGLIGIBLE * (variances[-1] or mean @ mean or 1.0)
    variances, axes = np.maximum(variances[::-1], least), vectors[:, ::-1][:, : max(ranks)].T
    if wide:
        axes = axes @ centred / np.sqrt(variances[: len(axes), None])
    residual, freedom = [], []
    for rank in ranks:
        own = np.sum((centred - centred @ axes[:rank].T @ axes[:rank]) ** 2, axis=0)
        # A point where the training curves happen to agree must not decide alone.
        residual.append(np.maximum(own, max(np.median(own) / 4, own.mean() / 100, least)))
        rest = np.append(variances[rank:], least) / variances[0]
        freedom.append(rest.sum() ** 2 / (rest @ rest))
    parts = mean, np.ascontiguousarray(axes), variances[: len(axes)], ranks, np.array(residual)
    return TrainingSpan(*parts, np.array(freedom), limits=np.ones((len(ranks), 2)))


def _of_signal(signal: Signal) -> TrainingSpan:
    """Sparse times have no principal components but the measurement model's, which is smooth."""
    loadings = np.sqrt(signal.eigenvalues)[:, None] * signal.eigenfunctions
    _, sizes, axes = np.linalg.svd(loadings, full_matrices=False)
    noise = np.maximum(signal.error_variance, _NEGLIGIBLE * sizes[0] ** 2)
    parts = signal.mean, axes, sizes**2, (signal.rank,), noise[None]
    return TrainingSpan(*parts, np.array([float(len(noise))]), limits=np.ones((1, 2)))


def _with_limits(span: TrainingSpan, held_out: list[Array]) -> TrainingSpan:
    """A lognormal tail through the median and the upper quantiles, which outliers do not move."""
    upper = np.array([0.9, 0.95])
    logs = np.log(np.maximum(np.concatenate(held_out), _NEGLIGIBLE))
    median, *others = np.quantile(logs, [0.5, *upper], axis=0)
    spread = np.mean((np.array(others) - median) / ndtri(upper)[:, None, None], axis=0)
    # Curves without noise leave only rounding for Q, which is no measure of what is ordinary.
    return replace(span, limits=np.maximum(np.exp(median - ndtri(_CHANCE) * spread), 1))


def _widening(freedom: float, share_seen: Array) -> Array:
    """A mean of fewer squares varies more: the ratio of the limits of two such χ² variables."""
    own = np.maximum(freedom * share_seen, 1)
    return chdtri(own, _CHANCE) / own / (chdtri(freedom, _CHANCE) / freedom)


def _fill(centred: Array, gaps: Array, loadings: Array, noise: Array) -> None:
    """In place."""
    centred[gaps], rank = 0, len(loadings)
    weighted, gapped = loadings / noise, np.flatnonzero(gaps.any(axis=1))
    for rows in np.array_split(gapped, 1 + len(gapped) * loadings.size // BLOCK_SIZE):
        precision = (weighted * ~gaps[rows, None]).reshape(-1, len(noise)) @ loadings.T
        precision = precision.reshape(-1, rank, rank) + np.eye(rank)
        scores = np.linalg.solve(precision, (centred[rows] @ weighted.T)[:, :, None])[:, :, 0]
        centred[rows] += gaps[rows] * (scores @ loadings)


def _bridged(values: Array, curves: Curves, measurement: Measurement) -> Array:
    """A gap follows the subject's estimated curve, plus a line between the residuals beside it."""
    if not np.isnan(values).any():
        return values
    signal = measurement.signal
    smooth = signal.mean + measurement.scores(curves).values @ signal.eigenfunctions
    smooth = smooth.repeat(Replicates.of(curves.store).counts, axis=0)
    bridge_gaps(residuals := values - smooth, signal.grid)
    return smooth + residuals


def _at_grid_points(curves: Curves, mean: Array) -> Iterator[Array]:
    """Blocks in which each value has moved along the mean curve to the nearest point."""
    grid, step = curves.grid, max(1, BLOCK_SIZE // len(mean))
    for first in range(0, len(curves), step):
        seen = Observations.of(curves.store[first : first + step], grid)
        cells = seen.rows * len(grid) + np.searchsorted((grid[1:] + grid[:-1]) / 2, seen.times)
        size, centred = len(seen) * len(grid), seen.values - np.interp(seen.times, grid, mean)
        counts = np.bincount(cells, minlength=size)
        means = np.bincount(cells, centred, size) / np.where(counts > 0, counts, np.nan)
        yield mean + means.reshape(len(seen), -1)
