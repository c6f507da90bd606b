"""A JCAMP-DX file of one spectrum."""

import io
import re
from contextlib import redirect_stdout
from dataclasses import replace
from typing import IO

import pandas as pd

from pyfme.io.files import limits
from pyfme.io.files.formats.libraries import library
from pyfme.io.files.options import Options
from pyfme.io.files.tables.table import Table, of_frame


def read_jcamp(stream: IO[bytes], options: Options) -> tuple[Table, Options]:
    content, read = stream.read(), library("jcamp", "JCAMP-DX").read
    text = content.decode("utf-16" if b"\0" in content[:9] else "utf-8-sig", "replace")
    # The parser takes neither a comment within a line, nor anything after the end, as DOS's Ctrl-Z.
    text = re.sub(r"\$\$[^\r\n]*", "", text.partition("\x1a")[0])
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
    frame = pd.DataFrame({0: found["x"], 1: found["y"]}).set_axis(names, axis=1)
    return of_frame(frame), replace(options, time=1, value=2)
