"""A fit in labelled lines. They cost nothing to make, so whatever prints a fit may use them."""

import numpy as np

from pyfme.curves.container import Curves
from pyfme.data.layout import Layout
from pyfme.measurement.measured import Measured
from pyfme.outcome.fit import Fit

Facts = list[tuple[str, str]]
_METHODS = {
    "completion": "completion (the paper's)",
    "principal": "principal components (see the warnings)",
    "sparse": "sparse times",
}


def grid_text(curves: Curves) -> str:
    # Rounding can leave 3e-18 where the domain starts at 0.
    start, end = (x if abs(x) > 1e-9 * curves.axis.length else 0 for x in curves.domain)
    return f"{curves.shape[1]} points on [{start:g}, {end:g}]" + ", periodic" * curves.periodic


def of_curves(measured: Measured) -> Facts:
    signal = measured.signal
    facts = [("Curves", f"{signal.n_curves}, of {grid_text(measured.template)}")]
    if signal.n_missing:
        facts.append(("Missing values", f"{signal.n_missing}, handled within the model"))
    facts += [("Method", _METHODS.get(signal.method, signal.method)), ("Rank", str(signal.rank))]
    share = f"{100 * signal.error_share:.3g}% of the curves' variance"
    if signal.method == "principal":
        # What a widened signal of format 1 leaves is no estimate of the error, and has no band.
        return [*facts, ("Left over", share)]
    reach = "of the domain" if signal.bandwidth else "(uncorrelated error)"
    facts += [("Bandwidth", f"{signal.bandwidth:.3g} {reach}"), ("Error share", share)]
    return facts + measured.measurement.facts()


def of_response(layout: Layout, n_missing: int) -> Facts:
    facts = (
        [] if layout.response is None else [("Response", f"curves of {grid_text(layout.response)}")]
    )
    if n_missing:
        facts.append(("No response", f"{n_missing} subjects, left out of the regression"))
    if layout.classes is not None:
        facts.append(("Log odds of", f"{layout.classes[1]}, against {layout.classes[0]}"))
    return facts


def of_fit(fit: Fit) -> Facts:
    facts = [
        (f"{name}: {label.lower()}" if name else label, text)
        for name, measured in fit.model.measured.items()
        for label, text in of_curves(measured)
    ]
    facts += of_response(fit.layout, fit.n_missing_response)
    if fit.coding.names:
        facts.append(("Covariates", ", ".join(fit.coding.names)))
    if fit.design is not None:
        facts += fit.family.facts(fit.design)
        if fit.design.sampling.clustered:
            facts.append(("Clusters", str(fit.design.sampling.n_units)))
    if (weights := next(iter(fit.model.measured.values())).weights) is not None:
        weights = weights / weights.max()
        worth = weights.sum() ** 2 / np.sum(weights**2)
        facts.append(("Weights", f"sampling weights, worth {worth:.0f} subjects of equal weight"))
    return [*facts, (fit.family.score_name, f"{fit.score:.3f} in the sample")]
