"""Slopes, confidence bands and prediction intervals on realistic designs, beside refund::pfr."""

from typing import Any

import numpy as np
import pandas as pd

from benchmarks import harness, peers, realistic
from pyfme import CalibratedRegression

GROUPS = {
    "usual, n = 100": realistic.usual(100),
    "usual, n = 1000": realistic.usual(1000),
    "others, n = 100": realistic.others(100),
    "others, n = 1000": realistic.others(1000),
}
_NORMAL_REACH = 1.96


def one_draw(group: str, design: realistic.Design, seed: int) -> list[dict[str, Any]]:
    draw, new = design.draw(seed), design.draw(seed + 10**6)
    model, spline = CalibratedRegression().fit(draw.W, draw.y), peers.pfr(draw.W, draw.y)
    limits = model.prediction_table(new.W)
    row = {
        "ideal": draw.error_of(draw.ideal()),
        "default": draw.error_of(model.coef_),
        "pfr": draw.error_of(spline.coef),
        **harness.coverage(model, draw.coef),
        "pfr, pointwise": np.mean(abs(spline.coef - draw.coef) <= _NORMAL_REACH * spline.std_error),
        "prediction": np.mean(
            (limits["prediction_lower"] <= new.y) & (new.y <= limits["prediction_upper"])
        ),
        "warned": float(bool(model.warnings_)),
    }
    return [{"group": group, "error": design.error, "cell": str(design), **row}]


def summarised(cells: pd.DataFrame) -> pd.Series:
    ratios = {
        "default ÷ ideal": cells["default"] / cells["ideal"],
        "pfr ÷ ideal": cells["pfr"] / cells["ideal"],
        "width ÷ needed": cells["pointwise width"]
        / (2 * _NORMAL_REACH * np.sqrt(cells["default"])),
    }
    shares = cells[["pointwise", "simultaneous", "pfr, pointwise", "prediction", "warned"]].mean()
    return pd.concat([pd.DataFrame(ratios).agg(harness.geometric_mean), shares])


def main() -> None:
    parser = harness.parser(__doc__, draws=8)
    parser.add_argument("--first-seed", type=int, default=1000, help="tuning used those below 1000")
    options = parser.parse_args()
    peers.require("refund")
    seeds = range(options.first_seed, options.first_seed + options.draws)
    tasks = [(name, x, seed) for name, designs in GROUPS.items() for x in designs for seed in seeds]
    draws = harness.run(one_draw, tasks, options.jobs)
    cells = draws.groupby(["group", "error", "cell"], sort=False).mean()
    harness.show("By error", cells.groupby(["group", "error"], sort=False).apply(summarised))
    harness.show("Overall", cells.groupby("group", sort=False).apply(summarised))


if __name__ == "__main__":
    main()
