"""Write the fixture of the current format: fits of every kind, with what they gave when stored."""

import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import pyfme
from pyfme.estimators.storage import FORMAT

warnings.simplefilter("ignore", pyfme.FitWarning)
data = pyfme.datasets.simulate("M1", 40, 28, error="moving_average")
values, y = np.array(data.W), data.y
gaps = np.where(np.random.default_rng(0).random(values.shape) < 0.05, np.nan, values)
cycles = pyfme.Curves(values, np.arange(28), periodic=True, labels=[f"s{i}" for i in range(40)])
table = {"age": np.arange(40.0) % 7, "sex": ["f", "m"] * 20}
peak = 3 * (values[:, 9] - data.X.values[:, 9])

cases = {
    "covariates": (pyfme.CalibratedRegression(), cycles, y, table),
    "gaps": (pyfme.CalibratedRegression(), gaps, y),
    "widened": (pyfme.CalibratedRegression(bandwidth=0.1), values, peak),
    "curve": (
        pyfme.CalibratedRegression("completion", pyfme.EssentialRank()),
        values,
        values[:, :4],
    ),
    "quadratic": (pyfme.CalibratedQuadraticRegression(), values, y),
    "logistic": (pyfme.CalibratedLogisticRegression(), values, pd.Series(y > 0).map(str)),
    "truncation": (pyfme.baselines.SpectralTruncation(), values, y),
    "simex": (pyfme.baselines.Simex(), values, y),
}
stored = {}
for name, (estimator, W, response, *covariates) in cases.items():
    estimator.fit(W, response, *covariates)
    new = (np.array(W), *covariates)
    predict = getattr(estimator, "decision_function", estimator.predict)
    stored[name] = {"fit": pickle.dumps(estimator, 4), "new": new, "predicted": predict(*new)}
    stored[name]["coef"] = estimator.coef_
assert cases["widened"][0].separation_.method_ == "principal"

# Mode "x": a fixture of a released format is never written again.
with Path(__file__).with_name(f"format-{FORMAT}.pickle").open("xb") as file:
    pickle.dump(stored, file, 4)
