"""Do limits and tests hold in the logistic, Poisson and Cox models, on signals that trail off?

The true log odds, log rate or log hazard has a standard deviation of 1. For each question, the
draws cycle through the signals and slopes of `realistic.py`.
"""

from typing import Any

import numpy as np
import pandas as pd

import pyfme
from benchmarks import harness
from benchmarks.realistic import ERRORS, GRID, SIGNALS, SLOPES, Design, Draw
from pyfme._common import Array

FAMILIES = {
    "logistic": pyfme.CalibratedLogisticRegression,
    "Poisson": pyfme.CalibratedPoissonRegression,
    "Cox": pyfme.CalibratedCoxRegression,
}
QUARTERS = {f"quarter {k + 1}": (k / 4, (k + 1) / 4) for k in range(4)}
# The variance of a weak linear predictor, times n and the information of a subject.
_WEAK = 16
_INFORMATION = {"logistic": 1 / 4, "Poisson": 1, "Cox": 2 / 3}
_NEW = 20

Rows = list[dict[str, Any]]


def response(family: str, linear: Array, random: np.random.Generator) -> Any:
    if family == "logistic":
        return random.logistic(linear) > 0
    if family == "Poisson":
        return random.poisson(np.exp(linear))
    time, end = random.exponential(np.exp(-linear)), random.exponential(2, len(linear))
    return pd.DataFrame({"time": np.minimum(time, end), "event": time <= end})


def _drawn(error: str, n: int, seed: int) -> tuple[Draw, np.random.Generator]:
    signal, slope = list(SIGNALS)[seed % len(SIGNALS)], list(SLOPES)[seed % len(SLOPES)]
    random = np.random.default_rng([seed, n, *error.encode()])
    return Design(signal, error, slope, n).draw(seed), random


def confounded(family: str, error: str, n: int, seed: int) -> Rows:
    """A covariate that follows the true curve and has no effect."""
    draw, random = _drawn(error, n, seed)
    followed = draw.linear if seed // len(SIGNALS) % 2 else draw.X[:, 25:50].mean(axis=1)
    z = followed / followed.std() + random.normal(size=n)
    model = FAMILIES[family]().fit(draw.W, response(family, draw.linear, random), {"z": z})
    found = model.coefficient_table().iloc[-1]
    row = {"significant": found.p_value < 0.05, "estimate": found.estimate}
    row["excludes ±0.5"] = np.mean([found.lower > -0.5, found.upper < 0.5])
    return [{"family": family, "n": n, "error": error, "std_error": found.std_error} | row]


def windows(family: str, error: str, n: int, seed: int) -> Rows:
    """One more unit on each quarter of the domain, the pattern that matters most, and regions."""
    draw, random = _drawn(error, n, seed)
    model = FAMILIES[family]().fit(draw.W, response(family, draw.linear, random))
    found, truth = model.contrast(QUARTERS), draw.coef.reshape(4, -1).mean(axis=1) / 4
    # The change of the curve that goes with one more unit of the linear predictor.
    pattern = draw.X.T @ draw.linear / (draw.linear @ draw.linear)
    along, regions = model.contrast(pattern).iloc[0], model.regions()
    means = [draw.coef[(x.start <= GRID) & (x.end >= GRID)].mean() for x in regions.itertuples()]
    row = {
        "coverage": np.mean((found.lower <= truth) & (truth <= found.upper)),
        "variance": np.mean(found.std_error**2),
        "loss": np.mean((found.estimate - truth) ** 2),
        "share of effect": along.estimate,
        "its coverage": along.lower <= 1 <= along.upper,
        "region named": len(regions) > 0,
        "region wrong": np.any(np.multiply(means, regions.estimate) <= 0),
    }
    return [{"family": family, "n": n, "error": error} | row]


def no_effect(family: str, error: str, n: int, seed: int) -> Rows:
    """The test of the curve, with no effect and with a weak one."""
    (draw, random), row = _drawn(error, n, seed), {}
    for name, size in (("size", 0), ("power", np.sqrt(_WEAK / _INFORMATION[family] / n))):
        model = FAMILIES[family]().fit(draw.W, response(family, size * draw.linear, random))
        row[name] = model.test_no_effect().p_value < 0.05
    return [{"family": family, "n": n, "error": error} | row]


def survival(family: str, error: str, n: int, seed: int) -> Rows:
    """Limits for the survival of new subjects, and the size of the test of proportional hazards."""
    (draw, random), times = _drawn(error, n + _NEW, seed), np.array([0.25, 0.75, 1.5])
    model = FAMILIES[family]().fit(draw.W[_NEW:], response(family, draw.linear[_NEW:], random))
    # Given the measured curve, the true log hazard is normal.
    mean = draw.W @ draw.calibration @ draw.coef / len(GRID)
    nodes, weights = np.polynomial.hermite_e.hermegauss(20)
    hazards = np.exp(mean[:_NEW, None] + np.std(draw.linear - mean) * nodes)
    truth = np.average(np.exp(-hazards[:, None] * times[:, None]), 2, weights).ravel()
    found = model.survival_table(draw.W[:_NEW], times=times)
    row = {
        "coverage": np.mean((found.lower <= truth) & (truth <= found.upper)),
        "variance": np.mean(found.std_error**2),
        "loss": np.mean((found.estimate - truth) ** 2),
        "size": model.test_proportional_hazards().p_value.iloc[-1] < 0.05,
    }
    return [{"family": family, "n": n, "error": error} | row]


QUESTIONS = {each.__name__: each for each in (confounded, windows, no_effect, survival)}


def main() -> None:
    parser = harness.parser(__doc__, draws=48)
    parser.add_argument("--questions", nargs="+", choices=QUESTIONS, default=list(QUESTIONS))
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--errors", nargs="+", choices=ERRORS, default=list(ERRORS))
    parser.add_argument("--sizes", nargs="+", type=int, default=[200, 2000])
    chosen = parser.parse_args()
    cells = [(a, b, n) for a in chosen.families for n in chosen.sizes for b in chosen.errors]
    for question in map(QUESTIONS.get, chosen.questions):
        tasks = [(*cell, seed) for cell in cells for seed in range(chosen.draws)]
        if not (tasks := [task for task in tasks if question is not survival or task[0] == "Cox"]):
            continue
        rows = harness.run(question, tasks, chosen.jobs)
        table = rows.groupby(["family", "n", "error"], sort=False).mean()
        if "loss" in table:
            table["width"] = np.sqrt(table.pop("variance") / table.pop("loss"))
        harness.show(question.__doc__, table)


if __name__ == "__main__":
    main()
