"""What a fit's rows, curves and response are called, in the user's words where there are any."""

from pyfme.curves.container import Curves
from pyfme.outcome.fit import Fit
from pyfme.summary.wording import name_and_unit


def response(fit: Fit) -> str:
    return name_and_unit(fit.layout.response_name or "the response")[0]


def curve(name: str, template: Curves) -> str:
    """`name` is the curve's among several."""
    return name or name_and_unit(str(template.name or "the curve"))[0]


def ratio(fit: Fit) -> str:
    """What the exponential of an effect is called; empty where effects are differences."""
    return fit.family.scale.removeprefix("log ") + " ratio" if fit.family.scale else ""


def n_clusters(fit: Fit) -> int:
    """Zero if the rows are independent, or if the fit was stored without them."""
    clustered = fit.design is not None and fit.design.sampling.clustered
    return int(fit.fitted_design().sampling.n_units) if clustered else 0


def is_weighted(fit: Fit) -> bool:
    return next(iter(fit.model.measured.values())).weights is not None
