"""Whether a table has its curves in rows, in columns, in long form, or has none."""

import numpy as np
import pandas as pd

from pyfme.io.files.layouts.subjects import subject_column
from pyfme.io.files.layouts.times import stamp_columns, time_columns
from pyfme.io.files.options import Options
from pyfme.io.files.tables.cells import is_number, is_text
from pyfme.io.files.tables.table import Table
from pyfme.io.parsing.calendars import CALENDARS, DAY_OF_YEAR
from pyfme.io.parsing.clocks import DAYS
from pyfme.io.parsing.headers import NameSequence, find_sequences, is_even, is_monotone
from pyfme.io.parsing.names import may_name_time, names_subject, names_time, stands_out
from pyfme.messages import Listing, refusal


def find_layout(table: Table, options: Options) -> str:
    if options.layout is not None:
        return options.layout
    if table.names is None:
        return _without_header(table, options)
    sequence = sequence_across(table)
    if _is_long(table, options, sequence):
        return "long"
    if options.time is not None:
        return "columns"
    if options.subject in (None, False) and table.width > 1 and _has_times_down(table, sequence):
        return "columns"
    # Numbers that form no sequence are a grid with a fault, which reading the rows will report.
    numeric = sum(map(is_number, table.names)) > 1
    return "rows" if sequence is not None or numeric or options.value is not None else "scalars"


def _is_long(table: Table, options: Options, sequence: NameSequence | None) -> bool:
    names = table.names or []
    if options.time is not None and options.subject not in (None, False):
        return True
    if table.width < 3 or (sequence is not None and (sequence.plain or len(sequence.columns) > 3)):
        return False
    times = [column for column, name in enumerate(names) if may_name_time(name)]
    subject = subject_column(table, options.subject)
    if subject is not None:
        repeats = _repeats(table, subject)
        return repeats and (bool(times) or options.time is not None or sequence is None)
    # Without a known name for the subjects, times that come again give the layout away.
    return options.subject is None and any(
        names_time(names[column]) and _repeats(table, column) for column in times
    )


def _repeats(table: Table, column: int) -> bool:
    return len(table.distinct(column)[1]) <= len(table) / 2


def _has_times_down(table: Table, sequence: NameSequence | None) -> bool:
    """Whether a column is the grid. Raises if the header could be the grid as well."""
    names = table.names or [""]
    # In "p01 X", joined from several rows, X is a channel and no unit.
    across = sequence is not None and sequence.plain and not (table.levels and sequence.stem)
    # 1, 2, 3, … across may well be subjects.
    surely_across = (
        sequence is not None and across and (bool(sequence.unit) or not sequence.consecutive)
    )
    # So may dates and months, beside a column of times.
    across = across and not (
        names_time(names[0])
        and sequence is not None
        and sequence.unit in (DAYS, DAY_OF_YEAR, *CALENDARS)
    )
    surely_across = surely_across and across
    subjects_across = sequence is not None and not across and _are_subjects(sequence)
    if not across and any(sequence_down(table, column) for column in _clocks(table)):
        # Beside a column of subjects, it may as well be a covariate that happens to be in order.
        if subject_column(table, None) in (None, *_clocks(table)):
            return True
        return _ask(table) if sequence is not None else False
    down = sequence_down(table, 0)
    if names_time(names[0]):
        if down is None:
            return _ask(table) if sequence is not None and not surely_across else False
        return _ask(table) if surely_across else True
    if down is None:
        return _ask(table) if subjects_across else False
    if sequence is not None and sequence.columns[0] == 0:
        return _ask(table) if subjects_across or (not across and len(down.points) > 3) else False
    even = is_even(down.points)
    # Several rows that describe each column are the mark of one recording a column.
    if table.described and even and not across and not names_subject(names[0]):
        return True
    if names[0] == "" or names_subject(names[0]):
        unlike_labels = bool(down.unit) or bool(np.any(down.points % 1))
        if unlike_labels and not surely_across:
            return sequence is not None or table.width > 3
        stepped = even and not down.consecutive and sequence is not None and not surely_across
        return _ask(table) if unlike_labels or subjects_across or stepped else False
    if sequence is None:
        return _ask(table) if may_name_time(names[0]) and table.width > 3 else False
    if subjects_across and even:
        return True
    doubt = may_name_time(names[0]) or not across or (even and not surely_across)
    return _ask(table) if doubt else False


def _clocks(table: Table) -> list[int]:
    return time_columns(table) or [column for column in stamp_columns(table, True) if column == 0]


def sequence_across(table: Table) -> NameSequence | None:
    return next((sequence for sequence in table.sequences if len(sequence.columns) > 1), None)


def first_stands_out(table: Table) -> bool:
    """Whether the first column holds identifiers, and the second measurements."""
    if table.width < 3:
        return False
    first, second = (pd.Series(table.floats(column)) for column in (0, 1))
    return bool(np.isfinite(first).all() and not np.isinf(second).any()) and stands_out(
        first, second
    )


def _are_subjects(sequence: NameSequence) -> bool:
    return names_subject(sequence.stem) or sequence.stem.lower() in (
        "s",
        "boy",
        "girl",
        "rep",
        "trial",
    )


def sequence_down(table: Table, column: int) -> NameSequence | None:
    """A column as rising or falling positions, allowing for a stray cell or two."""
    sequences = find_sequences(texts := table.texts(column, 200), table.decimal)
    if (
        not sequences
        or not sequences[0].plain
        or len(sequences[0].columns) < max(2, 0.7 * len(texts))
    ):
        return None
    steps = np.diff(sequences[0].points)
    ordered = is_monotone(sequences[0].points) or abs(np.mean(np.sign(steps))) > 0.8
    return sequences[0] if ordered else None


def _ask(table: Table) -> bool:
    raise refusal(
        "layout_unclear",
        "It is unclear whether the curves run across ({across}, …) or down ({down}, …). Pass "
        "{option:layout='rows'} if each row is one subject's curve, or {option:layout='columns'} "
        "if each column is.",
        across=Listing((table.names or [])[:4]),
        down=Listing(table.texts(0, 4)),
    )


def _without_header(table: Table, options: Options) -> str:
    first = table.texts(0, 4)
    if options.time is not None:
        return "columns" if options.subject in (None, False) else "long"
    if table.width == 3 and _repeats(table, 0):
        raise refusal(
            "long_without_header",
            "The file has three columns and no header. If they are subject, time and value, pass "
            "{option:subject=1}, {option:time=2}, {option:value=3}; if each row is a curve, pass "
            "{option:layout='rows'}.",
        )
    if table.width <= 2:
        return "scalars"
    unnamed = options.subject is None and not is_text(first[0]) and len(first) > 3
    if (
        unnamed
        and 0 not in table.find_present(options.scalars)
        and (sequence_down(table, 0) or first_stands_out(table))
    ):
        raise refusal(
            "first_column_unclear",
            "The first column ({cells}, …) has no header, and is unlike the others. Pass "
            "{option:subject=1} if it names the subjects, {option:time=1} if it is the grid of "
            "curves in columns, or {option:subject=False} if it is the first point of each curve.",
            cells=Listing(first),
        )
    return "rows"
