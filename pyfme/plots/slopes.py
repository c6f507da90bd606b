"""The slope, as a line or a surface, and the quadratic kernel."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from pyfme._common import Array
from pyfme.data.curve_set import SOLE
from pyfme.inference.tables import conf_band
from pyfme.plots import canvas
from pyfme.plots.fits import (
    fit_of,
    has_curves,
    is_quadratic,
    regression_layout,
    response_name,
    titled,
)

# The confidence band of a larger surface takes too much memory for a picture.
LARGEST_BAND = 4 * 10**6
_DOTS = 25
Band = tuple[Array, Array] | None


def slope(
    model: Any,
    baselines: Any = None,
    *,
    level: float | None = 0.95,
    simultaneous: bool = True,
    name: str | None = None,
    ax: Any = None,
    curve: str | None = None,
) -> Any:
    """The slope with its confidence band, beside other slopes.

    For a curve response each slope is a surface with axes of its own. They share one scale,
    centred at zero, and dots mark where the confidence band of `model` excludes zero.

    Parameters
    ----------
    model : fitted regression
    baselines : fitted regression, or a list or dict by name of them, optional
        On the same grid. An array shaped like `coef_`, such as a true slope, serves too.
    level : float or None, default 0.95
        None draws no confidence band.
    simultaneous : bool, default True
        As in `conf_band`.
    name : str, optional
        What to call `model`.
    ax : Axes, optional
        One for each curve; for surfaces with baselines, one for each slope.
    curve : str, optional
        Which of several curves. By default each gets its own axes.

    Returns
    -------
    Axes, or an array of them for several curves or surfaces.

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n=80, n_points=20)
    >>> model = pyfme.CalibratedRegression().fit(data.W, data.y)
    >>> pyfme.plots.slope(model, {"Truth": data.coef}).get_title()
    'Slope'
    """
    layout, named = regression_layout(model), _named(baselines)
    curves = list(layout.curves) if curve is None else [layout.name_of(curve)]
    own = name or (type(model).__name__ if fit_of(model) is None else "Calibrated")
    if layout.response is not None and not named:
        own = name or "Slope"
    drawn = []
    for each in curves:
        slopes = [(words, _values(x, model, words, each)) for words, x in [(own, model), *named]]
        drawn.append((slopes, _band(model, level, simultaneous, "coef", each, slopes[0][1].size)))
    count = 1 if layout.response is None else 1 + len(named)
    axes = canvas.panels(ax, count * len(curves))
    for place, (each, (slopes, band)) in enumerate(zip(curves, drawn, strict=True)):
        taken, template = axes[count * place : count * (place + 1)], layout.curves[each]
        if layout.response is None:
            _lines(taken[0], model, each, slopes, *band)
        else:
            _surfaces(taken, layout, each, slopes)
            _mark(taken[0], template.grid, layout.response.grid, *band)
    return np.array(axes) if len(axes) > 1 else axes[0]


def quadratic_kernel(
    model: Any, *, level: float | None = 0.95, simultaneous: bool = True, ax: Axes | None = None
) -> Axes:
    """`quadratic_coef_` as a surface, with dots where its confidence band excludes zero.

    Parameters
    ----------
    model : fitted CalibratedQuadraticRegression
    level, simultaneous
        As in `slope`.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n=80, n_points=20, response="quadratic")
    >>> model = pyfme.CalibratedQuadraticRegression().fit(data.W, data.y)
    >>> pyfme.plots.quadratic_kernel(model, level=None).get_title()
    'Quadratic kernel'
    """
    layout = regression_layout(model)
    if not is_quadratic(fit_of(model)):
        raise TypeError(
            f"{type(model).__name__} has no quadratic term. Fit CalibratedQuadraticRegression."
        )
    ((curve, template),) = layout.curves.items()
    grid, along = template.grid, canvas.along(template)
    band = _band(model, level, simultaneous, "quadratic_coef", curve, len(grid) ** 2)
    kept = canvas.spread(len(grid), canvas.IMAGE_POINTS)
    values = model.fit_.estimates()["quadratic_coef", curve].at(kept, kept)[0]
    (ax,) = canvas.panels(ax, 1)
    mesh = canvas.image(ax, grid[kept], grid[kept], values, np.abs(values).max())
    canvas.colour_bar(ax, mesh, "kernel")
    canvas.label(ax, "Quadratic kernel", along, along)
    _mark(ax, grid, grid, *band)
    return ax


def _named(baselines: Any) -> list[tuple[str, Any]]:
    if isinstance(baselines, Mapping):
        return [(str(words), each) for words, each in baselines.items()]
    if not isinstance(baselines, list | tuple):
        baselines = [] if baselines is None else [baselines]
    names = [type(each).__name__ if hasattr(each, "fit") else "Given" for each in baselines]
    return [
        (f"{name} {names[: place + 1].count(name)}" if names.count(name) > 1 else name, each)
        for place, (name, each) in enumerate(zip(names, baselines, strict=True))
    ]


def _values(other: Any, model: Any, name: str, curve: str) -> Array:
    """The slope on `curve`. A fit on a single curve may stand beside one of several."""
    own, same = model.coef_[curve] if curve else model.coef_, True
    if hasattr(other, "fit"):
        ours, theirs = model.layout_, regression_layout(other)
        key = curve if theirs.several else SOLE
        pairs = (ours.curves[curve], theirs.curves.get(key)), (ours.response, theirs.response)
        same = all(a is None or (b is not None and a.axis.same_points(b.axis)) for a, b in pairs)
        other = other.coef_
    values = np.asarray(other.get(curve, ()) if isinstance(other, dict) else other, dtype=float)
    if not same or values.shape != own.shape:
        raise ValueError(
            f"The slope {name!r}, of shape {values.shape}, is on another grid than the model's, "
            f"of shape {own.shape}. Fit both to the same curves and response."
        )
    return values


def _band(
    model: Any, level: float | None, simultaneous: bool, term: str, curve: str, size: int
) -> tuple[Band, str]:
    """The confidence band and its name; or None, and why if one was to be expected."""
    if level is None or (fit := fit_of(model)) is None:
        return None, ""
    if not has_curves(model):
        return None, "no confidence band: stored without its curves"
    if size > LARGEST_BAND:
        return None, "no confidence band: too many points"
    band = conf_band(fit, level, simultaneous, term, curve or None)
    kind = "simultaneous" if simultaneous else "pointwise"
    return band, f"{100 * level:g}% {kind} confidence band"


def _lines(
    ax: Axes, model: Any, curve: str, slopes: list[tuple[str, Array]], band: Band, words: str
) -> None:
    layout, fit, entries = model.layout_, fit_of(model), []
    template = layout.curves[curve]
    grid = template.grid
    canvas.zero_line(ax)
    for number, (name, values) in enumerate(slopes):
        weight = {"linewidth": 1.3} if number else {"linewidth": 2, "zorder": 3}
        entries.append((canvas.line(ax, grid, values, **canvas.style(number), **weight), name))
    if band is not None:
        entries.insert(1, (canvas.area(ax, grid, *band), words))
    ax.set_xlim(template.domain)
    canvas.headroom(ax, min(0.07 * len(entries), 0.4))
    canvas.legend(ax, entries, loc="upper right")
    target = response_name(layout) + ("" if layout.classes is None else f" = {layout.classes[1]}")
    if fit is not None and (scale := fit.family.scale):
        target = f"{scale} of {target}" if fit.baseline is None else scale
    canvas.label(ax, titled("Slope", curve), canvas.along(template), f"effect on {target}")
    if band is None:
        _subtitle(ax, words)


def _surfaces(axes: list[Axes], layout: Any, curve: str, slopes: list[tuple[str, Array]]) -> None:
    across, up = layout.curves[curve], layout.response
    rows, columns = (canvas.spread(size, canvas.IMAGE_POINTS) for size in slopes[0][1].shape)
    limit = max(max(np.nanmax(values), -np.nanmin(values)) for _, values in slopes)
    x = f"{canvas.along(across)}\nat which {across.name or curve or 'the curve'} is taken"
    y = f"{canvas.along(up)}\nat which {up.name or 'the response'} responds"
    last = {ax.figure: ax for ax in axes}
    for ax, (name, values) in zip(axes, slopes, strict=True):
        shown = values[np.ix_(rows, columns)]
        mesh = canvas.image(ax, across.grid[columns], up.grid[rows], shown, limit)
        canvas.label(ax, f"{curve}: {name}" if curve else name, x, y)
        if ax is last[ax.figure]:
            canvas.colour_bar(ax, mesh, "slope")


def _mark(ax: Axes, x: Array, y: Array, band: Band, words: str) -> None:
    """Dot the places where the confidence band excludes zero, and say so under the title."""
    if band is not None:
        place = np.ix_(canvas.spread(len(y), _DOTS), canvas.spread(len(x), _DOTS))
        rows, columns = np.nonzero((band[0][place] > 0) | (band[1][place] < 0))
        dots = x[place[1][0, columns]], y[place[0][rows, 0]]
        ax.scatter(*dots, s=9, color="black", edgecolors="white", linewidths=0.5)
        somewhere = np.any(band[0] > 0) or np.any(band[1] < 0)
        words = f"dots: {words} excludes 0" if somewhere else f"{words} holds 0 throughout"
    _subtitle(ax, words)


def _subtitle(ax: Axes, words: str) -> None:
    if words:
        ax.set_title(ax.get_title(), pad=17, parse_math=False)
        note = ax.annotate(words, (0.5, 1), (0, 4), "axes fraction", "offset points")
        note.set(horizontalalignment="center", fontsize="small", color=canvas.GREY)
