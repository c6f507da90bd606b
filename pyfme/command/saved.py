"""What the commands that use a saved fit share: each writes one table to one file."""

import os
import re
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

from pyfme.command.console import complain
from pyfme.command.tables import write_table

_HEADERS = {
    "predictions": r"subject,(response_grid,)?estimate,std_error,lower,",
    "contrast": r"(curve,)?change,(\w+,)*estimate,std_error,lower,",
    "regions": r"(\w+,)?start,end,(\w+,)*estimate,lower,upper,p_value",
    "sensitivity": r"(curve,)?term,correction,(\w+,)*estimate,std_error,lower,",
}


def recall_warnings(model: Any) -> None:
    if count := len(model.warnings_):
        complain(f"The fit had {count} warning(s): see its report.", "warning")


def check_target(out: Path, overwrite: bool, what: str) -> None:
    """Refuse to replace anything but an earlier table of `what`, a key of `_HEADERS`."""
    if out.is_dir():
        raise ValueError(f"{out} is a folder. Give --out a file, such as {out / f'{what}.csv'}.")
    if not os.path.lexists(out):
        return
    start = ""
    if out.is_file():
        with out.open(encoding="utf-8-sig", errors="replace") as file:
            start = file.read(200)
    if not re.match(_HEADERS[what], start):
        raise ValueError(
            f"{out} does not hold an earlier result of this command, so it will not be replaced, "
            "even with --overwrite. Move it, or pass another --out."
        )
    if not overwrite:
        raise ValueError(f"{out} exists. Pass --overwrite to replace it, or another --out.")


def write_whole(table: pd.DataFrame, out: Path) -> None:
    """Whole or not at all."""
    out.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".pyfme-", dir=out.parent) as scratch:
        write_table(table, Path(scratch, out.name))
        Path(scratch, out.name).replace(out)
