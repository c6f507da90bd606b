"""Where the response is, and what the chosen model makes of it."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pyfme.command.design import as_categories
from pyfme.command.joining import File, Files
from pyfme.command.sources import Source
from pyfme.command.survival import check_uncensored, survival_columns, take_survival
from pyfme.curves.container import Curves
from pyfme.data.responses import Response
from pyfme.data.survival import SurvivalColumns
from pyfme.data.survival_names import hints_at_entry, is_time
from pyfme.io.files.contents import told
from pyfme.messages import diagnostic_of, listed

_CONSTANT = "does not differ between subjects, so there is nothing to explain. Check RESPONSE."
# So few columns, such as score1 and score2, are more likely separate responses than a curve.
_FEWEST_POINTS = 5


@dataclass(frozen=True)
class Place:
    """The file of the response and its columns: none for a curve, several for survival times."""

    file: File
    columns: list[str]
    survival: SurvivalColumns | None = None


def add_response(files: Files, others: Collection[str], used: set[str]) -> Place:
    """`others` are the columns that the model takes otherwise."""
    own, arguments = files.own, files.own.source.arguments
    name, column = arguments.response, arguments.response_column
    source = replace(own.source, name=name, role="response")
    name = name if source.exists else own.called(name)
    if not own.has(name):
        home = _read(files, source, used)
        column = column and _numbered(home, column)
    elif source.exists and not source.path.is_dir():
        raise ValueError(
            f"{name!r} is both a column of {own.source.name} and a file. Write ./{name} for the "
            f"file; for the column, give {own.source.name} as RESPONSE, with --response-column."
        )
    elif unused := [*source.flags, *["column"] * (column is not None)]:
        raise ValueError(f"--response-{unused[0]} is for a file, and {name!r} is a column.")
    else:
        home, column = own, name
    free = [x for x in home.contents.columns if x not in (*others, home.contents.subject)]
    if arguments.model == "cox":
        survival = survival_columns(home, column, free)
        return Place(home, list(survival.taken.values()), survival)
    check_uncensored(files, home, column, free)
    return Place(home, [column] if column else _only_response(home, free))


def _read(files: Files, source: Source, used: set[str]) -> File:
    own, arguments = files.own, source.arguments
    defaults: dict[str, Any] = {}
    columns = list(own.contents.columns)
    unknown = f"RESPONSE {source.name!r} is neither a file nor a column of {own.source.name}."
    unknown += f" Its columns are {listed(columns, 12)}." * bool(columns)
    if not source.exists:
        if not own.source.is_r:
            raise ValueError(unknown)
        source, defaults = replace(own.source, role="response"), {"object": source.name}
    if arguments.model == "cox":
        defaults["layout"] = "scalars"
    try:
        column = arguments.response_column
        contents = source.with_column(column, **defaults) if column else source.read(**defaults)
    except ValueError as error:
        if "object" in defaults and diagnostic_of(error).code == "no_such_object":
            raise ValueError(f"{unknown} Nor is it an object there.") from None
        raise
    if arguments.model == "cox":
        # Whole days that all differ would pass for identifiers.
        used = used | {x for x in contents.columns if is_time(x) or hints_at_entry(x)}
    return files.add(source, contents, used)


def _numbered(home: File, column: str) -> str:
    """The name of a column that may be given by its number in a matrix."""
    contents, name = home.contents, home.called(column)
    if home.has(name) or not column.isdecimal() or int(column) < 1:
        return name
    if (curves := contents.curves) is None:
        labelled = "value" in home.source.flags and int(column) <= contents.columns.shape[1]
        return contents.columns.columns[int(column) - 1] if labelled else name
    if home.source.flags.get("layout") == "columns" and int(column) <= curves.shape[1]:
        values = {(name := f"row {column}"): curves.values[:, int(column) - 1]}
        home.contents = replace(contents, columns=contents.columns.assign(**values))
    return name


def _only_response(home: File, free: list[str]) -> list[str]:
    source, ask = home.source, "Choose a column with --response-column"
    if (curves := home.contents.curves) is not None:
        said = bool({"layout", "value", "time"} & set(source.flags))
        if said or not (free or curves.shape[1] < _FEWEST_POINTS):
            return []
        raise source.refusal(
            f"The response may be a curve of {curves.shape[1]} points, or one "
            f"column{f', such as {listed(free)}' if free else ''}. {ask}, or the curves with "
            "--response-layout rows, columns or long."
        )
    if len(free) != 1:
        cause = f"Any of {listed(free, 12)} may be" if free else "No column is left for"
        raise source.refusal(f"{cause} the response. {ask}.")
    return free


def take_response(files: Files, place: Place) -> Response:
    """Once the files are lined up."""
    home, arguments = place.file, place.file.source.arguments
    if place.survival is not None:
        return take_survival(files, home, place.survival)
    if not place.columns:
        response = _curves(home.contents.curves, files.own.contents.curves, home.source)
        kind = "periodic curve" if response.periodic else "curve"
        files.said.append(told(f"The response is a {kind} of {response.shape[1]} points."))
        return response
    said = [f"The response is {(name := place.columns[0])!r}."]
    found = _values(home.contents.select([name])[name], arguments.model, arguments.event, said)
    files.said += map(told, said)
    return found.rename(arguments.response_name or name)


def _curves(response: Any, curves: Any, source: Source) -> Curves:
    """A response on the grid of the curves runs along the same thing, unless its flags differ."""
    values, dense = response.values, isinstance(curves.store, np.ndarray)
    if dense and np.array_equal(values, curves.values, equal_nan=True):
        raise ValueError(
            f"The response read from {source.name} is the curves themselves. Choose another with "
            "--response-column, --response-value, --response-sheet or --response-object."
        )
    if not np.any(np.fmax.reduce(values) > np.fmin.reduce(values)):
        raise ValueError(f"The response in {source.name} {_CONSTANT}")
    alike = response.grid_given and curves.grid_given and response.axis.same_points(curves.axis)
    name, grid_name = response.name, response.grid_name
    if alike and not {"domain", "periodic"} & set(source.flags):
        if curves.periodic or source.arguments.domain:
            response = response.on_grid_of(curves)
        grid_name = source.arguments.grid_name or grid_name
    response.name = source.arguments.response_name or name
    response.grid_name = source.arguments.response_grid_name or grid_name
    return response


def _values(response: pd.Series, model: str, event: str | None, said: list[str]) -> pd.Series:
    values = list(response.dropna().unique())
    if len(values) < 2:
        raise ValueError(f"The response {response.name!r} {_CONSTANT}")
    if model == "logistic":
        return _classes(response, event, said) if len(values) == 2 else response
    if response.dtype.kind not in "fiub":
        raise ValueError(
            f"The response {response.name!r} holds categories: {listed(values)}. For two "
            "classes, pass --model logistic; otherwise choose a column of numbers."
        )
    if len(values) == 2:
        said.append("It has two values only, for which --model logistic is the usual choice.")
    return response


def _classes(response: pd.Series, event: str | None, said: list[str]) -> pd.Series:
    """As two categories, of which the second is the one that is modelled."""
    labels = as_categories(response)
    names = [str(level) for level in labels.cat.categories]
    if event is None:
        said.append(f"The chance of {names[1]!r} is modelled. For {names[0]!r}, set --event.")
    elif event not in names:
        choice = " or ".join(names)
        raise ValueError(f"--event {event} is not in the column {response.name!r}. Give {choice}.")
    elif event == names[0]:
        return labels.cat.reorder_categories(labels.cat.categories[::-1])
    return labels
