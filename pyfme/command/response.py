"""Where the response is, and what the chosen model makes of it."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyfme.command.joining import File, Files
from pyfme.command.sources import Source
from pyfme.curves.container import Curves
from pyfme.data.responses import Response, survival_columns
from pyfme.io.files.contents import told
from pyfme.messages import diagnostic_of, listed, warning

_CONSTANT = "does not differ between subjects, so there is nothing to explain. Check RESPONSE."
# So few columns, such as score1 and score2, are more likely separate responses than a curve.
_FEWEST_POINTS = 5
_CENSORED = (
    "The columns {time!r} and {event!r} look like survival times. Pass --model cox, since any "
    "other model takes a censored time for an observed one."
)


def add_response(files: Files, others: Collection[str], used: set[str]) -> tuple[File, list[str]]:
    """The file of the response, and its columns there: none for a curve, two for survival times.

    `others` are the columns that the model takes otherwise.
    """
    own, arguments = files.own, files.own.source.arguments
    name, column = arguments.response, arguments.response_column
    source = replace(own.source, name=name, role="response")
    if arguments.event is not None and arguments.model not in ("logistic", "cox"):
        raise ValueError(
            "--event is for a binary response or an event. Pass --model logistic or cox."
        )
    if arguments.event_column is not None and arguments.model != "cox":
        raise ValueError("--event-column is for survival times. Pass --model cox too.")
    if not own.has(name):
        home = _read(files, source, used)
    elif source.exists and not source.path.is_dir():
        raise ValueError(
            f"{name!r} is both a column of {own.source.name} and a file. Write ./{name} for the "
            f"file; for the column, give {own.source.name} as RESPONSE, with --response-column."
        )
    elif unused := [*source.flags, *["column"] * (column is not None)]:
        raise ValueError(f"--response-{unused[0]} is for a file, and {name!r} is a column.")
    else:
        home, column = own, name
    free = [str(x) for x in home.contents.columns if x not in (*others, home.contents.subject)]
    if arguments.model == "cox":
        return home, _time_and_event(home, column, free)
    if (pair := survival_columns(free)) and home.contents.columns[pair[1]].nunique() == 2:
        caution = warning("survival_response", _CENSORED, time=pair[0], event=pair[1])
        if column is None and len(free) == 2:
            raise home.source.refusal(caution)
        files.said += [caution] * (column == pair[0])
    return home, [column] if column else _only_response(home, free)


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
    if arguments.response_column is not None or arguments.model == "cox":
        defaults["layout"] = "scalars"
    try:
        contents = source.read(**defaults)
    except ValueError as error:
        if "object" in defaults and diagnostic_of(error).code == "no_such_object":
            raise ValueError(f"{unknown} Nor is it an object there.") from None
        raise
    if arguments.model == "cox":
        used = used | {arguments.event_column, *(survival_columns(list(contents.columns)) or ())}
    return files.add(source, contents, used)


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


def _time_and_event(home: File, time: str | None, free: list[str]) -> list[str]:
    event = home.source.arguments.event_column
    # What was named stands in under its plain name, so that the other can be found beside it.
    given = {role: name for role, name in (("time", time), ("event", event)) if name}
    names = [*given, *(name for name in free if name not in (*given, *given.values()))]
    if time and not event:
        names = [name for name in names if survival_columns(["time", name]) or name == "time"]
    if (pair := survival_columns(names)) is None:
        flags = ["--response-column"] * (not time) + ["--event-column"] * (not event)
        raise home.source.refusal(
            "A Cox model needs a column of times, and one that tells events from censored times. "
            f"Choose from {listed(free, 12)} with {' and '.join(flags)}."
        )
    return [given.get(name, name) for name in pair]


def take_response(files: Files, home: File, taken: list[str]) -> Response:
    """Once the files are lined up."""
    arguments = home.source.arguments
    if not taken:
        response = _curves(home.contents.curves, files.own.contents.curves, home.source)
        kind = "periodic curve" if response.periodic else "curve"
        files.said.append(told(f"The response is a {kind} of {response.shape[1]} points."))
        return response
    table, said = home.contents.select(taken), [f"The response is {taken[0]!r}."]
    if arguments.model == "cox":
        events = _events(table[taken[1]], arguments.event, said)
        found = table.set_axis(["time", "event"], axis=1).assign(event=events)
    else:
        found = _values(table[taken[0]], arguments.model, arguments.event, said)
        found = found.rename(arguments.response_name or taken[0])
    files.said += map(told, said)
    return found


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


def _labels(column: pd.Series, event: str | None) -> tuple[pd.Series, list[str]]:
    """As categories, and their names, among which `event` must be."""
    labels = column.astype("category").cat.remove_unused_categories()
    if column.dtype.kind == "f" and all(v.is_integer() for v in labels.cat.categories):
        # So that the classes are shown as 0 and 1, not 0.0 and 1.0.
        labels = labels.cat.rename_categories(int)
    names = [str(level) for level in labels.cat.categories]
    if event is not None and event not in names:
        choice = " or ".join(names[:12])
        raise ValueError(f"--event {event} is not in the column {column.name!r}. Give {choice}.")
    return labels, names


def _classes(response: pd.Series, event: str | None, said: list[str]) -> pd.Series:
    """As two categories, of which the second is the one that is modelled."""
    labels, names = _labels(response, event)
    if event is None:
        said.append(f"The chance of {names[1]!r} is modelled. For {names[0]!r}, set --event.")
    elif event == names[0]:
        return labels.cat.reorder_categories(labels.cat.categories[::-1])
    return labels


def _events(column: pd.Series, event: str | None, said: list[str]) -> Any:
    labels, names = _labels(column, event)
    # In a column called "censored", 1 is more likely no event.
    if event is None and (not set(names) <= {"0", "1"} or "cens" in str(column.name).lower()):
        raise ValueError(
            f"The column {column.name!r} holds {listed(names)}. Say which marks an event with "
            "--event; the others are then censored."
        )
    event, codes = event or "1", labels.cat.codes.to_numpy()
    said.append(f"It is the time of an event where {column.name!r} is {event}, else censored.")
    return np.where(codes < 0, np.nan, np.array([name == event for name in [*names, ""]])[codes])
