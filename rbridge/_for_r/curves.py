"""Curves as the R package holds them (see R/curves.R), to and from `Curves`."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array, FitWarning
from pyfme.curves.container import Curves
from pyfme.curves.long import on_common_grid
from pyfme.curves.sparse import Observations
from pyfme.io.coercion import as_curves
from pyfme.io.parsing.headers import is_monotone, sole_sequence
from rbridge._from_fd import from_fd

Parts = Mapping[str, Any]


def curves_of(parts: Parts, subjects: Array | None = None) -> Curves:
    domain, periodic, owner = parts.get("domain"), bool(parts.get("periodic")), parts.get("owner")
    if "times" in parts:
        counts = np.bincount(parts["owner"] - 1, minlength=0 if subjects is None else len(subjects))
        store = Observations(counts, parts["times"], parts["values"])
        curves = Curves(store, None, domain, periodic, labels=subjects)
    else:
        values, grid, column_names = _on_grid(parts)
        curves = Curves(values, grid, domain, periodic, labels=subjects if owner is None else None)
        curves.column_names = column_names
        if owner is not None:
            curves = Curves.from_replicates(curves, owner, labels=subjects)
    curves.timed = bool(parts.get("timed"))
    return curves


def _on_grid(parts: Parts) -> tuple[Array, Array | None, tuple[str, ...] | None]:
    """A matrix; the grid given, or else the one that its column names spell; and other names."""
    values, names, grid = parts["values"], parts.get("columns"), parts.get("grid")
    if names is None:
        return values, grid, None
    if grid is None:
        read = as_curves(pd.DataFrame(values, columns=_header(names)))
        return read.values, read.grid if read.grid_given else None, read.column_names
    run = sole_sequence(list(names))
    if run and len(grid) == len(names) and not is_monotone(run.points[np.argsort(grid)]):
        raise ValueError(
            "The numbers in the column names are in another order than the grid. Sort the "
            "columns, or remove their names."
        )
    return values, grid, None if run and run.plain else tuple(names)


def _header(names: Array) -> pd.Index:
    """pandas counts columns from 0, but R never does: there 0, 1, 2, … and X0, X1, … are a grid."""
    from_zero = all(name in (f"{place}", f"X{place}") for place, name in enumerate(names))
    return pd.Index(np.arange(len(names), dtype=float) if from_zero else names)


def axis_of(parts: Parts) -> dict[str, Any]:
    """The sorted grid, and for each of the user's columns its place there, counted from 1."""
    if "times" in parts:
        probe = curves_of(parts)
        order = np.arange(len(probe.grid))
    else:
        numbers = np.arange(parts["values"].shape[1], dtype=float)
        probe = curves_of({**parts, "values": numbers[None], "owner": None})
        order = np.argsort(probe.values[0])
    return axis_in_order(probe) | {"place": order + 1}


def axis_in_order(curves: Curves) -> dict[str, Any]:
    return {
        "points": curves.grid,
        "domain": np.array(curves.domain),
        "periodic": curves.periodic,
        "quadrature": curves.weights,
        "place": np.arange(1, len(curves.grid) + 1),
    }


def evaluate_fd(fd: Parts, grid: Array | None, noisy: Array) -> dict[str, Any]:
    with warnings.catch_warnings():
        # That smoothing spreads the error matters only where the error is to be separated.
        if not noisy.item():
            warnings.simplefilter("ignore", FitWarning)
        curves = from_fd(fd, grid)
    assert isinstance(curves, Curves)
    # On a part of the range, an end point must not stand for the long stretch beyond it.
    ends, steps = curves.grid[[0, -1]], np.diff(curves.grid)
    partial = np.abs(ends - curves.domain).max() > 2 * steps.max()
    return {
        "values": curves.values,
        "grid": curves.grid,
        "domain": ends if partial else np.array(curves.domain),
        "periodic": curves.periodic and not partial,
        "labels": curves.labels,
    }


def stack_long(values: Array, owner: Array, subjects: Array) -> dict[str, Any]:
    """Rows of time, value and replicate: on the union of the times, if those make a grid."""
    times, measured, replicate = values.T
    # Every subject keeps a row, also one without values.
    absent = np.setdiff1d(np.arange(1, len(subjects) + 1), owner)
    pairs = np.column_stack([np.append(owner, absent), np.append(replicate, np.ones(len(absent)))])
    curves, rows = np.unique(pairs.astype(int), axis=0, return_inverse=True)
    names = list(subjects[curves[:, 0] - 1])
    grid, store = on_common_grid(rows.ravel()[: len(owner)], times, measured, names)
    if not isinstance(store, Observations):
        return {"values": store, "grid": grid, "owner": curves[:, 0], "timed": True}
    if len(curves) > len(subjects):
        raise ValueError(
            "Replicates need a common grid, and these each have times of their own. Round the "
            "times to a shared grid; or leave replicate out, to pool each subject's values."
        )
    return {"values": store.values, "times": store.times, "owner": store.rows + 1, "timed": True}
