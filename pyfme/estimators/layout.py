"""What every fitted estimator remembers about its curves, and how it scores a prediction."""

from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.data.study import response_values
from pyfme.io.coercion import as_curves


def template_of(curves: Curves) -> Curves:
    """The grid and names of `curves`, without their values."""
    return curves.with_values(np.empty((0, curves.shape[1])), None)


def describe_grid(estimator: Any, curves: Curves) -> None:
    estimator._template = template_of(curves)
    estimator.grid_ = curves.grid
    estimator.domain_ = curves.domain
    estimator.periodic_ = curves.periodic
    estimator.n_features_in_ = curves.shape[1]
    vars(estimator).pop("feature_names_in_", None)
    if curves.column_names is not None:
        estimator.feature_names_in_ = np.array(curves.column_names, dtype=object)


def describe_response(estimator: Any, response: pd.Series | Curves) -> None:
    template = template_of(response) if isinstance(response, Curves) else None
    estimator._response_template = template
    estimator._response_name = None if response.name is None else str(response.name)
    estimator.response_grid_ = None if template is None else template.grid
    estimator.response_domain_ = None if template is None else template.domain


def on_fitted_grid(W: Any, estimator: Any) -> Curves:
    """New curves, checked against the grid that `estimator` was fitted on."""
    curves, template = as_curves(W), estimator._template
    if curves.shape[1] != template.shape[1]:
        remedy = (
            "The curves seem to be in columns: transpose them."
            if len(curves) == template.shape[1]
            else "Put the new curves on the grid of the fit, grid_."
        )
        raise ValueError(
            f"X has {curves.shape[1]} features, but {type(estimator).__name__} is expecting "
            f"{template.shape[1]} features as input: the new curves have shape {curves.shape}. "
            + remedy
        )
    _check_columns(curves, template, "new curves")
    return curves.on_grid_of(template)


def _check_columns(curves: Curves, template: Curves, what: str) -> None:
    if curves.grid_given and not curves.axis.same_points(template.axis):
        first = int(np.argmax(np.abs(curves.grid - template.grid)))
        raise ValueError(
            f"The {what} are on another grid than the fit: point {first} is at "
            f"{curves.grid[first]:g}, not {template.grid[first]:g}. Interpolate them onto the "
            "grid of the fit, or fit again on theirs."
        )
    if template.reordered and not curves.grid_given:
        raise ValueError(
            f"The grid of the fit had to be sorted, so the column order of the {what} is "
            "ambiguous. Pass them as Curves(values, grid)."
        )
    names = curves.column_names, template.column_names
    if None not in names and names[0] != names[1]:
        raise ValueError(
            f"The {what} have other column names than those of the fit, or another order. "
            "Select the same columns in the same order."
        )


def answered_rows(values: Array) -> Array:
    """Which subjects have a response. A response curve must be whole or wholly missing."""
    missing = np.isnan(values).reshape(len(values), -1)
    if (partial := missing.any(axis=1) & ~missing.all(axis=1)).any():
        raise ValueError(
            f"{partial.sum()} response curves have gaps, first in row {np.argmax(partial)} "
            "(counting from 0), which is not supported. Fill them, for example with "
            "CovarianceSeparation().fit(y).denoise(y), or set those rows wholly to NaN."
        )
    return ~missing[:, 0]


def score_prediction(response: pd.Series | Curves, predicted: Array, estimator: Any) -> float:
    """R² of a prediction of `response`, over the subjects that have one."""
    observed = response_values(response)
    if observed.shape != predicted.shape:
        raise ValueError(
            f"The response has shape {observed.shape}, the prediction {predicted.shape}. "
            "Score against a response like that of the fit."
        )
    if not isinstance(response, Curves):
        return pooled_r2(observed, predicted)
    _check_columns(response, estimator._response_template, "response curves")
    return pooled_r2(observed, predicted, estimator._response_template.weights)


def pooled_r2(observed: Array, predicted: Array, weights: Array | None = None) -> float:
    """One minus the ratio of squared errors to squared deviations, both integrated over curves."""
    answered = answered_rows(observed)
    observed, predicted = observed[answered], predicted[answered]
    scale = 1.0 if weights is None else weights
    total = np.sum(scale * (observed - observed.mean(axis=0)) ** 2) if answered.any() else 0.0
    return float(1 - np.sum(scale * (observed - predicted) ** 2) / total) if total else np.nan
