"""Arrays saved by name, as a table: one matrix is the curves, and vectors that fit it the rest."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.io.files import limits
from pyfme.io.files.options import Options
from pyfme.io.files.tables.table import Table, of_frame
from pyfme.io.parsing.headers import is_monotone, sole_sequence
from pyfme.io.parsing.names import may_name_time, names_subject, names_time, words
from pyfme.messages import Listing, refusal, warning

# What programmers call an axis, beside the names that a table's header would have.
_AXIS = re.compile(
    r"x|tt|wl|wn|wv|(\w+ )?(lambda|freq|wave)s?|(\w+ ?)?(axis|axes|axisscale|grid)"
    r"|ppm|mz|var ?labels"
)


@dataclass
class Variables:
    """A file's arrays. `described` has the matrices whose rows are known to be the subjects.

    For each of those, it gives the "grid", "subject" and "columns" that the file attaches to it.
    """

    arrays: dict[str, Array] = field(default_factory=dict)
    described: dict[str, dict[str, Array]] = field(default_factory=dict)


def stacked(cells: list[Any], name: str) -> Array:
    """A curve in each cell, as the rows of a matrix. An empty cell is a missing curve."""
    rows = [np.empty(0) if cell is None else np.asarray(cell, dtype=float) for cell in cells]
    if len(lengths := sorted({row.size for row in rows} - {0})) != 1:
        raise refusal(
            "ragged_cells",
            "The cells of {variable!r} have different lengths, such as {lengths}. Save a long "
            "table of subject, time and value; or, for cycles, use {name:Curves.from_cycles}.",
            variable=name,
            lengths=Listing(lengths or [0]),
        )
    return np.array([row if row.size else np.full(lengths[0], np.nan) for row in rows])


def choose(names: list[str], wanted: Any, option: str, what: str) -> str:
    """The name that the user gave, or a part of, or else the only one."""
    fitting = [name for name in names if wanted is None or wanted in name.split(".")]
    if wanted in names or len(fitting) == 1:
        return wanted if wanted in names else fitting[0]
    template = "It is unclear which {what}. Set {option:{which}} to one of {names:12}."
    raise refusal("choose_variable", template, what=what, which=option, names=Listing(names))


def table_of_variables(variables: Variables, options: Options) -> tuple[Table, Options]:
    """A table with one subject a row, and the options that say where its curves are."""
    arrays = variables.arrays
    limits.check_cells(sum(array.size for array in arrays.values()))
    vectors = {name: array for name, array in arrays.items() if array.ndim == 1}
    matrices = [name for name, a in arrays.items() if a.ndim == 2 and a.dtype.kind in "fiu"]
    if options.value is None and vectors and (options.layout == "scalars" or not matrices):
        size = pd.Series([len(array) for array in vectors.values()]).mode().iloc[0]
        return of_frame(_of_length(vectors, size)), options
    if not matrices:
        template = "The file has no matrix of numbers. Save the curves in one, each as a row."
        raise refusal("no_matrix", template)
    name = choose(matrices, options.value, "value", "matrix to read")
    matrix, own = arrays[name], variables.described.get(name, {})
    if "subject" in own:
        vectors = {"subject": own["subject"]} | vectors
    if options.layout == "scalars":
        names = own.get("columns", [f"column {i + 1}" for i in range(matrix.shape[1])])
        parts = [pd.DataFrame(matrix, columns=names), _of_length(vectors, len(matrix))]
        return of_frame(pd.concat(parts, axis=1)), replace(options, value=None)
    layout = options.layout or ("rows" if name in variables.described else None)
    grid = own.get("grid", _positions(own.get("columns")))
    doubts = []
    if grid is None or options.time is not None or layout == "columns":
        time, down, sure = _orientation(matrix, vectors, layout, options.time)
        matrix = matrix.T if down else matrix
        grid = None if time is None else _positions(vectors.pop(time))
        if not sure and options.grid is None:
            template = (
                "The vector {vector!r} is in order, and was taken as the positions along {count} "
                "curves. If that is right, pass {option:time={vector!r}}. If it holds a value for "
                "each subject, pass {option:time=False}."
            )
            doubts.append(warning("grid_guessed", template, vector=time, count=len(matrix)))
    table, options = table_of_matrix(matrix, grid, _of_length(vectors, len(matrix)), options)
    return replace(table, notes=tuple(doubts)), options


def table_of_matrix(
    matrix: Array, grid: Any, beside: pd.DataFrame, options: Options
) -> tuple[Table, Options]:
    """Curves in rows, after the columns that hold one value a subject."""
    curves = pd.DataFrame(matrix, columns=[f"V{i + 1}" for i in range(matrix.shape[1])])
    frame = pd.concat([beside, curves], axis=1)
    places = range(beside.shape[1] + 1, frame.shape[1] + 1)
    grid = grid if options.grid is None else options.grid
    return of_frame(frame), replace(options, layout="rows", time=None, value=places, grid=grid)


def _of_length(vectors: dict[str, Array], size: int) -> pd.DataFrame:
    fitting = {name: array for name, array in vectors.items() if len(array) == size}
    return pd.DataFrame(fitting, index=range(size))


def _positions(vector: Array | None) -> Array | None:
    """The vector as numbers, also where it spells them as text."""
    if vector is None or vector.dtype.kind in "fiu":
        return vector
    sequence = sole_sequence(vector.tolist())
    return sequence.points if sequence is not None and sequence.plain else None


def _orientation(
    matrix: Array, vectors: dict[str, Array], layout: str | None, wanted: Any
) -> tuple[str | None, bool, bool]:
    """The vector of positions, whether the curves run down, and whether that is beyond doubt.

    A sorted response looks just like a grid. So unless the user or a name says what a vector is,
    its length counts only if the matrix is not rougher in the direction that it implies.
    """
    ways = [layout == "columns"] if layout else [False, True]
    fitting = [n for n, a in vectors.items() if len(a) in [matrix.shape[not way] for way in ways]]
    spelled = {n: p for n in fitting if (p := _positions(vectors[n])) is not None}
    ordered = [n for n, p in spelled.items() if is_monotone(p * 1.0) and not names_subject(n)]
    ordered = [] if wanted is False else ordered
    named = [
        n for n in ordered if names_time(last := n.split(".")[-1]) or _AXIS.fullmatch(words(last))
    ]
    if wanted or named:
        time = choose(list(spelled) if wanted else named, wanted, "time", "vector is the grid")
        ways = [way for way in ways if matrix.shape[not way] == len(vectors[time])]
        return time, _only(ways, matrix), True
    others = [name for name in vectors if name not in ordered]
    if layout is None:
        by_subject = [w for w in ways if any(len(vectors[n]) == matrix.shape[w] for n in others)]
        by_grid = [
            way
            for way in ways
            for name in ordered
            if len(vectors[name]) == matrix.shape[not way]
            if may_name_time(name) or _could_be_grid(spelled[name], matrix.T if way else matrix)
        ]
        ways = [way for way in by_subject or set(by_grid) if not _is_rougher(matrix, way)]
    down = _only(ways, matrix)
    if not (ordered := [name for name in ordered if len(vectors[name]) == matrix.shape[not down]]):
        return None, down, True
    time = choose(
        list(filter(may_name_time, ordered)) or ordered, None, "time", "vector is the grid"
    )
    supported = layout is not None or bool(by_subject) or may_name_time(time)
    return time, down, supported and matrix.shape[0] != matrix.shape[1]


def _could_be_grid(vector: Array, curves: Array) -> bool:
    """Not if the curves would outnumber their points, or be lines, as along a concentration."""
    centred, line = (
        np.nan_to_num(curves - np.nanmean(curves, axis=1)[:, None]),
        vector - vector.mean(),
    )
    explained = np.sum((centred @ line) ** 2) / (line @ line)
    return len(curves) < len(vector) and explained < 0.8 * np.sum(centred**2)


def _is_rougher(matrix: Array, down: bool) -> bool:
    """Whether neighbours differ clearly more along this direction than across it."""
    along, across = (
        np.diff(matrix.astype(float), axis=axis) for axis in (int(not down), int(down))
    )
    # Variances leave out what all curves share, such as the slope of their mean.
    return bool(
        np.nanmean(np.nanvar(along, axis=int(down)))
        > 1.5 * np.nanmean(np.nanvar(across, axis=int(not down)))
    )


def _only(ways: list[bool], matrix: Array) -> bool:
    if len(ways) != 1:
        raise refusal(
            "layout_unclear",
            "Nothing tells for certain which way the curves run in a matrix of shape {shape}. Pass "
            "{option:layout='rows'} if each row is one subject's curve, or "
            "{option:layout='columns'} if each column is.",
            shape=matrix.shape,
        )
    return ways[0]
