"""NumPy's files: one array in .npy, and several by name in .npz."""

import zipfile
from typing import IO

import numpy as np

from pyfme.io.files import limits
from pyfme.io.files.options import Options
from pyfme.io.files.tables.arrays import Variables, table_of_variables
from pyfme.io.files.tables.table import Table
from pyfme.messages import refusal


def read_numpy(stream: IO[bytes], options: Options) -> tuple[Table, Options]:
    if stream.read(2) != b"PK":
        stream.seek(0)
        return table_of_variables(Variables({"array": _array(stream, "array")}), options)
    with zipfile.ZipFile(stream) as archive:
        limits.check_bytes(sum(part.file_size for part in archive.infolist()), "unpacks to")
        names = [name.removesuffix(".npy") for name in archive.namelist()]
        arrays = {name: _array(archive.open(f"{name}.npy"), name) for name in names}
    return table_of_variables(Variables(arrays), options)


def _array(stream: IO[bytes], name: str) -> np.ndarray:
    """The header is checked first, since NumPy reserves whatever memory it declares."""
    npy = np.lib.format
    first = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(stream)
    if dtype.hasobject:
        raise refusal(
            "pickled_array",
            "In this NumPy file, {array!r} holds pickled objects, which could run code when they "
            "are loaded. Save it as an array of numbers or of str.",
            array=name,
        )
    size = np.prod(shape, dtype=float)
    limits.check_cells(size)
    limits.check_bytes(int(size * dtype.itemsize))
    stream.seek(0)
    return np.squeeze(npy.read_array(stream))
