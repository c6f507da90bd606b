"""A file of any format, as a table."""

import io
import re
import warnings
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import IO, Any

import pandas as pd

from pyfme.curves.foreign import is_default
from pyfme.io.files import limits
from pyfme.io.files.contents import told
from pyfme.io.files.formats.compression import opened, unpacked_name
from pyfme.io.files.formats.matlab import read_matlab
from pyfme.io.files.formats.text import read_text
from pyfme.io.files.formats.workbook import read_sheet
from pyfme.io.files.options import Options
from pyfme.io.files.tables.finding import find_table
from pyfme.io.files.tables.table import Table, of_frame
from pyfme.messages import Diagnostic, diagnostic_of, refusal

# A format is known by how its files start, since names get lost.
_STARTS = {
    "xlsx": rb"PK\x03\x04",
    "xls": rb"\xd0\xcf\x11\xe0",
    "Parquet": rb"PAR1[\0-\x1f]",
    "MATLAB": rb"MATLAB \d\.\d MAT",
    "Stata": rb"<stata_dta>|[f-s][\x01\x02]\x01\0",
    "SAS transport": rb"HEADER RECORD\*{7}LIB",
    "SAS": rb"\0{12}\xc2\xea\x81\x60",
    "SPSS": rb"\$FL[23]",
    "JCAMP-DX": rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff\0)?\s*#\0?#\0?T\0?I\0?T\0?L\0?E",
}


def _format(path: Path, stream: IO[bytes]) -> str | None:
    start = stream.read(64)
    stream.seek(0)
    known = next((name for name, mark in _STARTS.items() if re.match(mark, start)), None)
    suffixes = {".jdx": "JCAMP-DX", ".dx": "JCAMP-DX", ".rds": "R", ".rdata": "R", ".rda": "R"}
    return known or suffixes.get(unpacked_name(path).suffix.lower())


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
        elif kind == "xls":
            raise ValueError(
                "This is an xls file, or has a password. Save it as plain xlsx or CSV."
            )
        elif kind == "R":
            raise ValueError("This is one of R's files. Read it with rbridge.read_r(path).")
        elif kind == "MATLAB":
            table, options = _parsed(kind, lambda: read_matlab(stream, options))
        else:
            table = table_of(_parsed(kind, lambda: _READERS[kind](stream)))
            if kind == "JCAMP-DX":
                options = replace(options, time=1, value=2)
    return replace(table, codes=tuple(options.codes)), options, notes


def table_of(frame: pd.DataFrame) -> Table:
    if frame.empty:
        raise ValueError("The file has no data. Check that the export finished.")
    if not is_default(frame.index):
        names = [name or "" for name in frame.index.names]
        frame = frame.rename_axis(names).reset_index(allow_duplicates=True)
    return of_frame(frame)


def _parsed(kind: str, read: Callable[[], Any]) -> Any:
    try:
        with warnings.catch_warnings():
            # The parsers warn of fragmented frames, and of features that do not touch the values.
            warnings.simplefilter("ignore")
            return read()
    except Exception as error:
        if isinstance(error, MemoryError) or diagnostic_of(error).level == "error":
            raise
        cause = str(error).partition("\n")[0] or type(error).__name__
        raise ValueError(
            f"This {kind} file is damaged, or of a kind that cannot be read ({cause}). "
            "Save it again, or export it as CSV."
        ) from error


def _library(module: str, kind: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise refusal(
            "package_needed",
            "Reading {kind} files needs the package {package}. Install it with: pip install "
            "{package}",
            kind=kind,
            package=module.partition(".")[0],
        ) from None


def _parquet(stream: IO[bytes]) -> pd.DataFrame:
    file = _library("pyarrow.parquet", "Parquet").ParquetFile(stream)
    groups = [file.metadata.row_group(group) for group in range(file.num_row_groups)]
    limits.check_bytes(sum(group.total_byte_size for group in groups), "unpacks to")
    limits.check_cells(
        sum(group.column(i).num_values for group in groups for i in range(group.num_columns))
    )
    return file.read().to_pandas()


def _stata(stream: IO[bytes]) -> pd.DataFrame:
    return _checked(pd.read_stata(stream))


def _sas(stream: IO[bytes], kind: Any) -> pd.DataFrame:
    with pd.read_sas(stream, format=kind, iterator=True) as reader:
        shape: Any = reader
        limits.check_cells(
            len(shape.columns) * (shape.nobs if kind == "xport" else shape.row_count)
        )
        # pandas reads the zero of a transport file as the least number that the format has.
        return reader.read().replace(16.0**-65, 0.0)


def _spss(stream: IO[bytes]) -> pd.DataFrame:
    """Values that the file declares missing are NaN, and labelled ones are their labels."""
    read = _library("pyreadstat", "SPSS").read_sav
    content = stream.read()
    about = read(io.BytesIO(content), metadataonly=True)[1]
    limits.check_cells((about.number_rows or 0) * about.number_columns)
    most = limits.MAX_CELLS // about.number_columns + 1
    frame = _checked(read(io.BytesIO(content), row_limit=most)[0])
    for name, labels in about.variable_value_labels.items():
        if set(frame[name].dropna()) <= set(labels):
            frame[name] = pd.Categorical(frame[name].map(labels), dict.fromkeys(labels.values()))
    return frame


def _jcamp(stream: IO[bytes]) -> pd.DataFrame:
    content, read = stream.read(), _library("jcamp", "JCAMP-DX").read
    text = content.decode("utf-16" if b"\0" in content[:9] else "utf-8-sig", "replace")
    # A few characters can stand for any number of points.
    points = re.findall(r"(?im)^##NPOINTS *= *(\d+)", text)
    repeats = re.findall(r"[S-Zs](\d+)", re.sub(r"(?s).*##XYDATA", "", text, count=1))
    limits.check_cells(sum(map(float, points)) + sum(10.0 ** min(len(n) + 1, 9) for n in repeats))
    with redirect_stdout(io.StringIO()) as complaints:
        found = read([line.strip() + "\n" for line in text.splitlines()])
    if found.get("children") or len(found["y"]) == 0:
        raise ValueError("it holds several spectra, or none")
    if failed := re.search(r"(Y-Check|Mismatch).*", complaints.getvalue()):
        raise ValueError(failed[0])
    names = [str(found.get(f"{axis}units") or axis) for axis in "xy"]
    return pd.DataFrame({0: found["x"], 1: found["y"]}).set_axis(names, axis=1)


def _checked(frame: pd.DataFrame) -> pd.DataFrame:
    limits.check_cells(frame.size)
    return frame


_READERS: dict[str, Callable[[IO[bytes]], pd.DataFrame]] = {
    "Parquet": _parquet,
    "Stata": _stata,
    "SAS transport": lambda stream: _sas(stream, "xport"),
    "SAS": lambda stream: _sas(stream, "sas7bdat"),
    "SPSS": _spss,
    "JCAMP-DX": _jcamp,
}
