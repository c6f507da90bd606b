"""Which of the things that an instrument records is the curve."""

import re
from typing import Any

import numpy as np

from pyfme.io.files.layouts.bystanders import are_wells, without_run_conditions
from pyfme.io.files.tables.table import Table
from pyfme.io.parsing.names import channel_word, names_occasion, words
from pyfme.messages import Listing, refusal

_BOOKKEEPING = re.compile(r"\b(time|timestamp|date|index|frame|id|type|serial|epoch|line)\b")


def are_channels(table: Table, columns: list[int]) -> bool:
    """Whether the columns are one subject's channels, rather than one channel's subjects."""
    if not any(channel_word(table.name(column)) for column in columns):
        return False
    columns = measured_columns(table, columns)
    tops = [table.name(i) if table.levels is None else table.levels[i][0] for i in columns]
    if are_wells(tops[place] for place in without_run_conditions(tops)[0]):
        return False
    kinds = {channel_word(name) for name in tops}
    if kinds <= {None}:
        return False
    numbers = {tuple(re.findall(r"\d+", name)) for name in tops}
    alone = len(numbers) == 1 and (table.levels is not None or len(columns) == 1)
    return alone or len(kinds) > 1 or bool(kinds & {"axis", "ch", "channel"})


def measured_columns(table: Table, columns: list[int]) -> list[int]:
    """Those that are mostly numbers, and neither count the rows nor tell the time."""
    return [
        column
        for column in columns
        if not _BOOKKEEPING.search(words(re.sub(r"\(.*", "", table.name(column))))
        and not names_occasion(table.name(column))
        and np.isfinite(table.floats(column)).mean() > 0.5
    ]


def choose_channel(names: dict[int, str], value: Any, alone: bool) -> list[int]:
    """The columns of the one name that has all the words of `value`.

    `alone` says that the file is not one of a folder, so that its columns may be subjects.
    """
    # Motion capture writes the subject before each name, as in s01:LKneeAngles.
    prefixes = {re.sub(r"[^:]*$", "", name) for name in names.values()}
    prefix = prefixes.pop() if len(prefixes) == 1 else ""
    names = {column: name.removeprefix(prefix) for column, name in names.items()}
    choices = known = list(dict.fromkeys(names.values()))
    if value is not None:
        wanted = " ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        terms = set(words(wanted).split()) - set(words(prefix).split())
        choices = [name for name in known if name == wanted] or [
            name for name in known if terms <= set(words(name).split())
        ]
    if len(choices) == 1:
        return [column for column, name in names.items() if name == choices[0]]
    if not known:
        raise ValueError("No column holds measurements. Check that the export finished.")
    cause = "There are several channels" if choices else "No channel is {wanted!r}; there are"
    other = " If each column is a subject, pass {option:layout='columns'}." if alone else ""
    raise refusal(
        "choose_channel",
        cause + ": {names:24}. Choose one, as in {option:value={first!r}}." + other,
        wanted=value,
        names=Listing(choices or known),
        first=(choices or known)[0],
    )
