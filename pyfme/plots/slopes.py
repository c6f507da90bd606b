"""The slope, as a line or a surface, and the quadratic kernel."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from pyfme._common import Array
from pyfme.data.curve_set import SOLE
from pyfme.inference.regions import regions as find_regions
from pyfme.inference.tables import conf_band
from pyfme.plots import canvas, marks
from pyfme.plots.fits import (
    calibrated_fit,
    fit_of,
    has_limits,
    is_quadratic,
    regression_layout,
    response_name,
    slope_name,
    titled,
)
from pyfme.summary.where import slope_of

# The confidence band of a larger surface takes too much memory for a picture.
LARGEST_BAND = 4 * 10**6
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
    regions: Any = True,
    uncorrected: bool = False,
) -> Any:
    """The slope with its confidence band and its regions, beside other slopes.

    A region is a stretch on which the slope's mean is known to be positive, or negative. For a
    curve response each slope is a surface with axes of its own. They share one scale, centred at
    zero. Regions are boxes there, and dots mark where the confidence band excludes zero.

    Parameters
    ----------
    model : fitted regression
    baselines : fitted regression, or a list or dict by name of them, optional
        On the same grid. An array shaped like `coef_`, such as a true slope, serves too.
    level : float or None, default 0.95
        None draws no confidence band and no regions.
    simultaneous : bool, default True
        As in `conf_band`.
    name : str, optional
        What to call `model`.
    ax : Axes, optional
        One for each curve; for surfaces with baselines, one for each slope.
    curve : str, optional
        Which of several curves, or which level of `by`. By default each gets its own axes.
    regions : bool or DataFrame, default True
        Whether to shade them; or the result of `model.regions()`, to draw that.
    uncorrected : bool, default False
        Whether to add the slope of the same model without the correction.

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
    if uncorrected:
        plain = calibrated_fit(model).under("none")
        named.insert(0, ("Uncorrected", {k: plain.shaped(x) for k, x in plain.slopes.items()}))
        own = name or "Corrected"
    if (fit := fit_of(model)) is not None and fit.model.correction == "none":
        own = name or "Uncorrected"
    found = _regions(model, regions, level)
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
        its = [region for region in found if slope_of(region) == each]
        if layout.response is None:
            _lines(taken[0], model, each, slopes, *band)
            remark = marks.shade(taken[0], template, its) or band[1] * (band[0] is None)
        else:
            _surfaces(taken, model, each, slopes)
            dots = marks.dot(taken[0], template.grid, layout.response.grid, *band)
            remark = marks.box(taken[0], template, layout.response, its) or dots
        marks.subtitle(taken[0], remark)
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
    marks.subtitle(ax, marks.dot(ax, grid, grid, *band))
    return ax


def _regions(model: Any, regions: Any, level: float | None) -> list[Any]:
    if not isinstance(regions, pd.DataFrame):
        fit = fit_of(model)
        if not regions or level is None or fit is None or not has_limits(fit):
            return []
        regions = find_regions(fit, None, level)
    return list(regions.itertuples())


def _by_name(coef: Any) -> Any:
    """The levels of `by` may have labels that are not text."""
    return {str(name): each for name, each in coef.items()} if isinstance(coef, dict) else coef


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
    own, same = _by_name(model.coef_)[curve] if curve else model.coef_, True
    if hasattr(other, "fit"):
        ours, theirs = model.layout_, regression_layout(other)
        key = curve if theirs.several else SOLE
        pairs = (ours.curves[curve], theirs.curves.get(key)), (ours.response, theirs.response)
        same = all(a is None or (b is not None and a.axis.same_points(b.axis)) for a, b in pairs)
        other = other.coef_
    other = _by_name(other)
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
    if not has_limits(fit):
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
        weight = {"linewidth": 1.3, "zorder": 3.5} if number else {"linewidth": 2, "zorder": 3}
        entries.append((canvas.line(ax, grid, values, **canvas.style(number), **weight), name))
    if band is not None:
        entries.insert(1, (canvas.area(ax, grid, *band), words))
    ax.set_xlim(template.domain)
    canvas.headroom(ax, min(0.07 * len(entries), 0.4))
    canvas.legend(ax, entries, loc="upper right")
    target = response_name(layout) + ("" if layout.classes is None else f" = {layout.classes[1]}")
    if fit is not None and (scale := fit.family.scale):
        target = f"{scale} of {target}" if fit.baseline is None else scale
    canvas.label(
        ax, titled("Slope", model, curve or None), canvas.along(template), f"effect on {target}"
    )


def _surfaces(axes: list[Axes], model: Any, curve: str, slopes: list[tuple[str, Array]]) -> None:
    across, up = model.layout_.curves[curve], model.layout_.response
    curve = slope_name(model, curve or None)
    rows, columns = (canvas.spread(size, canvas.IMAGE_POINTS) for size in slopes[0][1].shape)
    limit = max(max(np.nanmax(values), -np.nanmin(values)) for _, values in slopes)
    x = f"{canvas.along(across)}\nat which {across.name or 'the curve'} is taken"
    y = f"{canvas.along(up)}\nat which {up.name or 'the response'} responds"
    last = {ax.figure: ax for ax in axes}
    for ax, (name, values) in zip(axes, slopes, strict=True):
        shown = values[np.ix_(rows, columns)]
        mesh = canvas.image(ax, across.grid[columns], up.grid[rows], shown, limit)
        canvas.label(ax, f"{curve}: {name}" if curve else name, x, y)
        if ax is last[ax.figure]:
            canvas.colour_bar(ax, mesh, "slope")
