"""The library's messages, worded for someone who types flags rather than Python."""

import shlex
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from pyfme.command.flags import MODELS, READER_FLAGS
from pyfme.messages import Diagnostic, Dialect, diagnostic_of, note

_NAMES = {name: f"--model {model}" for model, name in MODELS.items()} | {
    "(start, end)": "NAME=START:END",
    "CovarianceSeparation": "the curves",
    "CovarianceSeparation().fit(y).denoise(y)": "the denoised.csv of a fit that has them as CURVES",
    "Curves.from_cycles": "Python's Curves.from_cycles",
    "Curves.from_replicates": "--replicate",
    "False": "none",
    "NaN": "NA",
    "applicability": "The column outside flags them, and the larger of t2 and q",
    "astype('category')": "a letter before each value",
    "grid_": "which is in its slope.csv",
    "pandas.to_numeric": "your spreadsheet",
    "rank_evidence_": "the report",
    "see the coefficient table": "see coefficients.csv",
    "the labels or the index": "a column of their own",
    "transpose them": "pass --layout columns",
}
_BY_ORDER = "If the rows are in the same order, ignore the labels with --subject none."
_ENTRY = "--entry-column NAME, or pass --entry-column none if all were at risk from time 0."
UNUSED_ENTRY = (
    "All subjects are taken to be at risk from time 0, and {columns} is not used as a time of "
    "entry. If they entered late, name the column of those times with " + _ENTRY
)
# Sentences whose remedy is another one here.
_TEMPLATES = {
    "absent_covariates": "The fit has the covariates {covariates:20}, and {absent:20} are in no "
    "file. Add those columns to CURVES, or name a file that has them with --covariates.",
    "absent_levels": "This fit has a slope for each of {labels}. Name the column that gives each "
    "new subject's with --by; if it is not in CURVES, name its file with --covariates.",
    "bad_events": "The column of events holds {codes}. Say which marks an event with --event; the "
    "others are then censored.",
    "censoring_column": "In the column {column!r}, 1 may mark a censored time or an event: "
    "conventions differ. Say which value marks an event, with --event 0 or --event 1.",
    "change_on_other_grid": "{what} has {found}, and the grid of the fit has {size} points from "
    "{first:g} to {last:g}. Give a value for each of those; they are in the fit's slope.csv.",
    "entry_not_used": UNUSED_ENTRY,
    "labels_in_part": "Correct those labels, or pass --drop-missing to keep only the subjects that "
    "every file has.",
    "load_it_yourself": "Split the file, or load it in Python as a memory-mapped array.",
    "match_by_position": "Name the column of subjects with --subject and --{what}-subject. "
    + _BY_ORDER,
    "missing_covariate": "The covariate {covariate!r} is missing for {count} subject(s): "
    "{subjects}. Fill it in, or leave them out with --drop-missing.",
    "no_such_event_label": "--event {label} is not in the column {column!r}. Give one of "
    "{labels:12}.",
    "not_survival": "A Cox model needs a column of times, and one that tells events from censored "
    "times. Choose from {columns:12} with --time-column and --event-column.",
    "other_grid_size": "The new curves have {shape[1]} points, and those of the fit had {size}. "
    "Read them with the flags of the fit, or put them on its grid, which is in its slope.csv.",
    "rates_without_exposure": "The fit had an exposure, so these are rates in one unit of it. For "
    "counts, pass --exposure.",
    "rows_moved": "The rows of the {what} are numbered {labels}, and those of the {bare} have no "
    "labels, so it is unclear which belong together. Give both files a column named 'subject'.",
    "single_point": "Each curve has {count} point(s), and needs at least two. Check --layout.",
    "survival_role_unclear": "Any of the columns {columns} may be the {role}. Name the right one "
    "with --{role}-column.",
    "transpose": "The curves seem to be in columns: pass --layout columns.",
    "unsure_entry": "The columns {entry!r} and {time!r} may hold the times at which subjects came "
    "under observation and left it, and ignoring late entry biases hazard ratios. If they do, and "
    "count from one origin, name them with --entry-column and --time-column. If not, pass "
    "--entry-column none.",
}
_FONT = note("font", "The plots' font lacks some letters. --help lists the flags that set labels.")


def flag_for(name: str, role: str = "") -> str:
    """The flags that say how a file is read start with its role, unless it is CURVES."""
    name = {"sample_weight": "weights", "stratum": "stratum_column"}.get(name, name).replace(
        "_", "-"
    )
    return f"--{role}-{name}" if role and name in READER_FLAGS else f"--{name}"


def _option(role: str, name: str, *given: Any) -> str:
    values = [each for value in given for each in (value if isinstance(value, list) else [value])]
    words = ["none" if value is False else str(value) for value in values if value is not True]
    if name == "replicate" and words:
        return " ".join(shlex.join([flag_for(name, role), word]) for word in words)
    return shlex.join([flag_for(name, role), *words])


def dialect(role: str = "") -> Dialect:
    return Dialect(partial(_option, role), names=_NAMES, templates=_TEMPLATES)


def of_file(source: Any, role: str, name: str = "") -> Diagnostic:
    """Worded once and for all, since its flags depend on the file. `name` is put before it."""
    found, text = diagnostic_of(source), f"{name}: " * bool(name) + dialect(role).say(source)
    code = "file" if found.code in _TEMPLATES else found.code
    return replace(found, code=code, template="{text}", numbers={**found.numbers, "text": text})


@contextmanager
def collected_warnings() -> Iterator[list[Diagnostic]]:
    """Warnings belong in the summary and the report, not in Python's format on the terminal."""
    found: list[Diagnostic] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        for category in (UserWarning, RuntimeWarning):
            warnings.simplefilter("always", category)
        yield found
    # matplotlib's warnings have no code.
    found += [_FONT if "Glyph" in str(x.message) else diagnostic_of(x.message) for x in caught]


def describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    if isinstance(error, MemoryError):
        return dialect().say(error) or "Out of memory. Use fewer curves, or a coarser grid."
    if isinstance(error, ValueError | TypeError | OSError):
        return dialect().say(error)
    return (
        f"Unexpected {type(error).__name__}: {error}. This is a fault in pyfme; set "
        "PYFME_TRACEBACK=1 to see where."
    )
