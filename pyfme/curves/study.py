"""Curves, response and covariates, checked against each other and lined up by subject."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.checks import as_numbers
from pyfme.curves.coercion import as_curves, from_foreign
from pyfme.curves.container import Curves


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
    return Study(curves, as_response(y, curves), as_covariates(covariates, curves))


def as_response(y: Any, curves: Curves) -> pd.Series | Curves:
    if y is None:
        raise ValueError("This estimator requires y to be passed, but the target y is None.")
    y = from_foreign(y)
    if not isinstance(y, Curves | pd.Series | pd.DataFrame):
        y = np.asarray(y)
    if not isinstance(y, Curves) and y.ndim == 2 and y.shape[1] == 1:
        y = y.iloc[:, 0] if isinstance(y, pd.DataFrame) else y[:, 0]
    response = pd.Series(y) if len(y.shape) == 1 else as_curves(y)
    _check_length(len(response), "response", curves)
    return response


def as_covariates(covariates: Any, curves: Curves) -> pd.DataFrame | None:
    if covariates is None:
        return None
    table = pd.DataFrame(from_foreign(covariates))
    _check_length(len(table), "covariates", curves)
    return table


def _check_length(length: int, what: str, curves: Curves) -> None:
    if length != len(curves):
        remedy = (
            "The curves seem to be in columns: transpose them, so that each row is one curve."
            if length == curves.shape[1]
            else "Give one row for each curve."
        )
        raise ValueError(
            f"The curves have shape {curves.shape}, the {what} {length} rows. {remedy}"
        )


def response_values(response: pd.Series | Curves) -> Array:
    """A numeric response as (n,) or (n, L_response) floats; an all-NaN row has no response."""
    values = np.array(as_numbers(response, "response"), dtype=float)
    if np.isinf(values).any():
        raise ValueError("The response holds infinite values. Correct them, or mark them NaN.")
    return values
