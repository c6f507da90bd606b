"""The files of SAS, SPSS and Stata, with their value labels, dates and times."""

import io
import re
from typing import IO, Any

import numpy as np
import pandas as pd

from pyfme.io.files import limits
from pyfme.io.files.formats.libraries import library
from pyfme.io.files.options import Options
from pyfme.io.files.tables.table import Table, of_frame

# Only its display format marks a number as a time. pyreadstat's own conversion is not used,
# because it knows only some of the formats, and turns a duration of 26 hours into 02:00.
_SAS_FORMATS = {
    "moment": r"DATETIME|DATEAMPM|MDYAMPM|NLDATM\D*|DT\D+|([BE]|IS)8601(D[TNXZ]|LX)",
    "duration": r"TIME(AMPM)?|TOD|HHMM|HOUR|MMSS|NLTIM\D*|([BE]|IS)8601(T[MXZ]|LZ)",
    "date": r"(NL|WEEK|WORD)?DAT[EX]\D*|(DDMMYY|MMDDYY|YYMM|MMYY|MONYY|YYMON|YYQ|JUL|EURDF)\D*"
    r"|([BE]|IS)8601DA",
}
_SPSS_FORMATS = {"moment": r"DATETIME|YMDHMS", "duration": r"[DM]?TIME", "date": r"[AEJS]?DATE"}
_DAY_SECONDS = 86_400


def read_sas(stream: IO[bytes], options: Options) -> tuple[Table, Options]:
    transport = stream.read(6) == b"HEADER"
    frame, about = _read(stream, "read_xport" if transport else "read_sas7bdat", "SAS", options)
    _convert_times(frame, about, _SAS_FORMATS, "1960-01-01", date_seconds=_DAY_SECONDS)
    return of_frame(frame), options


def read_spss(stream: IO[bytes], options: Options) -> tuple[Table, Options]:
    """Values that the file declares missing are NaN."""
    frame, about = _read(stream, "read_sav", "SPSS", options)
    _convert_times(frame, about, _SPSS_FORMATS, "1582-10-14", date_seconds=1)
    return of_frame(_labelled(frame, about)), options


def read_stata(stream: IO[bytes], options: Options) -> tuple[Table, Options]:
    """pandas knows all of Stata's calendars, and pyreadstat which labels go with which column."""
    about = _read(stream, "read_dta", "Stata", options, metadata_only=True)[1]
    stream.seek(0)
    return of_frame(_labelled(pd.read_stata(stream, convert_categoricals=False), about)), options


def _read(
    stream: IO[bytes], reader: str, kind: str, options: Options, metadata_only: bool = False
) -> tuple[pd.DataFrame, Any]:
    stream.seek(0)
    content, read = stream.read(), getattr(library("pyreadstat", kind), reader)

    def parsed(**settings: Any) -> tuple[pd.DataFrame, Any]:
        try:
            return read(io.BytesIO(content), encoding=options.encoding, **settings)
        except UnicodeDecodeError:
            # A transport file does not declare its encoding.
            return read(io.BytesIO(content), encoding="WINDOWS-1252", **settings)

    frame, about = parsed(metadataonly=True)
    limits.check_cells((about.number_rows or 0) * about.number_columns)
    if not metadata_only:
        most = limits.MAX_CELLS // about.number_columns + 1
        frame = parsed(row_limit=most, disable_datetime_conversion=True)[0]
        limits.check_cells(frame.size)
    return frame, about


def _convert_times(
    frame: pd.DataFrame, about: Any, formats: dict[str, str], epoch: str, date_seconds: int
) -> None:
    """Times are stored as seconds since `epoch`, and dates in units of `date_seconds`."""
    for name, display in about.original_variable_types.items():
        family = (display or "").upper().rstrip("0123456789.")
        kind = next((kind for kind in formats if re.fullmatch(formats[kind], family)), None)
        if kind is not None and frame[name].dtype.kind in "fi":
            seconds = frame[name].to_numpy(dtype=float) * (date_seconds if kind == "date" else 1)
            since = np.round(1000 * seconds).astype("timedelta64[ms]")
            frame[name] = since if kind == "duration" else np.datetime64(epoch) + since
            if kind == "date":
                frame[name] = frame[name].dt.date


def _labelled(frame: pd.DataFrame, about: Any) -> pd.DataFrame:
    """A column is categories if all its values have labels. A scale may label only its ends."""
    for name, labels in about.variable_value_labels.items():
        if (values := set(frame[name].dropna())) <= set(labels):
            levels = dict.fromkeys(labels[code] for code in sorted(values))
            frame[name] = pd.Categorical(frame[name].map(labels), list(levels))
    return frame
