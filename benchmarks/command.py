"""`pyfme fit` from its start to its end, beside what no such command can avoid. Unix only.

On a tiny file that is importing the libraries; on a large one it is `pandas.read_csv`. The two
sides take turns, and the least time of each counts. "CPU" adds up all threads, and so stays
comparable on a busy machine; "waiting" is the time on the clock.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.harness import show
from benchmarks.speed import cohort

_IMPORTS = "import numpy, pandas, scipy.linalg, sklearn.base, matplotlib.pyplot"


def write_study(path: Path, n: int, n_points: int, gaps: float = 0.0) -> Path:
    values, y = cohort(n, n_points)
    values[np.random.default_rng(0).random(values.shape) < gaps] = np.nan
    pd.DataFrame(values.round(3)).assign(y=y).rename_axis("subject").to_csv(path)
    return path


def python(*words: Any) -> None:
    # An installed package is compiled once, and a checkout must be allowed the same.
    settings = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    subprocess.run([sys.executable, *words], check=True, capture_output=True, env=settings)


def fit(path: Path) -> None:
    python("-m", "pyfme", "fit", path, "y", "--out", path.with_suffix(""), "--overwrite")


def seconds(work: Callable[[], Any]) -> tuple[float, float]:
    """Of the CPU, with that of child processes, and of waiting."""
    cpu, clock = sum(os.times()[:4]), time.perf_counter()
    work()
    return sum(os.times()[:4]) - cpu, time.perf_counter() - clock


def side_by_side(
    ours: Callable[[], Any], theirs: Callable[[], Any], runs: int, target: float
) -> dict[str, float]:
    first, second = np.min([[seconds(ours), seconds(theirs)] for _ in range(runs)], axis=0)
    return {
        "CPU, s": first[0],
        "beside, s": second[0],
        "× CPU": first[0] / second[0],
        "× waiting": first[1] / second[1],
        "target": target,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--curves", type=int, default=5000, help="of the large files; 0 for none")
    parser.add_argument("--runs", type=int, default=3, help="of which the least counts")
    options, rows = parser.parse_args(), {}
    with tempfile.TemporaryDirectory() as folder:
        fit(tiny := write_study(Path(folder, "tiny.csv"), 40, 24))
        rows["40 × 24, beside the imports"] = side_by_side(
            partial(fit, tiny), partial(python, "-c", _IMPORTS), 2 * options.runs, 1.5
        )
        for gaps, target in ((0.0, 12.0), (0.05, 20.0)) if options.curves else ():
            large = write_study(Path(folder, "large.csv"), options.curves, 1440, gaps)
            rows[f"{options.curves:,} × 1,440, {gaps:.0%} gaps, beside read_csv"] = side_by_side(
                partial(fit, large), partial(pd.read_csv, large), options.runs, target
            )
    show("pyfme fit", pd.DataFrame(rows).T.rename_axis("file"))


if __name__ == "__main__":
    main()
