"""`summary()` as text, HTML and plain data."""

import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from sklearn.exceptions import NotFittedError

import pyfme
from pyfme.datasets import simulate
from pyfme.messages import warning

GIVEN = {"rank": 3, "bandwidth": 0}
MARKUP = "<script>a&b</script>"


def sample(response="scalar"):
    return simulate(n=150, n_points=20, error="iid", response=response)


@pytest.fixture(scope="module")
def fitted():
    data, dose = sample(), pd.DataFrame({MARKUP: np.random.default_rng(5).normal(size=150)})
    W, y = np.array(data.W), data.y + 2 * dose[MARKUP].to_numpy()
    W[0, :3], y[-2:] = np.nan, np.nan
    model = pyfme.CalibratedRegression(**GIVEN).fit(W, y, dose)
    residuals = (y - model.predict(W, dose))[:-2]
    return model.summary(), data, 1 - np.mean(residuals**2) / np.var(y[:-2])


def test_the_numbers(fitted):
    summary, data, r2 = fitted
    found = json.loads(json.dumps(summary.to_dict(), allow_nan=False))
    counts = ("n_curves", "n_points", "n_missing_values", "n_missing_response", "rank")
    assert [found[name] for name in counts] == [150, 20, 3, 2, 3]
    assert found["r2"] == pytest.approx(r2)
    assert found["error_share"] == pytest.approx(0.25 / np.var(data.W.values), rel=0.15)
    assert found["coefficients"][1]["estimate"] == pytest.approx(2, abs=0.3)
    p_values = {test["hypothesis"]: test["p_value"] for test in found["tests"]}
    assert p_values.pop("The curve has no effect") < 1e-6
    assert len(p_values) == 3
    assert min(p_values.values()) > 0.001


def test_text_and_html_say_the_same(fitted):
    summary = replace(fitted[0], diagnostics=(warning("mind", "Mind <b>this</b>."),))
    tree = ElementTree.fromstring(summary._repr_html_())
    assert not {"script", "b"} & {element.tag for element in tree.iter()}
    for text in (str(summary), " ".join(tree.itertext())):
        for words in (
            "150, of 20 points",
            "2 subjects, left out",
            f"{fitted[2]:.3f} in the sample",
            f"{summary.coefficients['estimate'][1]:.4g}",
            MARKUP,
            "is related to the curve",
            "Mind <b>this</b>.",
        ):
            assert words in text


def test_what_is_not_finite_is_null(fitted):
    assert replace(fitted[0], r2=np.nan).to_dict()["r2"] is None


def test_a_binary_response_names_its_classes():
    data = sample("binary")
    model = pyfme.CalibratedLogisticRegression(**GIVEN).fit(data.W, np.where(data.y, "yes", "no"))
    assert "yes, against no" in str(model.summary())


def test_a_curve_response_has_no_table_of_scalars():
    data = sample("curve")
    summary = pyfme.CalibratedRegression(**GIVEN).fit(data.W, data.y).summary()
    assert summary.coefficients is None
    assert "The intercept is a curve" in str(summary)


def test_a_separation_has_no_r2():
    with pytest.raises(NotFittedError):
        pyfme.CovarianceSeparation().summary()
    text = str(pyfme.CovarianceSeparation(**GIVEN).fit(sample().W).summary())
    assert "no sign of components of the signal beyond the 3 counted" in text
    assert "R²" not in text
