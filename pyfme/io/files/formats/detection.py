"""Which format a file is in, and its table by that format's reader."""

import re
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import IO

from pyfme.io.files.contents import told
from pyfme.io.files.formats.compression import opened, unpacked_name
from pyfme.io.files.formats.jcamp import read_jcamp
from pyfme.io.files.formats.libraries import parsing
from pyfme.io.files.formats.matlab import read_matlab
from pyfme.io.files.formats.numpy_files import read_numpy
from pyfme.io.files.formats.parquet import read_parquet
from pyfme.io.files.formats.statistical import read_sas, read_spss, read_stata
from pyfme.io.files.formats.text import read_text
from pyfme.io.files.formats.workbook import read_sheet
from pyfme.io.files.options import Options
from pyfme.io.files.tables.finding import find_table
from pyfme.io.files.tables.table import Table
from pyfme.messages import Diagnostic

# A format is known by how its files start, since names get lost.
_STARTS = {
    "xlsx": rb"PK\x03\x04",
    "xls": rb"\xd0\xcf\x11\xe0",
    "Parquet": rb"PAR1[\0-\x1f]",
    "MATLAB": rb"MATLAB \d\.\d MAT",
    "NumPy": rb"\x93NUMPY",
    "Stata": rb"<stata_dta>|[f-s][\x01\x02]\x01\0",
    "SAS": rb"HEADER RECORD\*{7}LIB|\0{12}\xc2\xea\x81\x60",
    "SPSS": rb"\$FL[23]",
    "JCAMP-DX": rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff\0)?\s*(\$\$.*\n\s*)*#\0?#\0?T\0?I\0?T\0?L\0?E",
    "HDF5": rb"\x89HDF\r\n|CDF[\x01\x02]",
    "Arrow": rb"ARROW1\0",
}
_SUFFIXES = {".jdx": "JCAMP-DX", ".dx": "JCAMP-DX", ".rds": "R", ".rdata": "R", ".rda": "R"}
# Each returns the table, and the options with whatever the format itself settles.
_READERS: dict[str, Callable[[IO[bytes], Options], tuple[Table, Options]]] = {
    "Parquet": read_parquet,
    "MATLAB": read_matlab,
    "NumPy": read_numpy,
    "Stata": read_stata,
    "SAS": read_sas,
    "SPSS": read_spss,
    "JCAMP-DX": read_jcamp,
}
_NOT_READ = {
    "xls": "This is an xls file, or has a password. Save it as plain xlsx or CSV.",
    "R": "This is one of R's files. Read it with rbridge.read_r(path).",
    "HDF5": "This is an HDF5 or netCDF file. Open it with xarray or h5py, and pass the array.",
    "Arrow": "This is an Arrow or Feather file. Save the table as Parquet or CSV.",
    "ods": "This is an OpenDocument spreadsheet. Save it as xlsx or CSV.",
    "zip": "This is a zip archive, and not an xlsx workbook. Unpack it, and read what it holds.",
}


def _format(path: Path, stream: IO[bytes]) -> str | None:
    start = stream.read(1024)
    known = next((name for name, mark in _STARTS.items() if re.match(mark, start)), None)
    if known == "xlsx":
        # Other formats are zip archives too. One that cannot be opened is a damaged workbook.
        with suppress(zipfile.BadZipFile, NotImplementedError), zipfile.ZipFile(stream) as archive:
            parts = archive.namelist()
            if all(part.endswith(".npy") for part in parts):
                known = "NumPy"
            elif "[Content_Types].xml" not in parts:
                known = "ods" if "content.xml" in parts else "zip"
    stream.seek(0)
    return known or _SUFFIXES.get(unpacked_name(path).suffix.lower())


def is_text_file(path: Path, stream: IO[bytes]) -> bool:
    return _format(path, stream) is None


def load(path: Path, options: Options) -> tuple[Table, Options, list[Diagnostic]]:
    """The table; the options, with what the format itself settles; and the description so far."""
    with opened(path) as stream:
        kind = _format(path, stream)
        notes = [told(f"The file is in the format of {kind}.")]
        if kind is None:
            table, notes = read_text(stream, options)
        elif kind == "xlsx":
            rows, sheet = read_sheet(stream.read(), options.sheet)
            table, notes = find_table(rows, options, None, ragged=True)
            notes.insert(0, told(sheet))
        elif kind in _NOT_READ:
            raise ValueError(_NOT_READ[kind])
        else:
            with parsing(kind):
                table, options = _READERS[kind](stream, options)
    return replace(table, codes=tuple(options.codes)), options, [*notes, *table.notes]
