"""What all plots share: colours, axes, labels, and the thinning of long grids."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator

from pyfme._common import Array
from pyfme.curves.container import Curves

# Okabe and Ito's colours, which stay apart in every common kind of colour blindness.
BLUE, RED, GREEN, ORANGE, PINK = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7"
GREY = "#666666"
COLOURS = (BLUE, RED, GREEN, ORANGE, PINK, "#000000")
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))

PANEL_SIZE = (5.0, 3.7)
IMAGE_POINTS = 200
_LINE_POINTS = 4000


def style(number: int) -> dict[str, Any]:
    """Colour and dashes both differ, so that lines can be told apart in grey print too."""
    return {"color": COLOURS[number % len(COLOURS)], "linestyle": _DASHES[number % len(_DASHES)]}


def panels(axes: Any, count: int) -> list[Axes]:
    """The caller's axes, or those of a new figure with up to three in a row."""
    if axes is None:
        from matplotlib import pyplot

        columns = 2 if count == 4 else min(count, 3)
        rows, (width, height) = -(-count // columns), PANEL_SIZE
        figure = pyplot.figure(figsize=(width * columns, height * rows), layout="constrained")
        return [figure.add_subplot(rows, columns, place + 1) for place in range(count)]
    given = list(np.ravel(axes))
    if len(given) != count or not all(isinstance(ax, Axes) for ax in given):
        raise ValueError(
            f"This plot needs {count} matplotlib axes, and got {len(given)} "
            f"({type(given[0] if given else axes).__name__}). Leave them out for a new figure."
        )
    return given


def label(ax: Axes, title: str, x: str, y: str) -> None:
    # Names are the user's: "$ per day" is no formula.
    ax.set_title(_wrapped(title, 42), parse_math=False)
    ax.set_xlabel(_wrapped(x, 50), parse_math=False)
    ax.set_ylabel(_wrapped(y, 40), parse_math=False)


def _wrapped(text: str, width: int) -> str:
    """So that a long name neither runs off a panel nor squeezes it away."""
    lines = text.splitlines()
    return "\n".join(textwrap.fill(each, width, max_lines=3, placeholder=" …") for each in lines)


def legend(ax: Axes, entries: Sequence[tuple[Any, str]], **options: Any) -> None:
    # The texts are set afterwards, because matplotlib hides those that start with "_".
    options = {"fontsize": "small", "framealpha": 0.8, "edgecolor": "none", **options}
    box = ax.legend([handle for handle, _ in entries], ["-"] * len(entries), **options)
    for text, (_, words) in zip(box.get_texts(), entries, strict=True):
        text.set(text=words, parse_math=False)


def headroom(ax: Axes, share: float) -> None:
    """Leave this share of the height free at the top, for a legend."""
    low, high = ax.get_ylim()
    ax.set_ylim(low, low + (high - low) / (1 - share))


def zero_line(ax: Axes) -> None:
    ax.axhline(0, color=GREY, linewidth=0.7, zorder=1)


def along(curves: Curves) -> str:
    return str(curves.grid_name or "position along the curve")


def spread(size: int, most: int) -> Array:
    """Up to `most` evenly spaced indices, with both ends."""
    return np.linspace(0, size - 1, min(size, most)).round().astype(int)


def outline(*lines: Array) -> Array:
    """The points to draw of long lines: the extremes of each stretch, so that no peak is lost."""
    size = len(lines[0])
    if size <= _LINE_POINTS:
        return np.arange(size)
    step = -(-2 * size // _LINE_POINTS)
    starts = np.arange(0, size, step)
    kept = [np.array([0, size - 1])]
    for values in lines:
        stretches = np.pad(values, (0, -size % step), "edge").reshape(-1, step)
        gaps = np.isnan(stretches)
        kept += [starts + np.where(gaps, np.inf, s * stretches).argmin(axis=1) for s in (1, -1)]
    return np.unique(np.minimum(np.concatenate(kept), size - 1))


def line(ax: Axes, grid: Array, values: Array, **options: Any) -> Any:
    kept = outline(values)
    return ax.plot(grid[kept], values[kept], **options)[0]


def area(ax: Axes, grid: Array, lower: Array, upper: Array, colour: str = BLUE) -> Any:
    kept = outline(lower, upper)
    return ax.fill_between(
        grid[kept], lower[kept], upper[kept], color=colour, alpha=0.2, linewidth=0
    )


def image(ax: Axes, x: Array, y: Array, values: Array, limit: float) -> Any:
    """`values`, (len(y), len(x)), with white at zero."""
    scale = Normalize(-limit, limit) if limit > 0 else Normalize(-1, 1)
    return ax.pcolormesh(
        x, y, values, shading="nearest", cmap="RdBu_r", norm=scale, rasterized=True
    )


def colour_bar(ax: Axes, mesh: Any, words: str) -> None:
    # As an inset, it needs no room from the caller's other axes.
    inset = ax.inset_axes((1.03, 0, 0.045, 1))
    values, limit = mesh.get_array(), mesh.norm.vmax
    below, above = int(values.min() < -limit), int(values.max() > limit)
    extend = (("neither", "max"), ("min", "both"))[below][above]
    bar = ax.figure.colorbar(mesh, cax=inset, extend=extend, ticks=MaxNLocator(6, symmetric=True))
    bar.set_label(_wrapped(words, 40), parse_math=False)
