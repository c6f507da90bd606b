"""The observed covariance, split into signal and error."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from pyfme._common import Array
from pyfme.curves.blocks import stack_blocks
from pyfme.plots import canvas
from pyfme.plots.fits import is_widened, separation_of

# Of a large sample, about this many values are read, in at least this many curves.
_VALUES, _FEWEST_CURVES = 2**24, 1000


def covariance(fitted: Any, *, axes: Any = None) -> Array:
    """Three surfaces: the covariance of the curves, that of the signal, and their difference.

    The difference is the error's covariance inside the band, which is dashed. Outside it, only
    sampling noise should be left. It has a scale of its own, since it is often far smaller.

    Returns the three axes.
    """
    separation = separation_of(fitted)
    sample, template = separation._sample(), separation._template
    part = sample.take(sample.spread_rows(_VALUES, _FEWEST_CURVES))
    kept, centre = canvas.spread(len(template.grid), canvas.IMAGE_POINTS), part.centre
    observed = np.cov(stack_blocks(lambda block: centre(block)[:, kept], part.values), rowvar=False)
    functions = separation.eigenfunctions_[:, kept]
    signal = (functions.T * separation.eigenvalues_) @ functions
    rest = observed - signal

    remarks = [f"{len(part):,} of {len(sample):,} curves"] * (len(part) < len(sample))
    remarks += ["gaps filled in"] * sample.has_gaps
    shared, widened = max(_reach(observed), signal.max()), is_widened(fitted)
    surfaces = [
        (
            f"Observed ({', '.join(remarks)})" if remarks else "Observed covariance",
            observed,
            shared,
        ),
        (f"Signal (rank {separation.rank_})", signal, shared),
        ("Left over" if widened else "Error: observed − signal", rest, _reach(rest)),
    ]
    axes, points, along = canvas.panels(axes, 3), template.grid[kept], canvas.along(template)
    for ax, (title, values, limit) in zip(axes, surfaces, strict=True):
        canvas.colour_bar(ax, canvas.image(ax, points, points, values, limit), "covariance")
        canvas.label(ax, title, along, along)
    if not widened:
        _mark_band(axes[0], separation)
        canvas.legend(axes[2], [(_mark_band(axes[2], separation), "band")], loc="center left")
    return np.array(axes)


def _reach(values: Array) -> float:
    """Where to end a scale, so that a few large variances do not bleach all the rest."""
    return float(np.quantile(np.abs(values).max(axis=1), 0.95))


def _mark_band(ax: Axes, separation: Any) -> Any:
    start, end = separation.domain_
    length = end - start
    # A band of 0 is the diagonal alone, and lines one step away just enclose its cells.
    offsets = [separation.bandwidth_ * length or float(np.median(np.diff(separation.grid_)))]
    if separation.periodic_ and separation.bandwidth_:
        offsets.append(length - offsets[0])
    ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
    x = np.array([start - length, end + length])
    edges = np.column_stack([x + sign * offset for offset in offsets for sign in (1, -1)])
    return ax.plot(x, edges, color="black", linestyle="--", linewidth=0.9)[0]
