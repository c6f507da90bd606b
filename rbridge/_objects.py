"""R's vectors, matrices, data frames and lists, as NumPy and pandas objects."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array, FitWarning
from rbridge._serialized import Node


def plain(node: Node) -> Any:
    """Nested dicts and lists of arrays. An `fd` keeps its coefficients' names in "dimnames"."""
    if node.values is None:
        return None
    if not isinstance(node.values, list):
        return _array(node)
    entries = _entries(node, plain)
    if "fd" in node.attribute("class") and "coefs" in entries:
        coefs = node.values[node.attribute("names").index("coefs")]
        entries["dimnames"] = [plain(names) for names in coefs.attribute("dimnames")]
    return entries


def labelled(node: Node, read_fd: Callable[[Any], Any]) -> Any:
    """Like `plain`, with pandas objects to hold R's names, and each `fd` given to `read_fd`."""
    classes = node.attribute("class")
    if node.values is None:
        return None
    if "fd" in classes or "fdSmooth" in classes:
        return read_fd(plain(node))
    if "data.frame" in classes:
        return _data_frame(node)
    if isinstance(node.values, list):
        entries = _entries(node, lambda entry: labelled(entry, read_fd))
        if is_fdata(entries):
            entries["data"].columns = pd.Index(entries["argvals"].to_numpy(dtype=float))
        return entries
    if len(node.attribute("dim")) > 2:
        return _array(node)
    if len(node.attribute("dim")) == 2:
        return _matrix(node)
    # tapply() and table() give one-dimensional arrays, whose names are dimnames.
    names = node.attribute("names") or _dimnames(node, 0)
    return pd.Series(_column(node), index=names or None)


def is_fdata(entries: Any) -> bool:
    """Whether these are the parts of fda.usc's `fdata`, whose axis is in `argvals`."""
    if not isinstance(entries, dict) or not {"data", "argvals", "rangeval"} <= set(entries):
        return False
    data, points = entries["data"], entries["argvals"]
    shaped = isinstance(data, pd.DataFrame) and isinstance(points, pd.Series)
    return shaped and data.shape[1] == len(points) and points.dtype.kind in "fi"


def _entries(node: Node, convert: Callable[[Node], Any]) -> Any:
    assert isinstance(node.values, list)
    entries, names = [convert(entry) for entry in node.values], node.attribute("names")
    # A dict would lose entries whose names are repeated or blank.
    usable = names and all(names) and len(set(names)) == len(names)
    return dict(zip(names, entries, strict=True)) if usable else entries


def _array(node: Node) -> Array:
    if "integer64" in node.attribute("class"):
        raise TypeError("R's integer64 is not supported. Convert it with as.numeric() in R.")
    return _without_declared_missing(node).reshape(node.attribute("dim") or -1, order="F")


def _without_declared_missing(node: Node) -> Array:
    """haven keeps SPSS's codes for a missing value, such as -99, and lists them in attributes."""
    values = np.asarray(node.values)
    if "haven_labelled_spss" not in node.attribute("class"):
        return values
    missing = np.isin(values, node.attribute("na_values"))
    if limits := node.attribute("na_range"):
        missing |= (values >= limits[0]) & (values <= limits[1])
    blank: Any = None if values.dtype == object else np.nan
    return np.where(missing, blank, values)


def _column(node: Node) -> Any:
    values, classes = _array(node), node.attribute("class")
    if "factor" in classes:
        # addNA() makes NA a category like any other.
        levels = ["<NA>" if level is None else level for level in node.attribute("levels")]
        codes = np.nan_to_num(values).astype(int) - 1
        return pd.Categorical.from_codes(codes, pd.Index(levels), ordered="ordered" in classes)
    if "Date" in classes or "POSIXct" in classes:
        return pd.to_datetime(values, unit="D" if "Date" in classes else "s")
    return values


def _dimnames(node: Node, axis: int) -> list[Any]:
    names = node.attribute("dimnames")
    return list(names[axis].values) if names and names[axis].values is not None else []


def _positions(names: list[Any]) -> Array | None:
    """R's names are always text. Those that are all numbers are places on a grid."""
    try:
        return np.array([float(name) for name in names]) if names else None
    except (TypeError, ValueError):
        return None


def _matrix(node: Node) -> pd.DataFrame:
    rows, columns = _dimnames(node, 0), _dimnames(node, 1)
    grid, row_grid = _positions(columns), _positions(rows)
    if grid is None and len(columns) > 1 and row_grid is not None and np.any(row_grid % 1):
        warnings.warn(
            f"This matrix has rows named {rows[0]} to {rows[-1]}, so it seems to hold one curve a "
            "column, as fda does. pyfme takes one curve a row: transpose it.",
            FitWarning,
            stacklevel=2,
        )
    labels = (columns or None) if grid is None else grid
    return pd.DataFrame(_array(node), index=rows or None, columns=labels)


def _data_frame(node: Node) -> pd.DataFrame:
    assert isinstance(node.values, list)
    names, columns = [], []
    for name, entry in zip(node.attribute("names"), node.values, strict=True):
        if isinstance(entry.values, list) or len(entry.attribute("dim")) > 2:
            raise TypeError(f"The data frame's column {name!r} is nested. Unnest or drop it in R.")
        if len(entry.attribute("dim")) == 2:
            matrix = _array(entry)
            parts = _dimnames(entry, 1) or range(1, matrix.shape[1] + 1)
            names += [f"{name}.{part}" for part in parts]
            columns += list(matrix.T)
        else:
            names.append(name)
            columns.append(_column(entry))
    frame = pd.DataFrame(dict(enumerate(columns)))
    grid = _positions(names)
    frame.columns = pd.Index(names if grid is None else grid)
    rows = node.attribute("row.names")
    # R numbers the rows 1, 2, … when they have no names, and stores that as (NA, -n).
    if columns and rows and not pd.isna(rows[0]) and rows != list(range(1, len(rows) + 1)):
        frame.index = pd.Index([str(row) for row in rows])
    return frame
