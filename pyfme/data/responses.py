"""Each kind of response as numbers, with NaN where a subject has none."""

import re
from typing import TypeAlias

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.checks import as_numbers
from pyfme.curves.container import Curves
from pyfme.curves.sparse import Observations
from pyfme.data.survival import survival_table as survival_table
from pyfme.messages import Listing, refusal

# One value a subject, of any type; curves; or a survival table in its standard form.
Response: TypeAlias = pd.Series | Curves | pd.DataFrame

_TALLY = re.compile(r".*(success|fail|trial|cases|controls).*|yes|no")


def response_values(response: Response) -> Array:
    """A numeric response as (n,) or (n, L_response) floats."""
    if isinstance(response, Curves) and isinstance(response.store, Observations):
        raise refusal(
            "sparse_response",
            "The response curves have times of their own, which is built only for the curves that "
            "predict. Put the response on a common grid, or reduce it to a number a subject.",
        )
    if isinstance(response, pd.DataFrame) or _time_and_event(values := _numbers(response)):
        raise refusal(
            "survival_response",
            "The response holds a time and an event for each subject. Censored times need a Cox "
            "model: use {name:CalibratedCoxRegression}.",
        )
    if isinstance(response, Curves) and values.shape[1] == 2 and not response.grid_given:
        named = any(_TALLY.fullmatch(name.lower()) for name in response.column_names or ())
        if named or (_are_counts(values) and response.column_names is None):
            raise refusal(
                "binomial_counts",
                "The response seems to hold counts of successes and failures, which are not "
                "modelled as such. Use {name:CalibratedLogisticRegression} with a row for each "
                "trial and the subjects as {option:groups}, or {name:CalibratedPoissonRegression} "
                "with the trials as {option:exposure}. If it is a curve, give it a grid.",
            )
    return values


def single_values(response: Response, model: str) -> Array:
    values = response_values(response)
    if values.ndim > 1:
        raise refusal(
            "curve_response_not_built",
            "The {model} model takes one value a subject, and the response has shape {shape}. "
            "For a curve response, use {name:CalibratedRegression}.",
            model=model,
            shape=values.shape,
        )
    return values


def count_values(response: Response) -> Array:
    values = single_values(response, "Poisson")
    if (negative := values < 0).any():
        raise refusal(
            "negative_counts",
            "Counts cannot be negative, and {count} are, first {value:g} in row {index:{row}}. "
            "Correct them, or mark them as missing.",
            count=negative.sum(),
            value=values[negative][0],
            row=np.argmax(negative),
        )
    return values


def binary_values(response: Response, classes: Array | None = None) -> tuple[Array, Array]:
    """The response as 0, 1 and NaN; and the two labels, which are `classes` if given."""
    if not isinstance(response, pd.Series):
        single_values(response, "logistic")
    labels = pd.Categorical(response).remove_unused_categories()
    found = np.asarray(labels.categories)
    if classes is not None:
        places = pd.Index(classes, dtype=object).get_indexer(pd.Index(found, dtype=object))
        if (places < 0).any():
            raise ValueError(f"The response must hold the fit's classes, {classes.tolist()}.")
        return np.append(places, np.nan)[labels.codes], classes
    if len(found) != 2:
        continuous = found.dtype.kind == "f" and bool(np.any(found != np.round(found)))
        raise refusal(
            "not_binary",
            "Only binary classification is supported. The response has {count} class"
            + "es" * (len(found) != 1)
            + ": {classes:4}. "
            + ("It looks continuous: use {name:CalibratedRegression}." * continuous or "Pass two."),
            count=len(found),
            classes=Listing(found.tolist()),
        )
    return np.where(labels.codes < 0, np.nan, labels.codes), found


def answered_rows(values: Array) -> Array:
    """Which subjects have a response. A response curve must be whole or wholly missing."""
    missing = np.isnan(values).reshape(len(values), -1)
    if (partial := missing.any(axis=1) & ~missing.all(axis=1)).any():
        raise refusal(
            "response_gaps",
            "{count} response curves have gaps, first in row {index:{row}}, which is not "
            "supported. Fill them, for example with "
            "{name:CovarianceSeparation().fit(y).denoise(y)}, or set those rows wholly to "
            "{name:NaN}.",
            count=partial.sum(),
            row=np.argmax(partial),
        )
    return ~missing[:, 0]


def _numbers(response: Response) -> Array:
    values = np.array(as_numbers(response, "response"), dtype=float)
    if np.isinf(values).any():
        raise refusal(
            "infinite_response",
            "The response holds infinite values. Correct them, or mark them {name:NaN}.",
        )
    return values


def _are_counts(values: Array) -> bool:
    seen = values[~np.isnan(values)]
    return bool(np.all((seen >= 0) & (seen == np.round(seen))))


def _time_and_event(values: Array) -> bool:
    """Whether of two columns, only one holds nothing but 0 and 1."""
    if values.shape[1:] != (2,) or (values < 0).any():
        return False
    flags = np.all(np.isnan(values) | (values == 0) | (values == 1), axis=0)
    return bool(flags[0] != flags[1])
