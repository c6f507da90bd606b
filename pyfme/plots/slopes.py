"""The slope, as a line or a surface, and the quadratic kernel."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from pyfme._common import Array
from pyfme.plots import canvas
from pyfme.plots.fits import check_regression, has_curves, is_widened, response_name

# The band of a larger surface takes too much memory for a picture.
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
) -> Any:
    """The slope with its confidence band, beside other slopes.

    For a curve response each slope is a surface with axes of its own. They share one scale,
    centred at zero, and dots mark where the band of `model` excludes zero.

    Parameters
    ----------
    model : fitted regression
    baselines : fitted regression, or a list or dict by name of them, optional
        On the same grid. An array shaped like `coef_`, such as a true slope, serves too.
    level : float or None, default 0.95
        None draws no band.
    simultaneous : bool, default True
        As in `conf_band`.
    name : str, optional
        What to call `model`.
    ax : Axes, optional
        For surfaces with baselines, one for each slope.

    Returns
    -------
    Axes, or an array of them for several surfaces.
    """
    check_regression(model)
    others = [(words, _values(each, model, words)) for words, each in _named(baselines)]
    own = name or _name(model)
    band, band_name = _band(model, level, simultaneous, "coef", model.coef_.size)
    if model.response_grid_ is None:
        (ax,) = canvas.panels(ax, 1)
        _lines(ax, model, [(own, model.coef_), *others], band, band_name)
        return ax
    axes = canvas.panels(ax, 1 + len(others))
    _surfaces(axes, model, [(name or (own if others else "Slope"), model.coef_), *others])
    _mark(axes[0], model.grid_, model.response_grid_, band, band_name)
    return np.array(axes) if others else axes[0]


def quadratic_kernel(
    model: Any, *, level: float | None = 0.95, simultaneous: bool = True, ax: Axes | None = None
) -> Axes:
    """`quadratic_coef_` as a surface, with dots where its band excludes zero.

    `level` and `simultaneous` are as in `slope`.
    """
    check_regression(model)
    if getattr(model, "_kind", None) != "quadratic":
        raise TypeError(
            f"{type(model).__name__} has no quadratic term. Fit CalibratedQuadraticRegression."
        )
    grid, along = model.grid_, canvas.along(model._template)
    band, band_name = _band(model, level, simultaneous, "quadratic_coef", len(grid) ** 2)
    kept = canvas.spread(len(grid), canvas.IMAGE_POINTS)
    values = model._coefficients()["quadratic_coef"].at(kept, kept)
    (ax,) = canvas.panels(ax, 1)
    mesh = canvas.image(ax, grid[kept], grid[kept], values, np.abs(values).max())
    canvas.colour_bar(ax, mesh, "kernel")
    canvas.label(ax, "Quadratic kernel", along, along)
    _mark(ax, grid, grid, band, band_name)
    return ax


def _name(model: Any) -> str:
    if not hasattr(model, "separation_"):
        return type(model).__name__
    return "Widened signal" if is_widened(model) else "Calibrated"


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


def _values(other: Any, model: Any, name: str) -> Array:
    if fitted := hasattr(other, "fit"):
        check_regression(other)
    values = np.asarray(other.coef_ if fitted else other, dtype=float)
    same = values.shape == model.coef_.shape
    for part in ("_template", "_response_template"):
        if same and fitted and getattr(model, part) is not None:
            same = getattr(model, part).axis.same_points(getattr(other, part).axis)
    if not same:
        raise ValueError(
            f"The slope {name!r}, of shape {values.shape}, is on another grid than the model's, "
            f"of shape {model.coef_.shape}. Fit both to the same curves and response."
        )
    return values


def _band(
    model: Any, level: float | None, simultaneous: bool, term: str, size: int
) -> tuple[Band, str]:
    """The band and its name; or None, and why if one was to be expected."""
    if level is None or not hasattr(model, "conf_band"):
        return None, ""
    if not has_curves(model):
        return None, "no band: stored without its curves"
    if size > LARGEST_BAND:
        return None, "no band: too many points"
    band = model.conf_band(level, simultaneous, term=term)
    return band, f"{100 * level:g}% {'simultaneous' if simultaneous else 'pointwise'} band"


def _lines(ax: Axes, model: Any, slopes: list[tuple[str, Array]], band: Band, words: str) -> None:
    grid, entries = model.grid_, []
    canvas.zero_line(ax)
    for number, (name, values) in enumerate(slopes):
        weight = {"linewidth": 1.3} if number else {"linewidth": 2, "zorder": 3}
        entries.append((canvas.line(ax, grid, values, **canvas.style(number), **weight), name))
    if band is not None:
        kept = canvas.outline(*band)
        limits = band[0][kept], band[1][kept]
        area = ax.fill_between(grid[kept], *limits, color=canvas.BLUE, alpha=0.2, linewidth=0)
        entries.insert(1, (area, words))
    ax.set_xlim(model.domain_)
    canvas.headroom(ax, min(0.07 * len(entries), 0.4))
    canvas.legend(ax, entries, loc="upper right")
    target = response_name(model)
    if hasattr(model, "classes_"):
        target = f"log odds of {target} = {model.classes_[1]}"
    title = f"Slope ({words})" if band is None and words else "Slope"
    canvas.label(ax, title, canvas.along(model._template), f"effect on {target}")


def _surfaces(axes: list[Axes], model: Any, slopes: list[tuple[str, Array]]) -> None:
    rows, columns = (canvas.spread(size, canvas.IMAGE_POINTS) for size in model.coef_.shape)
    limit = max(max(np.nanmax(values), -np.nanmin(values)) for _, values in slopes)
    x = f"{canvas.along(model._template)}\n{model._template.name or 'covariate curve'}"
    y = f"{response_name(model)}\n{canvas.along(model._response_template)}"
    last = {ax.figure: ax for ax in axes}
    for ax, (name, values) in zip(axes, slopes, strict=True):
        shown = values[np.ix_(rows, columns)]
        mesh = canvas.image(ax, model.grid_[columns], model.response_grid_[rows], shown, limit)
        canvas.label(ax, name, x, y)
        if ax is last[ax.figure]:
            canvas.colour_bar(ax, mesh, "slope")


def _mark(ax: Axes, x: Array, y: Array, band: Band, words: str) -> None:
    """Dot the places where the band excludes zero, and say so under the title."""
    if band is not None:
        place = np.ix_(canvas.spread(len(y), _DOTS), canvas.spread(len(x), _DOTS))
        rows, columns = np.nonzero((band[0][place] > 0) | (band[1][place] < 0))
        dots = x[place[1][0, columns]], y[place[0][rows, 0]]
        ax.scatter(*dots, s=9, color="black", edgecolors="white", linewidths=0.5)
        somewhere = np.any(band[0] > 0) or np.any(band[1] < 0)
        words = f"dots: {words} excludes 0" if somewhere else f"{words} includes 0 everywhere"
    if words:
        ax.set_title(ax.get_title(), pad=17, parse_math=False)
        note = ax.annotate(words, (0.5, 1), (0, 4), "axes fraction", "offset points")
        note.set(horizontalalignment="center", fontsize="small", color=canvas.GREY)
