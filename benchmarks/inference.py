"""Coverage of bands, size and power of tests, the cost of missing values, and logistic bias."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from sklearn.linear_model import LogisticRegression

import pyfme
from benchmarks import harness, realistic
from pyfme.datasets import Simulation, simulate

MODELS = ("M1", "M2", "M3")
ERRORS = ("banded", "heteroscedastic", "heavy-tailed")
_ESTIMATORS = {
    "scalar": pyfme.CalibratedRegression,
    "curve": pyfme.CalibratedRegression,
    "quadratic": pyfme.CalibratedQuadraticRegression,
    "binary": pyfme.CalibratedLogisticRegression,
}
_DESIGNS = ["clusters", "weights", "replicates", "second curve", "response curve"]
_DESIGNS += ["binary", "overdispersed counts", "survival"]

Rows = list[dict[str, Any]]


def draw(model: str, error: str, n: int, seed: int, **more: Any) -> tuple[Simulation, np.ndarray]:
    """A simulation and its curves. Heavy tails are a moving average of t₃, of variance ½."""
    kinds = {"banded": "triangular", "heteroscedastic": "moving_average", "white": "iid"}
    data = simulate(model, n, error=kinds.get(error, "none"), random_state=seed, **more)
    values = np.array(data.W)
    if error not in kinds:
        shocks = np.random.default_rng([seed, 1]).standard_t(3, (n, 105)) / np.sqrt(6)
        window = 5 if error == "heavy-tailed" else 1
        values += lfilter([window**-0.5] * window, 1, shocks)[:, 5:]
    return data, values


def coverage(response: str, method: str, model: str, error: str, n: int, seed: int) -> Rows:
    data, values = draw(model, error, n, seed, response=response)
    given = {"rank": data.rank, "bandwidth": 0.05} if method == "completion" else {}
    fit = _ESTIMATORS[response](method, **given).fit(values, data.y)
    term = "quadratic_coef" if response == "quadratic" else "coef"
    row = harness.coverage(fit, getattr(data, term), term=term)
    return [{"response": response, "method": method, "model": model, "error": error, "n": n, **row}]


def covariates(model: str, error: str, n: int, seed: int) -> Rows:
    """`proxy` follows the curve and has no effect; `sex` has an effect of 0.5."""
    (data, values), random = draw(model, error, n, seed), np.random.default_rng([seed, 2])
    proxy = data.scores[:, 1] + 0.5 * random.normal(size=n)
    male = data.scores[:, 0] + random.normal(size=n) > 0
    table = pd.DataFrame({"proxy": proxy, "sex": np.where(male, "m", "f")})
    found = pyfme.CalibratedRegression().fit(values, data.y + 0.5 * male, table).coefficient_table()
    truth = np.array([0, 0, 0.5])
    inside = (found["lower"] <= truth) & (truth <= found["upper"])
    row = {f"{term} covered": float(hit) for term, hit in zip(found["term"], inside, strict=True)}
    return [{"model": model, "error": error, "n": n, **row, "mean proxy": found["estimate"][1]}]


def tests(model: str, error: str, seed: int) -> Rows:
    """Each test under its hypothesis, and under a small departure from it."""
    (data, values), random = draw(model, error, 200, seed), np.random.default_rng([seed, 3])
    noise = random.normal(size=200)
    signal = np.asarray(data.X) @ (data.coef * data.X.weights)

    def fit(y: np.ndarray, curves: np.ndarray = values) -> Any:
        return pyfme.CalibratedRegression().fit(curves, y)

    linear = fit(signal + noise)
    # One more component, with 1% of the first one's variance.
    extra = np.outer(random.normal(0, 0.12, 200), np.sqrt(2) * np.sin(5 * np.pi * data.W.grid))
    found = {
        "no effect, size": fit(noise).test_no_effect(),
        "no effect, power": fit(0.25 * signal / signal.std() + noise).test_no_effect(),
        "no quadratic, size": linear.test_no_quadratic(),
        "no quadratic, power": fit(signal + noise + data.scores[:, 0] ** 2 / 6).test_no_quadratic(),
        "rank, size": linear.separation_.test_rank(data.rank),
        "rank, power": pyfme.CovarianceSeparation().fit(values + extra).test_rank(data.rank),
    }
    white = draw(model, "white" if error == "banded" else "heavy-tailed white", 200, seed)[1]
    white = white - np.asarray(data.X)
    white *= 0.5 + data.W.grid if error == "heteroscedastic" else 1
    for name, carried in (("size", 0.0), ("power", 0.03)):
        curves = np.asarray(data.X) + lfilter([1, carried], 1, white)
        found[f"uncorrelated, {name}"] = (
            pyfme.CovarianceSeparation().fit(curves).test_uncorrelated_error()
        )
    rejected = {name: float(test.p_value < 0.05) for name, test in found.items()}
    return [{"model": model, "error": error, **rejected}]


def missing(model: str, error: str, seed: int) -> Rows:
    (data, values), random = draw(model, error, 200, seed), np.random.default_rng([seed, 4])
    place = np.arange(100) - random.integers(0, 91, (200, 1))
    gaps = {
        "complete": False,
        "scattered": random.random(values.shape) < 0.1,
        "runs": (place >= 0) & (place < 10),
    }
    fits = {
        name: pyfme.CalibratedRegression().fit(np.where(gap, np.nan, values), data.y)
        for name, gap in gaps.items()
    }
    errors = {name: np.mean((fit.coef_ - data.coef) ** 2) for name, fit in fits.items()}
    return [{"model": model, "error": error, **errors}]


def logistic(model: str, error: str, n: int, seed: int) -> Rows:
    """The size of the estimated slope along the true one: 1 is no bias."""
    data, values = draw(model, error, n, seed, response="binary")
    slope = pyfme.CalibratedLogisticRegression().fit(values, data.y).coef_
    projections = values @ (data.eigenfunctions * data.W.weights).T
    naive = LogisticRegression(C=np.inf).fit(projections, data.y).coef_[0] @ data.eigenfunctions
    sizes = {"calibrated": slope, "uncorrected, on the true eigenfunctions": naive}
    row = {name: each @ data.coef / (data.coef @ data.coef) for name, each in sizes.items()}
    return [{"model": model, "error": error, "n": n, **row}]


def _study(design: str, trailing: bool, seed: int, effect: float) -> tuple[Any, Any, str | None]:
    """A fit of 250 rows, its true slope, and the curve that is judged."""
    random, given, kind = np.random.default_rng([seed, 7]), {}, pyfme.CalibratedRegression
    n = {"weights": 750, "clusters": 300}.get(design, 250)
    if trailing:
        names = (list(x) for x in (realistic.SIGNALS, realistic.SLOPES))
        signal, slope = (x[seed % len(x)] for x in names)
        data = realistic.Design(signal, "band 0.08", slope, n).draw(seed)
        X, W, coef = data.X, data.W, data.coef
    else:
        simulated, W = draw("M1", "banded", n, seed)
        X, coef = simulated.X.values, simulated.coef / np.std(simulated.y)
    coef, noise = 0.7 * effect * coef, random.normal(0, 0.5, n)
    if design == "clusters":
        given["groups"] = groups = np.arange(250) // 5
        shared = 0.8 * X[groups] + 0.6 * X[50:]
        X, W, noise = shared, shared + (W - X)[50:], 0.7 * (noise[groups] + noise[50:])
    linear = X @ coef / 100
    y: Any = linear + noise
    if design == "weights":
        chance = np.where(y > 0, 0.5, 1 / 6)
        kept = random.random(n) < chance
        W, y, given["sample_weight"] = W[kept], y[kept], 1 / chance[kept]
    elif design == "second curve":
        # It follows the first, and has an effect whether or not that has.
        other = 0.6 * X + 0.8 * np.roll(X, 1, axis=0)
        W = {"a": W, "b": other + np.roll(W - X, 2, axis=0)}
        y += 0.5 * other[:, 30:60].mean(axis=1)
    elif design == "replicates":
        subjects = np.arange(n).repeat(random.integers(1, 5, n))
        rows = X[subjects] + lfilter([0.3] * 5, 1, random.normal(size=(len(subjects), 100)))
        W = pyfme.Curves.from_replicates(rows + random.normal(0, 0.7, (len(rows), 1)), subjects)
    elif design == "overdispersed counts":
        kind, y = pyfme.CalibratedPoissonRegression, random.poisson(random.gamma(2, np.exp(linear)))
    elif design == "survival":
        time, end = random.exponential(np.exp(-linear)), random.exponential(3, n)
        kind, y = pyfme.CalibratedCoxRegression, pd.DataFrame({"time": np.minimum(time, end)})
        y["event"] = 1 * (time < end)
    elif design == "response curve":
        along = np.linspace(0.5, 1.5, 12)
        y = np.outer(linear, along) + np.cumsum(random.normal(0, 0.2, (n, 12)), axis=1)
        coef = np.outer(along, coef)
    elif design == "binary":
        kind, y = pyfme.CalibratedLogisticRegression, random.logistic(linear) > 0
    return kind().fit(W, y, **given), coef, "a" if design == "second curve" else None


def designs(design: str, signal: str, seed: int) -> Rows:
    fit, truth, curve = _study(design, signal != "M1", seed, 1.0)
    row = harness.coverage(fit, truth, curve=curve)
    row["power"] = float(fit.test_no_effect(curve).p_value < 0.05)
    null = _study(design, signal != "M1", seed, 0.0)[0]
    row["size"] = float(null.test_no_effect(curve).p_value < 0.05)
    return [{"design": design, "signal": signal, **row}]


def main() -> None:
    cells = [(model, error) for model in MODELS for error in ERRORS]
    few = [("M1", "banded"), ("M2", "heteroscedastic"), ("M3", "heavy-tailed")]
    bands = [("scalar", "likelihood", *cell, 200) for cell in cells]
    bands += [("scalar", "likelihood", *cell, 50) for cell in few]
    others = [("curve", "likelihood", *cell, 200) for cell in (few[0], few[2])]
    others += [
        ("quadratic", "likelihood", "M1", "heteroscedastic", 200),
        ("quadratic", "likelihood", "M3", "banded", 200),
        ("binary", "likelihood", "M1", "banded", 200),
        ("scalar", "completion", "M2", "banded", 200),
    ]
    parts: dict[str, tuple[Any, list[tuple[Any, ...]]]] = {
        "bands": (coverage, bands),
        "other-bands": (coverage, others),
        "covariates": (covariates, [*((*cell, 200) for cell in few), (*few[1], 2000)]),
        "designs": (designs, [(x, signal) for x in _DESIGNS for signal in ("M1", "trailing")]),
        "tests": (tests, few),
        "missing": (missing, few[:2]),
        "logistic": (logistic, [(*cell, n) for n in (200, 2000) for cell in few]),
    }
    parser = harness.parser(__doc__, draws=500)
    parser.add_argument("--part", choices=list(parts), action="append", help="default: all")
    options = parser.parse_args()
    for name in options.part or parts:
        function, settings = parts[name]
        tasks = [(*setting, seed) for setting in settings for seed in range(options.draws)]
        table = harness.run(function, tasks, options.jobs)
        keys = [column for column in table if table[column].dtype.kind != "f"]
        harness.show(name, table.groupby(keys, sort=False).mean())


if __name__ == "__main__":
    main()
