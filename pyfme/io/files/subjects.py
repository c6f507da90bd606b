"""The column that names the subjects, and the columns that hold one value for each."""

import re
from typing import Any

import numpy as np
import pandas as pd

from pyfme.curves.names import names_subject
from pyfme.io.files.cells import is_missing, is_number, is_text, number
from pyfme.io.files.table import Table
from pyfme.messages import listed

_SUMMARY = re.compile(r"((grand )?totals?|sum|mean|average|avg|median|std|stdev):?", re.IGNORECASE)


def without_row_numbers(table: Table) -> Table:
    """R and pandas write the numbers of the rows first, under an empty header."""
    if table.names is None or table.names[0] not in ("", "Unnamed: 0") or table.width == 1:
        return table
    first = list(table.cells[:, 0])
    counted = any(first == [str(row + start) for row in range(len(first))] for start in (0, 1))
    renumbered = all(map(str.isdecimal, first)) and any(map(names_subject, table.names[1:]))
    return without_row_numbers(table.without(0)) if counted or renumbered else table


def subject_column(table: Table, wanted: Any) -> int | None:
    if wanted is False:
        return None
    if wanted is not None:
        return table.find(wanted, "subject")
    named = [column for column, name in enumerate(table.names or []) if names_subject(name)]
    if named:
        # Of "site id" and "patient id", the one that tells more rows apart.
        return max(named, key=lambda column: len(set(table.cells[:, column])))
    first = list(table.cells[:, 0])
    if table.width == 1:
        return None
    if table.names is not None and table.names[0] == "":
        return 0
    mostly_text = sum(map(is_text, first)) > len(first) / 2
    if table.names is None:
        return 0 if mostly_text or (table.width == 2 and all(map(str.isdecimal, first))) else None
    # A repeat or two is a slip, to be reported. More make it a group, such as sex.
    return 0 if mostly_text and len(set(first)) > 0.8 * len(first) else None


def subject_labels(table: Table, column: int) -> list[Any]:
    """Whole numbers if all the labels are; otherwise text, so that "007" stays as it is."""
    labels = table.texts(column)
    if "" in labels:
        raise ValueError(
            f"The cell in {table.place(labels.index(''), column)} names no subject. Fill it in, "
            "delete the row, or pass subject=False to read the file without labels."
        )
    if all(re.fullmatch(r"0|-?[1-9][0-9]{0,17}", label) for label in labels):
        return [int(label) for label in labels]
    return labels


def refuse_summaries(table: Table) -> None:
    """A row of totals or means would be fitted as one more subject."""
    labels = list(table.cells[:, 0])
    for row in range(max(len(labels) - 4, 1), len(labels)):
        if table.width > 1 and _SUMMARY.fullmatch(labels[row]) and labels.count(labels[row]) == 1:
            raise ValueError(
                f"The label {labels[row]!r} in {table.place(row, 0)} marks a total or another "
                "summary, not a subject. Delete the summary, or rename the subject."
            )


def scalar_columns(table: Table, columns: list[int]) -> tuple[pd.DataFrame, dict[str, str]]:
    """Columns of numbers or of text, and the fault of each that mixes the two."""
    names = [table.name(column) for column in columns]
    if repeated := [name for name, count in pd.Series(names).value_counts().items() if count > 1]:
        raise ValueError(f"More than one column is named {listed(repeated)}. Rename one of them.")
    data, faults = {}, {}
    for name, column in zip(names, columns, strict=True):
        cells = table.cells[:, column]
        values = [number(cell, table.decimal) for cell in cells]
        if None not in values:
            data[name] = np.array(values, dtype=float)
            continue
        texts = [None if is_missing(text) else text for text in table.texts(column)]
        data[name] = np.array(texts, dtype=object)
        numeric = sum(is_number(re.sub(r"[\s.,%]", "", cell)) or cell[:1] == "=" for cell in cells)
        if 2 * numeric >= sum(text is not None for text in texts):
            faults[name] = table.fault(values.index(None), column)
    return pd.DataFrame(data, index=pd.RangeIndex(len(table.cells))), faults


def subject_index(labels: list[Any] | None, size: int) -> pd.Index:
    # The name marks whole numbers as subjects, where they would pass for the numbers of rows.
    return pd.RangeIndex(size) if labels is None else pd.Index(labels, name="subject")
