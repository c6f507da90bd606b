import pickle
from pathlib import Path

import numpy as np
import pytest

from pyfme import CalibratedRegression
from pyfme.command.predict import load
from pyfme.datasets import simulate
from pyfme.estimators import storage
from pyfme.storage import schema

DATA = simulate("M1", 60, 30, error="iid")
FOLDER = Path(__file__).parent / "data"
STORED = {
    f"{path.stem}-{name}": case
    for path in sorted(FOLDER.glob("format-*.pickle"))
    for name, case in pickle.loads(path.read_bytes()).items()
}


@pytest.mark.parametrize("name", STORED)
def test_a_fit_of_every_released_format_opens_whole(name):
    case = STORED[name]
    fit = pickle.loads(case["fit"])
    predict = getattr(fit, "decision_function", fit.predict)
    np.testing.assert_allclose(predict(*case["new"]), case["predicted"], atol=1e-9)
    np.testing.assert_equal(fit.coef_, case["coef"])
    if hasattr(fit, "separation_"):
        table = fit.slope_table()
        assert np.all((table["lower"] < table["estimate"]) & (table["estimate"] < table["upper"]))
        reach = case.get("upper", table["upper"]) - table["estimate"]
        np.testing.assert_allclose(table["upper"] - table["estimate"], reach, rtol=0.02)
        assert "40" in str(fit.summary())
        if not isinstance(fit.separation_, dict):
            assert fit.separation_.denoise(case["new"][0]).shape == (40, len(fit.grid_))


@pytest.mark.parametrize("path", sorted(FOLDER.glob("format-*.pyfme")), ids=lambda path: path.name)
def test_the_commands_file_of_every_released_format_predicts(path):
    case = STORED[f"{path.stem}-covariates"]
    table = load(path).prediction_table(*case["new"])
    np.testing.assert_allclose(table["estimate"], case["predicted"], atol=1e-9)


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
