"""Numbers that must not move: the paper's estimator, the fit in the signal's span, the baselines.

`numbers.npz` was written by release 0.1.0. Run this file to write it where there is none. Its
standard errors came from a jackknife of 47 groups, so they agree only within that one's noise.
"""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pyfme
from pyfme.baselines import Simex, SpectralTruncation
from pyfme.datasets import simulate

FILE = Path(__file__).with_name("numbers.npz")
MODELS = {
    "scalar": pyfme.CalibratedRegression,
    "curve": pyfme.CalibratedRegression,
    "quadratic": pyfme.CalibratedQuadraticRegression,
    "binary": pyfme.CalibratedLogisticRegression,
}
CASES = [f"{response}-{method}" for response in MODELS for method in ("likelihood", "completion")]
CASES += ["scalar-likelihood-covariates", "scalar-completion-covariates", "scalar-likelihood-gaps"]
CASES += ["binary-likelihood-covariates", "scalar-truncation", "curve-truncation", "scalar-simex"]


def estimator(response, method):
    if method in ("truncation", "simex"):
        return SpectralTruncation(n_splits=20) if method == "truncation" else Simex(rank=3)
    return MODELS[response](method, slope_prior="components")


def numbers(case):
    response, method, *extra = case.split("-")
    model, error = ("M2", "moving_average") if extra else ("M1", "triangular")
    data = simulate(model, 150, 40, error=error, bandwidth=0.1, response=response, random_state=7)
    W, random, covariates = np.array(data.W) + 2, np.random.default_rng(7), ()
    if extra == ["gaps"]:
        W[random.random(W.shape) < 0.05] = np.nan
    if extra == ["covariates"]:
        proxy = data.scores[:, 0] + random.normal(size=150)
        covariates = (pd.DataFrame({"proxy": proxy, "site": random.choice(list("abc"), 150)}),)
    fit = estimator(response, method)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pyfme.FitWarning)
        fit.fit(W, data.y, *covariates)
    predict = getattr(fit, "decision_function", fit.predict)
    found = {"coef": fit.coef_, "intercept": fit.intercept_, "rank": fit.rank_}
    found["predicted"] = predict(W, *covariates)[:5]
    found["error free"] = predict(np.array(data.X) + 2, *covariates, error_free=True)[:5]
    if hasattr(fit, "separation_"):
        separation = fit.separation_
        found["error"] = fit.slope_table()["std_error"]
        found["table"] = fit.coefficient_table()[["estimate", "std_error", "upper", "p_value"]]
        tests = [fit.test_no_effect, separation.test_uncorrelated_error, separation.test_rank]
        tests += [fit.test_no_quadratic] if response != "binary" else []
        found["tests"] = [(each.statistic, each.p_value) for each in (test() for test in tests)]
    return {f"{case}: {name}": np.asarray(value, dtype=float) for name, value in found.items()}


@pytest.mark.parametrize("case", CASES)
def test_the_numbers_are_those_of_the_first_release(case):
    with np.load(FILE) as expected:
        for name, values in numbers(case).items():
            old = expected[name]
            if name.endswith(("error", "table")):
                column = (..., 1) if name.endswith("table") else ...
                assert values[column].mean() == pytest.approx(old[column].mean(), rel=0.25), name
            if name.endswith("table"):
                values, old = values[:, 0], old[:, 0]
            if not name.endswith("error"):
                slack = 1e-5 * np.abs(old).max()
                np.testing.assert_allclose(values, old, rtol=1e-4, atol=slack, err_msg=name)


if __name__ == "__main__":
    with FILE.open("xb") as file:
        np.savez_compressed(file, **{k: v for case in CASES for k, v in numbers(case).items()})
