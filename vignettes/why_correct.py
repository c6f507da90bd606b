"""What correlated error does to a slope. why-correct.md explains each step.

Usage: python vignettes/why_correct.py [FOLDER]. Figures are saved only if FOLDER is given.
"""

import sys
from pathlib import Path

import numpy as np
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


def fits(data: pyfme.datasets.Simulation) -> list:
    models = [pyfme.CalibratedRegression(), pyfme.baselines.SpectralTruncation(n_splits=20)]
    return [model.fit(data.W, data.y) for model in models]


print("== One study ==")
data = study(300)
corrected, naive = fits(data)
print(f"Rank {corrected.rank_}; {corrected.separation_.error_share_:.0%} of the variance is error")
print(corrected.separation_.test_uncorrelated_error())

_, (left, right) = pyplot.subplots(1, 2, figsize=(11, 3.8), layout="constrained")
plots.denoised(corrected, ax=left)
plots.slope(corrected, {"Uncorrected": naive, "Truth": data.coef}, name="Corrected", ax=right)
save("why-slope.png")
plots.covariance(corrected)
save("why-covariance.png")

print("\n== More subjects ==")
print("         squared error of the slope    R² on noisy curves     R² on clean curves")
print("     n" + "    corrected  uncorrected" + "  corrected uncorrected" * 2)
new = study(5000, seed=1)
for n in (100, 1000, 10000):
    both = fits(study(n))
    errors = [np.mean((fit.coef_ - new.coef) ** 2) for fit in both]
    noisy = [fit.score(new.W, new.y) for fit in both]
    clean = [1 - np.var(fit.predict(new.X, error_free=True) - new.y) / new.y.var() for fit in both]
    print(f"{n:6}{errors[0]:13.4f}{errors[1]:13.4f}", *(f"{r2:10.3f}" for r2 in noisy + clean))
