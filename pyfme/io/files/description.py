"""What was found in a file, in plain sentences."""

from dataclasses import replace

import numpy as np

from pyfme.curves.container import Curves
from pyfme.curves.replicates import Replicates
from pyfme.curves.sparse import Observations
from pyfme.io.files.contents import Contents, told
from pyfme.messages import Diagnostic, listed, note


def describe(contents: Contents) -> list[Diagnostic]:
    columns, index = contents.columns, contents.columns.index
    if index.name is None:
        hint = " If a column names them, set {option:subject}." if columns.shape[1] else ""
        template = "There are {count} subjects, without labels, so their order counts." + hint
        notes = [note("no_labels", template, count=len(columns))]
    else:
        rows = "" if index.is_unique else f", on {len(index)} rows"
        notes = [told(f"There are {index.nunique()} subjects{rows}: {listed(index.unique(), 3)}.")]
    if contents.curves is not None:
        notes += _of_curves(contents.curves)
    lines = [f"Columns with one value a subject: {listed(list(columns), 12)}."] * bool(columns.size)
    for name, column in columns.items():
        if column.dtype.kind != "f" and name not in contents.faults:
            lines.append(f"{name!r} holds text: {listed(list(column.dropna().unique()))}.")
    gaps = columns.isna().sum()
    lines += [f"Missing values in {name!r}: {count}." for name, count in gaps[gaps > 0].items()]
    faults = [replace(fault, level="note") for fault in contents.faults.values()]
    return [*notes, *map(told, lines), *faults]


def _of_curves(curves: Curves) -> list[Diagnostic]:
    start, end = curves.grid[[0, -1]] if curves.grid_given else curves.domain
    if isinstance(own := curves.store, Observations):
        counts = f"{own.counts.min()} to {own.counts.max()} values"
        return [told(f"Each curve has {counts} at times of its own, from {start:g} to {end:g}.")]
    where = "from {start:g} to {end:g}"
    if not curves.grid_given:
        where = f"without positions, so they are spread evenly {where}; {{option:grid}} gives some"
    template = "Each curve has {count} points, " + where + "."
    missing = int(np.isnan(Replicates.of(curves.store).rows).sum())
    return [
        note("points", template, count=curves.shape[1], start=start, end=end),
        told(f"Missing values in the curves: {missing or 'none'}."),
    ]
