"""Whether a table has its curves in rows, in columns, in long form, or has none."""

import numpy as np

from pyfme.curves.headers import Run, is_even, is_monotone, numbered_runs
from pyfme.curves.names import may_name_time, names_subject, names_time
from pyfme.io.files.cells import is_number, is_text
from pyfme.io.files.options import Options
from pyfme.io.files.subjects import subject_column
from pyfme.io.files.table import Table
from pyfme.messages import listed

_ASK = (
    "Pass layout='rows' if each row is one subject's curve, or layout='columns' if each column is."
)


def find_layout(table: Table, options: Options) -> str:
    if options.layout is not None:
        return options.layout
    if table.names is None:
        return _without_header(table, options)
    run = next(
        (run for run in numbered_runs(table.names, table.decimal) if len(run.columns) > 1), None
    )
    if _is_long(table, options, run):
        return "long"
    if options.time is not None:
        return "columns"
    if options.subject in (None, False) and table.width > 1 and _has_times_down(table, run):
        return "columns"
    # Headers that are numbers and form no run are a grid with a fault, which the rows will report.
    numeric = sum(map(is_number, table.names)) > 1
    return "rows" if run is not None or numeric or options.value is not None else "scalars"


def _is_long(table: Table, options: Options, run: Run | None) -> bool:
    names = table.names or []
    if options.time is not None and options.subject not in (None, False):
        return True
    if table.width < 3 or (run is not None and (run.plain or len(run.columns) > 3)):
        return False
    times = [column for column, name in enumerate(names) if may_name_time(name)]
    subject = subject_column(table, options.subject)
    if subject is not None:
        repeats = len(set(table.cells[:, subject])) <= len(table.cells) / 2
        return repeats and (bool(times) or options.time is not None or run is None)
    # Without a known name for the subjects, times that come again give the layout away.
    return options.subject is None and any(
        names_time(names[column]) and len(set(table.cells[:, column])) <= len(table.cells) / 2
        for column in times
    )


def _has_times_down(table: Table, run: Run | None) -> bool:
    """Whether a column is the grid. Raises if the header could be the grid as well."""
    names = table.names or [""]
    across = run is not None and run.plain
    # 1, 2, 3, … across may well be subjects.
    surely_across = run is not None and across and (bool(run.unit) or not run.consecutive)
    subjects_across = run is not None and not across and _are_subjects(run)
    if not across and any(run_down(table, column) for column in time_columns(table)):
        # Beside a column of subjects, it may as well be a covariate that happens to be in order.
        if subject_column(table, None) is None:
            return True
        return _ask(table) if run is not None else False
    down = run_down(table, 0)
    if names_time(names[0]):
        if down is None:
            return _ask(table) if run is not None and not surely_across else False
        return _ask(table) if surely_across else True
    if down is None:
        return _ask(table) if subjects_across else False
    if run is not None and run.columns[0] == 0:
        return _ask(table) if subjects_across or (not across and len(down.points) > 3) else False
    even = is_even(down.points)
    if names[0] == "" or names_subject(names[0]):
        unlike_labels = bool(down.unit) or bool(np.any(down.points % 1))
        if unlike_labels and not surely_across:
            return run is not None or table.width > 3
        stepped = even and not down.consecutive and run is not None and not surely_across
        return _ask(table) if unlike_labels or subjects_across or stepped else False
    if run is None:
        return _ask(table) if may_name_time(names[0]) and table.width > 3 else False
    if subjects_across and even:
        return True
    doubt = may_name_time(names[0]) or not across or (even and not surely_across)
    return _ask(table) if doubt else False


def time_columns(table: Table) -> list[int]:
    """The columns with names such as "time" and "frame"; "time 1" is a point or a subject."""
    names = table.names or []
    return [i for i, name in enumerate(names) if names_time(name) and not name[-1].isdigit()]


def _are_subjects(run: Run) -> bool:
    return names_subject(run.stem) or run.stem.lower() in ("s", "boy", "girl", "rep", "trial")


def run_down(table: Table, column: int) -> Run | None:
    """A column as rising or falling positions, allowing for a stray cell or two."""
    runs = numbered_runs(table.texts(column), table.decimal)
    if not runs or not runs[0].plain or len(runs[0].columns) < max(2, 0.7 * len(table.cells)):
        return None
    steps = np.diff(runs[0].points)
    ordered = is_monotone(runs[0].points) or abs(np.mean(np.sign(steps))) > 0.8
    return runs[0] if ordered else None


def _ask(table: Table) -> bool:
    raise ValueError(
        f"It is unclear whether the curves run across ({listed((table.names or [])[:4])}, …) or "
        f"down ({listed(table.texts(0)[:4])}, …). {_ASK}"
    )


def _without_header(table: Table, options: Options) -> str:
    first = table.cells[:, 0]
    if options.time is not None:
        return "columns" if options.subject in (None, False) else "long"
    repeats = len(set(first)) <= len(first) / 2
    if table.width == 3 and repeats:
        raise ValueError(
            "The file has three columns and no header. If they are subject, time and value, pass "
            "subject=1, time=2, value=3; if each row is a curve, pass layout='rows'."
        )
    if table.width <= 2:
        return "scalars"
    if options.subject is None and not is_text(first[0]) and len(first) > 3 and run_down(table, 0):
        raise ValueError(
            f"The first column ({listed(list(first[:4]))}, …) has no header, and is in order. "
            "Pass subject=1 if it names the subjects, time=1 if it is the grid of curves in "
            "columns, or subject=False if it is the first point of each curve."
        )
    return "rows"
