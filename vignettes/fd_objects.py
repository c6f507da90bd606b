"""fda's `fd` objects, to and from Python. fd-objects.md explains each step.

Usage: python vignettes/fd_objects.py [FOLDER]. Figures are saved only if FOLDER is given.
It needs R, rpy2 and fda.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from rpy2.robjects import FloatVector, r

import pyfme
import rbridge

scratch = tempfile.TemporaryDirectory()
folder = Path(sys.argv[1] if len(sys.argv) > 1 else scratch.name)
folder.mkdir(parents=True, exist_ok=True)
np.set_printoptions(precision=2, suppress=True)


def section(title: str) -> None:
    print(f"\n== {title} ==")


section("From an fd")
smooth = r("""
  times <- as.numeric(rownames(fda::gait))
  fda::smooth.basis(times, fda::gait, fda::create.bspline.basis(c(0, 1), 16))
""")
angles = rbridge.from_fd(smooth)
hip = angles["Hip Angle"]
in_r = r("function(smooth, t) t(fda::eval.fd(t, smooth$fd)[, , 1])")(smooth, FloatVector(hip.grid))
print(list(angles), hip, sep="\n")
print("Equal to eval.fd:", np.allclose(hip, np.asarray(in_r), rtol=0, atol=1e-9))

section("From a file")
path = Path(scratch.name, "smooth.rds")
r["saveRDS"](smooth, str(path))
print(rbridge.read_r(path, grid=np.linspace(0, 1, 21))["Knee Angle"])

section("The default estimator")
study = pyfme.datasets.simulate("M1", n=200, error="moving_average", random_state=1)
smooth_in = r("""function(curves, t, basis) {
  fda::smooth.basis(t, fda::eval.fd(t, curves), basis)$fd
}""")
raw, grid = rbridge.to_fd(study.W), study.W.grid
bases = {
    "40 B-splines": r("fda::create.bspline.basis(c(0, 1), 40)"),
    "7 Fourier functions": r("fda::create.fourier.basis(c(0, 1), 7)"),
}
versions = {"raw values": study.W}
for name, basis in bases.items():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        versions[name] = rbridge.from_fd(smooth_in(raw, FloatVector(grid), basis), grid)
    for warning in caught:
        print(f"{name}: {str(warning.message).partition(', and')[0]}.")

with warnings.catch_warnings():
    warnings.simplefilter("ignore", pyfme.FitWarning)  # they are counted below
    fits = {name: pyfme.CalibratedRegression().fit(W, study.y) for name, W in versions.items()}
true_share = study.error_variance.mean() / (study.error_variance.mean() + study.eigenvalues.sum())
print(f"\n{'':20}  rank  error share  squared error of the slope  warnings")
print(f"{'truth':20}{study.rank:6}{true_share:13.1%}")
for name, fit in fits.items():
    share, miss = fit.separation_.error_share_, (fit.coef_ - study.coef) ** 2 @ study.W.weights
    print(f"{name:20}{fit.rank_:6}{share:13.1%}{miss:28.3f}{len(fit.warnings_):10}")

figure = Figure(figsize=(9.5, 3), layout="compressed")
for ax, (name, W) in zip(figure.subplots(1, 3, sharey=True), versions.items(), strict=True):
    correlation = np.corrcoef(W.values - study.X.values, rowvar=False)
    image = ax.imshow(correlation, "RdBu_r", vmin=-1, vmax=1, origin="lower", extent=(0, 1, 0, 1))
    ax.set(title=name, xlabel="t")
figure.axes[0].set_ylabel("s")
figure.colorbar(image, ax=figure.axes, label="Correlation of the error")
figure.savefig(folder / "fd-error.png", dpi=90)

section("Back to fda")
knee = r("t(fda::gait[, , 2])")
model = pyfme.CalibratedRegression("completion", rank=4, bandwidth=0)
model.fit(rbridge.load_gait().hip, knee)
surface = rbridge.to_fd(model)
components = rbridge.to_fd(model, "eigenfunctions")
products = np.asarray(r("fda::inprod")(components, components))
print("Inner products, by fda:", np.abs(products), sep="\n")

r("""function(file, surface, components) {
  png(file, 860, 380, res = 90)
  on.exit(dev.off())
  par(mfrow = c(1, 2), mar = c(4, 4, 2, 1))
  fda::plot.fd(components, xlab = "Gait cycle", ylab = "Value", main = "Eigenfunctions", lwd = 2)
  t <- seq(0.025, 0.975, length.out = 80)
  contour(t, t, fda::eval.bifd(t, t, surface), xlab = "Hip", ylab = "Knee", main = "Slope")
}""")(str(folder / "fd-results.png"), surface, components)
scratch.cleanup()
