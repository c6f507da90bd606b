"""`pyfme fit`: read, fit, and write the tables, the report and the fit itself."""

import json
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pyfme
from pyfme.command.changes import read_changes
from pyfme.command.console import complain, say, say_notes, say_paragraph, step
from pyfme.command.flags import MODELS
from pyfme.command.folder import MANIFEST, check_folder, earlier_results, file_names, publishing
from pyfme.command.inputs import Inputs, read_inputs
from pyfme.command.results import UNASKED, write_tables
from pyfme.command.sources import ReadR
from pyfme.command.wording import collected_warnings, dialect
from pyfme.estimators.saving import SAVED
from pyfme.messages import Diagnostic, warning
from pyfme.report.drawing import rendered
from pyfme.report.figures import Section, sections
from pyfme.report.page import page
from pyfme.summary.building import summarise
from pyfme.summary.result import Summary

# What every fit writes. A clash with another of its files is found once they are written.
FILES = ("report.html", "slope.csv", "coefficients.csv", SAVED, MANIFEST)
_SETTINGS = ("method", "rank", "bandwidth", "slope_prior", "correction", "within_groups")


@dataclass(frozen=True)
class Analysis:
    arguments: Namespace
    inputs: Inputs
    changes: dict[str, Any]
    model: Any
    summary: Summary


def run(arguments: Namespace, read_r: ReadR) -> None:
    more = [*(arguments.covariates or ()), *(arguments.more_curves or ())]
    more += [arguments.contrast_file] if arguments.contrast_file else []
    out, given = Path(arguments.out), [arguments.curves, arguments.response, *more]
    check_folder(out, FILES, arguments.overwrite, given)
    with publishing(out, arguments.overwrite) as folder:
        analysis = analyse(arguments, read_r, Path())
        summary, written = write_results(analysis, folder)
    announce(summary, written, arguments)


def analyse(arguments: Namespace, read_r: ReadR, folder: Path) -> Analysis:
    """Read the files, whose names are relative to `folder`, and fit."""
    quiet = arguments.quiet
    with collected_warnings() as found:
        changes = read_changes(arguments)
        inputs = read_inputs(arguments, read_r, folder)
        say_notes(inputs.notes, quiet)
        study, estimator = inputs.study, getattr(pyfme, MODELS[arguments.model])
        settings = {name: getattr(arguments, name) for name in _SETTINGS}
        model = estimator(random_state=arguments.seed, **settings)
        with step("Fitting", quiet):
            model.fit(study.curves, study.response, **study.keywords)
        with step("Computing limits and tests", quiet):
            summary = summarise(model.fit_, changes)
    said = (*inputs.diagnostics, *summary.diagnostics)
    summary = replace(summary, diagnostics=said, dialect=dialect())
    return Analysis(arguments, inputs, changes, model, _saying(summary, *found))


def _saying(summary: Summary, *said: Diagnostic) -> Summary:
    """The fit's warnings are raised too, and so come twice."""
    once = {each.message: each for each in (*summary.diagnostics, *said)}
    return replace(summary, diagnostics=tuple(once.values()))


def write_results(
    analysis: Analysis, folder: Path, last: Sequence[Section] = ()
) -> tuple[Summary, list[str]]:
    """The summary as written, and the files in `folder`. The report's figures end with `last`."""
    model, inputs, arguments = analysis.model, analysis.inputs, analysis.arguments
    with collected_warnings() as found:
        with step("Writing the tables", arguments.quiet):
            notes = write_tables(model, analysis.summary, analysis.changes, arguments, folder)
            model.save(folder / SAVED)
        with step("Drawing the report", arguments.quiet):
            drawn = [*sections(model, analysis.summary, technical=bool(arguments.figures)), *last]
            if arguments.figures:
                _write_figures(drawn, arguments.figures, folder)
    spared = _spare_the_users_files(folder, Path(arguments.out))
    summary = _saying(analysis.summary, *notes, *found, *spared)

    html = page(_title(model, arguments), summary, drawn, inputs.notes)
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


def _spare_the_users_files(folder: Path, out: Path) -> list[Diagnostic]:
    """A table that nobody asked for by name gives way to the user's own file of that name."""
    earlier = earlier_results(out)
    taken = [
        x for x in UNASKED if (folder / x).exists() and (out / x).exists() and x not in earlier
    ]
    for name in taken:
        (folder / name).unlink()
    template = "{file} is not pyfme's, so that table was not written. For it, pass another --out."
    return [warning("name_taken", template, file=str(out / name)) for name in taken]


def _write_figures(drawn: Sequence[Section], kind: str, folder: Path) -> None:
    figures = [(f"figure-{each.name}", figure) for each in drawn for figure in each.figures]
    for name, (_, figure) in zip(file_names([x for x, _ in figures]), figures, strict=True):
        (folder / f"{name}.{kind}").write_bytes(rendered(figure, kind, to_print=True))


def _title(model: Any, arguments: Namespace) -> str:
    layout, file = model.fit_.layout.as_given, Path(arguments.curves).name
    curves = " and ".join(layout.curves) or layout.curves[""].name or f"the curves in {file}"
    response = "survival" if arguments.model == "cox" else "the response"
    return f"How {layout.response_name or arguments.response_name or response} relates to {curves}"


def _is_none_flag(name: str) -> bool:
    """For these, False is the user's "none" and not a switch left off."""
    return name.endswith(("subject", "time", "header", "replicate", "_column"))


def announce(summary: Summary, files: list[str], arguments: Namespace, more: str = "") -> None:
    if arguments.quiet:
        for message in summary.warnings:
            complain(message, "warning")
        return
    say(f"{summary!r}\n{more}")
    say_paragraph(f"Wrote {', '.join(files)}.")
    say(f"Open {Path(arguments.out, 'report.html')} in a browser.")
