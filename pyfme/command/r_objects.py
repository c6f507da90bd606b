"""What an R file holds, as if it were the contents of a table."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pyfme.curves.container import Curves
from pyfme.curves.foreign import is_default
from pyfme.io.coercion import as_curves
from pyfme.io.files.contents import Contents
from pyfme.io.files.options import Options
from pyfme.io.files.reader import read_file
from pyfme.io.files.subjects import subject_index
from pyfme.messages import listed


def is_curves(data: Any) -> bool:
    return isinstance(data, Curves) or (isinstance(data, dict) and {"Ly", "Lt"} <= set(data))


def _parts(data: Any) -> dict[str, Any] | None:
    """What there is to choose from within this object; None if it is a single thing."""
    if isinstance(data, np.ndarray) and data.ndim == 3:
        data = list(np.moveaxis(data, 2, 0))
    if isinstance(data, list):
        data = {str(number): entry for number, entry in enumerate(data, 1)}
    if not isinstance(data, dict) or is_curves(data):
        return None
    return {name: entry for name, entry in data.items() if entry is not None}


def choose(data: Any, wanted: str | None) -> tuple[Any, list[str]]:
    """The object at a path such as "study/hip", and that path. An only entry needs no name."""
    steps = wanted.replace("$", "/").split("/") if wanted else []
    place: list[str] = []
    while (parts := _parts(data)) is not None:
        if steps and steps[0] in parts:
            place.append(steps.pop(0))
        elif len(parts) == 1:
            place.extend(parts)
        elif parts:
            names = ["/".join([*place, name]) for name in parts]
            cause = f"There is no object {wanted!r}" if steps else "There are several objects"
            raise ValueError(f"{cause}. Set object= to one of {listed(names, 12)}.")
        else:
            raise ValueError("There are no data here, only code or empty lists.")
        data = parts[place[-1]]
    if steps:
        raise ValueError(f"There is no object {wanted!r}, and nothing to choose. Drop object=.")
    return data, place


def as_contents(data: Any, place: list[str], options: Options) -> Contents:
    notes = [f"Read R's object {'/'.join(place)!r}." if place else "Read as one of R's files."]
    if is_curves(data):
        contents = _from_curves(as_curves(data), options)
    elif isinstance(data, pd.Series):
        named = None if is_default(data.index) else list(data.index)
        table = data.to_frame(place[-1] if place else "value")
        contents = Contents(None, table.set_axis(subject_index(named, len(table))), {}, [])
        if options.subject is False:
            contents = replace(contents, columns=table.reset_index(drop=True))
        notes.append(f"It has {len(table)} values, {'with' if named else 'without'} names.")
    elif isinstance(data, pd.DataFrame):
        contents = _from_frame(data, options)
    elif isinstance(data, np.ndarray) and data.ndim == 2:
        if options.layout is None:
            raise ValueError(
                f"This slice of an array has shape {data.shape}. Pass layout='rows' if each row "
                "is one subject's curve, or layout='columns' if each column is, as in fda."
            )
        contents = _from_frame(pd.DataFrame(data), options)
        notes.append("An array's dimnames are not read. Give its positions with grid=.")
    else:
        raise ValueError("This is no fd, matrix, data frame or vector. Save one of those in R.")
    return replace(contents, notes=notes + contents.notes)


def _from_curves(curves: Curves, options: Options) -> Contents:
    labels = None if curves.labels is None or options.subject is False else list(curves.labels)
    curves = Curves(
        curves.values,
        curves.grid,
        options.domain or _domain(curves, options.periodic),
        options.periodic or curves.periodic,
        labels=labels,
        name=curves.name,
        grid_name=curves.grid_name,
    )
    subjects = f"such as {listed(labels[:3])}" if labels else "without labels"
    notes = [
        f"There are {len(curves)} subjects, {subjects}.",
        f"Each curve has {curves.shape[1]} points, from {curves.grid[0]:g} to {curves.grid[-1]:g}.",
    ]
    return Contents(curves, pd.DataFrame(index=subject_index(labels, len(curves))), {}, notes)


def _domain(curves: Curves, periodic: bool) -> tuple[float, float] | None:
    """The curves' own, unless it is the mere range of a grid that now becomes periodic."""
    mere_range = curves.domain == (curves.grid[0], curves.grid[-1])
    return None if mere_range and periodic and not curves.periodic else curves.domain


def _from_frame(frame: pd.DataFrame, options: Options) -> Contents:
    """Through the reader of files, so that every layout and flag means the same here."""
    if is_default(frame.columns):
        frame = frame.set_axis([f"V{column + 1}" for column in range(frame.shape[1])], axis=1)
    written = replace(options, encoding="utf-8", separator=",", decimal=".", header=1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        frame.to_csv(path, index=not is_default(frame.index), na_rep="NA", encoding="utf-8")
        try:
            contents = read_file(path, written)
        except ValueError as error:
            raise ValueError(str(error).removeprefix(f"{path}: ")) from None
    columns = contents.columns.copy()
    faults = {name: fault.removeprefix(f"{path}: ") for name, fault in contents.faults.items()}
    for name in map(str, frame.select_dtypes("category")):
        if name in columns:
            columns[name] = _as_factor(columns[name], frame[name].cat.categories)
            faults.pop(name, None)
    # The first two notes are of the encoding and the separator.
    return Contents(contents.curves, columns, faults, contents.notes[2:])


def _as_factor(column: pd.Series, levels: pd.Index) -> pd.Categorical:
    """A factor keeps its reference level, and stays a factor if its levels spell numbers."""
    spelled: Any = levels.str.strip().str.normalize("NFC")
    keys = pd.to_numeric(spelled, errors="coerce") if column.dtype.kind == "f" else spelled
    if keys.has_duplicates:
        raise ValueError(f"The levels of the factor {column.name!r} read alike. Rename them.")
    codes = np.where(column.isna(), -1, keys.get_indexer(pd.Index(column)))
    return pd.Categorical.from_codes(codes.tolist(), levels)
