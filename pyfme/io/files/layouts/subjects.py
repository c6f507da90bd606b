"""The column that names the subjects, and the columns that hold one value for each."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.io.files.layouts.missing_codes import code_fault
from pyfme.io.files.options import Options
from pyfme.io.files.tables.cells import is_missing, is_number, is_text
from pyfme.io.files.tables.table import Table
from pyfme.io.parsing.names import (
    FEWEST_IDENTIFIERS,
    may_be_labels,
    may_name_time,
    names_occasion,
    names_subject,
    words,
)
from pyfme.io.suspects import summary_labels
from pyfme.messages import Diagnostic, listed, refusal

_RESPONSES = ("y", "response", "outcome", "target")


def without_row_numbers(table: Table) -> Table:
    """R and pandas write the numbers of the rows first, under an empty header."""
    if table.names is None or table.names[0] not in ("", "Unnamed: 0") or table.width == 1:
        return table
    first = table.texts(0)
    counted = any(first == [str(row + start) for row in range(len(first))] for start in (0, 1))
    renumbered = all(map(str.isdecimal, first)) and any(map(names_subject, table.names[1:]))
    return without_row_numbers(table.without(0)) if counted or renumbered else table


def occasion_columns(table: Table, options: Options) -> list[int]:
    """The columns that tell one subject's rows apart, such as day or trial."""
    if options.replicate_columns:
        return table.find_all(options.replicate_columns, "replicate")
    named = [column for column, name in enumerate(table.names or []) if names_occasion(name)]
    return [column for column in named if len(table.distinct(column)[1]) > 1][:1]


def _identifies(table: Table, column: int, occasions: Sequence[int]) -> bool:
    """Whether no two rows have the same entry, on the same occasion."""
    keys = [table.distinct(each)[0] for each in (column, *occasions)]
    return column not in occasions and pd.MultiIndex.from_arrays(keys).is_unique


def subject_column(table: Table, wanted: Any, occasions: Sequence[int] = ()) -> int | None:
    if wanted is False:
        return None
    if wanted is not None:
        return table.find(wanted, "subject")
    named = [column for column, name in enumerate(table.names or []) if names_subject(name)]
    if len(named) == 1:
        return named[0]
    if named:
        # Of "site id", "patient id" and "record id", the one that with the day tells rows apart.
        sizes = {column: len(table.distinct(column)[1]) for column in named}
        enough = [column for column in named if _identifies(table, column, occasions)]
        return min(enough, key=sizes.__getitem__) if enough else max(named, key=sizes.__getitem__)
    if table.width == 1:
        return None
    if table.names is not None and table.names[0] == "":
        return 0
    first = table.texts(0, 200)
    mostly_text = sum(map(is_text, first)) > len(first) / 2
    if table.names is None:
        return 0 if mostly_text or (table.width == 2 and all(map(str.isdecimal, first))) else None
    # A repeat or two is a slip, to be reported. More make it a group, such as sex.
    return 0 if mostly_text and len(table.distinct(0)[1]) > 0.8 * len(table) else None


def likely_subjects(table: Table, columns: list[int], occasions: Sequence[int]) -> int | None:
    """The first of these columns whose entries look like identifiers, whatever its name."""
    for column in columns if len(table) >= FEWEST_IDENTIFIERS else ():
        values, name = table.floats(column), table.name(column)
        entries = pd.Series(table.texts(column) if np.isinf(values).all() else values)
        if words(name) in _RESPONSES or may_name_time(name) or not may_be_labels(entries):
            continue
        if _identifies(table, column, occasions) and entries.nunique() > 2:
            return column
    return None


def subject_labels(table: Table, column: int) -> tuple[Array, list[Any]]:
    """Which label each row has, and the labels."""
    rows, labels = table.distinct(column)[0], table.spellings(column)
    if "" in labels:
        raise refusal(
            "no_subject",
            "The cell in {place} names no subject. Fill it in, or delete the {line}.",
            place=table.place(int(np.argmax(rows == labels.index(""))), column),
            line="column" if table.turned else "row",
        )
    return rows, as_labels(labels)


def as_labels(texts: list[str]) -> list[Any]:
    """Whole numbers if all the labels are; otherwise text, so that "007" stays as it is."""
    if all(re.fullmatch(r"0|-?[1-9][0-9]{0,17}", text) for text in texts):
        return [int(text) for text in texts]
    return list(map(str, texts))


def refuse_summaries(table: Table, column: int) -> None:
    """A row of totals or means would be fitted as one more subject."""
    if table.is_parsed(column):
        return
    rows, labels = table.distinct(column)
    if places := summary_labels(labels):
        where = table.place(int(np.argmax(rows == places[0])), column)
        others = f", like {listed([labels[i] for i in places[1:]])}" if places[1:] else ""
        raise ValueError(
            f"The label {labels[places[0]]!r} in {where}{others}{',' * bool(others)} marks a mean "
            "or another summary, not a subject. Delete the summary, or rename the subject."
        )


def scalar_columns(
    table: Table, columns: list[int], labels: list[Any] | None, rows: Array, options: Options
) -> tuple[pd.DataFrame, dict[str, Diagnostic]]:
    """Columns of numbers or of text, and the fault of each that mixes the two or holds a code.

    `rows` are each row's place in `labels`.
    """
    names = [table.name(column) for column in columns]
    if repeated := [name for name, count in pd.Series(names).value_counts().items() if count > 1]:
        raise ValueError(f"More than one column is named {listed(repeated)}. Rename one of them.")
    owners = np.array([f"row {n}" for n in table.row_numbers] if labels is None else labels, object)
    data, faults = {}, {}
    for name, column in zip(names, columns, strict=True):
        values, cells = table.floats(column), table.columns[column]
        if table.typed and isinstance(cells, pd.Categorical):
            data[name] = cells
        elif not np.isinf(values).any():
            data[name] = values
            if fault := code_fault(
                values,
                lambda at: owners[rows[at[0]]],
                options,
                lambda row, column=column: table.place(row, column),
            ):
                faults[name] = fault
        else:
            places, texts = table.distinct(column)[0], table.spellings(column)
            kept = [None if is_missing(text) or text in table.codes else text for text in texts]
            data[name] = np.array(kept, dtype=object)[places]
            numeric = [is_number(re.sub(r"[\s.,%]", "", text)) or text[:1] == "=" for text in texts]
            if 2 * np.sum(np.array(numeric)[places]) >= pd.notna(data[name]).sum():
                faults[name] = table.fault(int(np.argmax(np.isinf(values))), column)
    return pd.DataFrame(data, index=pd.RangeIndex(len(table))), faults
