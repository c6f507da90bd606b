"""The paper's experiments and harder ones: every estimator's error, with its Monte Carlo error."""

import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import designs, harness, study_figures
from pyfme import CalibratedRegression, EssentialRank, SubgridRank
from pyfme._common import Array
from pyfme.baselines import Simex, SpectralTruncation
from rbridge import PaceRegression
from rbridge._installation import package_version, rpy2_starts, rscript

_HARDER = (
    "heavy-tailed error",
    "autoregressive error, 0.8",
    "no error",
    "rank 8",
    "n = 30",
)
GROUPS = {
    "M1–M3": designs.PAPER,
    "M4–M6": [design for design in designs.TRAILING if design.n == 100],
    "harder": [designs.PaperDesign("M3", strength=10)]
    + [design for design in designs.HARD if design.name in _HARDER],
}


def slopes(design: designs.Design, seed: int, with_r: bool) -> dict[str, Array]:
    """By estimator. One that refuses the data gives NaN."""
    draw = design.draw(seed)
    rule = EssentialRank if design in designs.TRAILING else SubgridRank
    truncation = SpectralTruncation().fit(draw.W, draw.y)
    estimators: dict[str, Any] = {
        "default": CalibratedRegression(),
        "paper, our constants": CalibratedRegression("completion", rule()),
        "paper, as printed": CalibratedRegression("completion", rule.as_printed(), 0.25),
        "SIMEX": Simex(rank=truncation.rank_),
    }
    if with_r:
        estimators |= {
            "fdapace, smoothed": PaceRegression(),
            "fdapace, defaults": PaceRegression({}),
        }
    found = {"oracle": draw.oracle(), "truncation": truncation.coef_}
    for name, estimator in estimators.items():
        try:
            found[name] = estimator.fit(draw.W, draw.y).coef_
        except ValueError:
            found[name] = np.full_like(draw.coef, np.nan)
    return found


def errors(design: designs.Design, seed: int, with_r: bool) -> list[dict[str, Any]]:
    draw = design.draw(seed)
    return [{name: draw.error_of(slope) for name, slope in slopes(design, seed, with_r).items()}]


def scikit_fda_errors(design: designs.Design, count: int, python: str) -> list[float]:
    draws = [design.draw(seed) for seed in range(count)]
    with tempfile.TemporaryDirectory() as folder:
        given, found = Path(folder, "draws.npz"), Path(folder, "slopes.npy")
        curves, responses = [draw.W.values for draw in draws], [draw.y for draw in draws]
        np.savez(given, W=curves, y=responses, grid=draws[0].W.grid, rank=draws[0].oracle_rank)
        subprocess.run(
            [python, Path(__file__).with_name("scikit_fda.py"), given, found], check=True
        )
        return [draw.error_of(slope) for draw, slope in zip(draws, np.load(found), strict=True)]


def with_error(values: pd.Series) -> str:
    """The mean and its standard error; and how many draws were refused, if any."""
    if values.isna().all():
        return "refused"
    mean, error = values.mean(), values.sem()
    decimals = max(0, 1 - int(np.floor(np.log10(max(error, mean / 100)))))
    refused = f", {values.isna().sum()} refused" * int(values.isna().any())
    return f"{mean:,.{decimals}f} ({error:,.{decimals}f}){refused}"


def main() -> None:
    parser = harness.parser(__doc__, draws=100)
    parser.add_argument("--scikit-fda", metavar="PYTHON", help="a Python that has scikit-fda")
    parser.add_argument("--out", type=Path, default=Path("benchmarks/results"))
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    with_r = bool(rscript() and package_version("fdapace") and rpy2_starts())
    if not with_r:
        print("fdapace is left out: `pyfme doctor` says what is missing.")

    cells = {}
    for group, members in GROUPS.items():
        for design in members:
            tasks = [(design, seed, with_r) for seed in range(options.draws)]
            cell = cells[group, design.name] = harness.run(errors, tasks, options.jobs)
            if options.scikit_fda:
                cell["scikit-fda"] = scikit_fda_errors(design, options.draws, options.scikit_fda)
            table = pd.concat(cells, names=["group", "design", "draw"])
            table.to_csv(options.out / "errors.csv")
    report(table, options.out)
    shown = [design for design in designs.PAPER + designs.TRAILING if study_figures.shows(design)]
    first = {design: harness.quietly(slopes, (design, 0, with_r)) for design in shown}
    study_figures.save_slopes(first, options.out / "study-slopes.png")


def report(table: pd.DataFrame, folder: Path) -> None:
    cells = table.groupby(["group", "design"], sort=False)
    ratios = cells.mean().div(cells.mean()["oracle"], axis=0).drop(columns="oracle")
    overall = ratios.groupby("group", sort=False).agg(harness.geometric_mean)
    harness.show("Times the oracle's error", overall.T.rename_axis("estimator"))
    for group, texts in cells.agg(with_error).groupby("group", sort=False):
        harness.show(str(group), texts.droplevel("group"))
    study_figures.save_ratios(ratios, folder / "study-errors.png")


if __name__ == "__main__":
    main()
