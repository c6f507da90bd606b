"""Do contrasts, regions, covariates' limits and tests hold, where the right answer is known?"""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import harness, realistic
from pyfme import CalibratedRegression, Curves
from pyfme._common import Array

Rows = list[dict[str, Any]]
_GRID = realistic.GRID
_QUARTERS = {quarter: (quarter / 4, (quarter + 1) / 4) for quarter in range(4)}


def _drawn(group: str, error: str, n: int, seed: int) -> tuple[realistic.Draw, Array, Any]:
    """A draw, a response of which its curves explain half, and a generator for the rest."""
    tables = (realistic.SIGNALS, realistic.SLOPES)
    if group == "others":
        tables = (realistic.OTHER_SIGNALS, realistic.OTHER_SLOPES)
    random = np.random.default_rng([seed, n, 11])
    signal, slope = (random.choice(list(table)) for table in tables)
    draw = realistic.Design(signal, error, slope, n).draw(seed)
    return draw, draw.linear + random.normal(size=n), random


def _null_covariate(W: Any, y: Array, followed: Array, random: Any) -> dict[str, float]:
    covariate = followed / followed.std() + random.normal(size=len(y))
    table = CalibratedRegression().fit(W, y, {"z": covariate}).sensitivity()
    rows = table[table["term"] == "z"].set_index("correction")
    own = rows.loc["auto"]
    return {
        "significant, uncorrected": float(rows.loc["none", "p_value"] < 0.05),
        "significant": float(own["p_value"] < 0.05),
        "mean estimate": own["estimate"],
        "excludes ±0.5": float(np.mean([own["lower"] > -0.5, own["upper"] < 0.5])),
        # The true curves would give a standard error of 1 / √n.
        "width": (own["upper"] - own["lower"]) * np.sqrt(len(y)) / 3.92,
    }


def covariates(group: str, error: str, n: int, seed: int) -> Rows:
    """A covariate without effect that follows the curve's effect, or the curve on one quarter."""
    draw, y, random = _drawn(group, error, n, seed)
    followed = draw.linear if seed % 2 else draw.X[:, 25:50].mean(axis=1)
    return [{"n": n, "error": error, **_null_covariate(draw.W, y, followed, random)}]


def windows(group: str, error: str, n: int, seed: int) -> Rows:
    """One more unit on each quarter of the domain, and the regions."""
    draw, y, _ = _drawn(group, error, n, seed)
    model = CalibratedRegression().fit(draw.W, y)
    found, truth = model.contrast(_QUARTERS), draw.coef.reshape(4, -1).mean(axis=1) / 4
    signs = [
        row.estimate * draw.coef[(row.start < _GRID) & (row.end > _GRID)].mean()
        for row in model.regions().itertuples()
    ]
    lower, upper = model.conf_band()
    row = {
        "coverage": np.mean((found["lower"] <= truth) & (truth <= found["upper"])),
        "variance": np.mean(found["std_error"] ** 2),
        "squared error": np.mean((found["estimate"] - truth) ** 2),
        "a region": float(bool(signs)),
        "a wrong region": float(min(signs, default=1) <= 0),
        "band leaves 0": float(np.any(lower * upper > 0)),
    }
    return [{"n": n, "error": error, **row}]


def second_curve(group: str, error: str, n: int, seed: int) -> Rows:
    """The test of a curve without effect, given one that it follows and that has an effect."""
    draw, y, _ = _drawn(group, error, n, seed)
    other = 0.6 * draw.X + 0.8 * np.roll(draw.X, 1, axis=0)
    curves = {"first": draw.W, "second": other + np.roll(draw.W - draw.X, 2, axis=0)}
    effect = other @ draw.coef / len(_GRID)
    responses = {"size": y, "power": y + 6 * effect / np.sqrt(n)}
    fits = {name: CalibratedRegression().fit(curves, each) for name, each in responses.items()}
    row = {name: float(fit.test_no_effect("second").p_value < 0.05) for name, fit in fits.items()}
    return [{"n": n, "error": error, **row}]


