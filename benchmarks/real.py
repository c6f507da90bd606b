"""Held-out squared error on real curves, beside refund::pfr, ridge and partial least squares."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.cross_decomposition import PLSRegression
from sklearn.linear_model import RidgeCV
from sklearn.model_selection import KFold

from benchmarks import harness, peers
from pyfme import CalibratedRegression
from pyfme._common import Array

_MOST_DIRECTIONS = 20
_PEERS = ["pfr", "ridge", "PLS"]


def ridge(W: Array, y: Array, new: Array) -> Array:
    """With its penalty by leave-one-out cross-validation."""
    penalties = np.logspace(-10, 1, 45) * len(W) * W.var(axis=0).sum()
    return RidgeCV(penalties).fit(W, y).predict(new)


def _by_directions(W: Array, y: Array, new: Array, most: int) -> Array:
    """(new, most): the predictions of PLS with 1, 2, … directions."""
    model = PLSRegression(most, scale=False).fit(W, y)
    return y.mean() + np.cumsum(model.transform(new) * model.y_loadings_, axis=1)


def pls(W: Array, y: Array, new: Array) -> Array:
    """With its number of directions by five-fold cross-validation."""
    most = min(_MOST_DIRECTIONS, W.shape[1], 4 * len(W) // 5 - 2)
    losses = sum(
        np.sum((_by_directions(W[a], y[a], W[b], most) - y[b, None]) ** 2, axis=0)
        for a, b in KFold(5, shuffle=True, random_state=0).split(W)
    )
    return _by_directions(W, y, new, most)[:, np.argmin(losses)]


def held_out(name: str, W: Array, y: Array, train: Array, test: Array) -> list[dict[str, Any]]:
    data = W[train], y[train], W[test]
    model = CalibratedRegression().fit(W[train], y[train])
    predicted = {"default": model.predict(W[test]), "pfr": peers.pfr(*data).predicted}
    predicted |= {"ridge": ridge(*data), "PLS": pls(*data)}
    losses = {method: np.mean((x - y[test]) ** 2) / y.var() for method, x in predicted.items()}
    return [{"data": name, **losses, "warned": float(bool(model.warnings_))}]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="+", type=Path, help="CSV: a column y, then the curves")
    parser.add_argument("--splits", type=int, default=2, help="into five folds (default 2)")
    parser.add_argument("--train", type=int, help="fit on so many of each fold's other subjects")
    parser.add_argument("--jobs", type=int, default=-1)
    options, tasks = parser.parse_args(), []
    peers.require("refund")
    for path in options.tables:
        table = pd.read_csv(path)
        y, W = table.pop("y").to_numpy(float), table.to_numpy(float)
        for seed in range(options.splits):
            for train, test in KFold(5, shuffle=True, random_state=seed).split(W):
                train = np.random.default_rng([seed, test[0]]).permutation(train)[: options.train]
                tasks.append((path.name.partition(".")[0], W, y, train, test))
    losses = harness.run(held_out, tasks, options.jobs).groupby("data", sort=False).mean()
    ratios = losses[["default", *_PEERS]].div(losses[_PEERS].min(axis=1), axis=0)
    each = ratios.assign(**{"default's R²": 1 - losses["default"]}, warned=losses["warned"])
    harness.show("Squared error, over that of the best peer", each)
    harness.show("Overall", ratios.agg([harness.geometric_mean, "max"]))


if __name__ == "__main__":
    main()
