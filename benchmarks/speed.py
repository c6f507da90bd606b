"""CPU time and memory against their targets. Both sides of each ratio are measured in this run."""

import argparse
import subprocess
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
import pandas as pd
from scipy.optimize import minimize

from benchmarks import harness, peers, realistic
from pyfme import CalibratedCoxRegression, CalibratedRegression, Curves, FitWarning, SubgridRank
from pyfme._common import Array, one_thread
from pyfme.datasets import simulate
from pyfme.measurement.completion.subgrids import Scree, draw_subgrids
from rbridge._installation import package_version, rscript

_SAMPLES = 10
# Timed inside R, so that nothing of the bridge counts against fdapace.
_FLM = """
fair <- list(methodMuCovEst = "smooth", methodXi = "CE", FVEthreshold = 0.95)
for (path in commandArgs(TRUE)) {
  data <- as.matrix(read.table(path))
  W <- fdapace::MakeFPCAInputs(tVec = (1:100 - 0.5) / 100, yVec = data[, -1])
  for (options in list(list(), fair)) {
    spent <- system.time(fdapace::FLM(data[, 1], list(W), optnsListX = list(options)))
    cat(sum(spent[1:2]), "")
  }
}"""
Rows = list[dict[str, Any]]


def seconds(work: Callable[[], Any], repeats: int = 3) -> float:
    """The least CPU time of several runs, summed over threads."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def mebibytes(work: Callable[[], Any]) -> float:
    """The most that `work` has allocated at any time."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def cohort(n: int, size: int) -> tuple[Array, Array]:
    """M3 with moving-average error, drawn in parts."""
    values, y, step = np.empty((n, size)), np.empty(n), max(1, 2**22 // size)
    window = size // 20
    for first in range(0, n, step):
        part = simulate("M3", min(step, n - first), size, error="none", random_state=first)
        shocks = np.random.default_rng([first, 1]).standard_normal((len(part.y), size + window))
        running = np.cumsum(shocks, axis=1) / np.sqrt(window)
        values[first : first + step] = part.X.values + running[:, window:] - running[:, :size]
        y[first : first + step] = part.y
    return values, y


def small() -> Rows:
    """Medians over samples of M3 with n = L = 100."""
    samples = [simulate("M3", random_state=seed) for seed in range(_SAMPLES)]
    fit = np.median([seconds(lambda d=d: CalibratedRegression().fit(d.W, d.y)) for d in samples])
    band = np.median([seconds(CalibratedRegression().fit(d.W, d.y).conf_band, 1) for d in samples])
    times = {"default fit": fit, "its confidence band": band}
    if rscript() and package_version("fdapace"):
        with tempfile.TemporaryDirectory() as folder:
            paths = [str(Path(folder, str(index))) for index in range(_SAMPLES)]
            for path, data in zip(paths, samples, strict=True):
                np.savetxt(path, np.column_stack([data.y, data.W]))
            printed = subprocess.check_output([str(rscript()), "-e", _FLM, *paths], text=True)
        theirs = np.median(np.array(printed.split(), dtype=float).reshape(-1, 2), axis=0)
        times["fdapace::FLM, defaults"], times["fdapace::FLM, smoothed"] = theirs
    else:
        print("fdapace is not installed, so it was not timed. Run `make r-setup`.")
    return [{"work": work, "seconds": t, "× default fit": t / fit} for work, t in times.items()]


def mgcv() -> Rows:
    """A default fit with its simultaneous confidence band, at n = 1000 and L = 100."""
    peers.require("mgcv")
    rows = []
    for design in realistic.usual(1000):
        draw = design.draw(1000)
        ours = seconds(lambda d=draw: CalibratedRegression().fit(d.W, d.y).conf_band())
        theirs = peers.gam_seconds(draw.W, draw.y)
        rows.append((f"error: {design.error}", ours, theirs, ours / theirs))
    cells = pd.DataFrame(rows, columns=["work", "seconds", "mgcv's seconds", "× mgcv"])
    groups = pd.concat([cells, cells.assign(work="all")]).groupby("work", sort=False)
    table = groups.median().assign(**{"× mgcv, at worst": groups["× mgcv"].max()})
    return table.reset_index().to_dict("records")


def questions() -> Rows:
    """After the confidence band, as a share of the fit without that, at n = 1000 and L = 100."""
    shares = []
    for design in realistic.usual(1000)[::5]:
        draw, model = design.draw(1000), CalibratedRegression()
        fit = seconds(partial(model.fit, draw.W, draw.y))
        model.conf_band()
        works = {"a contrast": partial(model.contrast, (0.2, 0.4)), "the regions": model.regions}
        shares.append({name: seconds(work, 1) / fit for name, work in works.items()})
    table = pd.DataFrame(shares)
    return [
        {"work": name, "× the fit": table[name].median(), "at worst": table[name].max()}
        for name in table
    ]


def _with_bands(curves: dict[str, Array], y: Array) -> None:
    model = CalibratedRegression().fit(curves, y)
    for name in curves:
        model.conf_band(curve=name)


def _separately(curves: dict[str, Array], y: Array) -> None:
    for values in curves.values():
        CalibratedRegression().fit(values, y).conf_band()


def several() -> Rows:
    """Curves of 300 × 30 with their confidence bands. Two in three have an effect."""
    rows, points = [], np.linspace(0, 99, 30).round().astype(int)
    for count in (2, 12, 30):
        designs = np.random.default_rng(count).choice(np.array(realistic.usual(300)), count)
        draws = [design.draw(1000 + place) for place, design in enumerate(designs)]
        curves = {f"curve {place}": draw.W[:, points] for place, draw in enumerate(draws)}
        y = np.sum([draw.y for place, draw in enumerate(draws) if place % 3 < 2], axis=0)
        apart, together = (seconds(partial(x, curves, y), 2) for x in (_separately, _with_bands))
        row = {"work": f"{count} curves", "seconds": together, "× separate fits": together / apart}
        rows.append(row | {"MiB": mebibytes(partial(_with_bands, curves, y))})
    return rows


def levels() -> Rows:
    """A slope for each level of a factor, at n = 1000 and L = 100."""
    draw, rows = realistic.Design("Matérn 5/2", "band 0.08", "sine", 1000).draw(1000), []
    times = np.random.default_rng(0).exponential(np.exp(-draw.linear))
    survival = pd.DataFrame({"time": np.minimum(times, 2), "event": times < 2})
    for name, model, y in (
        ("linear", CalibratedRegression(), draw.y),
        ("Cox", CalibratedCoxRegression(), survival),
    ):
        plain = seconds(partial(model.fit, draw.W, y), 2)
        for count in (2, 8):
            spent = seconds(partial(model.fit, draw.W, y, by=np.arange(1000) % count), 2)
            work = f"{name}, {count} levels"
            rows.append({"work": work, "seconds": spent, "× one slope": spent / plain})
    return rows


def subgrids() -> Rows:
    """The scree of 100 subgrids of M3, in one batch and by one scipy call a subgrid and rank."""
    data, rows = simulate("M3"), []
    covariance = np.cov(data.W.values.T)
    for name, rule, highest in (
        ("our constants, ranks 1–5", SubgridRank(), 5),
        ("as printed, ranks 1–10", SubgridRank.as_printed(), 10),
    ):
        points, masks = draw_subgrids(rule, data.W.axis, 0.05, np.random.default_rng(0))
        matrices, ranks = covariance[points[:, :, None], points[:, None, :]], range(1, highest + 1)
        scree, ours, theirs = (
            Scree(matrices, masks),
            np.zeros((100, highest)),
            np.zeros((100, highest)),
        )
        starts, spent = scree.components * np.sqrt(scree.unit), np.zeros(2)
        with one_thread():
            for rank in ranks:
                first = time.process_time()
                ours[:, rank - 1] = scree.misfit(rank)
                middle = time.process_time()
                theirs[:, rank - 1] = list(map(_by_scipy, matrices, masks, starts[:, :, :rank]))
                spent += middle - first, time.process_time() - middle
        row = {"work": name, "seconds": spent[0], "scipy's seconds": spent[1]}
        row["× faster"] = spent[1] / spent[0]
        row["objective ÷ scipy's, median"] = np.median(ours / theirs)
        row["the same, at the worst rank"] = np.max(ours.mean(axis=0) / theirs.mean(axis=0))
        rows.append(row)
    return rows


def _by_scipy(covariance: Array, mask: Array, start: Array) -> float:
    def objective(flat: Array) -> tuple[float, Array]:
        loadings = flat.reshape(start.shape)
        residual = (loadings @ loadings.T - covariance) * mask
        return float(np.vdot(residual, residual)), 4 * (residual @ loadings).ravel()

    return minimize(objective, start.ravel(), jac=True, method="L-BFGS-B").fun


def large() -> Rows:
    rows = []
    for n, size in ((10_000, 1440), (100_000, 1440), (200, 2000), (200, 20_000)):
        values, y = cohort(n, size)
        product = seconds(lambda W=values: W.T @ W) if n > size else np.nan
        for method in ("likelihood", "completion"):
            model = CalibratedRegression(method)
            spent = seconds(lambda m=model, W=values, y=y: m.fit(W, y), 2)
            row = {"work": f"n = {n:,}, L = {size:,}, {method}", "seconds": spent}
            row["× W.T @ W"] = spent / product
            row["MiB"] = mebibytes(lambda m=model, W=values, y=y: m.fit(W, y))
            rows.append(row | {"rank": model.rank_})
    return rows


def stores() -> Rows:
    """100,000 rows of 1,440 points, with weights or as four replicates a subject."""
    (values, y), rows = cohort(100_000, 1440), []
    product, weights = seconds(lambda: values.T @ values), np.linspace(1, 3, len(y))
    subjects = np.arange(len(y)) // 4
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder, "curves.npy"), values)
        held = {"memmap": np.load(path, mmap_mode="r")}
        held["Dask"] = da.from_array(values, (2000, -1), name=False)
        for store, W in held.items():
            for name, work in {
                "weights": lambda W=W: CalibratedRegression().fit(W, y, sample_weight=weights),
                "replicates and weights": lambda W=W: CalibratedRegression().fit(
                    Curves.from_replicates(W, subjects), y[::4], sample_weight=weights[::4]
                ),
            }.items():
                row = {"work": f"{store}, {name}", "seconds": (spent := seconds(work, 2))}
                rows.append(row | {"× W.T @ W": spent / product, "MiB": mebibytes(work)})
    return rows


def main() -> None:
    parts = {
        part.__name__: part
        for part in (small, mgcv, questions, several, levels, subgrids, large, stores)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=list(parts), action="append", help="default: all")
    warnings.simplefilter("ignore", FitWarning)
    for name in parser.parse_args().part or parts:
        harness.show(name, pd.DataFrame(parts[name]()).set_index("work"))


if __name__ == "__main__":
    main()
