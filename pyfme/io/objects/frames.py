"""Wide DataFrames, turned into `Curves`."""

from typing import Any

import numpy as np
import pandas as pd

from pyfme.curves.container import Curves
from pyfme.curves.foreign import holds_row_numbers, index_labels, is_default
from pyfme.io.parsing.calendars import CALENDARS
from pyfme.io.parsing.clocks import DAYS
from pyfme.io.parsing.headers import NameSequence, find_sequences, is_even
from pyfme.io.parsing.names import names_subject, stands_out
from pyfme.messages import Listing, refusal

_REMEDY = (
    "If {column} names the subjects, use frame.set_index({column}); "
    "otherwise leave it out with frame.drop(columns={column})."
)
_LONG = " For one row a measurement, use Curves.from_long(table, subject, time, value)."


def from_wide_frame(frame: pd.DataFrame) -> Curves:
    if isinstance(frame.columns, pd.MultiIndex):
        frame = _without_outer_levels(frame)
    _refuse_text(frame)
    sequence = _sequence_of_columns(frame)
    grid, grid_name = None, frame.columns.name
    if sequence is not None and sequence.counts:
        # Sorted as text, V10 comes before V2.
        if np.any(np.diff(sequence.points) < 0):
            frame = frame.iloc[:, np.argsort(sequence.points, kind="stable")]
    elif (
        sequence is not None
        and not _is_calendar(sequence)
        and not _is_default_header(frame.columns)
    ):
        grid, grid_name = sequence.points, grid_name or sequence.unit or None
    curves = Curves(
        frame,
        grid,
        labels=index_labels(frame.index),
        grid_name=None if grid_name is None else str(grid_name),
    )
    curves.numbered = holds_row_numbers(frame.index)
    if grid is None and not is_default(frame.columns):
        curves.column_names = tuple(map(str, frame.columns))
    return curves


def _is_calendar(sequence: NameSequence) -> bool:
    """Months, weekdays or dates at even steps are names, for which the default grid will do."""
    return (
        sequence.unit in (*CALENDARS, DAYS)
        and is_even(sequence.points)
        and sequence.points[0] < sequence.points[1]
    )


def _is_default_header(columns: pd.Index) -> bool:
    """0, 1, 2, …, also as the text that a trip through a file makes of them."""
    return columns.name is None and all(str(name) == str(i) for i, name in enumerate(columns))


def _without_outer_levels(frame: pd.DataFrame) -> pd.DataFrame:
    variables = list(dict.fromkeys(n[0] if len(n) == 2 else n[:-1] for n in frame.columns))
    if len(variables) > 1:
        raise refusal(
            "several_variables",
            "The columns hold several variables, {names}. Pass one, as in frame[{first!r}].",
            names=Listing(variables),
            first=variables[0],
        )
    return frame.set_axis(frame.columns.get_level_values(-1), axis=1)


def _refuse_text(frame: pd.DataFrame) -> None:
    for place, dtype in enumerate(frame.dtypes):
        if dtype.kind in "fiubc":
            continue
        name, column = Listing([frame.columns[place]]), frame.iloc[:, place].dropna()
        if dtype.kind in "mM":
            template = "The column {column} holds dates or durations. " + _REMEDY
            raise refusal("column_of_dates", template, column=name)
        if any(np.ndim(cell) for cell in column.iloc[:1]):
            template = "The column {column} holds a curve in each cell. Pass frame[{column}] alone."
            raise refusal("column_of_curves", template, column=name)
        text = column[[isinstance(cell, str | bytes) for cell in column]]
        if text.empty:
            continue
        words = text[pd.to_numeric(text.astype(object), errors="coerce").isna().to_numpy()]
        if len(words) == len(column):
            template = "The column {column} holds text, such as {text}. " + _REMEDY + _LONG
            raise refusal("column_of_text", template, column=name, text=Listing(words.iloc[:1]))
        first = text if words.empty else words
        raise refusal(
            "text_in_column",
            "The column {column} holds the text {text} in row {row}. Make the column numeric, with "
            "NaN for a missing value. If it names the subjects, use frame.set_index({column}).",
            column=name,
            text=Listing(first.iloc[:1]),
            row=Listing(first.index[:1]),
        )


def _sequence_of_columns(frame: pd.DataFrame) -> NameSequence | None:
    """The sequence that all columns form. Any column beside it is refused."""
    names: list[Any] = list(frame.columns)
    sequences = find_sequences(names)
    sequence = (
        sequences[0] if sequences and len(sequences[0].columns) >= min(2, len(names)) else None
    )
    if sequence is not None and len(sequence.columns) < len(names):
        inside = set(sequence.columns)
        others = [name for place, name in enumerate(names) if place not in inside]
        raise refusal(
            "column_beside_curves",
            "Columns such as {point} are points of a curve, but not {others}. " + _REMEDY,
            point=Listing([names[sequence.columns[0]]]),
            others=Listing(others),
            column=Listing(others[:1]),
        )
    ids = [] if sequence else [name for name in names if names_subject(name)]
    if len(names) > 1 and (
        sequence is None or sequence.counts or _is_default_header(frame.columns)
    ):
        ends = ((0, 1), (-1, -2))
        ids += [names[i] for i, j in ends if stands_out(frame.iloc[:, i], frame.iloc[:, j])]
    if ids:
        template = "The column {column} is not a point of a curve. " + _REMEDY + _LONG
        raise refusal("column_of_subjects", template, column=Listing(ids[:1]))
    return sequence
