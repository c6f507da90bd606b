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
data = pyfme.datasets.simulate("M1", 40, 28, error="moving_average")
values, y = np.array(data.W), data.y
gaps = np.where(np.random.default_rng(0).random(values.shape) < 0.05, np.nan, values)
cycles = pyfme.Curves(values, np.arange(28), periodic=True, labels=[f"s{i}" for i in range(40)])
table = {"age": np.arange(40.0) % 7, "sex": ["f", "m"] * 20}
days = pyfme.datasets.simulate("M1", 40, 28, error="offset", replicates=1 + np.arange(40) % 3).W
times = np.sort(np.random.default_rng(0).uniform(size=(40, 6)))
seen = [np.interp(t, data.W.grid, x) for t, x in zip(times, values, strict=True)]
ends = pd.DataFrame({"time": np.exp(-y / 3), "event": np.arange(40) % 4 > 0})

cases = {
    "covariates": (pyfme.CalibratedRegression(), cycles, y, table),
    "gaps": (pyfme.CalibratedRegression(), gaps, y),
    "replicates": (pyfme.CalibratedRegression(), days, y, table, np.arange(40) // 2, 1 + y**2),
    "sparse": (pyfme.CalibratedRegression(), {"Ly": seen, "Lt": list(times)}, y),
    "several": (pyfme.CalibratedRegression(), {"a": values, "b": gaps[::-1]}, y),
    "poisson": (pyfme.CalibratedPoissonRegression(), values, np.floor(np.exp(y / 3))),
    "cox": (pyfme.CalibratedCoxRegression(), values, ends),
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
    new = (W if isinstance(W, dict) else np.array(W), *covariates[:1])
    predict = getattr(estimator, "decision_function", estimator.predict)
    stored[name] = {"fit": pickle.dumps(estimator, 4), "new": new, "predicted": predict(*new)}
    stored[name]["coef"] = estimator.coef_
    if hasattr(estimator, "conf_band"):
        stored[name]["upper"] = estimator.slope_table()["upper"].to_numpy()

# Mode "x": a fixture of a released format is never written again.
with Path(__file__).with_name(f"format-{FORMAT}.pickle").open("xb") as file:
    pickle.dump(stored, file, 4)
with Path(__file__).with_name(f"format-{FORMAT}.pyfme").open("xb") as file:
    file.write(to_bytes(cases["covariates"][0], with_data=False))
