"""The ways to split a curve into signal and error that a regression averages over.

The measurement's own split takes the signal to end with its last component. A real signal trails
off, and its small components are local, so they were filed under error. The other splits give a
share of that "error" back to the signal.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import qr
from scipy.special import softmax

from pyfme._common import Array
from pyfme.curves.blocks import stack_blocks
from pyfme.curves.container import Curves
from pyfme.measurement.base import Measurement
from pyfme.measurement.common.moments import covariance_times
from pyfme.measurement.common.principal import principal_components
from pyfme.measurement.common.sample import Sample
from pyfme.measurement.measured import Measured
from pyfme.measurement.scores import Scores
from pyfme.measurement.signal import Separation, Signal
from pyfme.measurement.single import SingleSample

# Beyond the signal's components, a slope has so many cosines and principal components. Predictions
# have all the principal components that there is room for.
_SMOOTH_FUNCTIONS, _SLOPE_COMPONENTS = 24, 16
# The shares ρ of the "error" that go back to the signal, within its span and beyond it.
_RETURNED = np.array([(0, 0.65), (0.25, 0.65), (0.5, 0.75), (0.75, 0.9), (1, 1)])
# A trailing signal alone leaves a correlated "error" of up to this share of the variance. Beyond
# it, the prior's mean of 1 − ρ grows at this rate, and it has this standard deviation.
_TRAILING_SHARE, _GROWTH, _SPREAD = 0.17, 3.0, 0.15
# The splits span too little of what a correlated error can hide. The slope's error from that, over
# its root mean square, grows at this rate once that error has this share of the variance.
_DOUBT, _HARMLESS_SHARE = 1.5, 0.1
# However clear the cliff in the spectrum, the response can still show that the signal goes on.
_LEAST_DOUBT = 1e-4
# Removing white noise shrinks no direction by more than this.
_LEAST_KEPT = 0.1
# A large sample gets fewer functions, and finds them from some of its rows.
_MOST_SCORES, _FEWEST_FURTHER = 2**21, 6
_LOOKED_AT, _FEWEST_LOOKED_AT = 2**20, 1000


@dataclass(frozen=True)
class Split:
    """One account of the true curves, with its prior `weight`.

    With `in_span`, the slope lies in the span of the signal's eigenfunctions. Without a `turn`,
    the scores are the measurement's own. Otherwise they are the curves' summaries times `turn`,
    (c, p), and the first r have these `eigenvalues` and this `uncertainty`, (r, r). A split
    `for_prediction` is the curves as they were seen, and has no part in the slope.
    """

    weight: float
    in_span: bool = False
    turn: Array | None = None
    eigenvalues: Array | None = None
    uncertainty: Array | None = None
    for_prediction: bool = False


@dataclass(frozen=True)
class Splits:
    """All the splits of one curve.

    Those not in the span use the first of `functions`, which are orthonormal and start with the
    signal's components. Centred curves times `summary`, (L, c), are all that they need of the data.
    `doubt` is the slope's relative error from the split being unknown, which no sample removes.
    """

    members: tuple[Split, ...]
    functions: Array | None = None
    summary: Array | None = None
    doubt: float = 0.0

    def functions_of(self, split: Split, signal: Signal) -> Array:
        if split.in_span or self.functions is None:
            return signal.eigenfunctions
        return self.functions if split.turn is None else self.functions[: split.turn.shape[1]]

    def slope_functions(self, signal: Signal) -> Array:
        """Those of the splits that a slope beyond the span is averaged over."""
        return self.functions_of(next(x for x in self.members if not x.in_span), signal)

    def scorer(
        self, measurement: Measurement, curves: Curves, own: Scores
    ) -> Callable[[Split], Scores]:
        """The scores of `curves` under any of the splits, given the measurement's `own`."""
        summaries = None
        if isinstance(measurement, SingleSample) and (summary := self.summary) is not None:
            centre = replace(measurement.sample(curves).centre, has_gaps=True)
            summaries = stack_blocks(lambda block: centre(block) @ summary, curves.values)

        def scores(split: Split) -> Scores:
            if split.turn is None or summaries is None:
                return padded(own, len(self.functions_of(split, measurement.signal)))
            assert split.uncertainty is not None
            assert split.eigenvalues is not None
            return Scores(summaries @ split.turn, split.uncertainty[None], split.eigenvalues)

        return scores


IN_SPAN = Splits((Split(1.0, in_span=True),))


def padded(scores: Scores, size: int) -> Scores:
    """With zeros for the coordinates beyond the signal's components."""
    extra = size - scores.values.shape[1]
    return replace(scores, values=np.pad(scores.values, ((0, 0), (0, extra)))) if extra else scores


