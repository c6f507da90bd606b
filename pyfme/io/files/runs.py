"""Which columns of a wide table are the curves."""

import re
from typing import Any

import numpy as np

from pyfme._common import Array
from pyfme.curves.headers import GROUPED, Run, numbered_runs, whole_run
from pyfme.io.files.cells import is_missing
from pyfme.io.files.table import Table
from pyfme.messages import listed


def curve_columns(table: Table, free: list[int], value: Any) -> tuple[list[int], Run | None]:
    """The columns of the curves, in order, and the run that their names form."""
    chosen = isinstance(value, list | tuple | range)
    if chosen:
        free = [table.find(name, "value") for name in value]
    if table.names is None:
        return free, None
    names = [table.names[column] for column in free]
    runs = numbered_runs(names, table.decimal)
    if chosen:
        run = whole_run(names, table.decimal)
    else:
        run = _choose_run(runs, names, value)
        _refuse_strays(table, free, run, runs, value)
    if run is None:
        return free, None
    order = np.argsort(run.points, kind="stable") if run.counts else range(len(run.columns))
    return [free[run.columns[place]] for place in order], run


def _choose_run(runs: list[Run], names: list[str], value: Any) -> Run | None:
    runs = [run for run in runs if len(run.columns) > 1]
    firsts = [names[run.columns[0]] for run in runs]
    if value is not None:
        for run in runs:
            own = [run.stem.strip(" ._-"), run.unit, *(names[column] for column in run.columns)]
            if value in own:
                return run
        raise ValueError(
            f"value={value!r} names no set of curves. Give the first column of one"
            f"{f' ({listed(firsts)})' if firsts else ''}, or a list of all its columns."
        )
    if len(runs) > 1 and len(runs[1].columns) > min(4, len(runs[0].columns) / 2):
        raise ValueError(
            f"The header holds several sets of curves, starting at {listed(firsts)}. "
            f"Choose one, as in value={firsts[0]!r}."
        )
    return runs[0] if runs else None


def _refuse_strays(
    table: Table, free: list[int], run: Run | None, runs: list[Run], value: Any
) -> None:
    """A slip in a header would otherwise take a point from every curve, unseen."""
    names = [(table.names or [])[column] for column in free]
    strays = [place for place, name in enumerate(names) if is_missing(name)]
    if run is None:
        grouped = [place for place, name in enumerate(names) if GROUPED.match(name)]
        strays += grouped or [place for place, name in enumerate(names) if name[:1].isdigit()]
    elif value is None:
        first, last = run.columns[0], run.columns[-1]
        strays += sorted(set(range(first, last)) - set(run.columns))
        kin = {place for other in runs if other.stem == run.stem for place in other.columns}
        for place, end in ((first - 1, run.points[:2]), (last + 1, run.points[:-3:-1])):
            if 0 <= place < len(names) and (place in kin or _is_slip(names[place], end)):
                strays.append(place)
    if strays:
        column = free[min(strays)]
        raise ValueError(
            f"The header of column {table.column_numbers[column]}, {listed([names[min(strays)]])}, "
            "is not a position written like the others, without thousands separators. Correct "
            "it, or list the columns of the curves with value=."
        )


def _is_slip(name: str, end: Array) -> bool:
    """Whether the name beside a run's `end` is a damaged position, rather than a covariate."""
    if re.match(r"[-+]?\d|-?inf$|#[A-Z/0]+[!?]$", name):
        return True
    # "O.5" for 0.5. Small whole numbers also end names such as "score1".
    number = re.search(r"\d*\.\d+|\d{3,}", name)
    return number is not None and bool(np.isclose(float(number[0]), 2 * end[0] - end[1]))
