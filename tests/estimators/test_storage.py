import pickle
from pathlib import Path

import numpy as np
import pytest

from pyfme import CalibratedRegression
from pyfme.datasets import simulate
from pyfme.estimators import storage
from pyfme.storage import schema

DATA = simulate("M1", 60, 30, error="iid")
STORED = {
    f"{path.stem}-{name}": case
    for path in sorted((Path(__file__).parent / "data").glob("format-*.pickle"))
    for name, case in pickle.loads(path.read_bytes()).items()
}


@pytest.mark.parametrize("name", STORED)
def test_a_fit_of_every_released_format_opens_whole(name):
    case = STORED[name]
    fit = pickle.loads(case["fit"])
    predict = getattr(fit, "decision_function", fit.predict)
    np.testing.assert_allclose(predict(*case["new"]), case["predicted"], atol=1e-9)
    np.testing.assert_array_equal(fit.coef_, case["coef"])
    if hasattr(fit, "separation_"):
        lower, upper = fit.conf_band()
        assert np.all((lower < fit.coef_) & (fit.coef_ < upper))
        assert "40" in str(fit.summary())
        assert fit.separation_.denoise(case["new"][0]).shape == (40, 28)


def test_the_bytes_for_r_give_the_same_fit():
    fit = CalibratedRegression().fit(DATA.W, DATA.y, {"site": ["a", "b", "c"] * 20})
    again = storage.from_bytes(storage.to_bytes(fit))
    assert again.coefficient_table().equals(fit.coefficient_table())


def test_a_newer_format_is_refused():
    state = CalibratedRegression().fit(DATA.W, DATA.y).__getstate__()
    with pytest.raises(ValueError, match="Upgrade pyfme"):
        CalibratedRegression().__setstate__(state | {"format": storage.FORMAT + 1})


def test_a_fit_too_large_to_keep_its_curves_still_predicts(monkeypatch):
    monkeypatch.setattr(schema, "STORED_VALUES", 100)
    fit = CalibratedRegression().fit(DATA.W, DATA.y)
    again = pickle.loads(pickle.dumps(fit))
    np.testing.assert_array_equal(again.predict(DATA.W), fit.predict(DATA.W))
    with pytest.raises(ValueError, match="stored without its curves"):
        again.conf_band()
