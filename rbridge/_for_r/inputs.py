"""What the R package sends, as curves, tables and estimators.

R has matched the subjects already, so all parts come in one order.
"""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

import pyfme
from pyfme._common import Array, FitWarning
from pyfme.curves.container import Curves
from pyfme.curves.frames import from_wide_frame
from pyfme.curves.headers import is_monotone, whole_run
from pyfme.io.lists import from_times
from rbridge._from_fd import from_fd

Parts = Mapping[str, Any]
_WHOLE = {"rank", "seed", "size", "n_subgrids", "max_rank", "n_splits", "n_simulations"}
_WHOLE |= {"n_resamples", "n_jobs", "cv"}


def settings(options: Parts | None) -> dict[str, Any]:
    """Keyword arguments. R writes 3 for 3L; 2.5 is left as it is, for the estimator to refuse."""
    found = {}
    for name, entry in (options or {}).items():
        value = _rank_rule(entry) if isinstance(entry, Mapping) else entry.item()
        if name in _WHOLE and isinstance(value, float) and value.is_integer():
            value = int(value)
        found["random_state" if name == "seed" else name] = value
    return found


def _rank_rule(parts: Parts) -> Any:
    rule = pyfme.SubgridRank if parts["rule"].item() == "subgrid" else pyfme.EssentialRank
    start = rule.as_printed() if parts["as_printed"].item() else rule()
    return replace(start, **settings(parts["constants"]))


def estimator_of(kind: str, options: Parts | None) -> Any:
    kinds = {
        "linear": lambda: pyfme.CalibratedRegression,
        "quadratic": lambda: pyfme.CalibratedQuadraticRegression,
        "logistic": lambda: pyfme.CalibratedLogisticRegression,
        "separation": lambda: pyfme.CovarianceSeparation,
        "truncation": lambda: pyfme.baselines.SpectralTruncation,
        "simex": lambda: pyfme.baselines.Simex,
    }
    return kinds[kind]()(**settings(options))


def curves_of(parts: Parts, subjects: Array | None = None) -> Curves:
    """A matrix on its grid: the one given, or else the one that its column names spell."""
    values, names, grid = parts["values"], parts.get("columns"), parts.get("grid")
    column_names = None
    if names is not None and grid is None:
        read = from_wide_frame(pd.DataFrame(values, columns=_header(names)), Curves)
        column_names = read.column_names
        values, grid = read.values, read.grid if read.grid_given else None
    elif names is not None and grid is not None:
        run = whole_run(list(names))
        if run and len(grid) == len(names) and not is_monotone(run.points[np.argsort(grid)]):
            raise ValueError(
                "The numbers in the column names are in another order than the grid. Sort the "
                "columns, or remove their names."
            )
        column_names = None if run and run.plain else tuple(names)
    periodic = bool(parts.get("periodic"))
    curves = Curves(values, grid, parts.get("domain"), periodic, labels=subjects)
    curves.column_names = column_names
    return curves


def _header(names: Array) -> pd.Index:
    """pandas counts columns from 0, but R never does: there 0, 1, 2, … and X0, X1, … are a grid."""
    from_zero = all(name in (f"{place}", f"X{place}") for place, name in enumerate(names))
    return pd.Index(np.arange(len(names), dtype=float) if from_zero else names)


def axis_of(parts: Parts) -> dict[str, Any]:
    """The sorted grid, and for each of the user's columns its place there, counted from 1."""
    numbers = np.arange(parts["values"].shape[1], dtype=float)
    probe = curves_of({**parts, "values": numbers[None]})
    return {
        "points": probe.grid,
        "domain": np.array(probe.domain),
        "periodic": probe.periodic,
        "quadrature": probe.weights,
        "place": np.argsort(probe.values[0]) + 1,
    }


def covariates_of(parts: Parts | None, subjects: Array) -> pd.DataFrame | None:
    if parts is None:
        return None
    columns = dict(zip(parts["names"], map(_column, parts["columns"]), strict=True))
    return pd.DataFrame(columns, index=pd.Index(subjects, dtype=object))


def _column(parts: Parts) -> Any:
    if "levels" not in parts:
        return parts["values"]
    codes = np.nan_to_num(parts["values"]).astype(int) - 1
    return pd.Categorical.from_codes(codes, parts["levels"])


def study_of(data: Parts) -> tuple[Curves, Any, pd.DataFrame | None]:
    """The curves, response and covariates; the last two may be None."""
    subjects, response = data["subjects"], data.get("response")
    if response is not None and response["values"].ndim == 2:
        response = curves_of(response, subjects)
    elif response is not None:
        response = pd.Series(_column(response), index=pd.Index(subjects, dtype=object))
    covariates = covariates_of(data.get("covariates"), subjects)
    return curves_of(data["curves"], subjects), response, covariates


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


def stack_lists(
    values: list[Array], times: list[Array], subjects: Array, grid: Array | None
) -> dict[str, Any]:
    """Curves with their own times, on the union of those, or on the sorted `grid` of a fit."""
    curves = from_times(values, times, list(subjects))
    if grid is None:
        return {"values": curves.values, "grid": curves.grid}
    places = np.searchsorted((grid[1:] + grid[:-1]) / 2, curves.grid)
    apart = np.abs(grid[places] - curves.grid) > 1e-3 * np.diff(grid).min()
    apart[1:] |= np.diff(places) == 0
    if apart.any():
        raise ValueError(
            f"The new curves have the time {curves.grid[apart][0]:.12g}, which is not on the grid "
            "of the fit. Round their times to that grid."
        )
    placed = np.full((len(curves), len(grid)), np.nan)
    placed[:, places] = curves.values
    return {"values": placed, "grid": grid}
