"""What correlated error does to a slope. why-correct.md explains each step.

Usage: python vignettes/why_correct.py [FOLDER]. Figures are saved only if FOLDER is given.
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


def study(n: int, seed: int = 0) -> pyfme.datasets.Simulation:
    return pyfme.datasets.simulate("M1", n, bandwidth=0.1, error_strength=3, random_state=seed)


data = study(1000)
model = pyfme.CalibratedRegression().fit(data.W, data.y)

_, (left, right) = pyplot.subplots(1, 2, figsize=(11, 3.8), layout="constrained")
plots.denoised(model, ax=left)
plots.slope(model, {"Truth": data.coef}, uncorrected=True, regions=False, ax=right)
save("why-slope.png")
plots.covariance(model)
save("why-covariance.png")

print("== More subjects ==")
new, rows = study(5000, seed=1), {}
for n in (100, 1000, 10000):
    sample = study(n)
    for correction in ("none", "auto"):
        fit = pyfme.CalibratedRegression(correction=correction).fit(sample.W, sample.y)
        error = np.mean((fit.coef_ - new.coef) ** 2)
        rows[n, correction] = {"slope's squared error": error, "R²": fit.score(new.W, new.y)}
print(pd.DataFrame(rows).T.rename_axis(["n", "correction"]).round(4))

print("\n== Where ==")
uncorrected = pyfme.CalibratedRegression(correction="none").fit(data.W, data.y)
for name, fit in {"Corrected": model, "Uncorrected": uncorrected}.items():
    print(name, fit.regions().drop(columns="p_value").round(2).to_string(index=False), sep="\n")

print("\n== How much ==")
spread = pyfme.datasets.simulate(n=1000, error="moving_average", bandwidth=0.15, error_strength=3)
models = {"bumps": model, "spread": pyfme.CalibratedRegression().fit(spread.W, spread.y)}
table = pd.concat({name: fit.sensitivity((0, 0.5)) for name, fit in models.items()}).droplevel(1)
table["truth"] = np.mean(data.coef * (data.W.grid < 0.5))
print(table[["correction", "estimate", "lower", "upper", "truth"]].round(2))
