"""`read_curves` beside `pandas.read_csv`, in time and peak memory. Linux only."""

import argparse
import re
import tempfile
import time
from collections.abc import Iterator
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import show
from pyfme import read_curves

_POINTS = 1440


def write_files(folder: Path, n: int) -> Iterator[tuple[str, Path]]:
    """A day by the minute for each subject, saved in several ways."""
    rng = np.random.default_rng(0)
    subjects = pd.Index([f"s{i}" for i in range(n)], name="subject")
    unrounded = pd.DataFrame(rng.normal(100, 20, (n, _POINTS)), subjects)
    frame = unrounded.round(3)
    long = frame[: n // 5].rename_axis(columns="time").stack().rename("value")
    tables = {
        "rows": frame,
        "rows, 5% gaps": frame.mask(rng.random(frame.shape) < 0.05),
        "rows, whole numbers": frame.astype(int),
        "rows, 17 digits": unrounded,
        "rows, gzip": frame,
        "columns": frame.T.rename_axis("time"),
        "long, a fifth of the subjects": long,
    }
    for place, (name, table) in enumerate(tables.items()):
        path = folder / f"{place}.csv{'.gz' * ('gzip' in name)}"
        if not path.exists():
            table.to_csv(path)
        yield name, path


def _mebibytes(field: str) -> float:
    return int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def _measure(reader: str, path: Path) -> tuple[float, float]:
    before, start = _mebibytes("VmRSS"), time.process_time()
    (read_curves if reader == "pyfme" else pd.read_csv)(path)
    return time.process_time() - start, _mebibytes("VmHWM") - before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--curves", type=int, default=5000)
    parser.add_argument("--runs", type=int, default=3, help="of which the least counts")
    parser.add_argument("--folder", type=Path, help="to keep the files in between calls")
    options, rows = parser.parse_args(), {}
    # Each read has a new process, so that the peak is its own.
    context = get_context("forkserver")
    context.set_forkserver_preload(["benchmarks.harness", "pyfme.io.files.reader"])
    with tempfile.TemporaryDirectory() as spare, context.Pool(1, maxtasksperchild=1) as pool:
        for name, path in write_files(options.folder or Path(spare), options.curves):
            # The two take turns, so that a busy spell of the machine slows both.
            turns = [
                [pool.apply(_measure, (who, path)) for who in ("pyfme", "pandas")]
                for _ in range(options.runs)
            ]
            ours, theirs = np.min(turns, axis=0)
            rows[name] = [path.stat().st_size / 1e6, *ours, *theirs, *ours / theirs]
    columns = ["MB", "s", "MiB", "pandas: s", "pandas: MiB", "× time", "× memory"]
    table = pd.DataFrame(rows, columns).T.rename_axis("file")
    show(f"Reading {options.curves:,} × {_POINTS:,} values, pandas {pd.__version__}", table)


if __name__ == "__main__":
    main()
