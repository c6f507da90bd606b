"""Write the fixture of the current format: fits of every kind, with what they gave when stored.

Run it on the oldest NumPy that is supported, which cannot open the pickles of newer ones.
"""

import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import pyfme
from pyfme.estimators.storage import FORMAT, to_bytes

warnings.simplefilter("ignore", pyfme.FitWarning)
random, rows = np.random.default_rng(0), np.arange(40)
data = pyfme.datasets.simulate("M1", 40, 12, error="iid")
values, y = np.array(data.W), data.y
# A signal that trails off, under correlated error, has the most parts to store.
rough = random.normal(size=(40, 12)).cumsum(axis=1) + random.normal(size=(40, 6)).repeat(2, axis=1)
of_rough = random.normal(rough[:, :6].mean(axis=1))
gaps = np.where(random.random(values.shape) < 0.05, np.nan, values)
cycles = pyfme.Curves(rough, np.arange(12), periodic=True, labels=[f"s{i}" for i in rows])
table = {"covariates": {"age": rows % 7.0, "sex": ["f", "m"] * 20}}
days = pyfme.datasets.simulate("M1", 40, 12, error="offset", replicates=1 + rows % 3).W
times = np.sort(random.uniform(size=(40, 6)))
seen = [np.interp(t, data.W.grid, x) for t, x in zip(times, values, strict=True)]
ends = pd.DataFrame({"time": np.exp(random.normal(-y / 3)), "event": rows % 4 > 0})
ends = ends.assign(entry=ends["time"] * (rows % 3 == 0) / 2, stratum=["a", "b"] * 20)
survey = {"groups": rows // 2 % 5, "strata": rows // 10, "sample_weight": 1 + rows % 3}
Linear = pyfme.CalibratedRegression

cases = {
    "covariates": (Linear(), cycles, of_rough, table),
    "replicates": (Linear(), days, y, table | {"groups": rows // 2, "sample_weight": 1 + y**2}),
    "sparse": (Linear(), {"Ly": seen, "Lt": list(times)}, y, {}),
    "several": (Linear(rank=3), {"a": values, "b": gaps[::-1]}, y, {}),
    "by": (Linear(rank=2), values, y, {"by": rows % 2}),
    "strata": (Linear(correction="full"), gaps, y, survey),
    "within": (Linear(correction="none", within_groups=True), values, y, {"groups": rows // 4}),
    "poisson": (
        pyfme.CalibratedPoissonRegression(),
        values,
        np.floor(np.exp(y / 3)),
        {"exposure": 1 + rows % 2},
    ),
    "cox": (pyfme.CalibratedCoxRegression(rank=3), values, ends, {}),
    "curve": (Linear("completion", 2, 0), values, values[:, :2] + y[:, None], {}),
    "quadratic": (pyfme.CalibratedQuadraticRegression(rank=2), values, y, {}),
    "logistic": (
        pyfme.CalibratedLogisticRegression(),
        values,
        pd.Series(random.logistic(y) > 0).map(str),
        {},
    ),
    "truncation": (pyfme.baselines.SpectralTruncation(), values, y, {}),
    "simex": (pyfme.baselines.Simex(), values, y, {}),
}
stored = {}
for name, (estimator, W, response, given) in cases.items():
    estimator.fit(W, response, **given)
    new = (W if isinstance(W, dict) else np.array(W),)
    named = {k: x for k, x in given.items() if k in ("covariates", "exposure", "by")}
    predict = getattr(estimator, "decision_function", estimator.predict)
    case = stored[name] = {"fit": pickle.dumps(estimator, 4), "new": new, "named": named}
    case |= {"predicted": predict(*new, **named), "coef": estimator.coef_}
    if hasattr(estimator, "conf_band"):
        case["upper"] = estimator.slope_table()["upper"].to_numpy()
    if name in ("covariates", "by", "cox", "curve"):
        case["sensitivity"] = estimator.sensitivity()[["estimate", "std_error"]].to_numpy()
        case["std_error"] = estimator.prediction_table(*new, **named)["std_error"].to_numpy()
        case["q"] = estimator.applicability(*new, by=named.get("by"))["q"].to_numpy()
    if name in ("by", "cox", "curve"):
        case["file"] = to_bytes(estimator, with_data=False)

# Mode "x": a fixture of a released format is never written again.
with Path(__file__).with_name(f"format-{FORMAT}.pickle").open("xb") as file:
    pickle.dump(stored, file, 4)
with Path(__file__).with_name(f"format-{FORMAT}.pyfme").open("xb") as file:
    file.write(to_bytes(cases["covariates"][0], with_data=False))
