"""The pattern of the curve that goes with a higher response."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.plots import canvas
from pyfme.plots.fits import calibrated_fit, titled
from pyfme.summary.pattern import patterns


def typical_curves(model: Any, *, ax: Any = None, curve: str | None = None) -> Any:
    """The typical curves of subjects with high and with low predictions.

    High and low are one standard deviation either side of the average, in the part of the
    prediction that comes from this curve. The picture shows which shape of curve goes with a higher
    response, also where the slope itself is too uncertain to say which places matter. A response
    curve gets a second panel, with the response that is predicted from each of the two curves.

    Parameters
    ----------
    model : fitted calibrated regression
    ax : Axes, optional
        Two for a response curve.
    curve : str, optional
        Which of several curves.

    Returns
    -------
    Axes, or an array of two for a response curve.

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n=80, n_points=20)
    >>> model = pyfme.CalibratedRegression().fit(data.W, data.y)
    >>> pyfme.plots.typical_curves(model).get_title()
    'Typical curves'
    """
    fit = calibrated_fit(model)
    name, response = fit.layout.name_of(curve), fit.layout.response
    pattern = patterns(fit)[name]
    axes = canvas.panels(ax, 1 if response is None else 2)
    high = "high risk" if fit.baseline is not None else "high prediction"
    sides = high, high.replace("high", "low")
    title = titled("Typical curves", model, name or None)
    _pair(axes[0], fit.layout.curves[name], pattern.mean, pattern.change, sides, title)
    if response is None:
        return axes[0]
    title = "Their predicted responses"
    _pair(axes[1], response, fit.origin.response_mean, pattern.effect, sides, title)
    return np.array(axes)


def _pair(
    ax: Axes, template: Curves, mean: Array, change: Array, sides: tuple[str, str], title: str
) -> None:
    grid = template.grid
    entries = [
        (canvas.line(ax, grid, mean + change, color=canvas.RED, linewidth=1.8), sides[0]),
        (canvas.line(ax, grid, mean, color=canvas.GREY, linewidth=0.8, linestyle=":"), "average"),
        (canvas.line(ax, grid, mean - change, color=canvas.BLUE, linestyle="--"), sides[1]),
    ]
    ax.set_xlim(template.domain)
    canvas.headroom(ax, 0.08)
    canvas.legend(ax, entries, ncols=3, loc="upper center", columnspacing=1)
    canvas.label(ax, title, canvas.along(template), str(template.name or "value"))
