"""A fit on a file that is larger than the memory the process may take. Linux only."""

import argparse
import resource
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from pyfme import CalibratedRegression
from pyfme.datasets import simulate

_POINTS, _STEP = 1440, 500


def write_cohort(path: Path, n: int) -> tuple[np.ndarray, np.ndarray]:
    """Returns the response and the true slope."""
    values, y = np.lib.format.open_memmap(path, "w+", float, (n, _POINTS)), np.empty(n)
    for first in range(0, n, _STEP):
        count = min(_STEP, n - first)
        part = simulate("M3", count, _POINTS, error_strength=10, random_state=first)
        values[first : first + count], y[first : first + count] = part.W.values, part.y
    return y, part.coef


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--curves", type=int, default=100_000)
    parser.add_argument("--cap", type=int, default=200, help="MiB beyond what Python has at start")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "curves.npy")
        y, slope = write_cohort(path, options.curves)
        print(f"File: {path.stat().st_size / 2**20:,.0f} MiB. Cap: {options.cap} MiB.")
        # This limit counts all that is allocated, and not a file that is mapped for reading.
        limit = psutil.Process().memory_info().data + options.cap * 2**20
        resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))
        try:
            print("Loading the file whole:", np.load(path).shape)
        except MemoryError:
            print("Loading the file whole: MemoryError")
        start = time.process_time()
        fit = CalibratedRegression().fit(np.load(path, mmap_mode="r"), y)
        seconds, error = time.process_time() - start, np.mean((fit.coef_ - slope) ** 2)
        print(
            f"Fitting its memmap: {seconds:.1f} CPU s, rank {fit.rank_}, squared error {error:.2g}"
        )


if __name__ == "__main__":
    main()
