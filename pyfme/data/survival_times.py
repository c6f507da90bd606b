"""A survival table in its standard form, checked and as numbers."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.checks import as_numbers
from pyfme.messages import Listing, refusal

# The entry of a subject who was at risk from the start, even for an event at time 0.
NO_ENTRY = -1.0
# An order between two columns is no accident if chance would break it this many times as often.
_BEYOND_CHANCE = 10


class SurvivalTimes(NamedTuple):
    """A subject is at risk in its `stratum`, a code from 0, after `entry` and up to `time`."""

    time: Array
    event: Array
    entry: Array
    stratum: Array

    @classmethod
    def of(cls, outcome: Array) -> "SurvivalTimes":
        """From the two to four columns of `survival_values`, in rows that have a response."""
        n, count = outcome.shape
        entry = outcome[:, 2] if count > 2 else np.full(n, NO_ENTRY)
        stratum = outcome[:, 3].astype(int) if count > 3 else np.zeros(n, dtype=int)
        return cls(outcome[:, 0], outcome[:, 1], entry, stratum)


def survival_values(table: pd.DataFrame) -> Array:
    """(n, 2 to 4): time, event, entry and the stratum's code, as far as they are needed.

    A subject without a time or an event has NaN throughout.
    """
    columns = [checked_times(table["time"]), _events(table["event"])]
    answered = ~np.isnan(columns).any(axis=0)
    if "entry" in table:
        columns.append(checked_times(table["entry"]))
    if "stratum" in table:
        codes = label_texts(table["stratum"])[0]
        columns += [np.full(len(table), NO_ENTRY)] * ("entry" not in table)
        columns.append(np.where(codes < 0, np.nan, codes))
    values = np.column_stack(columns)
    values[~answered] = np.nan
    for role, column in zip(("entry", "stratum"), values.T[2:], strict=False):
        if (missing := answered & np.isnan(column)).any():
            raise refusal(
                "survival_part_missing",
                "The {role} is missing for {count} subject(s), first in row {index:{row}}. Fill it "
                "in, or leave those subjects out.",
                role=role,
                count=missing.sum(),
                row=np.argmax(missing),
            )
    if "entry" in table and (late := values[:, 2] >= values[:, 0]).any():
        raise refusal(
            "entry_not_before_time",
            "The entry is not before the time for {count} subject(s), first in row {index:{row}}, "
            "so they were never at risk. Count both from one origin: the time is that of the event "
            "or of censoring, not the length of follow-up. Leave out those who were not followed.",
            count=late.sum(),
            row=np.argmax(late),
        )
    return values


def label_texts(column: pd.Series) -> tuple[Array, list[str]]:
    """Each row's place among the sorted labels, or -1; and those as text, alike for 1 and 1.0."""
    labels = pd.Categorical(column).remove_unused_categories()
    texts = pd.Index([_text(label) for label in labels.categories], dtype=object)
    places, distinct = texts.factorize()
    return np.append(places, -1)[labels.codes], distinct.tolist()


def precedes(first: Array, second: Array, expected: bool) -> bool:
    """Whether `first` is less than `second` in all or nearly all rows, beyond what chance explains.

    If that was `expected`, it is enough that it holds throughout and need not have.
    """
    known = ~np.isnan(first + second)
    first, second = first[known], second[known]
    if not len(first):
        return False
    broken = np.sum(first >= second)
    by_chance = np.searchsorted(np.sort(second), first, side="right").mean()
    if expected and broken == 0:
        return bool(by_chance > 0)
    if by_chance < _BEYOND_CHANCE * (1 + broken) or first.min() < 0:
        return False
    # The same time in other units, or its logarithm, has the same order.
    return expected or bool(np.any(np.diff(first[np.lexsort((first, second))]) < 0))


def _text(label: Any) -> str:
    return str(int(label) if isinstance(label, float) and label.is_integer() else label)


def checked_times(column: pd.Series) -> Array:
    values = np.array(as_numbers(column, f"the column {column.name}"), dtype=float)
    if (wrong := np.isinf(values) | (values < 0)).any():
        raise refusal(
            "bad_times",
            "Times cannot be negative or infinite, and the column {column} holds {value:g} in row "
            "{index:{row}}. Correct it.",
            column=column.name,
            value=values[wrong][0],
            row=np.argmax(wrong),
        )
    return values


def _events(column: pd.Series) -> Array:
    codes, labels = label_texts(column)
    meanings = {"0": 0.0, "False": 0.0, "1": 1.0, "True": 1.0}
    if not set(labels) <= set(meanings):
        raise refusal(
            "bad_events",
            "The column event holds {codes}. Recode it as 1 for the event of interest, and 0 for "
            "a censored time.",
            codes=Listing(column.dropna().unique().tolist()),
        )
    return np.array([*(meanings[label] for label in labels), np.nan])[codes]
