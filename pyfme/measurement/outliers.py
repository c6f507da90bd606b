"""Curves and single values that lie so far from all others that they change the fit."""

from collections.abc import Iterator

import numpy as np

from pyfme._common import Array
from pyfme.measurement.constants import (
    DOMINANT_SHARE,
    FAR,
    FEWEST_FOR_OUTLIERS,
    GLARING,
    NOTABLE_RESIDUAL,
    WEIGHTY_SHARE,
)
from pyfme.measurement.signal import Signal
from pyfme.messages import Diagnostic, Listing, warning


def standing_out(squares: Array) -> tuple[Array, bool]:
    """The rows of `squares`, (n, k), that are far out, farthest first; and whether they matter.

    They matter if they change the variance of a column by two of its standard errors, √(2 / n).
    """
    if len(squares) < FEWEST_FOR_OUTLIERS:
        return np.zeros(0, dtype=int), False
    usual, total = np.quantile(squares, 0.9, axis=0, method="lower"), squares.sum(axis=0)
    limit = np.clip(WEIGHTY_SHARE * total, FAR * usual, GLARING * usual)
    # Where nine in ten are zero, as in counts, the others are not far out for that alone.
    limit = np.where(usual > 0, limit, WEIGHTY_SHARE * total + np.finfo(float).tiny)
    least_share = max(DOMINANT_SHARE, 2 * np.sqrt(2 / len(squares)))
    matter = np.sum(squares, axis=0, where=squares > limit) > least_share * total
    excess = (squares / limit)[:, matter if matter.any() else slice(None)].max(axis=1)
    return np.argsort(-excess, kind="stable")[: np.sum(excess > 1)], bool(matter.any())


def named(rows: Array, labels: Array | None) -> tuple[str, dict[str, Listing]]:
    """A phrase for a template that names these subjects, and its fields; `rows` count from 0."""
    fields = {"rows": Listing(rows.tolist())}
    if labels is None:
        return "{subjects} (counting from 1)", fields | {"subjects": Listing((rows + 1).tolist())}
    return "{subjects}", fields | {"subjects": Listing(labels[rows].tolist())}


def outlying_curves(
    signal: Signal, scores: Array, residual_sizes: Array | None, rows: Array, labels: Array | None
) -> Iterator[Diagnostic]:
    """Among the `rows` that have weight, by the major `scores` and by what those leave."""
    squares = (scores[rows] - np.median(scores[rows], axis=0)) ** 2
    # A spike or a noisy recording shows only in what the major components leave.
    least = NOTABLE_RESIDUAL * signal.eigenvalues.sum() / signal.grid.length
    if residual_sizes is not None and residual_sizes[rows].mean() > least:
        squares = np.column_stack([squares, residual_sizes[rows]])
    far, matter = standing_out(squares)
    if matter:
        who, fields = named(rows[far], labels)
        template = (
            f"Curve {who} lies so far from the others that it changes their estimated covariance. "
            "Check it for a mistake or other units, and compare the fit without it."
            if len(far) == 1
            else f"Curves {who} lie so far from the others that they change the estimated "
            "covariance. Check them for mistakes or other units, and compare the fit without them."
        )
        yield warning("outlying_curve", template, **fields)
