"""Curves, response and covariates, checked against each other and lined up by subject."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.blocks import is_dask
from pyfme.curves.checks import as_numbers
from pyfme.curves.container import Curves
from pyfme.curves.foreign import entries, is_default
from pyfme.data.matching import Part, in_order_of
from pyfme.io.coercion import as_curves, from_foreign, holds_curves


@dataclass(frozen=True)
class Study:
    """Row i of each part is the same subject.

    The response is a Series for one value a subject, of any type, and otherwise Curves.
    """

    curves: Curves
    response: pd.Series | Curves
    covariates: pd.DataFrame | None

    def take(self, rows: Array) -> "Study":
        response = self.response
        return Study(
            self.curves[rows],
            response[rows] if isinstance(response, Curves) else response.iloc[rows],
            None if self.covariates is None else self.covariates.iloc[rows],
        )


def as_study(W: Any, y: Any, covariates: Any = None) -> Study:
    curves = as_curves(W)
    if covariates is None:
        return Study(curves, as_response(y, curves), None)
    parts = {"response": _response(y), "covariates": _table(covariates)}
    return Study(curves, *in_order_of(curves, parts))


def as_response(y: Any, curves: Curves) -> pd.Series | Curves:
    """The response, in the order of `curves`."""
    return in_order_of(curves, {"response": _response(y)})[0]


def as_covariates(covariates: Any, curves: Curves) -> pd.DataFrame | None:
    """The covariates, in the order of `curves`. Columns without names are x0, x1, …."""
    if covariates is None:
        return None
    return in_order_of(curves, {"covariates": _table(covariates)})[0]


def _response(y: Any) -> Part:
    if y is None:
        raise ValueError("This estimator requires y to be passed, but the target y is None.")
    y = from_foreign(y)
    if isinstance(y, pd.DataFrame) and y.shape[1] == 1:
        y = y.iloc[:, 0]
    if isinstance(y, Mapping) and "Ly" not in y and not holds_curves(y):
        y = pd.Series(y).rename_axis("subject")
    if isinstance(y, pd.Series) and not holds_curves(y):
        return Part.of(y)
    if isinstance(y, list | tuple) and all(np.shape(row) in ((), (1,)) for row in y):
        # NumPy would turn a NaN among class names into the text "nan".
        return Part(pd.Series([np.ravel(row)[0] if np.ndim(row) else row for row in y]))
    if not (isinstance(y, Curves | pd.DataFrame | Mapping) or holds_curves(y) or is_dask(y)):
        y = y if np.ma.isMA(y) else np.asarray(y)
        if y.ndim == 0:
            raise ValueError(f"The response is the single value {y.item()!r}. Give one a curve.")
    shape = getattr(y, "shape", ())
    if (len(shape) == 1 and not holds_curves(y)) or shape[1:] == (1,):
        return Part(pd.Series(np.asanyarray(y).reshape(-1)))
    return Part.of(as_curves(y))


def _table(covariates: Any) -> Part:
    data = from_foreign(covariates)
    if isinstance(data, Curves):
        data = data.to_frame()
    if np.isscalar(data) or len(getattr(data, "shape", ())) > 2:
        raise ValueError(
            "The covariates must be a table with one row a subject, such as frame[['age', 'sex']]."
        )
    pieces = list(data.values()) if isinstance(data, Mapping) else [data]
    series = [piece for piece in pieces if isinstance(piece, pd.Series | pd.DataFrame)]
    if not all(piece.index.equals(series[0].index) for piece in series):
        raise ValueError("The covariates have different indexes. Join them into one DataFrame.")
    table = pd.DataFrame(data)
    if is_default(table.columns):
        table = table.set_axis([f"x{column}" for column in table.columns], axis=1)
    named_rows = holds_curves(data) and not isinstance(data, Mapping) and entries(data)[1]
    return Part.of(table) if series or named_rows else Part(table)


def response_values(response: pd.Series | Curves) -> Array:
    """A numeric response as (n,) or (n, L_response) floats; an all-NaN row has no response."""
    values = np.array(as_numbers(response, "response"), dtype=float)
    if np.isinf(values).any():
        raise ValueError("The response holds infinite values. Correct them, or mark them NaN.")
    return values
