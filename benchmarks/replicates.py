"""Slopes from replicates, simulated and real, beside MECfda and refund::pfr on the mean."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import harness, peers, realistic
from pyfme import CalibratedRegression, Curves
from pyfme._common import Array
from pyfme.datasets import simulate

Rows = list[dict[str, Any]]
_METHODS: dict[str, Callable[[Array, Array], Array]] = {
    "pyfme, replicates": lambda x, y: (
        CalibratedRegression().fit(Curves.from_replicates(x), y).coef_
    ),
    "pyfme, mean": lambda x, y: CalibratedRegression().fit(x.mean(axis=1), y).coef_,
    "pfr, mean": lambda x, y: peers.pfr(x.mean(axis=1), y).coef,
    "MECfda": peers.mecfda,
}
_DAYS = 4


def judged(estimate: Array, truth: Array, covariance: Array) -> dict[str, float]:
    """Both on the true curves, as shares of the effect's variance."""
    effect, miss = truth @ covariance @ truth, estimate - truth
    return {
        "share of the effect": estimate @ covariance @ truth / effect,
        "squared error": miss @ covariance @ miss / effect,
    }


def compared(data: str, days: Array, y: Array, truth: Array, covariance: Array) -> Rows:
    rows = []
    for name in _METHODS if days.shape[1] > 1 else ("pyfme, mean", "pfr, mean"):
        start = time.perf_counter()
        row = judged(_METHODS[name](days, y), truth, covariance)
        rows.append({"data": data, "method": name, **row, "seconds": time.perf_counter() - start})
    return rows


def simulated(seed: int) -> Rows:
    data = simulate("M1", 400, 50, error="offset", replicates=2, random_state=seed)
    days = data.W.store.rows[data.W.store.order].reshape(400, 2, 50)
    return compared("M1 with an offset, 2 seen", days, data.y, data.coef, np.cov(data.X.values.T))


def unequal(signal: str, seed: int) -> Rows:
    """One to four replicates a subject, whose error has an offset."""
    random = np.random.default_rng([seed, 5])
    counts = random.integers(1, 5, 400)
    if signal in realistic.SIGNALS:
        draw = realistic.Design(signal, "none", list(realistic.SLOPES)[seed % 3], 400).draw(seed)
        X, y, truth = draw.X, draw.y, draw.coef
    else:
        data = simulate(signal, 400, error="none", random_state=seed)
        X, y, truth = data.X.values, data.y, data.coef
    subjects, root = np.arange(400).repeat(counts), realistic.root_of(realistic.ERRORS["band 0.08"])
    rows = X[subjects] + random.normal(size=(len(subjects), 100)) @ root.T
    rows += random.normal(0, 0.7, (len(subjects), 1))
    model = CalibratedRegression().fit(Curves.from_replicates(rows, subjects), y)
    row = judged(model.coef_, truth, np.cov(X.T))
    return [{"signal": signal, **row, **harness.coverage(model, truth)}]


def real(name: str, days: Array, seen: int, seed: int) -> Rows:
    """The response is made from days that no method sees, so its slope is known."""
    n, count, size = days.shape
    days, random = days - days.mean(axis=0), np.random.default_rng([seed, 6])
    total, own = days.sum(axis=1), days.reshape(-1, size)
    root = realistic.root_of((total.T @ total - own.T @ own) / (n * count * (count - 1)))
    slope = list(realistic.SLOPES.values())[seed % 3]
    slope = np.interp((np.arange(size) + 0.5) / size, realistic.GRID, slope)
    days = days[:, random.permutation(count)]
    y = days[:, seen:].mean(axis=1) @ slope + 0.3 * np.linalg.norm(slope @ root) * random.normal(
        size=n
    )
    return compared(f"{name}, {seen} seen", days[:, :seen], y / size, slope, root @ root.T)


def read_days(path: Path) -> Array:
    table = pd.read_csv(path).groupby("subject").head(_DAYS).sort_values("subject", kind="stable")
    values = table.loc[:, pd.to_numeric(table.columns, errors="coerce").notna()].to_numpy()
    return values.reshape(-1, _DAYS, values.shape[1])


def main() -> None:
    parser = harness.parser(__doc__, draws=24)
    parser.add_argument(
        "tables", nargs="*", type=Path, help="CSV: subject, and 4 or more days each"
    )
    options = parser.parse_args()
    peers.require("refund", "MECfda")
    seeds, signals = range(options.draws), ("M1", "M3", "Brownian", "Matérn 5/2")
    tasks = [(signal, seed) for signal in signals for seed in range(4 * options.draws)]
    table = harness.run(unequal, tasks, options.jobs)
    harness.show("One to four replicates", table.groupby("signal", sort=False).mean())
    data = {path.name.partition(".")[0]: read_days(path) for path in options.tables}
    days = [(*each, seen, seed) for each in data.items() for seen in (1, 2) for seed in seeds]
    tables = [harness.run(simulated, [(seed,) for seed in seeds], options.jobs)]
    table = pd.concat([*tables, harness.run(real, days, options.jobs)])
    cells = table.groupby(["data", "method"], sort=False)
    # The median time, since a worker's first call loads R's packages.
    harness.show("Beside the peers", cells.mean().assign(seconds=cells["seconds"].median()))


if __name__ == "__main__":
    main()
