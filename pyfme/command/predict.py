"""`pyfme predict`: a saved fit, applied to new subjects."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pyfme.command.console import complain, say, say_notes, step
from pyfme.command.inputs import read_new
from pyfme.command.saved import check_target, recall_warnings, write_whole
from pyfme.command.sources import ReadR
from pyfme.command.wording import collected_warnings, dialect
from pyfme.data.covariates import Coding
from pyfme.data.curve_set import SOLE, CurveSet, by_name
from pyfme.data.door import cautions
from pyfme.data.study import Study
from pyfme.estimators.saving import load
from pyfme.messages import diagnostic_of, listed, warning
from pyfme.outcome.fit import Fit


def run(arguments: Namespace, read_r: ReadR) -> None:
    check_target(out := Path(arguments.out), arguments.overwrite, "predictions")
    model = load(Path(arguments.fit))
    fit: Fit = model.fit_
    stratified = bool(getattr(fit.family, "strata", ()))
    _check_flags(arguments, fit, stratified)
    with collected_warnings() as found:
        inputs = read_new(arguments, read_r, _columns(fit, arguments.by), stratified)
        curves, order = _as_in_fit(by_name(inputs.study.curves), list(fit.layout.as_given.curves))
        say_notes(inputs.notes, arguments.quiet)
        study = replace(inputs.study, covariates=_spelled(inputs.study.covariates, fit.coding))
        with step("Predicting", arguments.quiet):
            table = model.prediction_table(
                curves, study.covariates, level=arguments.level, exposure=study.exposure
            )
            if arguments.times:
                asked = {"times": arguments.times, **inputs.at_risk}
                table = table.assign(
                    **_survival(model, curves, study, asked, arguments.level, found)
                )
            with _unless_stored_without(found, "flags for unusual curves"):
                distances = model.applicability(curves, study.covariates)
                # A response curve has several rows a subject.
                rows = np.arange(len(study)).repeat(len(table) // len(study))
                table = table.assign(**{name: x.to_numpy()[rows] for name, x in distances.items()})
    if table.index.name is None:
        table.index += 1
    write_whole(table.rename_axis("subject").reset_index(), out)
    said = [x for x in (*inputs.diagnostics, *cautions(study), *found) if x.level != "note"]
    for message in dict.fromkeys(map(dialect().say, said)):
        complain(message, "warning")
    recall_warnings(model)
    if not arguments.quiet:
        say(f"{order}Wrote {out}, for {len(study):,} subject(s). {_meaning(fit, arguments.level)}")


def _check_flags(arguments: Namespace, fit: Fit, stratified: bool) -> None:
    lacking = {
        "times": (fit.baseline is None, "was not made with --model cox"),
        "exposure": (not fit.has_exposure, "had no exposure"),
        "covariates": (not (fit.coding.columns or fit.baseline is not None), "had no covariates"),
        "by": (fit.model.levels is None, "has one slope for all"),
        "stratum_column": (not stratified, "has no strata"),
    }
    for name, (lacks, cause) in lacking.items():
        if lacks and getattr(arguments, name):
            raise ValueError(f"The fit {cause}. Leave --{name.replace('_', '-')} out.")
    if arguments.entry_column and not arguments.times:
        raise ValueError("--entry-column changes only the chance to survive. Pass --times too.")


def _columns(fit: Fit, by: str | None) -> dict[str, str]:
    """The column that gives each of the fit's covariates. Its levels are among those."""
    columns, levels = {name: name for name in fit.coding.columns}, fit.model.levels
    if by and levels is not None and levels.name in columns:
        columns[levels.name] = by
    return columns


def _survival(
    model: Any, curves: Any, study: Study, asked: dict[str, Any], level: float, said: list[Any]
) -> dict[str, Any]:
    """The chance to outlive each time, and then its limits."""
    chances = model.predict_survival(curves, study.covariates, **asked)
    names = [f"survival_{time:g}" for time in chances]
    columns = dict(zip(names, chances.to_numpy().T, strict=True))
    with _unless_stored_without(said, "limits for survival"):
        table = model.survival_table(curves, study.covariates, level=level, **asked)
        for place, name in enumerate(names):
            own = table.iloc[place :: len(names)]
            columns |= {f"{name}_{end}": own[end].to_numpy() for end in ("lower", "upper")}
    return columns


@contextmanager
def _unless_stored_without(said: list[Any], what: str) -> Iterator[None]:
    """The fit of an earlier release still gives all that it gave then."""
    try:
        yield
    except ValueError as error:
        cause = diagnostic_of(error)
        said.append(warning("left_out", "There are no {what}. {cause}", what=what, cause=cause))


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
