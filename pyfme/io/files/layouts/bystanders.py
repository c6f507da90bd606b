"""Columns and rows that stand among the curves, and are neither points nor subjects."""

import re
from collections.abc import Sequence

import numpy as np

from pyfme.io.files.tables.table import Table
from pyfme.io.suspects import holds_classes
from pyfme.messages import Diagnostic, Listing, note, warning

_RUN_CONDITION = re.compile(
    r"t ?°.*|temp([eé]rat\w*)?\b.*|(kinetic )?cycle( n(r|o|umber)?)?\.?|(c?o[2₂]|humidity)\b.*%.*",
    re.IGNORECASE,
)


def run_conditions(names: Sequence[str]) -> tuple[int, list[Diagnostic]]:
    """How many of the first names are an instrument's log, such as a plate's temperature.

    Where such names come again later, or are many, they are the subjects.
    """
    logged = [bool(_RUN_CONDITION.fullmatch(name)) for name in names]
    count = logged.index(False) if False in logged else len(names)
    if count == 0 or any(logged[count:]) or 2 * count >= len(names):
        return 0, []
    template = "The instrument's record of the run ({names}) is no subject, and was left out."
    return count, [note("run_conditions", template, names=Listing(names[:count]))]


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
