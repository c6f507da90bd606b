"""From the command's arguments to curves, a response and covariates, lined up by subject."""

import warnings
from argparse import Namespace
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from pyfme._common import FitWarning
from pyfme.command.covariates import choose_covariates, named_covariates
from pyfme.command.response import response_curves, response_values
from pyfme.command.sources import ReadR, Source
from pyfme.curves.container import Curves
from pyfme.curves.grid import TOLERANCE
from pyfme.data.study import Study, as_study
from pyfme.io.files.contents import Contents
from pyfme.messages import listed

# So few columns, such as score1 and score2, are more likely separate responses than a curve.
_FEWEST_POINTS = 5


@dataclass(frozen=True)
class Inputs:
    """`notes` say how each file was read, under its name."""

    study: Study
    notes: dict[str, list[str]]


def read_inputs(arguments: Namespace, read_r: ReadR, folder: Path) -> Inputs:
    """File names are relative to `folder`."""
    first = Source(arguments.curves, "", arguments, read_r, folder)
    own = first.read()
    if (curves := own.curves) is None:
        raise ValueError(
            f"{first.name}: Found no curves, because the columns {listed(list(own.columns))} are "
            "not headed by positions. Pass --layout, or list the curves' columns with --value."
        )
    _warn_of_fragments(curves, first.name)
    curves.name = arguments.name or curves.name
    curves.grid_name = arguments.grid_name or curves.grid_name
    file, names = named_covariates(first, own)
    second, other, response = _response(first, own, names)
    read = [(first, own)] + [(second, other)] * (other is not own)
    taken = None if isinstance(response, Curves) else str(response.name)
    if file is not None:
        read.append((file, file.read(layout="scalars")))
    covariates = choose_covariates(read, names, curves, (second, taken))

    if arguments.event is not None and arguments.model != "logistic":
        raise ValueError("--event names a class of a binary response. Pass --model logistic too.")
    if isinstance(response, Curves):
        response = response_curves(response, curves, second)
        kind = "periodic curve" if response.periodic else "curve"
        used = [f"The response is a {kind} of {response.shape[1]} points."]
    else:
        used = [f"The response is {taken!r}."]
        response = response_values(response, arguments.model, arguments.event, used)
        response = response.rename(arguments.response_name or taken)
    if curves.periodic:
        # Rounding can leave 3e-18 where the domain starts at 0.
        tiny = TOLERANCE * (curves.domain[1] - curves.domain[0])
        start, end = (place if abs(place) > tiny else 0 for place in curves.domain)
        remedy = "" if arguments.domain else " For another period, set --domain."
        used.append(f"The curves are periodic: {end:g} is the same place as {start:g}.{remedy}")
    for name, column in () if covariates is None else covariates.items():
        kind = "a number" if column.dtype.kind in "fiu" else "a set of categories"
        used.append(f"The covariate {name!r} is taken as {kind}.")
    notes: dict[str, list[str]] = {}
    for source, contents in read:
        notes.setdefault(source.name, []).extend(contents.notes)
    for source, contents in read[1:]:
        labelled = curves.labels is not None and contents.columns.index.name is not None
        how = "by their labels" if labelled else "by their ORDER, as one side has no labels"
        used.append(f"The {source.role} and the curves are matched {how}.")
    notes["Taken for the model"] = used
    return Inputs(as_study(curves, response, covariates), notes)


def _warn_of_fragments(curves: Curves, file: str) -> None:
    """In a long table, one mistyped label makes a new subject with a single point."""
    counts = np.isfinite(curves.values).sum(axis=1)
    if curves.labels is not None and (few := counts < np.median(counts) / 4).any():
        warnings.warn(
            f"{file}: These subjects have under a quarter of the usual number of values: "
            f"{listed(list(curves.labels[few]))}. Check that their labels are not mistyped.",
            FitWarning,
            stacklevel=1,
        )


def _response(first: Source, own: Contents, covariates: list[str]) -> tuple[Source, Contents, Any]:
    """Where the response is, all that is there, and the response itself."""
    name, column = first.arguments.response, first.arguments.response_column
    source = replace(first, name=name, role="response")
    if name in own.columns or name in own.faults:
        if source.exists:
            raise ValueError(
                f"{name!r} is both a column of {first.name} and a file. Write ./{name} for the "
                f"file; for the column, give {first.name} as RESPONSE, with --response-column."
            )
        if unused := [*source.flags, *["column"] * (column is not None)]:
            raise ValueError(f"--response-{unused[0]} is for a file, and {name!r} is a column.")
        return first, own, own.select([name])[name]
    defaults: dict[str, Any] = {}
    if not source.exists:
        choice = f"Its columns are {listed(list(own.columns), 12)}." if own.columns.shape[1] else ""
        unknown = f"RESPONSE {name!r} is neither a file nor a column of {first.name}. {choice}"
        if not first.is_r:
            raise ValueError(unknown.strip())
        source, defaults = replace(first, role="response"), {"object": name}
    if column is not None:
        defaults["layout"] = "scalars"
    try:
        contents = source.read(**defaults)
    except ValueError as error:
        if "object" in defaults and "There is no object" in str(error):
            raise ValueError(f"{unknown.strip()} Nor is it an object there.") from None
        raise
    return source, contents, _one_response(source, contents, column, covariates)


def _one_response(source: Source, contents: Contents, column: str | None, others: list[str]) -> Any:
    free = [str(name) for name in contents.columns if name not in others]
    curves, ask = contents.curves, "Choose a column with --response-column"
    if column is None and curves is not None:
        said = bool({"layout", "value", "time"} & set(source.flags))
        if said or not (free or curves.shape[1] < _FEWEST_POINTS):
            return curves
        raise ValueError(
            f"{source.name}: The response may be a curve of {curves.shape[1]} points, or one "
            f"column{f', such as {listed(free)}' if free else ''}. {ask}, or the curves with "
            "--response-layout rows, columns or long."
        )
    if column is None and len(free) != 1:
        cause = f"Any of {listed(free, 12)} may be" if free else "No column is left for"
        raise ValueError(f"{source.name}: {cause} the response. {ask}.")
    return contents.select([column or free[0]]).iloc[:, 0]
