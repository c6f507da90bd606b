"""One day, the mean of a week, and the days as replicates. week.md explains each step.

Usage: python vignettes/week.py [FOLDER]. Figures are saved only if FOLDER is given.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib import pyplot

import pyfme
from pyfme import plots


def save(name: str) -> None:
    for folder in map(Path, sys.argv[1:]):
        folder.mkdir(parents=True, exist_ok=True)
        pyplot.savefig(folder / name, dpi=85)
    pyplot.close()


truth = pyfme.datasets.simulate("M1", n=800, n_points=48, error="none")
random = np.random.default_rng(1)
level = random.normal(0, 2, (800, 7, 1))  # a busy or a quiet day
bouts = random.normal(0, 1.5, (800, 7, 24)).repeat(2, axis=2)  # each lasts an hour
days = truth.X.values[:, None, :] + level + bouts
days[:, 2:][random.random((800, 5)) < 0.4] = np.nan  # not worn
slope = truth.coef / 24  # the simulation's domain has length 1

print("== Three ways ==")
hours = {"domain": (0, 24), "name": "activity", "grid_name": "hour of the day"}
week = pyfme.Curves.from_replicates(days, **hours)
ways = {
    "One day": pyfme.Curves(days[:, 0], **hours),
    "Mean of days": pyfme.Curves(week.values, **hours),
    "Replicates": week,
}
fits = {name: pyfme.CalibratedRegression().fit(W, truth.y) for name, W in ways.items()}
all_day = pd.DataFrame({name: fit.contrast((0, 24)).iloc[0] for name, fit in fits.items()}).T
print(all_day[["estimate", "lower", "upper"]].assign(truth=slope @ week.weights).round(2))

model = fits.pop("Replicates")
_, (left, right) = pyplot.subplots(1, 2, figsize=(11, 3.8), layout="constrained")
plots.slope(model, fits | {"Truth": slope}, name="Replicates", regions=False, ax=left)
plots.reliability(model, ax=right)
save("week.png")

print("\n== The error ==")
print(model.separation_.test_banded_error())
print(model.separation_.replicate_table().round(2))

print("\n== The answer ==")
print(model.regions().drop(columns="p_value").round(3).to_string(index=False), end="\n\n")
windows = {"morning": (6, 12), "evening": (18, 24)}
table = model.sensitivity(windows).query("correction != 'full'")
inside = {name: (a < week.grid) & (week.grid < b) for name, (a, b) in windows.items()}
table["truth"] = [(slope * inside[name]) @ week.weights for name in table["term"]]
print(table.drop(columns=["std_error", "p_value"]).round(2).to_string(index=False))
