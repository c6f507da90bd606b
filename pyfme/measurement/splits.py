"""The ways to split a curve into signal and error that a regression averages over.

The measurement's own split takes the signal to end with its last component. A real signal trails
off, and its small components are local, so they were filed under error. The other splits give a
share of that "error" back to the signal.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pyfme._common import Array
from pyfme.curves.blocks import stack_blocks
from pyfme.curves.container import Curves
from pyfme.measurement.base import Measurement
from pyfme.measurement.measured import Measured
from pyfme.measurement.single import SingleSample
from pyfme.separation.principal import principal_components
from pyfme.separation.result import Signal
from pyfme.separation.scores import Scores

_SMOOTH_FUNCTIONS = 36
_SHARES = (1 / 3, 2 / 3, 1.0)


@dataclass(frozen=True)
class Split:
    """One account of the true curves, with its prior `weight`.

    With `in_span`, the slope lies in the span of the signal's eigenfunctions. Without a `turn`,
    the scores are the measurement's own. Otherwise they are the curves' summaries times `turn`,
    (c, p), and the first r have these `eigenvalues` and this `uncertainty`, (r, r).
    """

    weight: float
    in_span: bool = False
    turn: Array | None = None
    eigenvalues: Array | None = None
    uncertainty: Array | None = None


@dataclass(frozen=True)
class Splits:
    """All the splits of one curve.

    Those not in the span share `functions`, (p, L), which are orthonormal and start with the
    signal's components. Centred curves times `summary`, (L, c), are all that they need of the data.
    """

    members: tuple[Split, ...]
    functions: Array | None = None
    summary: Array | None = None

    def functions_of(self, split: Split, signal: Signal) -> Array:
        return signal.eigenfunctions if split.in_span or self.functions is None else self.functions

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
    more = (more if further is None else np.vstack([more, further])) * root
    first = eigenfunctions * root
    _, sizes, axes = np.linalg.svd(more - more @ first.T @ first, full_matrices=False)
    return np.vstack([first, axes[sizes > 1e-6]]) / root


def splits_of(measured: Measured, slope_prior: str) -> Splits:
    """`slope_prior` is "auto", "smooth" or "components"."""
    measurement, signal = measured.measurement, measured.signal
    if slope_prior == "components":
        return IN_SPAN
    open_rank = slope_prior == "auto" or measured.settings.rank is None
    if isinstance(measurement, SingleSample) and open_rank:
        finite, splits = _trailing(measurement, measured)
    else:
        finite = measurement.finite_rank
        splits = Splits((Split(1.0),), extended(signal.eigenfunctions, signal))
    finite *= slope_prior == "auto"
    members = [replace(each, weight=each.weight * (1 - finite)) for each in splits.members]
    members = [Split(finite, in_span=True), *members]
    return replace(splits, members=tuple(each for each in members if each.weight > 0))


def _trailing(measurement: SingleSample, measured: Measured) -> tuple[float, Splits]:
    """The probability of finite rank, and the splits for a signal that trails off."""
    signal = measurement.signal
    rank, calibration = signal.rank, signal.calibration
    spectrum, components = principal_components(
        measurement.sample(measured.fitted_curves(), measured.weights)
    )
    drop = spectrum[rank] / spectrum[rank - 1] if len(spectrum) > rank else 0.0
    finite = min((rank > 1) / (1 + (2.5 * drop) ** 6), 1 - 1e-6)
    functions = extended(signal.eigenfunctions, signal, components)
    summary = np.hstack([(functions * signal.grid.weights).T, calibration.weights])
    members = []
    for share in _SHARES:
        pull = share * (1 - min(1.0, 2 * signal.error_share))
        kept = np.where(np.arange(len(functions)) < rank, pull, share)
        turn = np.vstack([np.diag(kept), (1 - pull) * np.eye(rank, len(functions))])
        uncertainty = (1 - pull) * calibration.uncertainty
        members.append(Split(1 / len(_SHARES), False, turn, signal.eigenvalues, uncertainty))
    return finite, Splits(tuple(members), functions, summary)
