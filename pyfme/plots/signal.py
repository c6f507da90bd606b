"""Signal and error along the curve. `curve` chooses one of a fit's several."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.curves.replicates import Replicates
from pyfme.curves.sparse import Observations
from pyfme.data.curve_set import SOLE, as_curve_covariates, by_name
from pyfme.data.layout import Layout
from pyfme.inference.error_left import error_share_range
from pyfme.plots import canvas
from pyfme.plots.fits import fit_of, is_replicated, is_widened, measured_of, titled
from pyfme.summary.wording import percent, squared

_CURVES = 3
# Up to this many points, each measurement gets a dot.
_DOTTED = 120


def denoised(
    fitted: Any,
    W: Any = None,
    *,
    rows: Any = None,
    ax: Axes | None = None,
    curve: str | None = None,
) -> Axes:
    """A few subjects' curves as measured, and with the estimated error removed.

    Parameters
    ----------
    fitted : fitted separation or calibrated regression
    W : curves, optional
        By default, those of the fit.
    rows : row positions, optional
        By default three, evenly spread over the sample.
    ax : Axes, optional
    curve : str, optional
        Which of several curves.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n=80, n_points=20)
    >>> separation = pyfme.CovarianceSeparation().fit(data.W)
    >>> pyfme.plots.denoised(separation, rows=[0, 5]).get_title()
    'Raw and denoised curves (2 of 80)'
    """
    measured = measured_of(fitted, curve)
    if W is None:
        curves = measured.fitted_curves()
    else:
        given = as_curve_covariates(W)
        given = by_name(given).get(fitted.layout_.name_of(curve), given)
        curves = Layout({SOLE: measured.template}).placed(given, type(fitted).__name__)[SOLE]
    chosen = curves[canvas.spread(len(curves), _CURVES) if rows is None else rows]
    clean = measured.denoise(chosen).values
    (ax,) = canvas.panels(ax, 1)
    thin: dict[str, Any] = {"linewidth": 0.6, "markersize": 2.5, "markeredgewidth": 0}
    if isinstance(chosen.store, Observations):
        thin |= {"marker": "o", "markersize": 5, "linestyle": ""}
    elif len(chosen.grid) <= _DOTTED and not isinstance(chosen.store, Replicates):
        thin["marker"] = "o"
    for number, after in enumerate(clean):
        colour = canvas.style(number)["color"]
        for times, before in _as_measured(chosen[number]):
            canvas.line(ax, times, before, color=colour, alpha=0.6, **thin)
        canvas.line(ax, measured.template.grid, after, color=colour, linewidth=1.8, zorder=3)
    raw = "replicates" if isinstance(chosen.store, Replicates) else "measured"
    keys = [
        (Line2D([], [], color=canvas.GREY, **thin), raw),
        (Line2D([], [], color=canvas.GREY, linewidth=1.8), "denoised"),
    ]
    ax.set_xlim(curves.domain)
    canvas.headroom(ax, 0.08)
    canvas.legend(ax, keys, ncols=2, loc="upper center")
    title = f"Raw and denoised curves ({len(chosen):,} of {len(curves):,})"
    canvas.label(
        ax, titled(title, fitted, curve), canvas.along(curves), str(curves.name or "value")
    )
    return ax


def _as_measured(subject: Curves) -> Iterator[tuple[Array, Array]]:
    if isinstance(subject.store, Observations):
        yield subject.store.times, subject.store.values
        return
    for _, block in Replicates.of(subject.store).blocks():
        yield from ((subject.grid, values) for values in block)


def error_variance(fitted: Any, *, ax: Axes | None = None, curve: str | None = None) -> Axes:
    """The variance of the measurement error at each point; with replicates, of a single one.

    Parameters
    ----------
    fitted : fitted separation or calibrated regression
    ax : Axes, optional
    curve : str, optional
        Which of several curves.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n=80, n_points=20)
    >>> separation = pyfme.CovarianceSeparation().fit(data.W)
    >>> pyfme.plots.error_variance(separation).get_ylabel()
    'variance, in squared units of the curves'
    """
    measured = measured_of(fitted, curve)
    template, variance = measured.template, measured.signal.error_variance
    (ax,) = canvas.panels(ax, 1)
    kept = canvas.outline(variance)
    ax.plot(template.grid[kept], variance[kept], color=canvas.RED)
    ax.fill_between(template.grid[kept], variance[kept], color=canvas.RED, alpha=0.15, linewidth=0)
    ax.set_xlim(template.domain)
    ax.set_ylim(bottom=0)
    what = "Variance left over" if is_widened(measured) else "Error variance"
    share = f"{percent(measured.signal.error_share)} of all"
    if (fit := fit_of(fitted)) is not None:
        low, high = error_share_range(fit, fit.layout.name_of(curve))
        share = "up to " * (percent(low) != percent(high)) + share
    title = f"{what} ({share})"
    units = f"variance, in {squared(template.name)}"
    canvas.label(ax, titled(title, fitted, curve), canvas.along(template), units)
    return ax


def reliability(fitted: Any, *, ax: Axes | None = None, curve: str | None = None) -> Axes:
    """The share of signal in the variance at each point.

    With replicates, also that of the mean of as many as most subjects have, and of one more.

    Parameters
    ----------
    fitted : fitted separation or calibrated regression
    ax : Axes, optional
    curve : str, optional
        Which of several curves.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n=80, n_points=20)
    >>> separation = pyfme.CovarianceSeparation().fit(data.W)
    >>> pyfme.plots.reliability(separation).get_title()
    'Reliability'
    """
    measured, counts = measured_of(fitted, curve), [1]
    template, single = measured.template, measured.measurement.reliability
    if is_replicated(measured):
        usual = int(measured.measurement.replicate_table()["subjects"].idxmax())
        counts = sorted({1, usual, usual + 1})
    (ax,) = canvas.panels(ax, 1)
    entries = []
    for number, count in enumerate(counts):
        # The formula of Spearman and Brown.
        share = count * single / (1 + (count - 1) * single)
        drawn = canvas.line(ax, template.grid, share, **canvas.style(number))
        entries.append((drawn, "one curve" if count == 1 else f"mean of {count}"))
    ax.set(xlim=template.domain, ylim=(0, 1.12), yticks=np.linspace(0, 1, 6))
    canvas.legend(ax, entries, ncols=3, loc="upper center")
    share_of = "signal's share of the variance"
    canvas.label(ax, titled("Reliability", fitted, curve), canvas.along(template), share_of)
    return ax


def eigenfunctions(
    fitted: Any, *, count: int = 5, ax: Axes | None = None, curve: str | None = None
) -> Axes:
    """The main patterns by which subjects differ, with their shares of the signal's variance.

    Parameters
    ----------
    fitted : fitted separation or calibrated regression
    count : int, default 5
        How many of the signal's eigenfunctions to draw.
    ax : Axes, optional
    curve : str, optional
        Which of several curves.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n=80, n_points=20)
    >>> separation = pyfme.CovarianceSeparation().fit(data.W)
    >>> ax = pyfme.plots.eigenfunctions(separation, count=2)
    >>> len(ax.get_legend().get_texts())
    2
    """
    measured = measured_of(fitted, curve)
    if count < 1:
        raise ValueError(f"count must be 1 or more, got {count!r}.")
    template, signal = measured.template, measured.signal
    shares = signal.eigenvalues / signal.eigenvalues.sum()
    (ax,) = canvas.panels(ax, 1)
    canvas.zero_line(ax)
    entries = []
    for number, values in enumerate(signal.eigenfunctions[:count]):
        drawn = canvas.line(ax, template.grid, values, **canvas.style(number))
        entries.append((drawn, f"{number + 1}: {percent(shares[number])}"))
    ax.set_xlim(template.domain)
    canvas.headroom(ax, min(0.07 * -(-len(entries) // 3), 0.4))
    canvas.legend(ax, entries, ncols=3, loc="upper center")
    title = "Eigenfunctions of the signal" + f" ({count} of {signal.rank})" * (count < signal.rank)
    canvas.label(ax, titled(title, fitted, curve), canvas.along(template), "eigenfunction")
    return ax
