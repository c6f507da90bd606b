"""Wide DataFrames, turned into `Curves`."""

from typing import Any

import numpy as np
import pandas as pd

from pyfme.curves.foreign import holds_row_numbers, index_labels, is_default
from pyfme.curves.headers import Run, names_subject, numbered_runs
from pyfme.messages import listed

_LONG = "For one row a measurement, use Curves.from_long(table, subject, time, value)."


def from_wide_frame(frame: pd.DataFrame, build: Any) -> Any:
    """`build` is the class `Curves`, which imports this module."""
    if isinstance(frame.columns, pd.MultiIndex):
        frame = _without_outer_levels(frame)
    _refuse_text(frame)
    run = _run_of_columns(frame.columns)
    grid, grid_name = None, frame.columns.name
    if run is not None and run.counts:
        # Sorted as text, V10 comes before V2.
        if np.any(np.diff(run.points) < 0):
            frame = frame.iloc[:, np.argsort(run.points, kind="stable")]
    elif run is not None and not _is_default_header(frame.columns):
        grid, grid_name = run.points, grid_name or run.unit or None
    curves = build(
        frame,
        grid,
        labels=index_labels(frame.index),
        grid_name=None if grid_name is None else str(grid_name),
    )
    curves.numbered = holds_row_numbers(frame.index)
    if grid is None and not is_default(frame.columns):
        curves.column_names = tuple(map(str, frame.columns))
    return curves


def _is_default_header(columns: pd.Index) -> bool:
    """0, 1, 2, …, also as the text that a trip through a file makes of them."""
    return columns.name is None and all(str(name) == str(i) for i, name in enumerate(columns))


def _without_outer_levels(frame: pd.DataFrame) -> pd.DataFrame:
    variables = list(dict.fromkeys(n[0] if len(n) == 2 else n[:-1] for n in frame.columns))
    if len(variables) > 1:
        raise ValueError(
            f"The columns hold several variables, {listed(variables)}. "
            f"Pass one of them, as in frame[{variables[0]!r}]."
        )
    return frame.set_axis(frame.columns.get_level_values(-1), axis=1)


def _refuse_text(frame: pd.DataFrame) -> None:
    for place, dtype in enumerate(frame.dtypes):
        if dtype.kind in "fiubc":
            continue
        name, column = listed([frame.columns[place]]), frame.iloc[:, place].dropna()
        if dtype.kind in "mM":
            raise ValueError(f"The column {name} holds dates or durations. {_remedy(name)}")
        text = column[[isinstance(cell, str | bytes) for cell in column]]
        if text.empty:
            continue
        words = text[pd.to_numeric(text.astype(object), errors="coerce").isna().to_numpy()]
        if len(words) == len(column):
            raise ValueError(
                f"The column {name} holds text, such as {listed([words.iloc[0]])}. "
                f"{_remedy(name)} {_LONG}"
            )
        first = text if words.empty else words
        raise ValueError(
            f"The column {name} holds the text {listed([first.iloc[0]])} in row "
            f"{listed([first.index[0]])}. Make the column numeric, with NaN for a missing value. "
            f"If it names the subjects, use frame.set_index({name})."
        )


def _run_of_columns(columns: pd.Index) -> Run | None:
    """The run that all columns form. Beside a run, another column is not part of the curve."""
    names: list[Any] = list(columns)
    runs = numbered_runs(names)
    if runs and len(runs[0].columns) == len(names):
        return runs[0]
    if runs and len(runs[0].columns) >= 2:
        inside = set(runs[0].columns)
        others = [name for place, name in enumerate(names) if place not in inside]
        raise ValueError(
            f"Columns such as {listed([names[runs[0].columns[0]]])} are points of a curve, "
            f"but not {listed(others)}. {_remedy(listed(others[:1]))}"
        )
    if ids := [name for name in names if names_subject(name)]:
        name = listed(ids[:1])
        raise ValueError(f"The column {name} is not a point of a curve. {_remedy(name)} {_LONG}")
    return None


def _remedy(name: str) -> str:
    return (
        f"If {name} names the subjects, use frame.set_index({name}); "
        f"otherwise leave it out with frame.drop(columns={name})."
    )
