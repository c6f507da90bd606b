"""The one reader of survival tables, for Python, R and the command.

`choose_columns` finds the role of each column, and `SurvivalColumns.table` gives the table in its
standard form: time, event, and entry and stratum where there are any. `survival_times.py` checks
that table and turns it into numbers.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.data import survival_names as names
from pyfme.data.survival_times import label_texts, precedes
from pyfme.messages import Listing, refusal

ROLES = ("time", "event", "entry", "stratum")


@dataclass(frozen=True)
class SurvivalColumns:
    """The user's name for the column in each role, or None.

    `event_label` marks an event, where that is not 1. `doubtful` columns are named like an entry
    time but not taken for one; they stay in the table, so that the fit can warn of them.
    """

    time: Any
    event: Any
    entry: Any = None
    stratum: Any = None
    event_label: str | None = None
    doubtful: tuple[Any, ...] = ()

    @property
    def taken(self) -> dict[str, Any]:
        """By role, the columns that have one."""
        return {role: name for role in ROLES if (name := getattr(self, role)) is not None}

    def table(self, source: pd.DataFrame) -> pd.DataFrame:
        """These columns of `source`, under the names of their roles, with its index."""
        table = source[list(self.taken.values())].set_axis(list(self.taken), axis=1)
        if self.event_label is not None:
            table = table.assign(event=_marked(source[self.event], self.event_label))
        return table.assign(**{str(x): source[x].array for x in self.doubtful if x in source})


def survival_table(y: Any) -> pd.DataFrame | None:
    """In the standard form, if `y` is a table or a record array that names a time and an event."""
    record = getattr(getattr(y, "dtype", None), "names", None) is not None
    if not (record or isinstance(y, pd.DataFrame | Mapping)):
        return None
    columns = y.dtype.names if record else [name for name in y if isinstance(name, str)]
    if not (any(map(names.is_indicator, columns)) and any(map(names.is_time, columns))):
        return None
    table = pd.DataFrame(y)
    return choose_columns(table).table(table)


def choose_columns(
    table: pd.DataFrame,
    time: Any = None,
    event: Any = None,
    entry: Any = None,
    stratum: Any = None,
    event_label: str | None = None,
) -> SurvivalColumns:
    """Find by their names the columns that are not given. `table` may hold others too.

    `entry=False` and `stratum=False` say that there is none. With an `event_label`, all other
    values of the column are censored times.
    """
    given = [x for x in (time, event, entry, stratum) if x is not None and x is not False]
    if absent := [name for name in given if name not in table.columns]:
        template = "There is no column {absent}. The columns are {columns:12}."
        raise refusal("no_such_column", template, absent=Listing(absent), columns=_all(table))
    if repeated := [name for name in given if given.count(name) > 1]:
        template = "The column {column!r} is given two roles. Name another column for one of them."
        raise refusal("column_in_two_roles", template, column=repeated[0])
    free = [name for name in table.columns if name not in given]
    time = _only("time", free, names.is_time) if time is None else time
    if event is None:
        sure = [name for name in free if not names.may_mark_censoring(name)]
        pool = sure if any(map(names.is_indicator, sure)) else free
        event = _only("event", pool, names.is_indicator)
    if time is None or event is None:
        raise not_survival(_all(table))
    if event_label is None and names.may_mark_censoring(event):
        raise refusal(
            "censoring_column",
            "In the column {column!r}, 1 may mark a censored time or an event: conventions differ. "
            "Replace it by a column called event, with 1 for an event and 0 for a censored time.",
            column=event,
        )
    stratum = _only("stratum", free, names.is_stratum) if stratum is None else stratum
    others, doubtful = [name for name in free if name not in (time, event, stratum)], []
    if entry is None and (entry := _only("entry", others, names.is_entry, time)) is None:
        _refuse_intervals(table, time, others)
        doubtful = [name for name in others if names.hints_at_entry(name)]
    entry, stratum = (None if name is False else name for name in (entry, stratum))
    return SurvivalColumns(time, event, entry, stratum, event_label, tuple(doubtful))


def not_survival(columns: Listing | None) -> ValueError:
    """The refusal of a response in which no time and event can be found."""
    return refusal(
        "not_survival",
        "A Cox model needs a table with the columns time and event, where event is 1 for an event "
        "and 0 for a censored time. "
        + ("This has the columns {columns:12}: rename them." if columns else "Pass such a table."),
        columns=columns,
    )


def _all(table: pd.DataFrame) -> Listing:
    return Listing(table.columns.tolist())


def _only(role: str, columns: list[Any], suits: Callable[[Any], bool], time: Any = None) -> Any:
    """The column called `role`, or else the one that suits it. An entry must go with `time`."""
    found = [name for name in columns if names.words(name) == [role]]
    found = found or [name for name in columns if suits(name)]
    if time is not None:
        for name in found:
            if not names.on_one_scale(name, time) and not names.has_unit(name):
                raise _unsure_entry(name, time)
        found = [name for name in found if names.on_one_scale(name, time)]
    if len(found) > 1:
        raise refusal(
            "survival_role_unclear",
            "Any of the columns {columns} may be the {role}. Call the right one {role}, and no "
            "other.",
            columns=Listing(found),
            role=role,
        )
    return found[0] if found else None


def _refuse_intervals(table: pd.DataFrame, time: Any, others: list[Any]) -> None:
    """Under any names, two times of which one always comes first may be an entry and an exit."""
    if not others or table[time].ndim > 1 or table[time].dtype.kind not in "fiu":
        return
    times = table[time].to_numpy(dtype=float, na_value=np.nan)
    for name, column in table.loc[:, table.columns.isin(others)].items():
        if column.dtype.kind in "fiu":
            values = column.to_numpy(dtype=float, na_value=np.nan)
            if precedes(values, times, expected=names.hints_at_entry(name)):
                raise _unsure_entry(name, time)
            if names.hints_at_exit(name) and precedes(times, values, expected=True):
                raise _unsure_entry(time, name)


def _unsure_entry(entry: Any, time: Any) -> ValueError:
    return refusal(
        "unsure_entry",
        "The columns {entry!r} and {time!r} may hold the times at which subjects came under "
        "observation and left it, and ignoring late entry biases hazard ratios. If they do, call "
        "them entry and time, both counted from one origin. If not, pass only the columns time "
        "and event.",
        entry=entry,
        time=time,
    )


def _marked(column: pd.Series, label: str) -> Array:
    codes, labels = label_texts(column)
    if label not in labels:
        raise refusal(
            "no_such_event_label",
            "The column {column!r} does not hold {label!r}. Choose from {labels:12}.",
            column=column.name,
            label=label,
            labels=Listing(labels),
        )
    return np.where(codes < 0, np.nan, codes == labels.index(label))
