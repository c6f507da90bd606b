"""A MATLAB file: its arrays by name, from within structures, cells and data set objects too."""

import struct
import zlib
from typing import IO, Any

import numpy as np

from pyfme._common import Array
from pyfme.io.files import limits
from pyfme.io.files.options import Options
from pyfme.io.files.tables.arrays import Variables, stacked, table_of_variables
from pyfme.io.files.tables.table import Table
from pyfme.messages import refusal

_HEADER_BYTES = 128
_PACKED = 15


def read_matlab(stream: IO[bytes], options: Options) -> tuple[Table, Options]:
    from scipy.io import loadmat

    _check_packing(stream)
    saved, found = loadmat(stream, squeeze_me=True), Variables()
    faults = _collect({name: saved[name] for name in saved if name[:2] != "__"}, "", found)
    if faults and not any(array.ndim == 2 for array in found.arrays.values()):
        raise faults[0]
    return table_of_variables(found, options)


def _collect(entries: dict[str, Any], prefix: str, found: Variables) -> list[ValueError]:
    """Add the arrays to `found`, and return why any cells of curves could not be."""
    faults = []
    for field, entry in entries.items():
        name, array = prefix + field, np.asarray(entry)
        if array.dtype.names:
            # A field of one structure is its content, and that of several a cell array.
            fields = {each: array[each][()] for each in array.dtype.names}
            within = f"{name}." if len(entries) > 1 else prefix
            if "data" in fields and {"axisscale", "label"} & set(fields) and array.ndim == 0:
                _add_data_set(fields, within + "data", found)
            else:
                faults += _collect(fields, within, found)
        elif array.ndim == 1 and array.dtype == object and all(map(_is_vector, array)):
            try:
                matrix = stacked(list(array), name)
            except ValueError as error:
                faults.append(error)
                continue
            # The same times may be stored once for each subject.
            found.arrays[name] = matrix[0] if (matrix == matrix[0]).all() else matrix
            found.described[name] = {}
        elif array.size > 1:
            found.arrays[name] = array
    return faults


def _is_vector(cell: Any) -> bool:
    return isinstance(cell, np.ndarray) and cell.ndim == 1 and cell.dtype.kind in "fiu"


def _add_data_set(fields: dict[str, Any], name: str, found: Variables) -> None:
    """A DataSet object has its samples in rows, and an axis and labels for each dimension."""
    found.arrays[name] = data = np.asarray(fields["data"])
    if data.ndim != 2:
        return
    places = {"grid": ("axisscale", 1), "subject": ("label", 0), "columns": ("label", 1)}
    found.described[name] = {}
    for role, (field, dimension) in places.items():
        entries = _along(fields.get(field), dimension)
        if entries.shape == (data.shape[dimension],) and len(set(entries)) == len(entries):
            found.described[name][role] = entries


def _along(cells: Any, dimension: int) -> Array:
    """The cells have a row for each dimension, whose first cell holds the entries."""
    cells = np.asarray(cells)
    if cells.dtype != object or cells.ndim == 0 or len(cells) <= dimension:
        return cells
    return np.asarray(cells.reshape(len(cells), -1)[dimension, 0])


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
