"""From spectra to a prediction that can be put to use. spectra.md explains each step.

Usage: python vignettes/spectra.py [FOLDER]. Figures are saved only if FOLDER is given.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib import pyplot
from sklearn.cross_decomposition import PLSRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import pyfme


def save(name: str) -> None:
    for folder in map(Path, sys.argv[1:]):
        folder.mkdir(parents=True, exist_ok=True)
        pyplot.savefig(folder / name, dpi=85)
    pyplot.close()


random = np.random.default_rng(0)
nm = np.arange(1100, 2500, 7.0)


def band(centre, width):
    return np.exp(-(((nm - centre) / width) ** 2))


pure = {
    "protein": 0.6 * band(1510, 50) + band(2055, 45) + 0.9 * band(2180, 50),
    "water": band(1450, 60) + 2 * band(1940, 55),
    "fat": 0.5 * band(1210, 35) + band(1730, 35) + 1.5 * band(2310, 35),
    "starch": 0.4 * band(1200, 60) + 0.7 * band(1540, 90) + band(2100, 80),
}
percent = random.normal([12, 13, 4, 65], [1.5, 1.2, 0.8, 3], (420, 4))
absorbance = percent @ np.array(list(pure.values())) / 100
scatter, baseline = random.normal(1, 0.08, (420, 1)), random.normal(0.3, 0.05, (420, 1))
drift = random.normal(0, 0.003, (420, 50)).repeat(4, axis=1)  # shared by neighbouring wavelengths
X = scatter * absorbance + baseline + drift + random.normal(0, 0.001, absorbance.shape)
protein = percent[:, 0] + random.normal(0, 0.15, 420)  # the reference method has error too
X, X_new, y, y_new = X[:120], X[120:], protein[:120], protein[120:]

print("== Beside PLS ==")


def snv(spectra):
    return (spectra - spectra.mean(axis=1, keepdims=True)) / spectra.std(axis=1, keepdims=True)


pls = GridSearchCV(PLSRegression(scale=False), {"n_components": range(1, 11)})
pipelines = {
    "PLS": make_pipeline(FunctionTransformer(snv), pls),
    "pyfme": make_pipeline(FunctionTransformer(snv), pyfme.CalibratedRegression()),
}
for name, pipeline in pipelines.items():
    errors = pipeline.fit(X, y).predict(X_new).ravel() - y_new
    print(f"{name:6} root mean squared error {np.sqrt(np.mean(errors**2)):.3f}")

print("\n== Intervals ==")
pipeline = pipelines["pyfme"]
predicted, std = pipeline.predict(X_new, return_std=True)
model, prepare = pipeline[-1], pipeline[:-1].transform
table = model.prediction_table(prepare(X_new))
inside = (table["prediction_lower"] < y_new) & (y_new < table["prediction_upper"])
print(table.assign(std=std, reference=y_new).head(3).round(2).to_string())
print(f"The 95% prediction intervals hold {inside.mean():.0%} of the reference values.")

print("\n== Flagged samples ==")
one = X_new[0]
odd = {
    "ordinary": one,
    "in transmittance": 10**-one,
    "moved by 7 nm": np.append(one[1:], one[-1]),
    "noisy": one + random.normal(0, 0.02, len(nm)),
    "contaminated": one + 0.04 * band(1650, 30),
    "very wet": one + 0.15 * pure["water"],
}
batch = pyfme.Curves(prepare(np.array(list(odd.values()))), labels=list(odd))
flags = model.applicability(batch)
with warnings.catch_warnings(record=True) as caught:
    flags["predicted"] = model.predict(batch)
print(flags.round(2).to_string())
ordinary = model.applicability(prepare(X_new))
print(f"Of {len(ordinary)} ordinary spectra, {ordinary['outside'].sum()} are flagged.")
print(f"predict gave {len(caught)} warning.")

_, (left, middle, right) = pyplot.subplots(1, 3, figsize=(13, 3.8), layout="constrained")
left.plot(nm, X[:25].T, color="tab:blue", linewidth=0.5)
left.set(xlabel="wavelength (nm)", ylabel="absorbance", title="Spectra as measured")
middle.errorbar(y_new[:40], predicted[:40], 2 * std[:40], fmt="o", markersize=3, linewidth=0.7)
middle.axline((12, 12), slope=1, color="grey", linewidth=0.8)
middle.set(xlabel="reference protein (%)", ylabel="predicted (%)", title="New samples, ± 2 std")
right.loglog(ordinary["t2"], ordinary["q"], ".", markersize=3)
right.loglog(flags["t2"].iloc[1:], flags["q"].iloc[1:], "x", color="tab:red")
for name, row in flags.iloc[1:].iterrows():
    right.annotate(name, (row["t2"], row["q"]), (5, -3), textcoords="offset points", fontsize=8)
right.axhline(1, color="grey", linewidth=0.8)
right.axvline(1, color="grey", linewidth=0.8)
right.set_xlim(0.05, 5000)
right.set(xlabel="T² over its limit", ylabel="Q over its limit", title="Applicability")
save("spectra.png")

print("\n== Export ==")
spectra = pyfme.Curves(prepare(X), nm, name="SNV absorbance", grid_name="wavelength (nm)")
final = pyfme.CalibratedRegression().fit(spectra, y)
vector = pd.Series(final.prediction_coef_ * spectra.weights, nm, name="coefficient")
by_hand = final.prediction_intercept_ + prepare(X_new) @ vector.to_numpy()
with tempfile.TemporaryDirectory() as folder:
    final.save(Path(folder, "protein.pyfme"))
    again = pyfme.load(Path(folder, "protein.pyfme"))
print("The vector gives the saved fit's predictions:", end=" ")
print(np.allclose(by_hand, again.predict(prepare(X_new))))
