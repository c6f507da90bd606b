"""The covariates' effects on a response curve."""

from typing import Any

import numpy as np

from pyfme.inference.tables import coefficient_table
from pyfme.plots import canvas
from pyfme.plots.fits import calibrated_fit, has_limits, response_name


def covariate_effects(model: Any, *, level: float | None = 0.95, axes: Any = None) -> Any:
    """Each covariate's effect along a response curve, with pointwise limits.

    Parameters
    ----------
    model : fitted calibrated regression
        With a response curve and covariates.
    level : float or None, default 0.95
        None draws no limits.
    axes : Axes, optional
        One for each of `covariate_names_`.

    Returns
    -------
    Array of Axes

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n=80, n_points=20, response="curve")
    >>> model = pyfme.CalibratedRegression().fit(data.W, data.y, {"sex": ["f", "m"] * 40})
    >>> [ax.get_title() for ax in pyfme.plots.covariate_effects(model)]
    ['Effect of sex[m]']
    """
    fit = calibrated_fit(model)
    if (response := fit.layout.response) is None or not fit.coding.names:
        raise ValueError(
            "This plot is of the covariates' effects along a response curve, and this fit has no "
            f"{'response curve' if response is None else 'covariates'}. See coefficient_table()."
        )
    limits = None
    if level is not None and has_limits(fit):
        table = coefficient_table(fit, level)[["lower", "upper"]].to_numpy()
        limits = table.reshape(-1, len(response.grid), 2)[-len(fit.coding.names) :]
    axes = canvas.panels(axes, len(fit.coding.names))
    for place, (ax, name) in enumerate(zip(axes, fit.coding.names, strict=True)):
        canvas.zero_line(ax)
        canvas.line(ax, response.grid, fit.scalars[:, 1 + place], color=canvas.BLUE, linewidth=2)
        if limits is not None and level is not None:
            area = canvas.area(ax, response.grid, *limits[place].T)
            canvas.headroom(ax, 0.08)
            canvas.legend(ax, [(area, f"{100 * level:g}% pointwise limits")], loc="upper right")
        ax.set_xlim(response.domain)
        y = f"effect on {response_name(fit.layout)}"
        canvas.label(ax, f"Effect of {name}", canvas.along(response), y)
    return np.array(axes)
