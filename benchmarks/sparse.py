"""Slopes from three to ten measurements a subject, at random times, beside tuned fdapace."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import harness, peers, realistic
from pyfme import CalibratedRegression, Curves
from pyfme._common import Array
from pyfme.datasets import simulate

# True curves are drawn at the midpoints of so many cells, and are straight between them.
FINE = (np.arange(400) + 0.5) / 400
_LAGS = np.abs(FINE[:, None] - FINE)
_PACE_WIDTHS = (0.05, 0.1)
KERNELS = {
    "Brownian": np.minimum.outer(FINE, FINE),
    "Matérn 5/2": (1 + (r := np.sqrt(5) * _LAGS / 0.15) + r**2 / 3) * np.exp(-r),
}
_SLOPES = (
    np.sin(2 * np.pi * FINE),
    np.exp(-(((FINE - 0.4) / 0.1) ** 2) / 2),
    np.exp(-(((FINE - 0.25) / 0.07) ** 2) / 2) - np.exp(-(((FINE - 0.7) / 0.09) ** 2) / 2),
)


@dataclass(frozen=True)
class Draw:
    """`linear` is the integral of `coef` times each true curve, and `y` is that with noise."""

    table: pd.DataFrame
    X: Array
    coef: Array
    linear: Array
    y: Array

    @property
    def W(self) -> Curves:
        return Curves.from_long(self.table, domain=(0, 1))


def draw(signal: str, band: float, n: int, seed: int) -> Draw:
    """The error has a standard deviation of 0.5, and is a moving average of length `band`."""
    random = np.random.default_rng([seed, n, *signal.encode()])
    if signal in KERNELS:
        root = realistic.root_of(KERNELS[signal] / KERNELS[signal].diagonal().mean())
        coef = _SLOPES[seed % len(_SLOPES)]
        X, noise = random.normal(size=(n, len(FINE))) @ root.T, 0.5
        coef = coef * len(FINE) / np.linalg.norm(coef @ root)
    else:
        data = simulate(signal, n, len(FINE), error="none", random_state=random.integers(2**31))
        X, coef, noise = data.X.values, data.coef, 1.0
    times = np.sort(random.uniform(size=(n, 10)))
    lags = np.abs(times[:, :, None] - times[:, None, :])
    root = np.linalg.cholesky(np.maximum(1 - lags / band, 0) if band else np.eye(10))
    values = np.array([np.interp(t, FINE, x) for t, x in zip(times, X, strict=True)])
    values += 0.5 * (root @ random.normal(size=(n, 10, 1)))[..., 0]
    kept = random.permuted(np.arange(10) < random.integers(3, 11, (n, 1)), axis=1)
    table = pd.DataFrame({"subject": kept.nonzero()[0], "time": times[kept], "value": values[kept]})
    linear = X @ coef / len(FINE)
    return Draw(table, X, coef, linear, linear + noise * random.normal(size=n))


def one_draw(signal: str, band: float, n: int, seed: int) -> list[dict[str, Any]]:
    data, start = draw(signal, band, n, seed), time.perf_counter()
    model = CalibratedRegression().fit(data.W, data.y)
    row = {"seconds": time.perf_counter() - start}
    truth = np.interp(model.grid_, FINE, data.coef)

    def relative_error(slope: Array) -> float:
        return float(np.mean((slope - truth) ** 2) / np.mean(truth**2))

    row |= {"default": relative_error(model.coef_), **harness.coverage(model, truth)}
    null = CalibratedRegression().fit(data.W, np.random.default_rng(seed).permutation(data.y))
    row["size"] = float(null.test_no_effect().p_value < 0.05)
    for width in _PACE_WIDTHS:
        slopes, row["fdapace's seconds"] = peers.pace(data.table, data.y, width, model.grid_)
        row |= {f"tuned {width} {k}": relative_error(x) for k, x in enumerate(slopes)}
    return [{"signal": signal, "error band": str(band), **row}]


def main() -> None:
    parser = harness.parser(__doc__, draws=12)
    parser.add_argument("--subjects", type=int, default=1000)
    options, signals = parser.parse_args(), ("M1", "M3", "Brownian", "Matérn 5/2")
    peers.require("fdapace")
    cells = [(signal, band, options.subjects) for signal in signals for band in (0, 0.15)]
    tasks = [(*cell, 1000 + seed) for cell in cells for seed in range(options.draws)]
    table = harness.run(one_draw, tasks, options.jobs).fillna(np.inf)
    table = table.groupby(["signal", "error band"], sort=False).mean()
    # fdapace gets the bandwidth and rank that turn out best in each cell.
    tuned = table.filter(like="tuned")
    table.insert(2, "fdapace", tuned.min(axis=1))
    harness.show("The slope's relative squared error", table.drop(columns=tuned.columns))


if __name__ == "__main__":
    main()
