"""The file that Python and the command keep a fit in, written from R and read into it."""

from dataclasses import replace
from typing import Any

import numpy as np
from sklearn.base import clone

import pyfme
from pyfme._common import Array
from pyfme.data.covariates import Coding
from pyfme.summary import facts
from rbridge._for_r import fitting
from rbridge._for_r.curves import Parts, axis_in_order
from rbridge._for_r.predicting import kind_of


def save(model: Any, path: Array, factors: list[Parts] | None = None) -> None:
    """`factors` are those that a formula has coded, each with its name, levels and columns."""
    if factors:
        coding = _with_factors(model.fit_.coding, factors)
        model = clone(model).adopt(replace(model.fit_, coding=coding))
    try:
        model.save(path.item())
    except OSError as error:
        raise ValueError(f"Cannot write {path.item()}: {error.strerror}.") from error


def _with_factors(coding: Coding, factors: list[Parts]) -> Coding:
    """The same numbers, from a factor's own column in place of its indicators."""
    by_first = {
        each["columns"][0]: (each["name"].item(), tuple(each["levels"])) for each in factors
    }
    others = {name for each in factors for name in each["columns"][1:]}
    pairs = zip(coding.columns, coding.levels, strict=True)
    columns, levels = zip(
        *(by_first.get(x[0], x) for x in pairs if x[0] not in others), strict=True
    )
    return Coding(columns, levels)


def load(path: Array) -> dict[str, Any]:
    """As `fit` gives it, but without all that needs the subjects."""
    try:
        model = pyfme.load(path.item())
    except OSError as error:
        raise ValueError(f"Cannot read {path.item()}: {error.strerror or error}.") from error
    if not hasattr(model, "fit_"):
        raise ValueError(f"This file holds a {type(model).__name__}. R loads only regressions.")
    fit, layout = model.fit_, model.layout_.as_given
    found = fitting.described(model, [axis_in_order(each) for each in layout.curves.values()])
    return (found | fitting.printed(model.family.title, facts.of_fit(fit))) | {
        "regression": fitting.estimates(model) | {"n_answered": fitting.n_answered(fit)},
        "response_axis": None if layout.response is None else axis_in_order(layout.response),
        "kind": kind_of(model),
        "classes": None if layout.classes is None else np.array(layout.classes.tolist()),
        "curve_names": np.array(list(layout.curves)) if layout.several else None,
        "covariate_columns": np.array(fit.coding.columns, dtype=object),
        "has_offset": fit.has_exposure,
    }