def extended(eigenfunctions: Array, signal: Signal, further: Array | None = None) -> Array:
    """Orthonormal functions: these first, then what smooth and `further` ones add to them."""
    grid, root = signal.grid, np.sqrt(signal.grid.weights)
    order = np.arange(min(_SMOOTH_FUNCTIONS, len(grid)))[:, None]
    more = np.cos(np.pi * order * grid.unit) / np.sqrt(grid.length)
    return _joined(eigenfunctions, more if further is None else np.vstack([more, further]), root)


def _joined(first: Array, more: Array, root: Array) -> Array:
    first, more = first * root, more * root
    axes, sizes, _ = qr((more - more @ first.T @ first).T, mode="economic", pivoting=True)
    return np.vstack([first, axes.T[np.abs(sizes.diagonal()) > 1e-6]]) / root


def splits_of(measured: Measured, slope_prior: str) -> Splits:
    """`slope_prior` is "auto", "smooth" or "components"."""
    measurement, signal = measured.measurement, measured.signal
    if slope_prior == "components":
        return IN_SPAN
    open_rank = slope_prior == "auto" or measured.settings.rank is None
    if isinstance(measurement, SingleSample) and open_rank:
        splits = _trailing(measurement.sample(measured.fitted_curves(), measured.weights), measured)
    else:
        splits = Splits((Split(1.0),), extended(signal.eigenfunctions, signal))
    finite = min(measurement.finite_rank, 1 - _LEAST_DOUBT) * (slope_prior == "auto")
    members = [replace(each, weight=each.weight * (1 - finite)) for each in splits.members]
    return replace(splits, members=(*[Split(finite, in_span=True)] * (finite > 0), *members))


def _trailing(sample: Sample, measured: Measured) -> Splits:
    """The splits for a signal that trails off: X̂ + ρ (W̃ − X̂), where W̃ lacks W's white noise."""
    signal = measured.signal
    assert isinstance(signal, Separation)
    rank, weights, room = signal.rank, signal.grid.weights, _MOST_SCORES // len(sample)
    some = sample.take(sample.spread_rows(_LOOKED_AT, _FEWEST_LOOKED_AT))
    components = principal_components(some, max(room - rank - _SMOOTH_FUNCTIONS, _FEWEST_FURTHER))
    of_slope = extended(signal.eigenfunctions, signal, components[1][:_SLOPE_COMPONENTS])
    functions = _joined(of_slope, components[1], np.sqrt(weights))
    size, projection = len(functions), (functions * weights).T
    covariance = projection.T @ covariance_times(some, projection)
    floor = _white_floor(some)
    sizes, axes = np.linalg.eigh(covariance)
    kept = np.maximum(1 - floor / np.maximum(sizes, max(floor, np.finfo(float).tiny)), _LEAST_KEPT)
    cleaned = (axes * kept) @ axes.T

    total = weights @ signal.error_variance + signal.eigenvalues.sum()
    correlated = signal.error_share - floor * len(weights) / total
    expected = np.clip(_GROWTH * (correlated - _TRAILING_SHARE), -0.5, 1.5)
    prior = softmax(-(((1 - _RETURNED[:, 0] - expected) / _SPREAD) ** 2) / 2)
    members = []
    for weight, (within, beyond) in zip(prior, _RETURNED, strict=True):
        shares = np.where(np.arange(size) < rank, within, beyond)
        turn = np.vstack([cleaned * shares, (1 - within) * np.eye(rank, size)])[:, : len(of_slope)]
        white = np.diag(signal.eigenvalues * floor / (signal.eigenvalues + floor))
        uncertainty = (1 - within) * signal.calibration.uncertainty + within * white
        members.append(Split(float(weight), False, turn, signal.eigenvalues, uncertainty))
    as_seen = Split(1.0, False, np.eye(size + rank, size), signal.eigenvalues, white, True)
    summary = np.hstack([projection, signal.calibration.weights])
    doubt = _DOUBT * max(correlated - _HARMLESS_SHARE, 0)
    return Splits((*members, as_seen), functions, summary, float(doubt))


def _white_floor(sample: Sample) -> float:
    """The variance along a function of norm 1 that only noise has: one of the fastest cosines."""
    size = len(sample.grid)
    order = np.unique(np.linspace(2 * size // 3, size - 1, _SMOOTH_FUNCTIONS).astype(int))
    cosines = np.cos(np.pi * np.outer(np.arange(size) + 0.5, order) / size) * np.sqrt(2 / size)
    cosines *= np.sqrt(sample.grid.weights)[:, None]
    return float(np.vdot(cosines, covariance_times(sample, cosines)) / len(order))
