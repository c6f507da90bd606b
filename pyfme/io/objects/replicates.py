"""Several curves a subject, given as rows, as a matrix for each subject, or as a 3-D array."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.blocks import is_dask
from pyfme.curves.checks import as_numbers, checked_labels
from pyfme.curves.container import Curves
from pyfme.curves.foreign import from_foreign
from pyfme.curves.replicates import Replicates
from pyfme.io.objects.frames import from_wide_frame
from pyfme.messages import refusal


def from_replicates(
    values: Any,
    subjects: Any,
    grid: Any,
    domain: Any,
    periodic: bool,
    labels: Any,
    name: str | None,
    grid_name: str | None,
) -> Curves:
    values = from_foreign(values)
    rows, codes, named = _unstacked(values, subjects)
    if isinstance(rows, pd.DataFrame):
        rows, subjects = _without_subjects(rows, from_foreign(subjects))
        rows = from_wide_frame(rows)
    curves = rows if isinstance(rows, Curves) else Curves(rows, grid, domain, periodic)
    if curves is rows and (grid is not None or domain is not None or periodic):
        curves = _regridded(curves, grid, domain, periodic or curves.periodic)
    if codes is None:
        codes, named = _subject_codes(from_foreign(subjects), curves.labels, len(curves))
    store = Replicates.grouped(curves.store, codes)
    labels = checked_labels(named if labels is None else labels, len(store))
    grouped = curves.with_values(store, labels)
    grouped.name, grouped.grid_name = name or curves.name, grid_name or curves.grid_name
    grouped.numbered, grouped.taken_rows = False, None
    return grouped


def _unstacked(data: Any, subjects: Any) -> tuple[Any, Array | None, list[Any] | None]:
    """The rows; and, if the data hold a matrix for each subject, whose they are and any labels."""
    items = list(data.values()) if isinstance(data, Mapping) else data
    listed = isinstance(items, list | tuple) and any(np.ndim(item) == 2 for item in items)
    if isinstance(getattr(data, "store", None), Replicates):
        raise ValueError("These curves are replicates already. Pass them to fit as they are.")
    if not listed and len(getattr(data, "shape", ())) != 3:
        return data, None, None
    if subjects is not None:
        raise ValueError(
            "subjects= goes with one replicate a row. Name these subjects with labels=, and "
            "give a grid as grid=."
        )
    if not listed:
        array = data if is_dask(data) else as_numbers(data, "replicates")
        n, count, size = array.shape
        return array.reshape(n * count, size), np.repeat(np.arange(n), count), None
    if any(hasattr(item, "columns") or hasattr(item, "grid") for item in items):
        raise ValueError("Stack these into one table of rows, and pass subjects=.")
    matrices = [np.atleast_2d(as_numbers(item, "replicates")) for item in items]
    counts = [len(each) for each in matrices]
    if len({each.shape[1:] for each in matrices}) > 1 or min(counts) == 0:
        raise ValueError("Give each subject one or more replicates, as rows of equal length.")
    labels = list(data) if isinstance(data, Mapping) else None
    return np.concatenate(matrices), np.repeat(np.arange(len(items)), counts), labels


def _without_subjects(frame: pd.DataFrame, subjects: Any) -> tuple[pd.DataFrame, Any]:
    """The table's curves, and the subject of each row if a column or an index level names it."""
    if isinstance(subjects, str) and subjects in frame.columns:
        return frame.drop(columns=subjects), frame[subjects]
    if isinstance(subjects, str) and subjects in frame.index.names:
        return frame, frame.index.get_level_values(subjects)
    indexed = isinstance(subjects, pd.Series) and subjects.index.is_unique
    if indexed and len(subjects) == len(frame) and set(subjects.index) == set(frame.index):
        return frame, subjects.loc[frame.index]
    return frame, subjects


def _subject_codes(subjects: Any, labels: Array | None, n_rows: int) -> tuple[Array, list[Any]]:
    """Each row's subject as a number, and the subjects in order of first appearance."""
    if subjects is None and (labels is None or len(set(labels)) == n_rows):
        raise ValueError(
            "Say whose replicate each row is, with subjects=, or pass an array of "
            "subjects × replicates × points."
        )
    subjects = labels if subjects is None else subjects
    if np.isscalar(subjects) or getattr(subjects, "ndim", 1) != 1 or len(subjects) != n_rows:
        raise ValueError(
            f"subjects must give the subject of each of the {n_rows} rows, or name a column."
        )
    codes, named = pd.factorize(pd.Series(list(subjects), dtype=object))
    if codes.min() < 0:
        template = "Row {index:{row}} has no subject. Name its subject, or drop it."
        raise refusal("replicate_without_subject", template, row=np.argmin(codes))
    return codes, list(named)


def _regridded(curves: Curves, grid: Any, domain: Any, periodic: bool) -> Curves:
    """The same values, with whatever of the grid is given in place of their own."""
    if grid is not None and curves.reordered:
        raise ValueError("These columns were sorted by their own grid. Leave grid out.")
    if grid is None:
        grid = curves.grid if curves.grid_given else None
        if domain is None and curves.domain != (curves.grid[0], curves.grid[-1]):
            domain = curves.domain
    other = Curves(curves.store, grid, domain, periodic, labels=curves.labels)
    other.name, other.grid_name = curves.name, curves.grid_name
    other.reordered |= curves.reordered
    other.column_names = None if other.grid_given else curves.column_names
    return other
