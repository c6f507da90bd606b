"""The columns of a Cox model's response: the flags name some, and the library finds the others."""

from dataclasses import replace

import pandas as pd

from pyfme.command.joining import File, Files
from pyfme.command.wording import UNUSED_ENTRY
from pyfme.data.survival import SurvivalColumns, choose_columns
from pyfme.data.survival_names import is_entry, is_stratum
from pyfme.io.files.contents import told
from pyfme.messages import Listing, warning

_ROLES = {
    "time": "the time of the event or of censoring",
    "entry": "the time from which a subject is at risk",
    "stratum": "the stratum, which has its own baseline hazard",
}
_CENSORED = (
    "The columns {time!r} and {event!r} look like survival times. Pass --model cox, since any "
    "other model takes a censored time for an observed one."
)


def survival_columns(home: File, time: str | None, free: list[str]) -> SurvivalColumns:
    """`time` is the column that RESPONSE names, and `free` are those that serve nothing else."""
    arguments = home.source.arguments
    if time and arguments.time_column not in (None, time):
        raise ValueError(f"The time is the column {time!r} already. Leave --time-column out.")
    given = {
        "time": time or arguments.time_column,
        "event": arguments.event_column,
        "entry": arguments.entry_column,
        "stratum": arguments.stratum_column,
    }
    # These two may be columns of another file.
    elsewhere = {x: given[x] for x in ("entry", "stratum") if given[x] and not home.has(given[x])}
    table = home.contents.columns
    table = table.loc[:, table.columns.isin([*free, *given.values()])]
    try:
        found = choose_columns(
            table, **given | dict.fromkeys(elsewhere, False), event_label=arguments.event
        )
    except ValueError as error:
        raise home.source.refusal(error) from None
    return replace(found, **elsewhere)


def take_survival(files: Files, home: File, columns: SurvivalColumns) -> pd.DataFrame:
    """Once the files are lined up."""
    source = home.contents.columns.copy(deep=False)
    for role, name in columns.taken.items():
        own = home.has(name)
        found = home.contents.select([name])[name] if own else files.column(name, f"The {role}")
        source[name] = found.array
        if role in _ROLES:
            files.said.append(told(f"The column {name!r} is {_ROLES[role]}."))
    mark = f"{columns.event!r} is {columns.event_label or 1}"
    files.said.append(told(f"There is an event where {mark}. Other times are censored."))
    if columns.entry is None and home.source.arguments.entry_column is None:
        # The library saw neither the other files nor the columns that serve as covariates.
        every = dict.fromkeys(name for file in files.all for name in file.contents.columns)
        seen = (*columns.taken.values(), *columns.doubtful)
        if unused := [name for name in every if is_entry(name) and name not in seen]:
            files.said.append(warning("entry_not_used", UNUSED_ENTRY, columns=Listing(unused)))
    return columns.table(source)


def risk_columns(files: Files, stratified: bool) -> dict[str, str]:
    """The columns of new subjects' entry and stratum, as far as their survival needs them."""
    arguments = files.own.source.arguments
    found = {"entry": arguments.entry_column, "stratum": arguments.stratum_column}
    if stratified and arguments.times and not found["stratum"]:
        names = (name for file in files.all for name in file.contents.columns)
        found["stratum"] = next(filter(is_stratum, names), None)
    return {role: name for role, name in found.items() if name}


def check_uncensored(files: Files, home: File, column: str | None, free: list[str]) -> None:
    """Of the response of any other model."""
    table = home.contents.columns[free]
    try:
        found = choose_columns(table, entry=False, stratum=False, event_label="1")
    except ValueError:
        return
    if table[found.event].nunique() == 2:
        caution = warning("survival_response", _CENSORED, time=found.time, event=found.event)
        if column is None and len(free) == 2:
            raise home.source.refusal(caution)
        files.said += [caution] * (column == found.time)
