"""From the command's arguments to a study, lined up by subject."""

from argparse import Namespace
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from pyfme.command.curves import add_curves, take_curves
from pyfme.command.design import DESIGN_FLAGS, clusters_drawn, design_columns, flag_column
from pyfme.command.flags import check_model_flags
from pyfme.command.joining import File, Files
from pyfme.command.response import Place, add_response, take_response
from pyfme.command.sources import ReadR, Source
from pyfme.command.survival import risk_columns
from pyfme.data.study import Study, line_up
from pyfme.data.survival import ROLES
from pyfme.io.files.contents import told
from pyfme.messages import Diagnostic, listed

TAKEN = "Taken for the model"


@dataclass(frozen=True)
class Inputs:
    """`notes` say how each file was read, under its name. `diagnostics` belong in the summary.

    `at_risk` has the stratum and the entry of new subjects, where they are given.
    """

    study: Study
    notes: dict[str, list[str]]
    diagnostics: tuple[Diagnostic, ...]
    at_risk: dict[str, Any] = field(default_factory=dict)


def read_inputs(arguments: Namespace, read_r: ReadR, folder: Path) -> Inputs:
    """For `pyfme fit`. File names are relative to `folder`."""
    check_model_flags(arguments)
    files = _first(arguments, read_r, folder, [arguments.response, *(arguments.covariates or ())])
    table, names = _named_covariates(files.own)
    beside = [getattr(arguments, flag) for flag in DESIGN_FLAGS]
    roles = [getattr(arguments, f"{role}_column") for role in ("response", *ROLES)]
    used = {*names, arguments.response, *roles, arguments.weights}
    curves = add_curves(files, used | {arguments.exposure})
    place = add_response(files, {*names, *beside}, used)
    taken, parts = place.columns, place.survival.taken if place.survival else {}
    # A centre may be both stratum and cluster, and the age at entry may be a covariate too.
    if clash := set(taken) & ({*names, *beside} - {parts.get("stratum"), parts.get("entry")}):
        raise ValueError(f"{clash.pop()!r} is the response, so it cannot be a covariate too.")
    if table is not None:
        file = files.add(table, table.read(layout="scalars"), used | set(taken))
        names = names or _all_columns(file, place, beside)
    needed = [*names, *beside, parts.get("entry"), parts.get("stratum")]
    _line_up(files, {*names, *taken, arguments.weights})
    drawn = clusters_drawn(files)
    _drop_missing(files, needed)

    first = files.own.contents.curves
    assert first is not None
    first.name = arguments.name or first.name
    response, covariates = take_response(files, place), _table(files, names)
    for name, column in () if covariates is None else covariates.items():
        kind = "a number" if column.dtype.kind in "fiu" else "a set of categories"
        files.said.append(told(f"The covariate {name!r} is taken as {kind}."))
    design = design_columns(files, drawn)
    return _inputs(files, line_up(take_curves(files, curves), response, covariates, **design))


def read_new(
    arguments: Namespace, read_r: ReadR, covariates: Mapping[str, str], stratified: bool
) -> Inputs:
    """For `pyfme predict`. `covariates` gives the column of each of the fit's."""
    columns = list(covariates.values())
    files = _first(arguments, read_r, Path(), columns)
    used = {*columns, arguments.exposure, arguments.entry_column}
    curves = add_curves(files, used)
    if (table := _named_covariates(files.own)[0]) is not None:
        files.add(table, table.read(layout="scalars"), used)
    present = {x: name for x, name in covariates.items() if any(f.has(name) for f in files.all)}
    _line_up(files, used)
    risk = risk_columns(files, stratified)
    _drop_missing(files, [*present.values(), arguments.exposure, *risk.values()])
    if arguments.by:
        files.column(arguments.by, "--by")
    found = {x: files.column(name, "The covariate").array for x, name in present.items()}
    frame = pd.DataFrame(found, files.own.contents.columns.index) if found else None
    exposure = flag_column(files, "exposure")
    study = line_up(take_curves(files, curves), covariates=frame, exposure=exposure)
    at_risk = {x: files.column(name, f"--{x}-column").to_numpy() for x, name in risk.items()}
    return replace(_inputs(files, study), at_risk=at_risk)


def _first(arguments: Namespace, read_r: ReadR, folder: Path, wanted: Sequence[str]) -> Files:
    """Without a header, only its being `wanted` tells a column from a point of the curves."""
    source = Source(arguments.curves, "", arguments, read_r, folder)
    numbered = [name for name in wanted if name.removeprefix("column ").isdecimal()]
    scalars = [f"column {name.split()[-1]}" for name in numbered if not (folder / name).is_file()]
    return Files([File(source, source.curves(scalars=[*scalars, *(arguments.scalars or ())]))])


def _named_covariates(own: File) -> tuple[Source | None, list[str]]:
    """The file among the entries of --covariates, if there is one, and the names of columns."""
    files, names = [], []
    for entry in own.source.arguments.covariates or ():
        source = replace(own.source, name=entry, role="covariates")
        if own.has(entry) or (own.has(own.called(entry)) and not source.exists):
            names.append(own.called(entry))
        elif source.exists and not source.path.is_dir():
            files.append(source)
        else:
            names += [name.strip() for name in entry.split(",") if name.strip()]
    if len(files) > 1:
        raise ValueError(f"--covariates takes one file, not {listed([f.name for f in files])}.")
    if not files and (unused := list(replace(own.source, role="covariates").flags)):
        raise ValueError(f"--covariates-{unused[0]} is for a file, and --covariates names none.")
    return next(iter(files), None), list(dict.fromkeys(names))


def _all_columns(file: File, place: Place, beside: list[Any]) -> list[str]:
    source, home, taken = file.source, place.file, place.columns
    twice = [name for name in taken if file.has(name) and home.has(name)]
    if twice and not source.path.samefile(home.source.path):
        raise ValueError(
            f"{source.name} has a column named as the response, {twice[0]!r}. List the "
            "covariates after the file's name."
        )
    if not (names := [str(x) for x in file.contents.columns if x not in (*taken, *beside)]):
        raise ValueError(f"{source.name} holds no covariates.")
    return names


def _line_up(files: Files, used: Collection[str]) -> None:
    own, arguments = files.own, files.own.source.arguments
    # A column that only looked like the subjects' labels.
    if own.contents.subject in own.contents.columns and own.contents.subject in used:
        own.contents = own.contents.labelled(None, None)
    files.line_up(arguments.drop_missing)


def _drop_missing(files: Files, needed: list[str | None]) -> None:
    names = [name for name in needed if name and files.home(name)]
    if files.own.source.arguments.drop_missing and (table := _table(files, names)) is not None:
        files.drop(table.isna().any(axis=1).to_numpy(), "have missing covariates")


def _table(files: Files, names: Sequence[str]) -> pd.DataFrame | None:
    if not names:
        return None
    columns = {name: files.column(name, "The covariate").array for name in names}
    return pd.DataFrame(columns, files.own.contents.columns.index)


def _inputs(files: Files, study: Study) -> Inputs:
    notes: dict[str, list[str]] = {}
    parts = [(file.source.name, file.contents.notes) for file in files.all]
    for name, said in [*parts, (TAKEN, files.said)]:
        if lines := [each.message for each in said if each.level != "warning"]:
            notes.setdefault(name, []).extend(lines)
    said = [each for _, own in parts for each in own if each.level == "warning"]
    return Inputs(study, notes, (*said, *(x for x in files.said if x.code != "account")))
