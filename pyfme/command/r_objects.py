"""What an R file holds, as if it were the contents of a table."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyfme.curves.container import Curves
from pyfme.curves.foreign import from_foreign, is_default
from pyfme.io.coercion import as_curves
from pyfme.io.files.contents import Contents, subject_index, told
from pyfme.io.files.description import describe
from pyfme.io.files.layouts.repeats import settle
from pyfme.io.files.options import Options
from pyfme.io.files.reader import read_frame
from pyfme.messages import Listing, note, refusal


def is_curves(data: Any) -> bool:
    """An fd; or a list that stands for curves, as those of fdapace and fda.usc do."""
    if isinstance(data, dict):
        return {"Ly", "Lt"} <= set(data) or isinstance(from_foreign(data), Curves)
    return isinstance(data, Curves)


def _parts(data: Any) -> dict[str, Any] | None:
    """What there is to choose from within this object; None if it is a single thing."""
    if isinstance(data, np.ndarray) and data.ndim == 3:
        data = list(np.moveaxis(data, 2, 0))
    if isinstance(data, list):
        data = {str(number): entry for number, entry in enumerate(data, 1)}
    if not isinstance(data, dict):
        return None
    return {name: entry for name, entry in data.items() if entry is not None}


def choose(data: Any, wanted: str | None) -> tuple[Any, list[str]]:
    """The object at a path such as "study/hip", and that path. An only entry needs no name."""
    steps = wanted.replace("$", "/").split("/") if wanted else []
    place: list[str] = []
    while (parts := _parts(data)) is not None and (steps or not is_curves(data)):
        if steps and steps[0] in parts:
            place.append(steps.pop(0))
        elif len(parts) == 1:
            place.extend(parts)
        elif parts:
            cause = "There is no object {wanted!r}" if steps else "There are several objects"
            raise refusal(
                "no_such_object" if steps else "choose_object",
                cause + ". Set {option:object} to one of {names:12}.",
                wanted=wanted,
                names=Listing("/".join([*place, name]) for name in parts),
            )
        else:
            raise ValueError("There are no data here, only code or empty lists.")
        data = parts[place[-1]]
    if steps:
        template = "There is no object {wanted!r}, and nothing to choose. Drop {option:object}."
        raise refusal("no_such_object", template, wanted=wanted)
    return data, place


def as_contents(data: Any, place: list[str], options: Options) -> Contents:
    notes = [told(f"Read R's object {'/'.join(place)!r}." if place else "Read as R's file.")]
    if is_curves(data):
        contents = _from_curves(as_curves(data), options)
    elif isinstance(data, pd.Series):
        named = None if is_default(data.index) else list(data.index)
        table = data.to_frame(place[-1] if place else "value")
        contents = Contents(None, table.set_axis(subject_index(named, len(table))), {}, [])
        if options.subject is False:
            contents = replace(contents, columns=table.reset_index(drop=True))
        notes.append(told(f"It has {len(table)} values, {'with' if named else 'without'} names."))
    elif isinstance(data, pd.DataFrame):
        contents = _from_frame(data, options)
    elif isinstance(data, np.ndarray) and data.ndim == 2:
        if options.layout is None:
            raise refusal(
                "layout_of_slice",
                "This slice of an array has shape {shape}. Pass {option:layout='rows'} if each row "
                "is one subject's curve, or {option:layout='columns'} if each column is (fda).",
                shape=data.shape,
            )
        contents = _from_frame(pd.DataFrame(data), options)
        template = "An array's dimnames are not read. Give its positions with {option:grid}."
        notes.append(note("no_dimnames", template))
    else:
        raise ValueError("This is no fd, matrix, data frame or vector. Save one of those in R.")
    return replace(contents, notes=notes + contents.notes)


def _from_curves(curves: Curves, options: Options) -> Contents:
    labels = None if curves.labels is None or options.subject is False else list(curves.labels)
    # An fd was evaluated on the user's grid already, and keeps its domain.
    moved = options.grid is not None and isinstance(curves.store, np.ndarray)
    moved = moved and not np.array_equal(options.grid, curves.grid)
    curves = Curves(
        curves.store,
        options.grid if moved else curves.grid,
        options.domain or (None if moved else _domain(curves, options.periodic)),
        options.periodic or curves.periodic,
        name=curves.name,
        grid_name=curves.grid_name,
    )
    contents = Contents(curves, pd.DataFrame(index=range(len(curves))), {}, [])
    contents = settle(contents.labelled(labels, None), options, None)
    return replace(contents, notes=contents.notes + describe(contents))


def _domain(curves: Curves, periodic: bool) -> tuple[float, float] | None:
    """The curves' own, unless it is the mere range of a grid that now becomes periodic."""
    mere_range = curves.domain == (curves.grid[0], curves.grid[-1])
    return None if mere_range and periodic and not curves.periodic else curves.domain


def _from_frame(frame: pd.DataFrame, options: Options) -> Contents:
    if is_default(frame.columns):
        frame = frame.set_axis([f"V{column + 1}" for column in range(frame.shape[1])], axis=1)
    return read_frame(frame, options)
