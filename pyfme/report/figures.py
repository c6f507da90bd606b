"""The report's sections: which plots and tables a fit has, the answer first."""

from dataclasses import dataclass, field
from inspect import signature
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from pyfme import plots
from pyfme.measurement.constants import NEGLIGIBLE_ERROR
from pyfme.plots.fits import is_replicated
from pyfme.plots.selection import rank_evidence
from pyfme.report import captions
from pyfme.report.drawing import as_svg, pictures, rendered
from pyfme.summary import terms
from pyfme.summary.result import Summary
from pyfme.summary.where import slope_of
from pyfme.summary.wording import LEVEL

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


def sections(
    model: Any, summary: Summary | None = None, *, technical: bool = False
) -> list[Section]:
    """Of a fitted calibrated regression. `technical` adds how signal was told from error."""
    fit, found, summary = model.fit_, [], summary or model.summary()
    surface, regions = fit.layout.response is not None, summary.regions

    def add(
        heading: str,
        text: str,
        plot: Any,
        curve: str = "",
        count: int = 1,
        table: Any = None,
        **options: Any,
    ) -> None:
        if not text:
            return
        key = "ax" if "ax" in signature(plot).parameters else "axes"
        options |= {"curve": curve} if curve else {}
        figures = pictures(lambda axes: plot(model, **{key: axes}, **options), count)
        heading += f": {terms.slope(fit, curve)}" if curve else ""
        found.append(
            Section(heading, text, figures, table, plot.__name__ + f"-{curve}" * bool(curve))
        )

    topics = {answer.topic for answer in summary.answers}
    compared = "correction" in topics and fit.model.correction != "none" and not surface
    related = bool(summary.tests) and summary.tests[0].p_value < LEVEL
    for curve in fit.slopes:
        shown = regions is not None and any(slope_of(x) == curve for x in regions.itertuples())
        both = compared and fit.model.signals[curve].error_share >= NEGLIGIBLE_ERROR
        text = captions.slope(fit, curve, shown, both)
        marked = {"regions": False if regions is None else regions, "uncorrected": both}
        first = len(found)
        add("Which part of the curve matters", text, plots.slope, curve, **marked)
        text = captions.typical(fit) * related
        add("Which pattern goes with the response", text, plots.typical_curves, curve, 1 + surface)
        if related and not shown:
            # Where no region can be named, the pattern is the answer.
            found.insert(first, found.pop())
    count = len(fit.coding.names)
    add("The covariates' effects", captions.covariates(fit), plots.covariate_effects, count=count)
    add("Effects that are not proportional", captions.kernel(fit), plots.quadratic_kernel)
    if not fit.has_subjects:
        return found
    held_out = summary.held_out is not None
    text = captions.prediction(fit, held_out)
    add("How well the model predicts", text, plots.observed_predicted, cross_validated=held_out)
    for curve, own in fit.model.measured.items():
        plan = own.measurement.replicate_table().reset_index() if is_replicated(own) else None
        if technical or own.signal.error_share >= NEGLIGIBLE_ERROR:
            add("The curves, before and after", captions.denoised(own), plots.denoised, curve)
            add(
                "Where the error is largest",
                captions.variance(fit, curve),
                plots.error_variance,
                curve,
            )
        add("What replicates buy", captions.reliability(own), plots.reliability, curve, table=plan)
        add("How subjects differ", captions.patterns(own), plots.eigenfunctions, curve)
        if technical:
            add(
                "How signal was told from error",
                captions.covariance(own),
                plots.covariance,
                curve,
                3,
            )
        if technical or rank_evidence(own):
            add("Why this rank and error band", captions.evidence(own), plots.evidence, curve, 2)
    return found
