"""Signal and error along the curve."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from pyfme.estimators.layout import on_fitted_grid
from pyfme.plots import canvas
from pyfme.plots.fits import is_widened, separation_of

_CURVES = 3
# Up to this many points, each measurement gets a dot.
_DOTTED = 120


def denoised(fitted: Any, W: Any = None, *, rows: Any = None, ax: Axes | None = None) -> Axes:
    """A few curves as measured, and with their error removed.

    Parameters
    ----------
    fitted : fitted separation or calibrated regression
    W : curves, optional
        By default, those of the fit.
    rows : row positions, optional
        By default three, evenly spread over the sample.
    ax : Axes, optional
    """
    separation = separation_of(fitted)
    curves = separation._fitted_curves() if W is None else on_fitted_grid(W, separation)
    rows = canvas.spread(len(curves), _CURVES) if rows is None else rows
    chosen = curves[rows]
    raw, clean = np.asarray(chosen, dtype=float), np.asarray(separation.denoise(chosen))
    (ax,) = canvas.panels(ax, 1)
    marker = "o" if len(curves.grid) <= _DOTTED else ""
    thin: dict[str, Any] = {
        "linewidth": 0.6,
        "marker": marker,
        "markersize": 2.5,
        "markeredgewidth": 0,
    }
    for number, (before, after) in enumerate(zip(raw, clean, strict=True)):
        colour = canvas.style(number)["color"]
        canvas.line(ax, curves.grid, before, color=colour, alpha=0.6, **thin)
        canvas.line(ax, curves.grid, after, color=colour, linewidth=1.8, zorder=3)
    keys = [
        (Line2D([], [], color=canvas.GREY, **thin), "measured"),
        (Line2D([], [], color=canvas.GREY, linewidth=1.8), "denoised"),
    ]
    ax.set_xlim(curves.domain)
    canvas.headroom(ax, 0.08)
    canvas.legend(ax, keys, ncols=2, loc="upper center")
    title = f"Raw and denoised curves ({len(raw):,} of {len(curves):,})"
    canvas.label(ax, title, canvas.along(curves), str(curves.name or "value"))
    return ax


def error_variance(fitted: Any, *, ax: Axes | None = None) -> Axes:
    """The variance of the measurement error at each point."""
    separation = separation_of(fitted)
    template, variance = separation._template, separation.error_variance_
    (ax,) = canvas.panels(ax, 1)
    kept = canvas.outline(variance)
    ax.plot(template.grid[kept], variance[kept], color=canvas.RED)
    ax.fill_between(template.grid[kept], variance[kept], color=canvas.RED, alpha=0.15, linewidth=0)
    ax.set_xlim(template.domain)
    ax.set_ylim(bottom=0)
    what = "Variance left over" if is_widened(fitted) else "Error variance"
    title = f"{what} ({canvas.percent(separation.error_share_)} of all)"
    units = f"variance of {template.name}" if template.name else "variance"
    canvas.label(ax, title, canvas.along(template), units)
    return ax


def eigenfunctions(fitted: Any, *, count: int = 5, ax: Axes | None = None) -> Axes:
    """The first `count` eigenfunctions of the signal, with their shares of its variance."""
    separation = separation_of(fitted)
    if count < 1:
        raise ValueError(f"count must be 1 or more, got {count!r}.")
    template, shares = separation._template, separation.eigenvalues_ / separation.eigenvalues_.sum()
    (ax,) = canvas.panels(ax, 1)
    canvas.zero_line(ax)
    entries = []
    for number, values in enumerate(separation.eigenfunctions_[:count]):
        drawn = canvas.line(ax, template.grid, values, **canvas.style(number))
        entries.append((drawn, f"{number + 1}: {canvas.percent(shares[number])}"))
    ax.set_xlim(template.domain)
    canvas.headroom(ax, min(0.07 * -(-len(entries) // 3), 0.4))
    canvas.legend(ax, entries, ncols=3, loc="upper center")
    some = f" ({count} of {separation.rank_})" if count < separation.rank_ else ""
    canvas.label(ax, f"Eigenfunctions of the signal{some}", canvas.along(template), "eigenfunction")
    return ax
