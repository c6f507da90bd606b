"""Predicted scores of the signal, with their uncertainty."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pyfme._common import Array
from pyfme.curves.blocks import map_blocks
from pyfme.curves.checks import refuse_infinities
from pyfme.measurement.common.bins import Bins
from pyfme.measurement.common.gaps import fill_gaps, refuse_empty_curves
from pyfme.measurement.signal import Calibration, Separation, Signal
from pyfme.messages import refusal


@dataclass(frozen=True)
class Scores:
    """What is known of each subject's true curve, in the coordinates of some functions.

    `values`, (n, p), are the expected coordinates. The first r are the signal's components, whose
    variances are `eigenvalues`. Their calibration error has the covariance `uncertainty`:
    (1, r, r) if all subjects share it; (n, r, r); or (k, r, r), with each subject's in `kinds`.
    """

    values: Array
    uncertainty: Array
    eigenvalues: Array
    kinds: Array | None = None

    def take(self, rows: Array) -> "Scores":
        if self.kinds is not None:
            return replace(self, values=self.values[rows], kinds=self.kinds[rows])
        uncertainty = self.uncertainty if len(self.uncertainty) == 1 else self.uncertainty[rows]
        return Scores(self.values[rows], uncertainty, self.eigenvalues)

    def by_subject(self, entries: Array) -> Array:
        """From one entry for each matrix in `uncertainty`, to what broadcasts over subjects."""
        return entries if self.kinds is None else entries[self.kinds]


# From the subjects to leave out, or None, to the eigenfunctions and every subject's scores. The
# curves stay centred at the mean of the whole sample, and the rank stays as it was chosen.
Refit = Callable[[Array | None], tuple[Array, Scores]]


def calibrated_scores(
    values: Any, separation: Separation, calibration: Calibration | None = None
) -> Scores:
    calibration = calibration or separation.calibration
    weights, rank = calibration.weights, calibration.weights.shape[1]
    measure = Bins(separation.grid, len(separation.binned.error)).total(weights.T).T

    def score(block: Array) -> tuple[Array, Array | None]:
        centred = block - separation.mean
        if np.isfinite(centred.sum()):
            return centred @ weights, None
        refuse_infinities(block)
        refuse_empty_curves(block)
        if separation.method == "completion":
            raise missing_values_error(int(np.isnan(block).sum()))
        left_open = fill_gaps(centred, separation.grid, separation.binned, measure)
        return centred @ weights, left_open

    parts = list(map_blocks(score, values))
    uncertainty = calibration.uncertainty[None]
    if any(left_open is not None for _, left_open in parts):
        uncertainty = uncertainty + np.concatenate(
            [np.zeros((len(part), rank, rank)) if more is None else more for part, more in parts]
        )
    return Scores(np.concatenate([part for part, _ in parts]), uncertainty, separation.eigenvalues)


def slope_scores(values: Any, separation: Separation) -> Scores:
    """The scores that a slope is fitted on."""
    return calibrated_scores(values, separation, separation.for_slope)


def exact_scores(values: Any, signal: Signal, functions: Array) -> Scores:
    """Of curves without error, on `functions`. A gap is closed by the signal that fits the rest."""
    components, weights = signal.eigenfunctions, signal.grid.weights

    def score(block: Array) -> Array:
        refuse_infinities(block)
        centred = block - signal.mean
        for row in np.flatnonzero(np.isnan(centred).any(axis=1)):
            gap = np.isnan(centred[row])
            root = np.sqrt(weights) * ~gap
            scores, _, rank, _ = np.linalg.lstsq(
                (components * root).T, np.nan_to_num(centred[row]) * root, rcond=1e-3
            )
            if rank < signal.rank:
                raise refusal(
                    "too_little_left",
                    "A curve with {count} of {size} values has too little left to fix {rank} "
                    "scores. Predict it with {option:error_free=False}.",
                    count=np.count_nonzero(root),
                    size=len(root),
                    rank=signal.rank,
                )
            centred[row, gap] = scores @ components[:, gap]
        return centred @ (functions * weights).T

    scores = np.concatenate(list(map_blocks(score, values)))
    return Scores(scores, np.zeros((1, signal.rank, signal.rank)), signal.eigenvalues)


def missing_values_error(count: int) -> ValueError:
    return refusal(
        "completion_with_gaps",
        "The curves have missing values ({count} NaN), which the paper's completion and its rank "
        "rules do not support. Use {option:method='likelihood'}, with {option:rank='auto'} or a "
        "number.",
        count=count,
    )
