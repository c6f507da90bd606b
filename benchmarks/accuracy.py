"""The default estimator's error against its targets, on simulated curves."""

from typing import Any

import pandas as pd

from benchmarks import designs, harness
from pyfme import CalibratedRegression, CovarianceSeparation
from pyfme.baselines import SpectralTruncation

GROUPS = {
    "M1–M3, n = 100": designs.PAPER,
    "strong error, n = 1000": designs.STRONG,
    "M4–M6": designs.TRAILING,
    "broken assumptions": designs.HARD,
    "one component, small samples": designs.SMALL,
}


def errors(group: str, design: designs.Design, seed: int) -> list[dict[str, Any]]:
    draw = design.draw(seed)
    model = CalibratedRegression().fit(draw.W, draw.y)
    row = {
        "default": draw.error_of(model.coef_),
        "oracle": draw.error_of(draw.oracle()),
        "truncation": draw.error_of(SpectralTruncation().fit(draw.W, draw.y).coef_),
        "rank right": model.rank_ == draw.scores.shape[1],
    }
    return [{"group": group, "design": design.name, **row}]


def subgrid_rank(design: designs.PaperDesign, seed: int) -> list[dict[str, Any]]:
    """The paper's rule with our cut-off, given a band that just covers the error's."""
    draw, band = design.draw(seed), 0.0 if design.error == "iid" else design.bandwidth
    rank = CovarianceSeparation("completion", "subgrid", band).fit(draw.W).rank_
    return [{"design": design.name, "rank right": rank == draw.scores.shape[1]}]


def main() -> None:
    options = harness.parser(__doc__, draws=30).parse_args()
    tasks = [
        (group, design, seed)
        for group, cells in GROUPS.items()
        for design in cells
        for seed in range(options.draws)
    ]
    cells = harness.run(errors, tasks, options.jobs).groupby(["group", "design"], sort=False).mean()
    cells["× oracle"] = cells["default"] / cells["oracle"]
    cells["× truncation"] = cells["default"] / cells["truncation"]
    harness.show("Cells", cells)
    groups = cells.groupby("group", sort=False)
    overall = {
        "× oracle": groups["× oracle"].agg(harness.geometric_mean),
        "× truncation": groups["× truncation"].agg(harness.geometric_mean),
        "worst cell, × truncation": groups["× truncation"].max(),
        "rank right": groups["rank right"].mean(),
    }
    harness.show("Overall", pd.DataFrame(overall))
    tasks = [(design, seed) for design in designs.PAPER for seed in range(options.draws)]
    votes = harness.run(subgrid_rank, tasks, options.jobs)
    harness.show("The subgrid rule", votes.groupby("design", sort=False).mean())


if __name__ == "__main__":
    main()
