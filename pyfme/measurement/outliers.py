"""Curves that lie far from all others."""

from collections.abc import Iterator

import numpy as np

from pyfme._common import Array
from pyfme.curves.checks import COPY_LIMIT
from pyfme.curves.container import Curves
from pyfme.measurement.scores import Scores
from pyfme.measurement.signal import Signal
from pyfme.messages import Diagnostic, Listing, note, warning

# A squared distance stands out at this multiple of what nine in ten subjects stay within. For a
# single normal score that is 5 standard deviations.
_FAR = 9.0
# It matters only if it makes up this share of the sum over all subjects.
_WEIGHTY = 0.05
# Real curves have long tails. So it takes 8 standard deviations, or this share, to ask for action.
_GLARING, _DOMINANT = 23.0, 0.15
_FEWEST = 15
_COMPONENTS = 5


def standing_out(squares: Array) -> tuple[Array, bool]:
    """The rows of `squares`, (n, k), that are far out, farthest first; and whether to warn."""
    if len(squares) < _FEWEST:
        return np.zeros(0, dtype=int), False
    usual = np.quantile(squares, 0.9, axis=0, method="lower")
    limit = np.maximum(_FAR * usual, _WEIGHTY * squares.sum(axis=0))
    excess = (squares / np.maximum(limit, np.finfo(float).tiny)).max(axis=1)
    grave = np.maximum(limit, np.minimum(_GLARING * usual, _DOMINANT * squares.sum(axis=0)))
    return np.argsort(-excess, kind="stable")[: np.sum(excess > 1)], bool(np.any(squares > grave))


def named(rows: Array, labels: Array | None) -> tuple[str, dict[str, Listing]]:
    """A phrase for a template that names these subjects, and its fields; `rows` count from 0."""
    fields = {"rows": Listing(rows.tolist())}
    if labels is None:
        numbers = Listing((rows + 1).tolist())
        return "number {subjects} (the first is 1)", fields | {"subjects": numbers}
    return "{subjects}", fields | {"subjects": Listing(labels[rows].tolist())}


def outlying_curves(curves: Curves, signal: Signal, scores: Scores) -> Iterator[Diagnostic]:
    leading = scores.values[:, :_COMPONENTS]
    squares = (leading - np.median(leading, axis=0)) ** 2
    if isinstance(curves.store, np.ndarray) and curves.store.size <= COPY_LIMIT:
        # A spike or a noisy recording shows only in what the signal leaves.
        left = curves.store - signal.mean - scores.values @ signal.eigenfunctions
        sizes = np.nanmean(np.square(left, out=left), axis=1)
        if sizes.mean() * signal.grid.length > 0.01 * signal.eigenvalues.sum():
            squares = np.column_stack([squares, sizes])
    rows, grave = standing_out(squares)
    if rows.size:
        who, fields = named(rows, curves.labels)
        yield (warning if grave else note)(
            "outlying_curve",
            f"Curve {who} lies far from the others, so the fit leans on it. Check it for a mistake "
            "or other units, and fit again without it.",
            **fields,
        )
