"""The paper's analysis of the gait data, and the default's. gait.md explains each step.

Usage: python vignettes/gait.py [FOLDER]. Figures are saved only if FOLDER is given.
"""

import sys
import textwrap
import warnings
from pathlib import Path

import pandas as pd
from matplotlib import pyplot

import pyfme
import rbridge
from pyfme import plots

warnings.simplefilter("ignore", pyfme.FitWarning)  # they are printed below


def save(name: str) -> None:
    for folder in map(Path, sys.argv[1:]):
        folder.mkdir(parents=True, exist_ok=True)
        pyplot.savefig(folder / name, dpi=80)
    pyplot.close()


print("== The paper's analysis ==")
gait = pyfme.datasets.load_gait()
hip, knee = gait.hip, gait.knee
paper = pyfme.CalibratedRegression(method="completion", rank="essential", bandwidth=0)
naive = pyfme.baselines.SpectralTruncation()
for model in (paper, naive):
    model.fit(hip, knee)
    print(f"{type(model).__name__}: rank {model.rank_}, R² {model.score(hip, knee):.1%}")
print("Condition numbers:", paper.separation_.rank_evidence_.condition_numbers.round(1))

_, (left, right) = pyplot.subplots(1, 2, figsize=(11, 4), layout="constrained")
plots.denoised(paper, ax=left)
plots.error_variance(paper, ax=right)
save("gait-error.png")

print("\n== The error ==")
print(paper.separation_.test_uncorrelated_error())

print("\n== The default estimator ==")
default = pyfme.CalibratedRegression().fit(hip, knee)
print(f"Rank {default.rank_}, bandwidth {default.bandwidth_}")
for warning in default.warnings_:
    print(textwrap.fill(warning, 90))
plots.slope(default, {"Paper's estimator": paper, "Truncation": naive}, name="Default")
save("gait-slopes.png")

print("\n== On held-out children ==")
models = {"default": default, "paper": paper, "truncation": naive}
models["truncation at 5"] = pyfme.baselines.SpectralTruncation(rank=5)
try:
    models["fdapace, smoothed"] = rbridge.PaceRegression().fit(hip, knee)
    models["fdapace, defaults"] = rbridge.PaceRegression(options={})
except ImportError as reason:
    print("Without fdapace:", reason)
print(pyfme.compare(models, hip, knee)[["rank", "r2", "cv_r2", "cv_rmse"]].round(3))

print("\n== The answer ==")
bend = pd.Series(knee.values[:, 12], name="knee angle in early swing (degrees)")
model = pyfme.CalibratedRegression().fit(hip, bend)
print(model.summary().answers[0].text, end="\n\n")
print(model.regions().drop(columns="p_value").round(2).to_string(index=False), end="\n\n")
table = model.sensitivity({"stance": (0, 0.6), "swing": (0.6, 1)})
print(table.drop(columns=["std_error", "p_value"]).round(2).to_string(index=False))

_, (left, right) = pyplot.subplots(1, 2, figsize=(11, 4), layout="constrained")
plots.slope(model, uncorrected=True, ax=left)
plots.typical_curves(model, ax=right)
save("gait-answer.png")
