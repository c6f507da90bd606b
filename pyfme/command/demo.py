"""`pyfme demo`: `pyfme fit` on the gait data, beside the two fits that the paper reports."""

import shlex
import textwrap
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from pyfme import CalibratedRegression, compare, plots
from pyfme.baselines import SpectralTruncation
from pyfme.command.arguments import build_parser
from pyfme.command.console import say, step
from pyfme.command.fit import FILES, Analysis, analyse, announce, write_results
from pyfme.command.folder import check_folder, publishing
from pyfme.command.sources import ReadR
from pyfme.command.tables import write_curves, write_table
from pyfme.datasets import load_gait
from pyfme.plots.canvas import PANEL_SIZE
from pyfme.report.drawing import pictures, rendered
from pyfme.report.figures import Section

_FIT = ["fit", "hip.csv", "knee.csv", "--periodic", "--domain", "0", "1"]
_EXTRA = ("hip.csv", "knee.csv", "comparison.csv", "slopes.png", "curves.png", "error_variance.png")
_PAPER, _TRUNCATION, _DEFAULT = "Paper's estimator", "Spectral truncation", "pyfme's default"
# The rank and the in-sample R² in Chakraborty and Panaretos.
_PUBLISHED = {_PAPER: (5, 0.542), _TRUNCATION: (4, 0.503)}
_HEADING = "Beside the paper's results"
_FOLDS = 5
_REMARK = (
    f"Here the whole fit is repeated in each of {_FOLDS} folds, so the cross-validated R² "
    "differs a little from the summary's. With 39 children, differences of a few points are within "
    "chance. The paper does not say how it predicted the true curves, so its R² cannot be "
    "reproduced exactly."
)


def run(arguments: Namespace, read_r: ReadR) -> None:
    out, gait = Path(arguments.out), load_gait()
    check_folder(out, FILES + _EXTRA, arguments.overwrite)
    names = {
        "name": gait.hip.name,
        "response-name": gait.knee.name,
        "grid-name": gait.hip.grid_name,
    }
    flags = [f"--{flag}={text}" for flag, text in (names | {"out": out}).items()]
    # How the files were read is left to the report, so that the answer comes first.
    fit = build_parser().parse_args([*_FIT, *flags, "--quiet"])
    if not arguments.quiet:
        say("How does the knee's angle relate to the hip's, over one gait cycle of 39 children?")
        say(f"  pyfme {shlex.join(_FIT)} --out DIR\n")
    with publishing(out, arguments.overwrite) as folder:
        write_curves(gait.hip, folder / "hip.csv")
        write_curves(gait.knee, folder / "knee.csv")
        analysis = analyse(fit, read_r, folder)
        with step("Comparing with the paper's fits", arguments.quiet):
            shown, section = _comparison(analysis, folder)
        summary, files = write_results(analysis, folder, [section])
    table = shown.set_index("estimator").rename_axis(None).to_string()
    beside = textwrap.indent(f"{table}\n\n{textwrap.fill(_REMARK, 94)}", "  ")
    announce(summary, files, arguments, f"\n{_HEADING}\n{beside}\n")


def _comparison(analysis: Analysis, folder: Path) -> tuple[pd.DataFrame, Section]:
    """Write the table and the pictures. Returns the table as shown, and the report's section."""
    hip, knee = analysis.inputs.study.curves, analysis.inputs.study.response
    paper = CalibratedRegression(method="completion", rank="essential", bandwidth=0).fit(hip, knee)
    others = {_TRUNCATION: SpectralTruncation().fit(hip, knee), _DEFAULT: analysis.model}
    table = compare({_PAPER: paper} | others, hip, knee, cv=_FOLDS)[["rank", "r2", "cv_r2"]]
    published = pd.DataFrame(_PUBLISHED, index=["published_rank", "published_r2"]).T
    table = table.join(published).astype({"published_rank": "Int64"}).reset_index()
    write_table(table, folder / "comparison.csv")

    def slopes(axes: Any) -> None:
        plots.slope(paper, others, name=_PAPER, level=None, ax=axes)

    _save(folder / "slopes.png", slopes, 3)
    _save(folder / "curves.png", lambda ax: plots.denoised(paper, ax=ax), 1)
    _save(folder / "error_variance.png", lambda ax: plots.error_variance(paper, ax=ax), 1)
    shown = pd.DataFrame(
        {
            "estimator": table["estimator"],
            "rank": table["rank"],
            "published rank": _texts(table["published_rank"], ".0f"),
            "R² in sample": _texts(table["r2"], ".1%"),
            "published R²": _texts(table["published_r2"], ".1%"),
            "cross-validated R²": _texts(table["cv_r2"], ".1%"),
        }
    )
    words = (
        "R² is the share of the differences between the children's knee curves that their hip "
        f"curves account for. {_REMARK} The rest of this page is about the default."
    )
    return shown, Section(_HEADING, words, pictures(slopes, 3), shown)


def _texts(column: pd.Series, form: str) -> list[str]:
    return ["-" if pd.isna(value) else format(value, form) for value in column]


def _save(path: Path, draw: Callable[[Any], Any], count: int) -> None:
    figure = Figure(figsize=(count * PANEL_SIZE[0], 1.15 * PANEL_SIZE[1]), layout="constrained")
    draw(figure.subplots(1, count))
    if count == 1:
        figure.suptitle(_PAPER, fontsize="medium")
    path.write_bytes(rendered(figure))
