"""The ways to split a curve into signal and error that a regression averages over.

A split with the error covariance Ψ predicts the true curve as W − Ψ S⁻¹ (W − μ), where S is the
covariance of W. Replicates and sparse times have one split, their own. A single sample has several,
which `trailing.py` makes.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import qr

from pyfme._common import Array
from pyfme.constants import LEAST_TRAILING_WEIGHT, SMOOTH_FUNCTIONS
from pyfme.measurement.scores import Scores
from pyfme.measurement.signal import Signal


@dataclass(frozen=True, kw_only=True)
class Split:
    """One account of the true curves, with its prior `weight`.

    With `in_span`, the slope lies in the span of the signal's eigenfunctions. With no `projection`,
    the scores are the measurement's own. Otherwise they are the curves' summaries times
    `projection`, (c, p), and the first r have these `eigenvalues` and this `uncertainty`, (r, r);
    `error_share` is then the share of the variance that counts as error. A split `for_prediction`
    is the curves as they were seen, and has no part in the slope.
    """

    weight: float
    in_span: bool = False
    projection: Array | None = None
    eigenvalues: Array | None = None
    uncertainty: Array | None = None
    error_share: float | None = None
    for_prediction: bool = False


@dataclass(frozen=True)
class Splits:
    """All the splits of one curve, from the most corrected to the least.

    Those not in the span use the first of `functions`, which are orthonormal and start with the
    signal's components. Centred curves times `summary`, (L, c), are all that they need of the data;
    its first columns give the coordinates on `functions`. `unidentified_share` is about how much
    error they may misjudge, as a multiple of the signal's variance, which no sample size reduces.
    """

    members: tuple[Split, ...]
    functions: Array | None = None
    summary: Array | None = None
    unidentified_share: float = 0.0

    def functions_of(self, split: Split, signal: Signal) -> Array:
        if split.in_span or self.functions is None:
            return signal.eigenfunctions
        return self.functions[: None if split.projection is None else split.projection.shape[1]]

    @property
    def most_corrected(self) -> int:
        """The place of that split, among those that leave the span."""
        return [each.in_span for each in self.members].index(False)

    @property
    def real_error_share(self) -> float:
        """The prior mean of the share of correlated error that the trailing splits remove.

        Those that remove less than half take it for signal, and count as removing none.
        """
        if not self.unidentified_share or self.functions is None:
            return 0.0
        # A projection's last rows hold the share of the calibrated scores.
        own = [x for x in self.members if x.projection is not None and not x.for_prediction]
        shares = [x.projection[len(self.functions), 0] for x in own if x.projection is not None]
        return float(
            np.average([x * (x >= 0.5) for x in shares], weights=[each.weight for each in own])
        )

    @property
    def least_corrected(self) -> Split:
        """Of those that a slope is averaged over. It has the most functions, too."""
        return [each for each in self.members if not each.for_prediction][-1]

    def slope_functions(self, signal: Signal) -> Array:
        return self.functions_of(self.least_corrected, signal)

    def with_finite_rank(self, probability: float) -> "Splits":
        """With the paper's split in front: the signal ends with its last component."""
        if not (finite := min(probability, 1 - LEAST_TRAILING_WEIGHT)):
            return self
        others = (replace(each, weight=each.weight * (1 - finite)) for each in self.members)
        return replace(self, members=(Split(weight=finite, in_span=True), *others))

    def under(self, correction: str, signal: Signal) -> "Splits":
        """The same priors and functions, with "none" of the error removed or the "full" error."""
        if correction == "auto" or (correction == "full" and self.summary is None):
            return self
        functions = signal.eigenfunctions if self.functions is None else self.functions
        summary = (functions * signal.grid.weights).T if self.summary is None else self.summary
        members, rank = [], signal.rank
        for in_span in (True, False):
            alike = [x for x in self.members if x.in_span == in_span and not x.for_prediction]
            if not alike:
                continue
            split = Split(weight=sum(each.weight for each in alike), in_span=in_span)
            size = len(self.functions_of(alike[0], signal))
            if correction == "none":
                split = replace(
                    split,
                    projection=np.eye(summary.shape[1], size),
                    eigenvalues=signal.eigenvalues,
                    uncertainty=np.zeros((rank, rank)),
                    error_share=0.0,
                )
            members.append(split)
        members += [each for each in self.members if each.for_prediction]
        return Splits(tuple(members), functions, summary)

    def scorer(
        self, signal: Signal, own: Scores, summaries: Array | None, from_gaps: Array
    ) -> Callable[[Split], Scores]:
        """The scores of some curves under any split, from the measurement's `own`.

        `from_gaps` is what missing values add to their uncertainty.
        """

        def scores(split: Split) -> Scores:
            if split.projection is None:
                return padded(own, len(self.functions_of(split, signal)))
            assert summaries is not None
            assert split.uncertainty is not None
            assert split.eigenvalues is not None
            uncertainty = split.uncertainty + from_gaps
            return Scores(summaries @ split.projection, uncertainty, split.eigenvalues)

        return scores


IN_SPAN = Splits((Split(weight=1.0, in_span=True),))


def own_split(signal: Signal) -> Splits:
    """The measurement's own scores, with room for a smooth slope beyond their span."""
    return Splits((Split(weight=1.0),), extended(signal))


def padded(scores: Scores, size: int) -> Scores:
    """With zeros for the coordinates beyond the signal's components."""
    extra = size - scores.values.shape[1]
    return replace(scores, values=np.pad(scores.values, ((0, 0), (0, extra)))) if extra else scores


def extended(signal: Signal, further: Array | None = None) -> Array:
    """Orthonormal functions: the signal's, then what smooth and `further` ones add to them."""
    grid = signal.grid
    order = np.arange(min(SMOOTH_FUNCTIONS, len(grid)))[:, None]
    more = np.cos(np.pi * order * grid.unit) / np.sqrt(grid.length)
    more = more if further is None else np.vstack([more, further])
    return orthonormal_union(signal.eigenfunctions, more, grid.weights)


def orthonormal_union(first: Array, more: Array, quadrature: Array) -> Array:
    """The orthonormal functions `first`, then what `more` add to their span."""
    root = np.sqrt(quadrature)
    first, more = first * root, more * root
    axes, sizes, _ = qr((more - more @ first.T @ first).T, mode="economic", pivoting=True)
    return np.vstack([first, axes.T[np.abs(sizes.diagonal()) > 1e-6]]) / root
