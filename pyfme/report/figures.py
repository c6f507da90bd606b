"""The report's sections: which plots and tables a fit has, the answer first."""

from collections.abc import Callable
from dataclasses import dataclass, field
from io import BytesIO
from typing import Any

import pandas as pd
from matplotlib import rc_context
from matplotlib.figure import Figure

from pyfme import plots
from pyfme.inference.tables import ratio_table
from pyfme.plots.canvas import PANEL_SIZE
from pyfme.plots.fits import is_replicated
from pyfme.report import captions

_DPI, _PRINT_DPI = 150, 300


@dataclass(frozen=True)
class Section:
    """A part of the report. Each figure is one panel, so that a narrow screen can stack them.

    `name` is for the figures' files. `images` are the figures as PNG.
    """

    heading: str
    text: str
    figures: tuple[Figure, ...] = ()
    table: pd.DataFrame | None = None
    name: str = ""
    images: tuple[bytes, ...] = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "images", tuple(map(rendered, self.figures)))


def rendered(figure: Figure, kind: str = "png", to_print: bool = False) -> bytes:
    if engine := figure.get_layout_engine():
        # Left to `savefig`, the layout costs a whole drawing more, for each file.
        engine.execute(figure)
        figure.set_layout_engine(None)
    content = BytesIO()
    # Journals refuse the Type 3 fonts that matplotlib embeds by default.
    with rc_context({"pdf.fonttype": 42}):
        figure.savefig(content, format=kind, dpi=_PRINT_DPI if to_print else _DPI, facecolor="w")
    return content.getvalue()


def pictures(draw: Callable[[Any], Any], count: int = 1) -> tuple[Figure, ...]:
    figures = tuple(Figure(figsize=PANEL_SIZE, layout="constrained") for _ in range(count))
    draw([figure.add_subplot() for figure in figures])
    return figures


def sections(model: Any) -> list[Section]:
    """Of a fitted calibrated regression."""
    fit, found = model.fit_, []

    def add(heading: str, text: str, plot: Any, curve: str = "", table: Any = None) -> None:
        if not text:
            return
        count = {plots.covariance: 3, plots.evidence: 2}.get(plot, 1)
        key, chosen = "ax" if count == 1 else "axes", {"curve": curve} if curve else {}
        figures = pictures(lambda axes: plot(model, **{key: axes}, **chosen), count)
        name = plot.__name__ + f"-{curve}" * bool(curve)
        found.append(Section(heading + f": {curve}" * bool(curve), text, figures, table, name))

    for curve in fit.slopes:
        add("Which part of the curve matters", captions.slope(fit, curve), plots.slope, curve)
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
        add("How signal was told from error", captions.covariance(own), plots.covariance, curve)
        add("Why this rank and error band", captions.evidence(own), plots.evidence, curve)
    return found
