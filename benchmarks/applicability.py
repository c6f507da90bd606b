"""How often `applicability` flags ordinary held-out curves, and curves that were spoilt.

    python -m benchmarks.applicability FOLDER [NAME ...]

FOLDER holds CSV files with a column y and a column for each point of the curve, headed by its
position. Each set is split at random ten times, with 100 curves to train on (or three in four, if
that is fewer). The table gives percentages; "warns" is of the held-out batches of 20 ordinary
curves for which `predict` gives a warning.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import pyfme

SPLITS, TRAINED, BATCH = 10, 100, 20


def spoilt(curves, spread, random):
    """`spread` is the standard deviation between the training curves, averaged over the grid."""
    steps = max(1, curves.shape[1] // 50)
    noise = random.normal(0, spread, curves.shape)
    return {
        "ordinary": curves,
        "zeroed": 0 * curves,
        "negated": -curves,
        "10^-x": 10.0 ** -np.clip(curves, -30, 30),
        "offset 5 sd": curves + 5 * spread,
        "moved 2%": np.pad(curves[:, steps:], ((0, 0), (0, steps)), mode="edge"),
        "noise 1 sd": curves + noise,
        "noise 0.3 sd": curves + 0.3 * noise,
    }


def warns(model, curves):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", pyfme.FitWarning)
        model.predict(curves)
    return bool(caught)


def flagged(curves, y, seed):
    random = np.random.default_rng(seed)
    train, test = np.split(random.permutation(len(y)), [min(TRAINED, len(y) * 3 // 4)])
    model = pyfme.CalibratedRegression().fit(curves[train], y[train])
    new = spoilt(curves[test], np.sqrt(curves[train].var(axis=0).mean()), random)
    found = {name: model.applicability(each)["outside"].mean() for name, each in new.items()}
    batches = np.array_split(curves[test], max(1, len(test) // BATCH))
    return found | {"warns": np.mean([warns(model, batch) for batch in batches])}


def main(folder, *names):
    warnings.simplefilter("ignore", pyfme.FitWarning)
    rows = {}
    for path in sorted(Path(folder).glob("*.csv*")):
        if (name := path.name.partition(".")[0]) in names or not names:
            table = pd.read_csv(path)
            curves, y = table.drop(columns="y").to_numpy(float), table["y"].to_numpy(float)
            rows[name] = 100 * pd.DataFrame(flagged(curves, y, s) for s in range(SPLITS)).mean()
    print(pd.DataFrame(rows).T.round(1).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
