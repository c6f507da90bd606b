"""Columns and rows that stand among the curves, and are neither points nor subjects."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from pyfme.io.files.tables.table import Table
from pyfme.io.oddities import holds_classes
from pyfme.messages import Diagnostic, Listing, note, warning

_RUN_CONDITION = re.compile(
    r"t ?°.*|temp([eé]rat\w*|_[cf])?\b.*|(kinetic )?cycle( n(r|o|umber)?)?\.?"
    r"|(c?o[2₂]|humidity)\b.*%.*",
    re.IGNORECASE,
)


def are_wells(names: Iterable[str]) -> bool:
    return all(re.fullmatch(r"[A-P]\d\d?", name) for name in names)


def without_run_conditions(names: Sequence[str]) -> tuple[list[int], list[Diagnostic]]:
    """The places of the names that are not an instrument's log, such as a plate's temperature.

    A log stands before the subjects, or beside wells. Elsewhere such a name may be a treatment.
    """
    logged = {place: name for place, name in enumerate(names) if _RUN_CONDITION.fullmatch(name)}
    every, others = range(len(names)), [place for place in range(len(names)) if place not in logged]
    if len(logged) >= len(others):
        return list(every), []
    if not logged:
        # Whatever its name, one that stands before a plate's wells is in doubt.
        if len(names) < 9 or are_wells(names[:1]) or not are_wells(names[1:]):
            return list(every), []
        logged = {0: names[0]}
    elif max(logged) < others[0] or are_wells(names[place] for place in others):
        template = "The instrument's record of the run ({names}) was left out of the curves."
        return others, [note("run_conditions", template, names=Listing(logged.values()))]
    template = (
        "The curves include {names}, which may be the instrument's record of the run. If so, "
        "delete it from the file."
    )
    return list(every), [warning("run_conditions", template, names=Listing(logged.values()))]


def class_columns(table: Table, columns: list[int]) -> tuple[list[int], list[Diagnostic]]:
    """The columns at either end that hold classes or counts, beside columns of measurements."""
    found = []
    for inward in (columns, columns[::-1]) if len(columns) > 5 else ():
        if holds_classes(np.column_stack([table.floats(column) for column in inward[:5]])):
            found.append(inward[0])
    template = (
        "Unlike its neighbours, {column} holds only whole numbers such as {examples}. It was taken "
        "for a class or a response, and left out of the curves. If it is one of their points, list "
        "all their columns with {option:value}."
    )
    return found, [
        warning(
            "class_column",
            template,
            column=f"column {table.column_numbers[column]}",
            examples=Listing(int(x) for x in np.unique(table.floats(column))[:3] if np.isfinite(x)),
        )
        for column in found
    ]
