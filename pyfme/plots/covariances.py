"""The observed covariance, split into signal and error."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from pyfme._common import Array
from pyfme.curves.blocks import stack_blocks
from pyfme.measurement.measured import Measured
from pyfme.measurement.signal import Signal
from pyfme.plots import canvas
from pyfme.plots.fits import is_replicated, is_sparse, is_widened, measured_of, titled
from pyfme.summary.wording import squared

# Of a large sample, about this many values are read, in at least this many curves.
_VALUES, _FEWEST_CURVES = 2**21, 1000


def covariance(fitted: Any, *, axes: Any = None, curve: str | None = None) -> Array:
    """Three surfaces: the covariance of the curves, that of the signal, and their difference.

    The difference is the error's covariance inside the error band, which is dashed. Outside it,
    only sampling noise should be left. It has a scale of its own, since it is often far smaller.
    Of replicates and sparse times, the third is the estimated error, and the first the sum.

    Parameters
    ----------
    fitted : fitted separation or calibrated regression
    axes : three Axes, optional
    curve : str, optional
        Which of several curves.

    Returns
    -------
    Array of three Axes

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n=80, n_points=20)
    >>> separation = pyfme.CovarianceSeparation().fit(data.W)
    >>> pyfme.plots.covariance(separation)[0].get_title()
    'Observed covariance'
    """
    measured = measured_of(fitted, curve)
    found, widened = measured.signal, is_widened(measured)
    kept = canvas.spread(len(found.grid), canvas.IMAGE_POINTS)
    functions = found.eigenfunctions[:, kept]
    signal = (functions.T * found.eigenvalues) @ functions
    if not (is_replicated(measured) or is_sparse(measured)):
        observed, first = _observed(measured, kept)
        last = "Left over" if widened else "Error: observed − signal"
    else:
        observed, first = signal + measured.error_covariance()[np.ix_(kept, kept)], "Signal + error"
        last = "Error, from the replicates" if is_replicated(measured) else "Error"
    rest, shared = observed - signal, max(_reach(observed), signal.max())
    surfaces = [
        (first, observed, shared),
        (f"Signal (rank {found.rank})", signal, shared),
        (last, rest, _reach(rest)),
    ]
    axes, points = canvas.panels(axes, 3), found.grid.points[kept]
    units = f"covariance, in {squared(measured.template.name)}"
    along = canvas.along(measured.template)
    for ax, (title, values, limit) in zip(axes, surfaces, strict=True):
        canvas.colour_bar(ax, canvas.image(ax, points, points, values, limit), units)
        canvas.label(ax, titled(title, fitted, curve), along, along)
    if not (widened or is_replicated(measured)):
        _mark_band(axes[0], found)
        canvas.legend(axes[2], [(_mark_band(axes[2], found), "error band")], loc="center left")
    return np.array(axes)


def _observed(measured: Measured, kept: Array) -> tuple[Array, str]:
    """Each pair of points is taken from the curves that have both."""
    curves = measured.fitted_curves()
    rows = canvas.spread(len(curves), max(_FEWEST_CURVES, _VALUES // curves.shape[1]))
    values = stack_blocks(lambda block: block[:, kept], curves[rows].values)
    weights = np.ones(len(rows)) if measured.weights is None else measured.weights[rows]
    seen = ~np.isnan(values)
    share = seen * (weights / weights.max())[:, None]
    with np.errstate(invalid="ignore", divide="ignore"):
        centred = np.nan_to_num(values - np.nansum(values * share, axis=0) / share.sum(axis=0))
        total = share.T @ seen
        observed = (centred * share).T @ centred / (total - share.T @ share / total)
    some = f"Observed ({len(rows):,} of {len(curves):,} curves)"
    title = some if len(rows) < len(curves) else "Observed covariance"
    return np.where(np.isfinite(observed), observed, np.nan), title


def _reach(values: Array) -> float:
    """Where to end a scale, so that a few large variances do not bleach all the rest."""
    return float(np.quantile(np.abs(np.nan_to_num(values)).max(axis=1), 0.95))


def _mark_band(ax: Axes, signal: Signal) -> Any:
    (start, end), length = signal.grid.domain, signal.grid.length
    # An error band of 0 is the diagonal alone, and lines one step away just enclose its cells.
    offsets = [signal.bandwidth * length or float(np.median(np.diff(signal.grid.points)))]
    if signal.grid.periodic and signal.bandwidth:
        offsets.append(length - offsets[0])
    ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
    x = np.array([start - length, end + length])
    edges = np.column_stack([x + sign * offset for offset in offsets for sign in (1, -1)])
    return ax.plot(x, edges, color="black", linestyle="--", linewidth=0.9)[0]
