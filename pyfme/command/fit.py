"""`pyfme fit`: read, fit, and write the tables and the report."""

import json
import os
import textwrap
import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pyfme
from pyfme.command.console import complain, say, step
from pyfme.command.folder import MANIFEST, check_folder, publishing
from pyfme.command.inputs import Inputs, read_inputs
from pyfme.command.sources import ReadR
from pyfme.command.tables import write_tables
from pyfme.command.wording import as_flags
from pyfme.report.figures import Section, sections
from pyfme.report.page import page
from pyfme.report.summary import Summary

FILES = ("report.html", "slope.csv", "coefficients.csv", "denoised.csv", MANIFEST)
_MODELS = {
    "linear": "CalibratedRegression",
    "quadratic": "CalibratedQuadraticRegression",
    "logistic": "CalibratedLogisticRegression",
}


@dataclass(frozen=True)
class Analysis:
    arguments: Namespace
    inputs: Inputs
    model: Any
    summary: Summary


def run_fit(arguments: Namespace, read_r: ReadR) -> None:
    out, names = Path(arguments.out), FILES + ("quadratic.csv",) * (arguments.model == "quadratic")
    given = map(Path, [arguments.curves, arguments.response, *(arguments.covariates or ())])
    check_folder(out, names, arguments.overwrite, filter(os.path.isfile, given))
    with publishing(out, arguments.overwrite) as folder:
        summary, written = write_results(analyse(arguments, read_r, Path()), folder)
    announce(summary, written, arguments)


def analyse(arguments: Namespace, read_r: ReadR, folder: Path) -> Analysis:
    """Read the files, whose names are relative to `folder`, and fit."""
    quiet = arguments.quiet
    with collected_warnings() as found:
        with step("Reading the files", quiet):
            inputs = read_inputs(arguments, read_r, folder)
        for name, notes in () if quiet else inputs.notes.items():
            lines = [
                textwrap.fill(n, 96, initial_indent="  ", subsequent_indent="    ") for n in notes
            ]
            say("\n".join([name, *lines, ""]))
        study, estimator = inputs.study, getattr(pyfme, _MODELS[arguments.model])
        model = estimator(arguments.method, arguments.rank, arguments.bandwidth, arguments.seed)
        with step("Fitting", quiet):
            model.fit(study.curves, study.response, study.covariates)
        with step("Computing bands and tests", quiet):
            summary = model.summary()
    worded = tuple(dict.fromkeys(map(as_flags, [*summary.warnings, *found])))
    summary = replace(summary, warnings=worded, notes=tuple(map(as_flags, summary.notes)))
    return Analysis(arguments, inputs, model, summary)


def write_results(
    analysis: Analysis, folder: Path, first: Sequence[Section] = ()
) -> tuple[Summary, list[str]]:
    """The summary as written, and the files in `folder`. The report opens with `first`."""
    model, inputs, arguments = analysis.model, analysis.inputs, analysis.arguments
    with collected_warnings() as found:
        with step("Writing the tables", arguments.quiet):
            notes = write_tables(model, inputs.study.curves, folder)
        with step("Drawing the report", arguments.quiet):
            drawn = [*first, *sections(model)]
    summary = analysis.summary
    if any("missing from" in message and "Glyph" in message for message in found):
        notes.append("The plots' font lacks some letters. --help lists the flags that set labels.")
    more = tuple(message for message in found if "Glyph" not in message)
    summary = replace(summary, notes=(*summary.notes, *notes), warnings=summary.warnings + more)

    curves = model._template.name or f"the curves in {Path(arguments.curves).name}"
    title = f"How {model._response_name or 'the response'} relates to {curves}"
    html = page(title, summary, drawn, inputs.notes)
    (folder / "report.html").write_text(html, encoding="utf-8", errors="replace")
    files = sorted([MANIFEST, *(path.name for path in folder.iterdir())])
    given = {k: v for k, v in vars(arguments).items() if v is not None}
    record = summary.to_dict() | {
        "pyfme": pyfme.__version__,
        "arguments": {k: v for k, v in given.items() if v is not False or _is_none_flag(k)},
        "reading": inputs.notes,
        "files": files,
    }
    (folder / MANIFEST).write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")
    return summary, files


def _is_none_flag(name: str) -> bool:
    """For these, False is the user's "none" and not a switch left off."""
    return name.endswith(("subject", "time", "header"))


def announce(summary: Summary, files: list[str], arguments: Namespace, more: str = "") -> None:
    if arguments.quiet:
        for message in summary.warnings:
            complain(message, "warning")
        return
    say(f"{summary!r}\n{more}")
    say(textwrap.fill(f"Wrote {', '.join(files)}.", 96))
    say(f"Open {Path(arguments.out, 'report.html')} in a browser.")


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Warnings belong in the summary and the report, not in Python's format on the terminal."""
    found: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        for category in (UserWarning, RuntimeWarning):
            warnings.simplefilter("always", category)
        yield found
    found += dict.fromkeys(str(each.message) for each in caught)
