"""Figures for the page, made cheaply: as SVG, whose text the browser sets, and with no layout pass.

A layout engine measures every tick and label several times over, and took longer than the fit.
The margins of a single panel follow well enough from counting lines and characters.
"""

import re
from collections.abc import Callable
from io import BytesIO, StringIO
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.text import Annotation
from matplotlib.ticker import AutoLocator
from matplotlib.transforms import offset_copy

from pyfme.plots.canvas import PANEL_SIZE

_DPI, _PRINT_DPI = 150, 300
# In points, for text of 10 points: a digit's width, a line's height, and a tick with its gaps.
_DIGIT, _LINE, _TICK = 6.6, 12.5, 11.0
_STYLE: Any = {
    "font.size": 10,
    "axes.titley": 1.0,
    "axes.formatter.limits": (-4, 6),
    "axes.spines.top": False,
    "axes.spines.right": False,
}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def pictures(draw: Callable[[Any], Any], count: int = 1) -> tuple[Figure, ...]:
    """`count` figures of one panel each. `draw` gets the list of their axes."""
    with rc_context(_STYLE):
        figures = tuple(Figure(figsize=PANEL_SIZE) for _ in range(count))
        axes = [figure.add_subplot() for figure in figures]
        draw(axes)
    for figure, ax in zip(figures, axes, strict=True):
        _set_margins(figure, ax)
    return figures


def _set_margins(figure: Figure, ax: Axes) -> None:
    for axis in (ax.xaxis, ax.yaxis):
        if type(locator := axis.get_major_locator()) is AutoLocator:
            locator.set_params(nbins=6, steps=[1, 2, 5, 10])
    left, below = _tick_width(ax.yaxis), _TICK + _LINE - 2
    ax.yaxis.set_label_coords(0, 0.5, offset_copy(ax.transAxes, figure, -left, 0, "points"))
    ax.xaxis.set_label_coords(0.5, 0, offset_copy(ax.transAxes, figure, 0, -below, "points"))
    # A colour bar is an inset beside the panel, and a remark stands under the title.
    right = 14 + sum(_tick_width(bar.yaxis) + 2 * _LINE for bar in ax.child_axes)
    remarks = sum(isinstance(each, Annotation) for each in ax.texts)
    top = 12 + _LINE * (1.2 * _lines(ax.get_title()) + remarks)
    width, height = 72 * figure.get_size_inches()
    figure.subplots_adjust(
        left=(left + _LINE * _lines(ax.get_ylabel()) + 4) / width,
        right=1 - right / width,
        bottom=(below + _LINE * _lines(ax.get_xlabel()) + 4) / height,
        top=1 - top / height,
    )


def _lines(text: str) -> int:
    return len(text.splitlines())


def _tick_width(axis: Axis) -> float:
    labels = axis.get_major_formatter().format_ticks(list(axis.get_majorticklocs()))
    # A logarithmic axis writes its powers as formulas, which are set short.
    return _TICK + _DIGIT * max((4 if "$" in each else len(each) for each in labels), default=0)


def as_svg(figure: Figure) -> bytes:
    text = StringIO()
    # Without a salt and with a date, no two pages of one fit would be the same.
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "pyfme"}):
        figure.set_dpi(_DPI)
        FigureCanvasSVG(figure).print_svg(text, metadata={"Date": None})
    return _NOT_IN_XML.sub("\ufffd", text.getvalue()).encode()


def rendered(figure: Figure, kind: str = "png", to_print: bool = False) -> bytes:
    """The figure as a file of this kind."""
    content = BytesIO()
    # Journals refuse the Type 3 fonts that matplotlib embeds by default.
    with rc_context({"pdf.fonttype": 42}):
        figure.savefig(content, format=kind, dpi=_PRINT_DPI if to_print else _DPI, facecolor="w")
    return content.getvalue()
