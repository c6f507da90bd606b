"""From the command's arguments to a study, lined up by subject."""

from argparse import Namespace
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pyfme.command.flags import check_model_flags
from pyfme.command.joining import File, Files
from pyfme.command.response import Place, add_response, take_response
from pyfme.command.sources import ReadR, Source
from pyfme.curves.container import Curves
from pyfme.curves.grid import TOLERANCE
from pyfme.data.curve_set import SOLE, CurveSet
from pyfme.data.study import Study, line_up
from pyfme.data.survival import ROLES
from pyfme.io.files.contents import told
from pyfme.io.files.formats.compression import unpacked_name
from pyfme.messages import Diagnostic, Listing, listed, warning

TAKEN = "Taken for the model"


@dataclass(frozen=True)
class Inputs:
    """`notes` say how each file was read, under its name. `diagnostics` belong in the summary."""

    study: Study
    notes: dict[str, list[str]]
    diagnostics: tuple[Diagnostic, ...]


def read_inputs(arguments: Namespace, read_r: ReadR, folder: Path) -> Inputs:
    """For `pyfme fit`. File names are relative to `folder`."""
    check_model_flags(arguments)
    files = _first(arguments, read_r, folder, [arguments.response, *(arguments.covariates or ())])
    table, names = _named_covariates(files.own)
    beside = [arguments.weights, arguments.exposure, arguments.groups]
    roles = [getattr(arguments, f"{role}_column") for role in ("response", *ROLES)]
    used = {*names, arguments.response, *roles, arguments.weights}
    curves = _add_curves(files, used | {arguments.exposure})
    place = add_response(files, {*names, *beside}, used)
    taken, parts = place.columns, place.survival.taken if place.survival else {}
    # The centres of a trial may be both its strata and its clusters.
    if clash := set(taken) & {*names, *(x for x in beside if x != parts.get("stratum"))}:
        raise ValueError(f"{clash.pop()!r} is the response, so it cannot be a covariate too.")
    if table is not None:
        file = files.add(table, table.read(layout="scalars"), used | set(taken))
        names = names or _all_columns(file, place, beside)
    needed = [*names, *beside, parts.get("entry"), parts.get("stratum")]
    _line_up(files, {*names, *taken, arguments.weights}, needed)

    first = files.own.contents.curves
    assert first is not None
    first.name = arguments.name or first.name
    response, covariates = take_response(files, place, [*needed, *taken]), _table(files, names)
    for name, column in () if covariates is None else covariates.items():
        kind = "a number" if column.dtype.kind in "fiu" else "a set of categories"
        files.said.append(told(f"The covariate {name!r} is taken as {kind}."))
    weights, exposure, groups = (_column(files, x) for x in ("weights", "exposure", "groups"))
    study = line_up(_curves(files, curves), response, covariates, groups, weights, exposure)
    return _inputs(files, study)


def read_new(arguments: Namespace, read_r: ReadR, covariates: Sequence[str]) -> Inputs:
    """For `pyfme predict`, of a fit with these covariates."""
    files, used = _first(arguments, read_r, Path(), covariates), {*covariates, arguments.exposure}
    curves = _add_curves(files, used)
    if (table := _named_covariates(files.own)[0]) is not None:
        files.add(table, table.read(layout="scalars"), used)
    names = [name for name in covariates if any(file.has(name) for file in files.all)]
    _line_up(files, used, [*names, arguments.exposure])
    table, exposure = _table(files, names), _column(files, "exposure")
    return _inputs(files, line_up(_curves(files, curves), covariates=table, exposure=exposure))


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


def _add_curves(files: Files, used: Collection[str]) -> dict[str, File]:
    """The files of the curves, by the names that their results go under."""
    first = files.own.source
    if not (entries := first.arguments.more_curves):
        return {SOLE: files.own}
    choice, found = "object" if first.is_r else "value", {}
    for entry in entries:
        source = replace(first, name=entry, role="more")
        if source.exists:
            found[_name(source, False)] = files.add(source, source.curves(), used)
            continue
        try:
            contents = first.curves(**{choice: entry if first.is_r else [entry]})
        except ValueError as error:
            raise ValueError(f"--more-curves {entry} is no file, nor a channel. {error}") from None
        channel = replace(source, name=f"{first.name} ({entry})")
        found[entry] = files.add(channel, replace(contents, notes=[]), used)
    found = {_name(first, not set(found).isdisjoint(entries)): files.own} | found
    if len(found) <= len(entries):
        raise ValueError("Each curve is named after its file or channel, so those must differ.")
    return found


