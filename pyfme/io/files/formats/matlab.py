"""A MATLAB file: one matrix is the curves, and the vectors that fit it tell the rest."""

import struct
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import IO, Any

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.io.files import limits
from pyfme.io.files.options import Options
from pyfme.io.files.tables.table import Table, of_frame
from pyfme.io.parsing.headers import is_monotone
from pyfme.io.parsing.names import may_name_time, names_subject
from pyfme.messages import Listing, refusal

_HEADER_BYTES = 128
_PACKED = 15


def read_matlab(stream: IO[bytes], options: Options) -> tuple[Table, Options]:
    """A table with one subject a row, and the options that say where its curves are."""
    from scipy.io import loadmat

    _check_packing(stream)
    saved = loadmat(stream, simplify_cells=True)
    arrays = dict(_arrays({name: saved[name] for name in saved if not name.startswith("__")}))
    limits.check_cells(sum(array.size for array in arrays.values()))
    vectors = {name: array for name, array in arrays.items() if array.ndim == 1}
    matrices = [n for n, a in arrays.items() if a.ndim == 2 and a.dtype.kind in "fiu"]
    if options.layout == "scalars" or not (matrices or options.value):
        size = pd.Series([len(array) for array in vectors.values()] or [0]).mode().iloc[0]
        if size == 0:
            raise refusal("no_matrix", "The file has no matrix or vector. Save one in it.")
        return of_frame(pd.DataFrame(_of_length(vectors, size))), options
    matrix = arrays[_one(matrices, options.value, "value", "matrix holds the curves")]
    grids = [
        name
        for name, array in vectors.items()
        if array.dtype.kind in "fiu" and len(array) in matrix.shape
        if name == options.time or (is_monotone(array.astype(float)) and not names_subject(name))
    ]
    grids = [name for name in grids if may_name_time(name) or name == options.time] or grids
    if options.layout is not None:
        grids = [n for n in grids if len(vectors[n]) == matrix.shape[options.layout != "columns"]]
    time = None
    if options.time or (grids and options.time is None):
        time = _one(grids, options.time, "time", "vector holds the positions")
    if _in_columns(matrix, vectors.pop(time) if time else None, vectors, options.layout):
        matrix = matrix.T
    names = [f"V{column + 1}" for column in range(matrix.shape[1])]
    beside = pd.DataFrame(_of_length(vectors, len(matrix)))
    frame = pd.concat([beside, pd.DataFrame(matrix, columns=names)], axis=1)
    grid = arrays[time] if time and options.grid is None else options.grid
    places = range(beside.shape[1] + 1, frame.shape[1] + 1)
    return of_frame(frame), replace(options, layout="rows", time=None, value=places, grid=grid)


def _arrays(variables: dict[str, Any]) -> Iterator[tuple[str, Array]]:
    """Every array by its name, those within structures too."""
    for name, entry in variables.items():
        if isinstance(entry, dict):
            for field, array in _arrays(entry):
                yield (f"{name}.{field}" if len(variables) > 1 else field), array
        elif isinstance(entry, np.ndarray) and entry.size > 1:
            yield name, entry


def _of_length(vectors: dict[str, Array], size: int) -> dict[str, Array]:
    return {name: array for name, array in vectors.items() if len(array) == size}


def _one(names: list[str], wanted: Any, option: str, what: str) -> str:
    if wanted in names or (wanted is None and len(names) == 1):
        return wanted or names[0]
    template = "It is unclear which {what}. Set {option:{which}} to one of {names:12}."
    raise refusal("choose_variable", template, what=what, which=option, names=Listing(names))


def _in_columns(matrix: Array, grid: Any, others: dict[str, Array], layout: str | None) -> bool:
    if layout is not None:
        return layout == "columns"
    fits = [
        len(grid) == points if grid is not None else bool(_of_length(others, subjects))
        for subjects, points in (matrix.shape, matrix.shape[::-1])
    ]
    if fits[0] == fits[1]:
        raise refusal(
            "layout_unclear",
            "Nothing tells which way the curves run in a matrix of shape {shape}. Pass "
            "{option:layout='rows'} if each row is one subject's curve, or "
            "{option:layout='columns'} if each column is.",
            shape=matrix.shape,
        )
    return fits[1]


def _check_packing(stream: IO[bytes]) -> None:
    """Each variable may be packed, and does not declare its size outside the packing."""
    header, size = stream.read(_HEADER_BYTES), 0
    if header.startswith(b"MATLAB 7.3"):
        template = "This is MATLAB's HDF5 format. Save it with save(name, '-v7')."
        raise refusal("matlab_hdf5", template)
    while len(tag := stream.read(8)) == 8:
        kind, length = struct.unpack("<II" if header.endswith(b"IM") else ">II", tag)
        rest, unpacker = stream.read(min(length, limits.MAX_BYTES)), zlib.decompressobj()
        while kind == _PACKED and (block := unpacker.decompress(rest, limits.SMALL_BYTES)):
            limits.check_bytes(size := size + len(block), "unpacks to")
            rest = unpacker.unconsumed_tail
    stream.seek(0)
