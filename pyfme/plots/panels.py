"""The overview: the main plots of a fit in one figure."""

from collections.abc import Callable
from functools import partial
from inspect import signature
from typing import Any

import numpy as np

from pyfme._common import Array
from pyfme.plots import canvas
from pyfme.plots.covariances import covariance
from pyfme.plots.covariates import covariate_effects
from pyfme.plots.fits import all_measured, fit_of, has_curves, is_quadratic, is_replicated
from pyfme.plots.predictions import observed_predicted
from pyfme.plots.selection import evidence, has_evidence
from pyfme.plots.signal import denoised, eigenfunctions, error_variance, reliability
from pyfme.plots.slopes import quadratic_kernel, slope
from pyfme.summary.wording import counted


def overview(fitted: Any, *, axes: Any = None) -> Array:
    """The main plots of a calibrated regression or a separation.

    A regression gets each curve's slope, the covariates' effects on a response curve, any
    quadratic kernel, and observed against predicted. Then come the denoised curves, the error
    variance, the eigenfunctions and, with replicates, the reliability. A separation also gets the
    covariance and the evidence for its rank. Plots of curves that a stored fit lacks are left out.

    Parameters
    ----------
    fitted : fitted separation or calibrated regression
    axes : Axes, optional
        One for each panel.

    Returns
    -------
    Flat array of Axes

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n=80, n_points=20)
    >>> model = pyfme.CalibratedRegression().fit(data.W, data.y)
    >>> pyfme.plots.overview(model)[0].get_title()
    'Slope'
    """
    fit, measured, curves = fit_of(fitted), all_measured(fitted), has_curves(fitted)
    effects = len(fit.coding.names) if fit is not None and fit.layout.response is not None else 0
    # Each plot, how many axes it takes, and whether this fit has it.
    table: list[tuple[Callable[..., Any], int, bool]] = [
        *((partial(slope, curve=name or None), 1, fit is not None) for name in measured),
        (covariate_effects, effects, effects > 0),
        (quadratic_kernel, 1, is_quadratic(fit)),
        (observed_predicted, 1, fit is not None and curves),
    ]
    for name, each in measured.items():
        own: list[tuple[Callable[..., Any], int, bool]] = [
            (denoised, 1, curves),
            (error_variance, 1, True),
            (eigenfunctions, 1, True),
            (reliability, 1, is_replicated(each)),
            (covariance, 3, curves and fit is None),
            (evidence, 2, fit is None and has_evidence(each)),
        ]
        table += [(partial(draw, curve=name or None), count, has) for draw, count, has in own]
    wanted = [(draw, count) for draw, count, present in table if present]
    own_figure, axes = axes is None, canvas.panels(axes, sum(count for _, count in wanted))
    free = iter(axes)
    for draw, count in wanted:
        taken = [next(free) for _ in range(count)]
        draw(
            fitted, **({"ax": taken[0]} if "ax" in signature(draw).parameters else {"axes": taken})
        )
    if own_figure and fitted.warnings_:
        # A picture travels without the warnings that were printed beside it.
        words = f"This fit has {counted(len(fitted.warnings_), 'warning')}: see summary()."
        axes[0].figure.suptitle(words, color=canvas.RED, fontweight="bold")
    return np.array(axes)
