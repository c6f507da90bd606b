"""Marks on a slope's plot for where its sign is known. Each returns the words that explain it."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.plots import canvas

_DOTS = 25


def _pieces(template: Curves, start: float, end: float) -> list[tuple[float, float]]:
    """A stretch that wraps round has two."""
    low, high = template.domain
    return [(start, end)] if start < end else [(start, high), (low, end)]


def shade(ax: Axes, template: Curves, regions: Sequence[Any]) -> str:
    for region in regions:
        colour, sign = (canvas.ORANGE, "+") if region.estimate > 0 else (canvas.GREEN, "−")
        for start, end in _pieces(template, region.start, region.end):
            ax.axvspan(start, end, color=colour, alpha=0.18, linewidth=0, zorder=0)
            place: Any = {"transform": ax.get_xaxis_transform(), "ha": "center", "size": "x-large"}
            ax.text(middle := (start + end) / 2, 0.02, sign, **place)
            ax.hlines(region.estimate, start, end, color="black", linewidth=0.9, zorder=4)
            ax.vlines(middle, region.lower, region.upper, color="black", linewidth=0.9, zorder=4)
    return "regions: the slope's mean is clearly positive (+) or negative (−)" * bool(regions)


def box(ax: Axes, across: Curves, up: Curves, regions: Sequence[Any]) -> str:
    for region in regions:
        columns = _pieces(across, region.start, region.end)
        rows = _pieces(up, region.response_start, region.response_end)
        for (left, right), (bottom, top) in product(columns, rows):
            dashes = "-" if region.estimate > 0 else "--"
            size = right - left, top - bottom
            ax.add_artist(Rectangle((left, bottom), *size, fill=False, linestyle=dashes))
    return "boxes: clearly positive (solid) or negative (dashed)" * bool(regions)


def dot(ax: Axes, x: Array, y: Array, band: tuple[Array, Array] | None, words: str) -> str:
    """Where the confidence band, which `words` name, excludes zero."""
    if band is None:
        return words
    place = np.ix_(canvas.spread(len(y), _DOTS), canvas.spread(len(x), _DOTS))
    rows, columns = np.nonzero((band[0][place] > 0) | (band[1][place] < 0))
    dots = x[place[1][0, columns]], y[place[0][rows, 0]]
    ax.scatter(*dots, s=9, color="black", edgecolors="white", linewidths=0.5)
    somewhere = np.any(band[0] > 0) or np.any(band[1] < 0)
    return f"dots: {words} excludes 0" if somewhere else "no single point is clearly apart from 0"


def subtitle(ax: Axes, words: str) -> None:
    if words:
        ax.set_title(ax.get_title(), pad=17, parse_math=False)
        note = ax.annotate(words, (0.5, 1), (0, 4), "axes fraction", "offset points")
        note.set(horizontalalignment="center", fontsize="small", color=canvas.GREY)
