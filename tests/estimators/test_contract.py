"""What every calibrated regression must do, on every design of study."""

import pickle
from functools import cache
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

import pyfme
from pyfme.datasets import simulate
from pyfme.estimators.storage import from_bytes, to_bytes

pytestmark = pytest.mark.filterwarnings("ignore::pyfme.FitWarning")

N, POINTS = 200, 20
KINDS = {
    "scalar": pyfme.CalibratedRegression,
    "curve": pyfme.CalibratedRegression,
    "quadratic": pyfme.CalibratedQuadraticRegression,
    "binary": pyfme.CalibratedLogisticRegression,
    "count": pyfme.CalibratedPoissonRegression,
    "survival": pyfme.CalibratedCoxRegression,
}
DESIGNS = ("single", "gaps", "replicates", "sparse", "several")
CASES = [(a, b) for a in KINDS for b in DESIGNS if (a, b) != ("quadratic", "several")]
every_case = pytest.mark.parametrize(("response", "design"), CASES)
every_response = pytest.mark.parametrize("response", KINDS)


def curves_of(data, design, random):
    if design == "gaps":
        return np.where(random.random(data.W.shape) < 0.1, np.nan, data.W)
    if design == "sparse":
        times = np.sort(random.uniform(*data.W.grid[[0, -1]], (N, 8)))
        seen = [np.interp(t, data.W.grid, x) for t, x in zip(times, data.X.values, strict=True)]
        table = {"subject": np.arange(N).repeat(8), "time": times.ravel()}
        table["value"] = np.ravel(seen) + random.normal(0, 0.3, 8 * N)
        return pyfme.Curves.from_long(pd.DataFrame(table), domain=(0, 1))
    if design == "several":
        return pyfme.CurveSet(a=data.W, b=simulate("M1", N, 15, error="iid", random_state=1).W)
    return data.W


@cache
def case(response, design):
    """With covariates, clusters and weights, and for counts an exposure."""
    random = np.random.default_rng(0)
    replicates = 1 + np.arange(N) % 3 if design == "replicates" else None
    data = simulate("M1", N, POINTS, error="iid", response=response, replicates=replicates)
    new = {"covariates": {"age": random.normal(size=N), "sex": random.choice(["f", "m"], N)}}
    new |= {"exposure": random.uniform(0.9, 1.1, N)} if response == "count" else {}
    given = new | {"groups": np.arange(N) // 2, "sample_weight": random.uniform(1, 2, N)}
    W = curves_of(data, design, random)
    model = KINDS[response]().fit(W, data.y, **given)
    return SimpleNamespace(data=data, W=W, new=new, given=given, model=model)


def of_first(found):
    return found["a"] if isinstance(found, dict) else found


@every_case
def test_the_confidence_band_holds_the_true_slope_and_the_test_finds_it(response, design):
    found, curve = case(response, design), "a" if design == "several" else None
    lower, upper = found.model.conf_band(0.99, curve=curve)
    grid = of_first(found.model.grid_)
    inside = (found.data.W.grid[0] <= grid) & (grid <= found.data.W.grid[-1])
    truth = np.apply_along_axis(
        lambda x: np.interp(grid, found.data.W.grid, x), -1, found.data.coef
    )
    assert lower.shape == of_first(found.model.coef_).shape
    assert np.mean(((lower < truth) & (truth < upper))[..., inside]) > 0.95
    assert np.any((lower > 0) | (upper < 0))
    assert found.model.test_no_effect(curve).p_value < 0.001


@every_case
def test_a_stored_fit_says_the_same(response, design):
    found = case(response, design)
    expected = found.model.prediction_table(found.W, **found.new)
    again, bare = pickle.loads(pickle.dumps(found.model)), to_bytes(found.model, with_data=False)
    for each in (again, from_bytes(bare)):
        pd.testing.assert_frame_equal(each.prediction_table(found.W, **found.new), expected)
    assert again.diagnostics_ == found.model.diagnostics_
    assert again.test_no_effect() == found.model.test_no_effect()


@every_case
def test_the_summary_is_whole(response, design):
    summary = case(response, design).model.summary()
    assert "left_out" not in [each.code for each in summary.diagnostics]
    assert dict(summary.facts)["Clusters"] == str(N // 2)
    assert "sex[m]" in str(summary)


@every_case
def test_a_subjects_prediction_does_not_depend_on_the_others(response, design):
    found, some = case(response, design), [7, 3]
    new = {k: pd.DataFrame(x).iloc[some].squeeze() for k, x in found.new.items()}
    predict = getattr(found.model, "decision_function", found.model.predict)
    np.testing.assert_allclose(
        predict(found.W[some], **new), predict(found.W, **found.new)[some], atol=1e-9
    )


@every_response
def test_the_order_of_subjects_and_the_scale_of_weights_do_not_matter(response):
    found, order = case(response, "single"), np.random.default_rng(1).permutation(N)
    given = {k: pd.DataFrame(x).iloc[order].squeeze() for k, x in found.given.items()}
    given = {k: x.reset_index(drop=True) for k, x in given.items()}
    given["sample_weight"] *= 1e6
    y = found.data.y
    y = y.iloc[order].reset_index(drop=True) if response == "survival" else y[order]
    again = clone(found.model).fit(found.W[order], y, **given)
    np.testing.assert_allclose(again.coef_, found.model.coef_, atol=1e-4)


@every_response
def test_the_slope_applied_to_true_curves_is_the_prediction(response):
    found = case(response, "single")
    model, X = found.model, found.data.X
    coded = np.column_stack([*found.new["covariates"].values()])
    coded = np.column_stack([coded[:, 0].astype(float), coded[:, 1] == "m"])
    linear = model.intercept_ + X.values * X.weights @ model.coef_.T
    linear += coded @ model.covariate_coef_.T
    if response == "quadratic":
        linear += np.sum(X.values @ model.quadratic_coef_ * X.values, axis=1) / POINTS**2
    predict = getattr(model, "decision_function", model.predict)
    predicted = predict(X, found.new["covariates"], error_free=True)
    np.testing.assert_allclose(
        np.log(predicted) if response == "count" else predicted, linear, atol=1e-8
    )


@every_response
def test_the_bootstrap_and_the_comparison_take_every_argument(response):
    found, model = case(response, "replicates"), KINDS[response](rank=3)
    data = found.W, found.data.y
    resamples = pyfme.bootstrap(model, *data, n_resamples=3, progress=False, **found.given)
    assert resamples.n_failed == 0
    assert np.all(resamples.std_error() > 0)
    in_sample, held_out = pyfme.compare([model], *data, cv=2, **found.given).iloc[0, :2]
    assert in_sample > held_out > 0.15


@every_response
@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"sample_weight": np.linspace(-1, 1, N)}, "weights are negative in 100 row"),
        ({"sample_weight": np.zeros(N)}, "all zero"),
        ({"sample_weight": np.ones(N - 1)}, "199"),
        ({"groups": np.arange(N) % 3}, "only 3 cluster"),
        ({"groups": [None, *range(N - 1)]}, "groups have no value in 1 row"),
        ({"covariates": simulate(n=N).W}, "Pass several curves together"),
    ],
    ids=range(6),
)
def test_bad_companions_are_refused(response, given, message):
    data = case(response, "single").data
    with pytest.raises(ValueError, match=message):
        KINDS[response]().fit(data.W, data.y, **given)
