"""What every calibrated regression must do, on every design of study."""

import pickle
from functools import cache
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import sklearn
from sklearn.base import clone
from sklearn.model_selection import GroupKFold, cross_val_score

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
SETTINGS = {
    "within": {"within_groups": True},
    "uncorrected": {"correction": "none"},
    "corrected": {"correction": "full"},
}
MEASURED = ("gaps", "replicates", "sparse", "several")
SAMPLED = ("by", "strata", *SETTINGS)
# A response and a design meet only through the scores, so each design has a number and one or two
# other responses, and each response has three designs or more.
OTHERS = {
    "curve": ("single", "replicates", "within"),
    "quadratic": ("single", "gaps", "replicates"),
    "binary": ("single", "sparse", "strata"),
    "count": ("single", "replicates", "by"),
    "survival": ("single", "several", "corrected"),
}
CASES = [("scalar", design) for design in ("single", *MEASURED, *SAMPLED)]
CASES += [(response, design) for response, designs in OTHERS.items() for design in designs]
every_case = pytest.mark.parametrize(("response", "design"), CASES)
every_response = pytest.mark.parametrize("response", KINDS)
every_response_and_sampling = pytest.mark.parametrize(
    ("response", "design"), [*((x, "single") for x in KINDS), *(("scalar", x) for x in SAMPLED)]
)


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
    new |= {"by": np.array(["old", "young"])[np.arange(N) // 4 % 2]} if design == "by" else {}
    given = new | {"groups": np.arange(N) // 2, "sample_weight": random.uniform(1, 2, N)}
    given |= {"strata": np.arange(N) // 50} if design == "strata" else {}
    W = curves_of(data, design, random)
    model = KINDS[response](**SETTINGS.get(design, {})).fit(W, data.y, **given)
    curve = {"several": "a", "by": "old"}.get(design)
    return SimpleNamespace(data=data, W=W, new=new, given=given, model=model, curve=curve)


def of_first(found):
    return next(iter(found.values())) if isinstance(found, dict) else found


def rows_of(parts, rows):
    taken = {k: pd.DataFrame(x).iloc[rows].reset_index(drop=True) for k, x in parts.items()}
    return {k: x if x.shape[1] > 1 else x[0].to_numpy() for k, x in taken.items()}


def response_of(found, rows):
    y = found.data.y
    return y.iloc[rows].reset_index(drop=True) if isinstance(y, pd.DataFrame) else y[rows]


def coded(found):
    age, sex = found.new["covariates"].values()
    return np.column_stack(
        [age, sex == "m", *([found.new["by"] == "young"] if "by" in found.new else [])]
    )


def linear_predictor(model, W, **new):
    predicted = getattr(model, "decision_function", model.predict)(W, **new)
    is_count = isinstance(model, KINDS["count"])
    return np.log(predicted / new.get("exposure", 1)) if is_count else predicted


@every_case
def test_the_confidence_band_holds_the_true_slope_and_the_test_finds_it(response, design):
    found = case(response, design)
    lower, upper = found.model.conf_band(0.99, curve=found.curve)
    grid = of_first(found.model.grid_)
    inside = (found.data.W.grid[0] <= grid) & (grid <= found.data.W.grid[-1])
    truth = np.apply_along_axis(
        lambda x: np.interp(grid, found.data.W.grid, x), -1, found.data.coef
    )
    assert lower.shape == of_first(found.model.coef_).shape
    assert (
        design == "uncorrected" or np.mean(((lower < truth) & (truth < upper))[..., inside]) > 0.95
    )
    assert np.any((lower > 0) | (upper < 0))
    assert found.model.test_no_effect(found.curve).p_value < 0.001


@every_case
def test_a_stored_fit_says_the_same(response, design):
    found = case(response, design)
    again = pickle.loads(pickle.dumps(found.model))
    bare = from_bytes(to_bytes(found.model, with_data=False))
    W, new, window = found.W[:5], rows_of(found.new, slice(5)), (0.1, 0.6)
    for question in (
        lambda model: model.prediction_table(W, **new),
        lambda model: model.applicability(W, by=new.get("by")),
        lambda model: model.sensitivity(window, curve=found.curve),
        lambda model: model.slope_table(simultaneous=False),
    ):
        pd.testing.assert_frame_equal(question(bare), question(found.model), rtol=1e-8)
    np.testing.assert_array_equal(again.predict(W, **new), found.model.predict(W, **new))
    assert again.diagnostics_ == found.model.diagnostics_
    assert again.test_no_effect() == bare.test_no_effect() == found.model.test_no_effect()
    assert again.get_params() == bare.get_params() == found.model.get_params()


@every_case
def test_the_summary_is_whole(response, design):
    summary = case(response, design).model.summary()
    assert "left_out" not in [each.code for each in summary.diagnostics]
    assert str(N // 2) in dict(summary.facts)["Clusters"]
    assert "sex[m]" in str(summary)


@every_case
def test_a_subjects_prediction_does_not_depend_on_the_others(response, design):
    found, some = case(response, design), [7, 3]
    np.testing.assert_allclose(
        linear_predictor(found.model, found.W[some], **rows_of(found.new, some)),
        linear_predictor(found.model, found.W, **found.new)[some],
        atol=1e-9,
    )


@every_case
def test_the_regression_vector_gives_the_prediction_or_says_why_there_is_none(response, design):
    found = case(response, design)
    model, W = found.model, found.W if design == "several" else found.data.W
    if response == "quadratic" or design in ("sparse", "replicates"):
        with pytest.raises(AttributeError, match="no one regression vector"):
            model.prediction_coef_  # noqa: B018
        return
    expected = linear_predictor(model, W, **found.new)
    parts = model.prediction_coef_, model.prediction_intercept_, model.prediction_covariate_coef_
    for level in model.coef_ if design == "by" else [None]:
        coef, intercept, effects = (x if level is None else x[level] for x in parts)
        pairs = [(W[k], x) for k, x in coef.items()] if design == "several" else [(W, coef)]
        linear = sum(curves.values * curves.weights @ own.T for curves, own in pairs)
        rows = slice(None) if level is None else found.new["by"] == level
        linear += intercept + coded(found) @ effects.T
        np.testing.assert_allclose(linear[rows], expected[rows], atol=1e-9)


def test_the_regression_vector_of_replicates_applies_to_their_mean():
    data = simulate("M1", 80, POINTS, error="iid", replicates=3)
    model = pyfme.CalibratedRegression().fit(data.W, data.y)
    integral = data.W.values * data.W.weights @ model.prediction_coef_
    np.testing.assert_allclose(model.prediction_intercept_ + integral, model.predict(data.W))


@every_case
def test_a_curve_in_other_units_is_outside_and_ordinary_ones_are_not(response, design):
    found = case(response, design)
    by, odd = found.new.get("by"), 30 * found.data.X.values
    if design == "several":
        odd = {"a": found.W["a"], "b": 30 * found.W["b"].values}
    elif design == "sparse":
        odd = {"Ly": list(odd[:, 2:-2:3]), "Lt": [found.data.X.grid[2:-2:3]] * N}
    assert found.model.applicability(found.W, by=by)["outside"].mean() < 0.03
    assert found.model.applicability(odd, by=by)["outside"].mean() > 0.95


@every_response_and_sampling
def test_the_order_of_subjects_and_the_scale_of_weights_do_not_matter(response, design):
    found, order = case(response, design), np.random.default_rng(1).permutation(N)
    given = rows_of(found.given, order)
    given["sample_weight"] = 1e6 * given["sample_weight"]
    again = clone(found.model).fit(found.W[order], response_of(found, order), **given)
    np.testing.assert_allclose(of_first(again.coef_), of_first(found.model.coef_), atol=1e-4)
    if design != "single":
        tables = (x.contrast((0.1, 0.6)) for x in (again, found.model))
        pd.testing.assert_frame_equal(*tables, rtol=1e-3)


@pytest.mark.parametrize("design", SAMPLED)
def test_weights_of_one_are_no_weights(design):
    found = case("scalar", design)
    first, second = (
        clone(found.model).fit(found.W, found.data.y, **found.given | {"sample_weight": weights})
        for weights in (None, np.ones(N))
    )
    np.testing.assert_allclose(of_first(first.coef_), of_first(second.coef_), atol=1e-10)


@pytest.mark.parametrize("design", SAMPLED)
def test_resampling_and_cross_validation_keep_the_design(design):
    found = case("scalar", design)
    model, data = clone(found.model).set_params(rank=3, bandwidth=0), (found.W, found.data.y)
    resamples = pyfme.bootstrap(model, *data, n_resamples=2, progress=False, **found.given)
    assert resamples.n_failed == 0
    assert ("coef[old]" in resamples.samples) == (design == "by")
    assert np.all(resamples.std_error() > 0)
    held_out = pyfme.compare([model], *data, cv=GroupKFold(2), **found.given)["cv_r2"].iloc[0]
    with sklearn.config_context(enable_metadata_routing=True):
        scores = cross_val_score(
            model, *data, cv=GroupKFold(2), params=rows_of(found.given, slice(N))
        )
    assert held_out > 0.5
    assert scores.mean() == pytest.approx(held_out, abs=0.03)


FIRST, NAMES = np.arange(80) % 2 == 0, [f"s{row}" for row in range(80)]
LEVELS = {
    "numbers": np.where(FIRST, 2, 10),
    "fractions": np.where(FIRST, 0.5, 1.0),
    "booleans": ~FIRST,
    "categories": pd.Series(np.where(FIRST, "z", "a"), NAMES, pd.CategoricalDtype(["z", "-", "a"])),
    "intervals": pd.cut(np.where(FIRST, 30, 60), [0, 40, 100]),
    "series": pd.Series(np.where(FIRST, "f", "m"), NAMES, name="sex")[::-1],
}


@pytest.mark.parametrize("kind", LEVELS)
def test_levels_keep_their_own_labels(kind):
    data, by = simulate("M1", 80, 12, error="iid"), LEVELS[kind]
    W, y = (
        pyfme.Curves(data.W.values, labels=NAMES),
        pd.Series(np.where(FIRST, 1, -1) * data.y, NAMES),
    )
    fitted = pyfme.CalibratedRegression(rank=3, bandwidth=0).fit(W, y, by=by)
    model = from_bytes(to_bytes(fitted))
    first, second = (by[NAMES] if kind == "series" else pd.Series(by)).tolist()[:2]
    assert list(model.coef_) == list(model.prediction_coef_) == [first, second]
    assert model.coef_[first] @ data.coef > 0 > model.coef_[second] @ data.coef
    assert model.slope_covariance(second).shape == (12, 12)
    assert model.score(W, y, by=by) > 0.5
    np.testing.assert_allclose(model.predict(W[1], by=[second]), model.predict(W, by=by)[1])
    with pytest.raises(ValueError, match="has the level 'other'"):
        model.predict(W[1], by=["other"])


def test_levels_among_the_covariates_need_not_be_given_twice_but_must_agree():
    data, sex = simulate("M1", 80, 12, error="iid"), np.where(FIRST, "f", "m")
    table = {"sex": sex}
    model = pyfme.CalibratedRegression(rank=3, bandwidth=0).fit(data.W, data.y, table, by=sex)
    predicted = model.predict(data.W, table)
    np.testing.assert_array_equal(model.predict(data.W, table, by=sex), predicted)
    assert model.applicability(data.W, table).equals(model.applicability(data.W, by=sex))
    own = model.prediction_intercept_["m"] + model.prediction_covariate_coef_["m"][0]
    own += data.W.values[1] * data.W.weights @ model.prediction_coef_["m"]
    assert own == pytest.approx(predicted[1])
    with pytest.raises(ValueError, match="disagree"):
        model.predict(data.W, table, by=sex[::-1])


@every_response
def test_the_slope_applied_to_true_curves_is_the_prediction(response):
    found = case(response, "single")
    model, X = found.model, found.data.X
    linear = model.intercept_ + X.values * X.weights @ model.coef_.T
    linear += coded(found) @ model.covariate_coef_.T
    if response == "quadratic":
        linear += np.sum(X.values @ model.quadratic_coef_ * X.values, axis=1) / POINTS**2
    predicted = linear_predictor(model, X, covariates=found.new["covariates"], error_free=True)
    np.testing.assert_allclose(predicted, linear, atol=1e-8)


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
