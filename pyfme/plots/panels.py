"""The overview: the main plots of a fit in one figure."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pyfme._common import Array
from pyfme.plots import canvas
from pyfme.plots.covariances import covariance
from pyfme.plots.fits import has_curves, separation_of
from pyfme.plots.predictions import observed_predicted
from pyfme.plots.selection import evidence, has_evidence
from pyfme.plots.signal import denoised, eigenfunctions, error_variance
from pyfme.plots.slopes import quadratic_kernel, slope


def overview(fitted: Any, *, axes: Any = None) -> Array:
    """The main plots of a calibrated regression or a separation. Returns their axes, flat.

    A regression gets its slope, any quadratic kernel, observed against predicted, the denoised
    curves, the error variance and the eigenfunctions. A separation gets the last three, the
    covariance and the evidence for its rank. Plots of curves that a stored fit lacks are left out.
    """
    regression, curves = separation_of(fitted) is not fitted, has_curves(fitted)
    # Each plot, how many axes it takes, and whether this fit has it.
    table: list[tuple[Callable[..., Any], int, bool]] = [
        (slope, 1, regression),
        (quadratic_kernel, 1, getattr(fitted, "_kind", None) == "quadratic"),
        (observed_predicted, 1, regression and curves),
        (denoised, 1, curves),
        (error_variance, 1, True),
        (eigenfunctions, 1, True),
        (covariance, 3, curves and not regression),
        (evidence, 2, not regression and has_evidence(fitted)),
    ]
    wanted = [(draw, count) for draw, count, present in table if present]
    own_figure, axes = axes is None, canvas.panels(axes, sum(count for _, count in wanted))
    free = iter(axes)
    for draw, count in wanted:
        taken = [next(free) for _ in range(count)]
        draw(fitted, **({"ax": taken[0]} if count == 1 else {"axes": taken}))
    if own_figure and fitted.warnings_:
        # A picture travels without the warnings that were printed beside it.
        words = f"This fit has {len(fitted.warnings_)} warning(s): see summary()."
        axes[0].figure.suptitle(words, color=canvas.RED, fontweight="bold")
    return np.array(axes)