def two_groups(group: str, seed: int) -> Rows:
    """From two replicates, whose error is twice as large in the second group."""
    draw, y, random = _drawn(group, "none", 800, seed)
    second = np.arange(800) >= 400
    error = random.normal(size=(800, 2, 100)) @ realistic.root_of(realistic.ERRORS["band 0.15"]).T
    W = Curves.from_replicates(draw.X[:, None] + error * (1 + second)[:, None, None])
    responses = {"size": y, "power": y - second * draw.linear / 2}
    fits = {name: CalibratedRegression().fit(W, x, by=second) for name, x in responses.items()}
    return [{name: float(fit.test_equal_slopes().p_value < 0.05) for name, fit in fits.items()}]


def few_carriers(group: str, seed: int) -> Rows:
    """A covariate without effect that few subjects or clusters carry."""
    (draw, y, random), place, rows = _drawn(group, "white", 150, seed), np.arange(150), []
    even, uneven = place // 15, np.maximum(place - 98, 0) // 2
    cases = {
        "a level of 1": (place < 1, None),
        "a level of 3": (place < 3, None),
        "a level of 8": (place < 8, None),
        "1 cluster of 10": (even < 1, even),
        "5 clusters of 10": (even < 5, even),
        "one cluster has most rows": (random.normal(size=26)[uneven], uneven),
    }
    for case, (covariate, groups) in cases.items():
        shared = 0 if groups is None else random.normal(size=26)[groups]
        model = CalibratedRegression().fit(draw.W, y + shared, {"z": 1.0 * covariate}, groups)
        significant = model.coefficient_table()["p_value"].iloc[-1] < 0.05
        warned = any(each.code == "few_carriers" for each in model.diagnostics_)
        shares = {"significant": significant, "warned": warned, "unwarned": significant > warned}
        rows.append({"case": case, **{name: float(x) for name, x in shares.items()}})
    return rows


class RealDays:
    """Curves with the covariance that real subjects' days share, and real days' errors."""

    def __init__(self, path: Path) -> None:
        table = pd.read_csv(path).groupby("subject").head(4)
        values = table.loc[:, pd.to_numeric(table.columns, errors="coerce").notna()].to_numpy()
        days = values.reshape(-1, 4, values.shape[1])
        days = days - days.mean(axis=0)
        means = days.mean(axis=1)
        self.errors = (days - means[:, None]).reshape(values.shape) * np.sqrt(4 / 3)
        self.root = realistic.root_of(np.cov(means.T) - np.cov(self.errors.T) / 4)

    def draw(self, count: int, seed: int) -> tuple[Any, Array, Array, Any]:
        """800 subjects' days; an effect of variance 1; a change whose contrast is 1."""
        random, size = np.random.default_rng([seed, 12]), len(self.root)
        slopes = [np.ones(100), *realistic.SLOPES.values()]
        slope = np.interp((np.arange(size) + 0.5) / size, _GRID, slopes[seed % 4])
        slope /= np.linalg.norm(slope @ self.root)
        true = random.normal(size=(800, size)) @ self.root.T
        errors = self.errors[random.integers(len(self.errors), size=(800, count))]
        seen = true[:, None] + errors * random.choice([-1, 1], (800, count, 1))
        W = Curves.from_replicates(seen) if count > 1 else seen[:, 0]
        return W, true @ slope, self.root @ (slope @ self.root), random


def covariates_by_days(days: RealDays, count: int, seed: int) -> Rows:
    W, effect, _, random = days.draw(count, seed)
    return [{"days": count, **_null_covariate(W, effect + random.normal(size=800), effect, random)}]


