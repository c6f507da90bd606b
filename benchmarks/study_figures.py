"""The figures of the study."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from benchmarks.designs import Design, PaperDesign
from pyfme._common import Array
from pyfme.plots.canvas import BLUE, GREEN, GREY, ORANGE, PINK, RED

# Colour, dashes and marker.
_STYLES = {
    "default": (BLUE, "-", "o"),
    "paper, our constants": (ORANGE, "--", "s"),
    "paper, as printed": (ORANGE, ":", "x"),
    "truncation": (RED, ":", "v"),
    "SIMEX": (GREY, "-.", "+"),
    "fdapace, smoothed": (GREEN, "-.", "D"),
    "fdapace, defaults": (GREEN, ":", "1"),
    "scikit-fda": (PINK, "--", "^"),
}


def shows(design: PaperDesign) -> bool:
    """Whether the paper has a figure of this design."""
    return design.n == 100 and (design.model <= "M3" or design.bandwidth == 0.1)


def save_slopes(slopes: dict[Design, dict[str, Array]], path: Path) -> None:
    figure = Figure(figsize=(11, 11), layout="constrained")
    order = sorted(slopes, key=lambda d: (d.model > "M3", d.error == "iid", d.bandwidth, d.model))
    for ax, design in zip(figure.subplots(4, 3).ravel(), order, strict=True):
        draw, names = design.draw(0), ["truncation", "paper, our constants", "default"]
        if design.error == "iid":
            names = ["SIMEX", "fdapace, smoothed", *names]
        ax.plot(draw.W.grid, draw.coef, color="black", linewidth=2.5, label="truth")
        for name in filter(slopes[design].__contains__, names):
            colour, dashes, _ = _STYLES[name]
            ax.plot(draw.W.grid, slopes[design][name], color=colour, linestyle=dashes, label=name)
        ax.set_title(design.name)
    lines = {line.get_label(): line for ax in figure.axes for line in ax.lines}
    figure.legend(lines.values(), lines, loc="outside upper center", ncols=6, frameon=False)
    figure.supxlabel("t")
    figure.supylabel("slope")
    figure.savefig(path, dpi=80)


def save_ratios(ratios: pd.DataFrame, path: Path) -> None:
    figure = Figure(figsize=(10, 9), layout="constrained")
    ax, rows = figure.subplots(), np.arange(len(ratios))
    for name in reversed(ratios.columns):
        colour, _, marker = _STYLES[name]
        ax.plot(ratios[name], rows, marker, color=colour, label=name)
    ax.axvline(1, color="black", linewidth=1)
    ax.set(
        xscale="log", xlabel="mean integrated squared error ÷ the oracle's", ylim=(len(rows), -1)
    )
    ax.set_yticks(rows, ratios.index.get_level_values("design"))
    ax.grid(axis="y", color="0.92")
    figure.legend(loc="outside upper center", ncols=4, frameon=False, reverse=True)
    figure.savefig(path, dpi=85)