def _name(source: Source, by_channel: bool) -> str:
    flags = source.flags
    channel = flags.get("object") or " ".join(flags.get("value", [])[:2])
    return (by_channel and channel) or unpacked_name(source.path.resolve()).stem


def _line_up(files: Files, used: Collection[str], needed: list[str | None]) -> None:
    own, arguments = files.own, files.own.source.arguments
    # A column that only looked like the subjects' labels.
    if own.contents.subject in own.contents.columns and own.contents.subject in used:
        own.contents = own.contents.labelled(None, None)
    files.line_up(arguments.drop_missing)
    names = [name for name in needed if name and files.home(name)]
    if arguments.drop_missing and (table := _table(files, names)) is not None:
        files.drop(table.isna().any(axis=1).to_numpy(), "have missing covariates")


def _table(files: Files, names: Sequence[str]) -> pd.DataFrame | None:
    if not names:
        return None
    columns = {name: files.column(name, "The covariate").array for name in names}
    return pd.DataFrame(columns, files.own.contents.columns.index)


def _column(files: Files, flag: str) -> pd.Series | None:
    if (name := getattr(files.own.source.arguments, flag)) is None:
        return None
    index, headers = files.own.contents.columns.index, [x.contents.subject for x in files.all]
    if flag == "groups" and files.own.labelled and name in (*headers, "subject"):
        files.said.append(told("Each subject's rows are one cluster."))
        return pd.Series(index, index)
    files.said.append(told(f"The column {name!r} gives the {flag}."))
    return files.column(name, f"--{flag}")


def _curves(files: Files, found: dict[str, File]) -> Curves | CurveSet:
    arguments, named = files.own.source.arguments, {}
    for name, file in found.items():
        curves = file.contents.curves
        assert curves is not None
        curves.grid_name = getattr(arguments, "grid_name", None) or curves.grid_name
        files.said += _of_period(curves, name, file.source) + _fragments(curves, file.source.name)
        named[name] = curves
    if SOLE in named:
        return named[SOLE]
    files.said.append(told(f"The curves are called {listed(list(named), 12)}."))
    return CurveSet(named)


def _of_period(curves: Curves, name: str, source: Source) -> list[Diagnostic]:
    if not curves.periodic:
        cause = f"The curves {name!r} are not periodic. If they should be, pass --more-periodic."
        return [told(cause)] * source.arguments.periodic
    # Rounding can leave 3e-18 where the domain starts at 0.
    start, end = (x if abs(x) > TOLERANCE * curves.axis.length else 0 for x in curves.domain)
    remedy = "" if source.arguments.domain else " For another period, set --domain."
    which = f"The curves {name!r}" if name else "The curves"
    return [told(f"{which} are periodic: {end:g} is the same place as {start:g}.{remedy}")]


def _fragments(curves: Curves, file: str) -> list[Diagnostic]:
    """In a long table, one mistyped label makes a new subject with a single point."""
    if curves.labels is None or not isinstance(curves.store, np.ndarray):
        return []
    counts = np.isfinite(curves.store).sum(axis=1)
    subjects = Listing(curves.labels[counts < np.median(counts) / 4].tolist())
    template = (
        "{file}: These subjects have under a quarter of the usual number of values: {subjects}. "
        "Check that their labels are not mistyped."
    )
    return [warning("few_values", template, file=file, subjects=subjects)] if subjects else []


def _inputs(files: Files, study: Study) -> Inputs:
    notes: dict[str, list[str]] = {}
    parts = [(file.source.name, file.contents.notes) for file in files.all]
    for name, said in [*parts, (TAKEN, files.said)]:
        if lines := [each.message for each in said if each.level != "warning"]:
            notes.setdefault(name, []).extend(lines)
    said = [each for _, own in parts for each in own if each.level == "warning"]
    return Inputs(study, notes, (*said, *(x for x in files.said if x.code != "account")))
