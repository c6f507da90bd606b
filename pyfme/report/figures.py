"""The report's sections: which plots and tables a fit has, the answer first."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from pyfme import plots
from pyfme.inference.contrasts import ratio_table
from pyfme.plots.fits import is_replicated
from pyfme.plots.selection import rank_evidence
from pyfme.report import captions
from pyfme.report.drawing import as_svg, pictures, rendered

__all__ = ["Section", "pictures", "rendered", "sections"]


@dataclass(frozen=True)
class Section:
    """A part of the report. Each figure is one panel, so that a narrow screen can stack them.

    `name` is for the figures' files. `images` are the figures as SVG.
    """

    heading: str
    text: str
    figures: tuple[Figure, ...] = ()
    table: pd.DataFrame | None = None
    name: str = ""
    images: tuple[bytes, ...] = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "images", tuple(map(as_svg, self.figures)))


def sections(model: Any, *, technical: bool = False) -> list[Section]:
    """Of a fitted calibrated regression. `technical` adds how signal was told from error."""
    fit, found = model.fit_, []

    def add(heading: str, text: str, plot: Any, curve: str = "", table: Any = None) -> None:
        if not text:
            return
        count = {
            plots.covariance: 3,
            plots.evidence: 2,
            plots.covariate_effects: len(fit.coding.names),
            plots.typical_curves: 1 + (fit.layout.response is not None),
        }.get(plot, 1)
        key, chosen = (
            "axes" if plot in (plots.covariance, plots.evidence, plots.covariate_effects) else "ax",
            {"curve": curve} if curve else {},
        )
        figures = pictures(lambda axes: plot(model, **{key: axes}, **chosen), count)
        name = plot.__name__ + f"-{curve}" * bool(curve)
        found.append(Section(heading + f": {curve}" * bool(curve), text, figures, table, name))

    for curve in fit.slopes:
        add("Which part of the curve matters", captions.slope(fit, curve), plots.slope, curve)
        add(
            "Which pattern goes with the response",
            captions.typical(fit),
            plots.typical_curves,
            curve,
        )
    add("The covariates' effects", captions.covariates(fit), plots.covariate_effects)
    add("Effects that are not proportional", captions.kernel(fit), plots.quadratic_kernel)
    if fit.baseline is not None:
        ratios = ratio_table(fit, 0.95)
        found.append(Section("Hazard ratios", captions.hazard_ratios(), table=ratios))
    add("How well the model predicts", captions.prediction(fit), plots.observed_predicted)
    for curve, own in fit.model.measured.items():
        plan = own.measurement.replicate_table().reset_index() if is_replicated(own) else None
        add("The curves, before and after", captions.denoised(own), plots.denoised, curve)
        add("Where the error is largest", captions.variance(own), plots.error_variance, curve)
        add("What replicates buy", captions.reliability(own), plots.reliability, curve, plan)
        add("How subjects differ", captions.patterns(own), plots.eigenfunctions, curve)
        if technical:
            add("How signal was told from error", captions.covariance(own), plots.covariance, curve)
        if technical or rank_evidence(own):
            add("Why this rank and error band", captions.evidence(own), plots.evidence, curve)
    return found