def weak_effect(days: RealDays, seed: int) -> Rows:
    """From three days, of a true curve that explains 3% of the response."""
    W, effect, change, random = days.draw(3, seed)
    noise = np.sqrt(97 / 3) * random.normal(size=800)
    model, null = (CalibratedRegression().fit(W, y) for y in (effect + noise, noise))
    found = model.contrast(change).iloc[0]
    row = {
        "power": float(model.test_no_effect().p_value < 0.05),
        "size": float(null.test_no_effect().p_value < 0.05),
        "contrast": found["estimate"],
        "by coef_": np.mean(model.coef_ * change),
        "std_error": found["std_error"],
        "coverage": float(found["lower"] <= 1 <= found["upper"]),
    }
    return [row]


def few_people(path: Path, seed: int) -> Rows:
    """Real trials of a few people. Under the null, each has a slope of their own about zero."""
    table, random = pd.read_csv(path), np.random.default_rng([seed, 13])
    W = table.loc[:, pd.to_numeric(table.columns, errors="coerce").notna()].to_numpy()
    person, slope = pd.factorize(table["subject"])[0], list(realistic.SLOPES.values())[seed % 3]
    effect = W @ np.interp(np.linspace(0, 1, W.shape[1]), _GRID, slope)
    effect = (effect - effect.mean()) / effect.std()
    level, own_slope = random.normal(0, 0.5, (2, person.max() + 1))[:, person]
    noise, model = level + random.normal(0, 0.5, len(W)), CalibratedRegression(within_groups=True)
    responses = {"size": own_slope * effect + noise, "power": effect + noise}
    tests = {name: model.fit(W, y, groups=person).test_no_effect() for name, y in responses.items()}
    return [{name: float(test.p_value < 0.05) for name, test in tests.items()}]


def real_regions(path: Path) -> Rows:
    table = pd.read_csv(path)
    y = table.pop("y").to_numpy(float)
    model = CalibratedRegression().fit(table.to_numpy(float), y)
    lower, upper = model.conf_band()
    row = {
        "p-value": model.test_no_effect().p_value,
        "regions": float(len(model.regions())),
        "band leaves 0": float(np.any(lower * upper > 0)),
    }
    return [{"data": path.name.partition(".")[0], **row}]


def main() -> None:
    parser = harness.parser(__doc__, draws=60)
    parser.add_argument("--part", action="append", help="a function's name; default: all")
    parser.add_argument("--group", choices=["usual", "others"], default="usual")
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--days", type=Path, help="CSV: subject and curves, four or more days each")
    parser.add_argument("--trials", type=Path, help="CSV: subject and curves, many trials of a few")
    parser.add_argument("--tasks", type=Path, nargs="*", default=[], help="CSV: y and curves")
    options = parser.parse_args()
    group, seeds = options.group, range(options.first_seed, options.first_seed + options.draws)
    errors = realistic.ERRORS if group == "usual" else realistic.OTHER_ERRORS
    cells = [(group, error, n) for n in (200, 2000) for error in errors]
    parts: dict[Any, list[tuple[Any, ...]]] = dict.fromkeys([covariates, windows], cells)
    parts |= {second_curve: [(group, error, 500) for error in errors]}
    parts |= {two_groups: [(group,)], few_carriers: [(group,)]}
    if options.days:
        days = RealDays(options.days)
        parts |= {covariates_by_days: [(days, 1), (days, 3)], weak_effect: [(days,)]}
    parts |= {few_people: [(options.trials,)]} if options.trials else {}
    parts = {part: [(*x, seed) for x in each for seed in seeds] for part, each in parts.items()}
    parts |= {real_regions: [(path,) for path in options.tasks]} if options.tasks else {}
    for part, tasks in parts.items():
        if options.part and part.__name__ not in options.part:
            continue
        table = harness.run(part, tasks, options.jobs).assign(question=part.__name__)
        keys = [column for column in table if table[column].dtype.kind != "f"]
        table = table.groupby(keys[:-1] or keys, sort=False).mean(numeric_only=True)
        if "variance" in table:
            table["width"] = np.sqrt(table.pop("variance") / table.pop("squared error"))
        harness.show(part.__name__, table)


if __name__ == "__main__":
    main()
