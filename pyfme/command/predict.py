"""`pyfme predict`: a saved fit, applied to new subjects."""

import os
import tempfile
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from pyfme.command.console import complain, say, say_notes, step
from pyfme.command.inputs import read_new
from pyfme.command.sources import ReadR
from pyfme.command.tables import write_table
from pyfme.command.wording import collected_warnings, dialect
from pyfme.data.covariates import Coding
from pyfme.data.curve_set import SOLE, CurveSet, by_name
from pyfme.data.door import cautions
from pyfme.estimators.storage import from_bytes
from pyfme.messages import diagnostic_of, listed, warning
from pyfme.outcome.fit import Fit

SAVED = "fit.pyfme"
_HEADERS = ("subject,estimate,std_error,lower,", "subject,response_grid,estimate,std_error,lower,")
_RATES = warning(
    "absent_exposure",
    "The fit had an exposure, so these are rates in one unit of it. For counts, pass --exposure.",
)


def run(arguments: Namespace, read_r: ReadR) -> None:
    _check_target(out := Path(arguments.out), arguments.overwrite)
    model = load(Path(arguments.fit))
    fit: Fit = model.fit_
    if arguments.times and fit.baseline is None:
        raise ValueError("--times is for a fit with --model cox. Leave it out.")
    if arguments.exposure and not fit.has_exposure:
        raise ValueError("The fit had no exposure. Leave --exposure out.")
    if arguments.covariates and not fit.coding.columns:
        raise ValueError("The fit had no covariates. Leave --covariates out.")
    with collected_warnings() as found:
        inputs = read_new(arguments, read_r, fit.coding.columns)
        curves, order = _as_in_fit(by_name(inputs.study.curves), list(fit.layout.curves))
        say_notes(inputs.notes, arguments.quiet)
        study = replace(inputs.study, covariates=_spelled(inputs.study.covariates, fit.coding))
        with step("Predicting", arguments.quiet):
            table = model.prediction_table(
                curves, study.covariates, level=arguments.level, exposure=study.exposure
            )
            if arguments.times:
                chances = model.predict_survival(curves, study.covariates, times=arguments.times)
                table = table.assign(
                    **{f"survival_{t:g}": x.to_numpy() for t, x in chances.items()}
                )
    if table.index.name is None:
        table.index += 1
    _write(table.rename_axis("subject").reset_index(), out)
    rates = [_RATES] * (fit.has_exposure and study.exposure is None)
    for each in (*inputs.diagnostics, *cautions(study), *found, *rates):
        if each.level == "warning":
            complain(dialect().say(each), "warning")
    if count := len(model.warnings_):
        complain(f"The fit had {count} warning(s): see its report.", "warning")
    if not arguments.quiet:
        say(f"{order}Wrote {out}, for {len(study):,} subject(s). {_meaning(fit, arguments.level)}")


def load(path: Path) -> Any:
    """The file holds JSON and arrays, so opening it runs no code."""
    path = path / SAVED if path.is_dir() else path
    if not path.is_file():
        raise ValueError(f"{path} does not exist. FIT is a folder that pyfme fit wrote.")
    try:
        model = from_bytes(path.read_bytes())
        if not isinstance(model.fit_, Fit):
            raise TypeError("no regression")
    except Exception as error:  # a damaged file fails wherever the reader happens to be
        if isinstance(error, OSError | MemoryError) or diagnostic_of(error).code == "newer_format":
            raise
        raise ValueError(
            f"{path} is damaged, or is not a fit that pyfme saved. Give the folder that pyfme fit "
            f"wrote, or its {SAVED}; if that is this one, copy it again or fit again."
        ) from error
    return model


def _as_in_fit(given: dict[str, Any], names: list[str]) -> tuple[Any, str]:
    """The curves under the fit's names, and a line on which is which."""
    if len(given) != len(names):
        if len(names) == 1:
            raise ValueError("The fit has a single curve. Leave --more-curves out.")
        raise ValueError(
            f"The fit has the curves {listed(names, 12)}. Give the first as CURVES, and the others "
            "with --more-curves."
        )
    if SOLE in given:
        return given[SOLE] if names == [SOLE] else CurveSet({names[0]: given[SOLE]}), ""
    # Where new-knee.csv says which curve it is, that goes before its place.
    hints = [max((n for n in names if n.lower() in x.lower()), key=len, default="") for x in given]
    hints = [hint if hints.count(hint) == 1 else "" for hint in hints]
    rest = (name for name in names if name not in hints)
    pairs = {hint or next(rest): own for hint, own in zip(hints, given, strict=True)}
    line = ", ".join(f"{own!r} as {name!r}" for name, own in pairs.items())
    return CurveSet({name: given[own] for name, own in pairs.items()}), f"Took {line}.\n"


def _spelled(table: pd.DataFrame | None, coding: Coding) -> pd.DataFrame | None:
    """Categories such as "1" are read as numbers from a file that has no others."""
    for name, levels in zip(coding.columns, coding.levels, strict=True):
        if table is not None and name in table and levels and table[name].dtype.kind == "f":
            known = dict(zip(pd.to_numeric(pd.Series(levels), "coerce"), levels, strict=True))
            known = {number: level for number, level in known.items() if not pd.isna(number)}
            table = table.assign(**{name: [known.get(value, value) for value in table[name]]})
    return table


def _meaning(fit: Fit, level: float) -> str:
    what = f"the expected {fit.layout.response_name or 'response'}"
    if fit.layout.classes is not None:
        what = f"the chance of {fit.layout.classes[1]}"
    elif fit.baseline is not None:
        what = "the log hazard ratio against an average subject"
    text = f"The estimate is {what};\nlower and upper are its {100 * level:g}% confidence limits"
    own = ", and the prediction limits hold the response itself"
    return f"{text}{own * fit.family.additive}."


def _check_target(out: Path, overwrite: bool) -> None:
    if out.is_dir():
        raise ValueError(
            f"{out} is a folder. Give --out a file, such as {out / 'predictions.csv'}."
        )
    if not os.path.lexists(out):
        return
    start = ""
    if out.is_file():
        with out.open(encoding="utf-8-sig", errors="replace") as file:
            start = file.read(100)
    if not start.startswith(_HEADERS):
        raise ValueError(
            f"{out} does not hold pyfme's predictions, so it will not be replaced, even with "
            "--overwrite. Move it, or pass another --out."
        )
    if not overwrite:
        raise ValueError(f"{out} exists. Pass --overwrite to replace it, or another --out.")


def _write(table: pd.DataFrame, out: Path) -> None:
    """Whole or not at all."""
    out.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".pyfme-", dir=out.parent) as scratch:
        write_table(table, Path(scratch, out.name))
        Path(scratch, out.name).replace(out)
