"""Each kind of response as numbers, with NaN where a subject has none."""

import re
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.checks import as_numbers
from pyfme.curves.container import Curves
from pyfme.curves.sparse import Observations
from pyfme.messages import Listing, refusal

# One value a subject, of any type; curves; or a table of time and event.
Response: TypeAlias = pd.Series | Curves | pd.DataFrame

_TIME = re.compile(r".*(time|duration|follow.?up|days|weeks|months|years).*|t|stop")
_EVENT = re.compile(r".*(event|status|death|dead|died|observed).*|delta|e")
_TALLY = re.compile(r".*(success|fail|trial|cases|controls).*|yes|no")


def survival_table(y: Any) -> pd.DataFrame | None:
    """The columns time and event, if `y` is a table or a record array that names them."""
    columns = getattr(getattr(y, "dtype", None), "names", None) is not None
    if not (columns or isinstance(y, pd.DataFrame) or (isinstance(y, Mapping) and "time" in y)):
        return None
    table = pd.DataFrame(y)
    if (pair := survival_columns(list(table.columns))) is None:
        return None
    if {"start", "entry"} & {str(name).strip().lower() for name in table.columns}:
        raise ValueError("Start times (delayed entry) are not supported. Pass time and event only.")
    return table[list(pair)].set_axis(["time", "event"], axis=1)


def survival_columns(columns: list[Any]) -> tuple[Any, Any] | None:
    """Which of these names are those of a time and of an event."""
    names = {str(name).strip().lower(): name for name in columns}
    if {"time", "event"} <= set(names):
        return names["time"], names["event"]
    events = [name for name in names if _EVENT.fullmatch(name) and not _TIME.fullmatch(name)]
    times = [name for name in names if _TIME.fullmatch(name)]
    return (names[times[0]], names[events[0]]) if len(events) == len(times) == 1 else None


def response_values(response: Response) -> Array:
    """A numeric response as (n,) or (n, L_response) floats."""
    if isinstance(response, Curves) and isinstance(response.store, Observations):
        raise refusal(
            "sparse_response",
            "The response curves have times of their own, which is built only for the curves that "
            "predict. Put the response on a common grid, or reduce it to a number a subject.",
        )
    values = _numbers(response)
    if isinstance(response, pd.DataFrame) or _time_and_event(values) is not None:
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


def survival_values(response: Response) -> Array:
    """(n, 2): the time, and 1 for an event or 0 if it was censored."""
    values = _numbers(response)
    if not isinstance(response, pd.DataFrame):
        if (order := _time_and_event(values)) is None:
            raise refusal(
                "not_survival",
                "A Cox model needs a table with the columns time and event, where event is 1 for "
                "an event and 0 for a censored time. The response has shape {shape}.",
                shape=values.shape,
            )
        values = values[:, order]
    values[np.isnan(values).any(axis=1)] = np.nan
    time, event = values[~np.isnan(values[:, 0])].T
    if not np.isin(event, (0, 1)).all():
        raise refusal(
            "bad_events",
            "The column event holds {codes}. Recode it as 1 for the event of interest, and 0 for "
            "a censored time.",
            codes=Listing(np.unique(event).tolist()),
        )
    if (time < 0).any():
        raise ValueError(f"Times cannot be negative, and one is {time.min():g}. Correct it.")
    return values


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


def _time_and_event(values: Array) -> list[int] | None:
    """Of two columns, which are time and event: only the second holds nothing but 0 and 1."""
    if values.shape[1:] != (2,) or (values < 0).any():
        return None
    flags = np.all(np.isnan(values) | (values == 0) | (values == 1), axis=0)
    return None if flags[0] == flags[1] else [int(flags[0]), int(flags[1])]
