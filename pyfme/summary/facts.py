"""A fit in labelled lines. They cost nothing to make, so whatever prints a fit may use them."""

from pyfme.curves.container import Curves
from pyfme.data.layout import Layout
from pyfme.inference.error_left import error_share_range
from pyfme.measurement.measured import Measured
from pyfme.outcome.fit import Fit
from pyfme.sampling.design import SamplingDesign
from pyfme.summary import terms
from pyfme.summary.wording import counted, percent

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


def share_text(low: float, high: float) -> str:
    if percent(low) != percent(high):
        return f"between {percent(low) if low >= 1e-4 else '0%'} and {percent(high)}"
    return "about " * (high >= 1e-4) + percent(high)


def of_curves(measured: Measured, share: tuple[float, float] | None = None) -> Facts:
    """`share` is the range of the error's share that a regression averages over."""
    signal = measured.signal
    facts = [("Curves", f"{signal.n_curves}, of {grid_text(measured.template)}")]
    if signal.n_missing:
        facts.append(("Missing values", f"{signal.n_missing}, handled within the model"))
    facts.append(("Method", _METHODS.get(signal.method, signal.method)))
    facts.append(("Rank", f"{counted(signal.rank, 'component')} of the signal"))
    size = f"{share_text(*share or (signal.error_share,) * 2)} of the curves' variance"
    if signal.method == "principal":
        # What a widened signal of format 1 leaves is no estimate of the error, and has no band.
        return [*facts, ("Left over", size)]
    # Replicates need no error band, and the correction uses none.
    if not measured.measurement.sees_long_range:
        reach = "of the domain" if signal.bandwidth else "(the error is taken to be uncorrelated)"
        facts.append(("Bandwidth", f"{signal.bandwidth:.3g} {reach}"))
    return [*facts, ("Error share", size), *measured.measurement.facts()]


def of_response(layout: Layout, n_missing: int, noun: str = "subject") -> Facts:
    facts = (
        [] if layout.response is None else [("Response", f"curves of {grid_text(layout.response)}")]
    )
    if n_missing:
        facts.append(("No response", f"{counted(n_missing, noun)}, left out of the regression"))
    if layout.classes is not None:
        facts.append(("Log odds of", f"{layout.classes[1]}, against {layout.classes[0]}"))
    return facts


def n_rows(fit: Fit) -> int:
    counts = [signal.n_curves for signal in fit.model.signals.values()]
    return sum(counts) if fit.layout.of_levels else counts[0]


def title(fit: Fit) -> str:
    return fit.family.title + " (correction switched off)" * (fit.model.correction == "none")


def sample_sentence(fit: Fit) -> str:
    text = f"{title(fit)} on {counted(n_rows(fit), terms.row(fit))}"
    if clusters := terms.n_clusters(fit):
        link = "of" if terms.row(fit) == "trial" else "in"
        text += f" {link} {counted(clusters, terms.cluster(fit))}"
    if fit.n_missing_response:
        text += f". For {fit.n_missing_response:,} of them there is no response"
    return text + "."


def of_fit(fit: Fit) -> Facts:
    facts = [
        (f"{terms.slope(fit, name)}: {label.lower()}" if name else label, text)
        for name, measured in fit.model.measured.items()
        for label, text in of_curves(measured, error_share_range(fit, name))
    ]
    facts += of_response(fit.layout, fit.n_missing_response, terms.row(fit))
    if fit.coding.names:
        facts.append(("Covariates", ", ".join(fit.coding.names)))
    if fit.design is not None:
        facts += fit.family.facts(fit.design) + _of_sampling(fit.design.sampling, terms.row(fit))
    if fit.model.within_groups:
        facts.append(("Effects", "within groups: each has its own intercept"))
    if fit.model.correction != "auto":
        facts.append(("Correction", fit.model.correction))
    return [*facts, (fit.family.score_name, f"{fit.score:.3f} in the sample")]


def _of_sampling(sampling: SamplingDesign, noun: str) -> Facts:
    facts = [("Clusters", str(sampling.n_units))] * bool(sampling.clustered)
    if sampling.strata is not None:
        freedom = f"{sampling.degrees_of_freedom} degrees of freedom"
        facts.append(("Strata", f"{sampling.n_strata}, which leaves {freedom}"))
    if sampling.unequal_weights is not None:
        worth = counted(round(sampling.effective_size), noun)
        facts.append(("Weights", f"sampling weights, worth {worth} of equal weight"))
    return facts
