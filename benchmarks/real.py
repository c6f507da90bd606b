"""Held-out R² on real curves: gait, and any tables that are named on the command line."""

import argparse
from pathlib import Path
from typing import Any

import pandas as pd
from sklearn.model_selection import KFold

from benchmarks import harness
from pyfme import CalibratedRegression, compare
from pyfme.baselines import SpectralTruncation
from pyfme.datasets import load_gait


def held_out(name: str, W: Any, y: Any, seed: int) -> list[dict[str, Any]]:
    estimators = {"default": CalibratedRegression(), "truncation": SpectralTruncation()}
    r2 = compare(estimators, W, y, cv=KFold(5, shuffle=True, random_state=seed))["cv_r2"]
    return [{"data": name, **r2, "difference": r2["default"] - r2["truncation"]}]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "tables",
        nargs="*",
        metavar="CSV:COLUMN",
        help="a subject a row, with the response in COLUMN and the grid as the other headers",
    )
    parser.add_argument("--splits", type=int, default=5, help="into five folds (default 5)")
    parser.add_argument("--jobs", type=int, default=-1)
    options, gait = parser.parse_args(), load_gait()
    data = [("gait", gait.hip, gait.knee)]
    for given in options.tables:
        path, _, column = given.rpartition(":")
        table = pd.read_csv(path)
        points = [name for name in table if name[0].isdigit()]
        # Truncation takes no missing values.
        table = table.dropna(subset=[column, *points])
        data.append((Path(path).stem, table[points], table[column]))
    tasks = [(*each, seed) for each in data for seed in range(options.splits)]
    splits = harness.run(held_out, tasks, options.jobs).groupby("data", sort=False)
    harness.show("Held-out R²", splits.mean().assign(worst=splits["difference"].min()))


if __name__ == "__main__":
    main()
