"""Clusters, weights, strata, groups and effects within persons."""

import numpy as np
import pandas as pd
import pytest

import pyfme
from pyfme import CalibratedRegression, Curves, FitWarning
from pyfme.datasets import simulate
from rbridge import _session

pytestmark = pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
_SMALL_SAMPLE = """function(y, x, z, g) {
  found <- clubSandwich::conf_int(stats::lm(y ~ z + x), "CR2", cluster = g)
  c(found$SE[2], found$df[2], found$CI_U[2] - found$beta[2])
}"""
_SURVEY = """function(y, x, z, psu, stratum, w, kept) {
  d <- data.frame(y, z, psu, stratum, w, kept)
  d$x <- x
  design <- survey::svydesign(~psu, strata = ~stratum, weights = ~w, data = d, nest = TRUE)
  fit <- survey::svyglm(y ~ z + x, subset(design, kept > 0))
  c(stats::coef(fit)[2], survey::SE(fit)[2], stats::confint(fit, ddf = fit$df.residual)[2, 2])
}"""


def codes(fit):
    return {each.code: each for each in fit.diagnostics_}


@pytest.mark.needs("rpy2", "clubSandwich")
@pytest.mark.parametrize("rank", ["auto", 3])
@pytest.mark.parametrize("size", [1, 6, 12])
def test_small_sample_limits_are_clubsandwichs(size, rank):
    data, random = simulate("M1", 96, 20, error="none"), np.random.default_rng(size)
    groups = np.arange(96) // size
    z, y = 1.0 * (groups < 3 + 3 * (size == 1)), data.y + random.normal(size=96)[groups]
    fit = CalibratedRegression(rank=rank).fit(data.W, y, {"z": z}, groups)
    error, _, reach = _session.call("clubSandwich", _SMALL_SAMPLE, y, data.scores, z, 1.0 * groups)
    row = fit.coefficient_table().iloc[-1]
    assert row["std_error"] == pytest.approx(error, rel=0.03)
    assert row["upper"] - row["estimate"] == pytest.approx(reach, rel=0.04)


@pytest.mark.needs("rpy2", "survey")
@pytest.mark.parametrize("subset", ["all", "by weight", "by sizes"])
def test_a_survey_is_svyglms(subset):
    data, random = simulate("M1", 900, 20, error="none"), np.random.default_rng(0)
    unit = np.arange(900) // 30
    psu, stratum, weights = 1 + unit % 2, unit // 2, random.uniform(1, 4, 900)
    z = random.normal(size=900) + random.normal(size=15)[stratum]
    y = data.y + 0.3 * random.normal(size=30)[unit] + random.normal(size=15)[stratum]
    kept = np.ones(900, dtype=bool) if subset == "all" else (unit > 2) & (random.random(900) < 0.7)
    rows, strata = np.arange(900), stratum
    if subset == "by sizes":
        rows = np.flatnonzero(kept)
        strata = pd.DataFrame({"stratum": stratum[rows], "n_clusters": 2})
    given = data.W.values[rows], y[rows], {"z": z[rows]}, psu[rows], (weights * kept)[rows]
    row = CalibratedRegression().fit(*given, strata=strata).coefficient_table().iloc[-1]
    numbers = (1.0 * each for each in (y, data.scores, z, psu, stratum, weights, kept))
    estimate, error, upper = _session.call(
        "survey", f"local({_SURVEY}, asNamespace('stats'))", *numbers
    )
    assert row["estimate"] == pytest.approx(estimate, abs=0.05 * error)
    assert row["std_error"] == pytest.approx(error, rel=0.015)
    assert row["upper"] - row["estimate"] == pytest.approx(upper - estimate, rel=0.02)


def test_a_survey_that_cannot_give_a_variance_is_refused(rough):
    data, psu = rough(120, 0), np.arange(120) % 2
    with pytest.raises(ValueError, match="give the strata"):
        CalibratedRegression().fit(data.W, data.y, groups=psu)
    strata = np.where(np.arange(120) < 1, "alone", (np.arange(120) // 20).astype(str))
    with pytest.raises(ValueError, match=r"'alone' have a single cluster each.*Merge"):
        CalibratedRegression().fit(data.W, data.y, groups=psu, strata=strata)


def test_weights_of_one_and_clusters_of_one_change_nothing(rough):
    data = rough(100, 0)
    y = data.y + 3 * np.abs(data.X.mean(axis=1)) * data.random.normal(size=100)
    plain = CalibratedRegression().fit(data.W, y).slope_table()
    nearly = 1 + 1e-9 * data.random.random(100)
    for given in ({"sample_weight": nearly}, {"groups": np.arange(100)[::-1]}):
        found = CalibratedRegression().fit(data.W, y, **given).slope_table()
        np.testing.assert_allclose(found, plain, rtol=1e-4, atol=1e-6)


@pytest.mark.parametrize("response", ["scalar", "curve"])
def test_the_order_of_the_rows_changes_nothing(response):
    data = simulate("M1", 230, 16, error="moving_average", bandwidth=0.1, response=response)
    first, second = (
        CalibratedRegression().fit(data.W.values[rows], np.array(data.y)[rows]).slope_table()
        for rows in (np.arange(230), np.random.default_rng(0).permutation(230))
    )
    np.testing.assert_allclose(first["std_error"], second["std_error"], rtol=1e-3)


@pytest.mark.parametrize("kind", ["single", "replicates"])
def test_copies_of_a_subject_in_one_cluster_add_no_information(kind):
    """Neither to the evidence, the sandwich nor the jackknife of the measurement model."""
    counts = {"replicates": 2} if kind == "replicates" else {}
    data = simulate("M1", 150, 16, error="iid", error_strength=6, **counts)
    values = data.W.store.rows[data.W.store.order].reshape(150, 2, 16) if counts else data.W.values
    rows, curves = np.arange(150).repeat(4), Curves.from_replicates if counts else Curves
    model, y = CalibratedRegression(rank=3, bandwidth="auto" if counts else 0), data.y
    found = []
    for W, response, groups in ((values, y, None), (values[rows], y[rows], rows)):
        fit = model.fit(curves(W), response, groups=groups).fit_
        errors = [
            fit.uncertainty.reported.standard_error(("coef", ""), (part,)).mean()
            for part in ("sampling", "measurement_model")
        ]
        found.append((fit.design.mass, *errors))
    # Counted as subjects, the copies would give 4, ½ and ½. A jackknife of groups is noisy.
    ratios = np.divide(found[1], found[0])
    np.testing.assert_allclose(ratios[:2], 1, atol=0.15)
    assert 0.7 < ratios[2] < 1.7


def test_a_covariate_with_few_carriers_is_named(rough):
    data, row = rough(150, 0), np.arange(150)
    table = pd.DataFrame({"age": data.random.normal(size=150), "rare": row < 1})
    fit = CalibratedRegression().fit(data.W, data.y, table)
    assert codes(fit)["few_carriers"].numbers["covariates"] == ("rare",)
    # One subject's response varies at least as much as any residual does.
    spread = np.std(data.y - fit.predict(data.W, table))
    assert spread * 0.8 < fit.coefficient_table()["std_error"].iloc[-1] < 2 * spread
    uneven = np.maximum(row - 98, 0) // 2
    fit = CalibratedRegression().fit(data.W, data.y, {"dose": 1.0 * (uneven % 2)}, uneven)
    assert "few_carriers" in codes(fit)


def test_a_level_without_counts_gets_no_p_value():
    data = simulate(n=200, n_points=20, response="count")
    site = np.where(np.isin(range(200), np.flatnonzero(data.y == 0)[:8]), "rare", "main")
    with pytest.warns(FitWarning, match=r"'site\[rare\]' has no finite estimate"):
        fit = pyfme.CalibratedPoissonRegression().fit(data.W, data.y, {"site": site})
    row = fit.coefficient_table().iloc[-1]
    assert np.isnan(row["p_value"])
    assert row["upper"] == np.inf


def test_a_noisier_group_does_not_pass_for_a_weaker_effect(rough):
    quiet, noisy = rough(1500, 0, 0.7, 2), rough(1500, 1, 1.4, 2)
    W, group = Curves.from_replicates(np.vstack([quiet.W, noisy.W])), np.repeat([1, 2], 1500)
    y, truth = np.append(quiet.y, noisy.y + 3), quiet.slope[16:].sum() / 32
    fit = CalibratedRegression().fit(W, y, by=group)
    table = fit.contrast((0.5, 1), level=0.99).set_index("group")
    assert np.all((table["lower"] < [truth, truth, 0]) & (table["upper"] > [truth, truth, 0]))
    assert list(fit.coef_) == [1, 2]
    assert fit.test_equal_slopes().p_value > 0.01
    assert (
        CalibratedRegression(correction="none").fit(W, y, by=group).test_equal_slopes().p_value
        < 0.01
    )
    assert fit.score(W, y, by=group) == pytest.approx(fit.fit_.score)
    halved = CalibratedRegression().fit(
        W, y - np.append(quiet.effect / 2, np.zeros(1500)), by=group
    )
    assert halved.test_equal_slopes().p_value < 0.001


def test_slopes_by_group_are_least_squares_with_an_interaction():
    data, random = simulate("M1", 1200, 20, error="none"), np.random.default_rng(0)
    second, age = np.arange(1200) % 3 == 0, random.normal(50, 10, 1200)
    scores = data.scores + np.outer(1 + second, [2, -1, 1])
    y = scores @ [1, 2, -1] * (1 + second) + 4 * second + 0.1 * age + random.normal(size=1200)
    fit = CalibratedRegression().fit(scores @ data.eigenfunctions, y, {"age": age}, by=second)
    blocks = [scores * own[:, None] for own in (~second, second)]
    columns = np.column_stack([np.ones(1200), age, second, *blocks])
    exact = np.linalg.lstsq(columns, y, rcond=None)[0]
    errors, table = (
        np.sqrt(np.linalg.inv(columns.T @ columns).diagonal()[:3]),
        fit.coefficient_table(),
    )
    assert np.all(np.abs(table["estimate"] - exact[:3]) < 0.3 * errors)
    np.testing.assert_allclose(table["std_error"], errors, rtol=0.15)
    np.testing.assert_allclose(fit.coef_[True], exact[6:] @ data.eigenfunctions, atol=0.05)


def test_levels_among_the_covariates_are_not_added_twice(rough):
    data = rough(120, 0)
    people = pd.DataFrame({"sex": ["f", "m"] * 60})
    alone = CalibratedRegression().fit(data.W, data.y, by=people["sex"])
    both = CalibratedRegression().fit(data.W, data.y, people, by=people["sex"])
    assert alone.covariate_names_ == both.covariate_names_ == ["sex[m]"]
    np.testing.assert_allclose(
        both.predict(data.W, people), alone.predict(data.W, by=people["sex"])
    )
    with pytest.raises(ValueError, match="Give each subject's"):
        alone.predict(data.W)
    with pytest.raises(ValueError, match=r"level\(s\) 'x' of by= have only 4"):
        CalibratedRegression().fit(data.W, data.y, by=["x"] * 4 + ["f"] * 116)
    groups = np.minimum(np.arange(120), 60)
    with pytest.raises(ValueError, match="lie in only 1 cluster"):
        CalibratedRegression().fit(data.W, data.y, groups=groups, by=groups == 60)


def test_within_groups_is_least_squares_with_an_intercept_for_each():
    data, random = simulate("M1", 400, 20, error="none"), np.random.default_rng(0)
    person = np.arange(400) // 20
    habit = random.normal(size=(20, 3))[person]
    y, speed = data.y - 5 * habit[:, 0], random.normal(size=400) + habit[:, 0]
    W = data.W.values + habit @ data.eigenfunctions
    fit = CalibratedRegression(within_groups=True).fit(W, y, {"speed": speed}, person)
    columns = np.column_stack([data.scores, speed, person[:, None] == np.arange(20)])
    exact = np.linalg.lstsq(columns, y, rcond=None)[0]
    found = fit.contrast(dict(enumerate(data.eigenfunctions)))["estimate"]
    np.testing.assert_allclose([*found, *fit.covariate_coef_], exact[:4], atol=0.01)


@pytest.mark.parametrize(
    ("kind", "given", "message"),
    [
        (CalibratedRegression, {"groups": None}, "needs the person"),
        (CalibratedRegression, {"covariates": {"age": np.arange(60) // 6}}, "'age' do not vary"),
        (CalibratedRegression, {"by": np.arange(60) % 2}, "not built for a slope for each"),
        (pyfme.CalibratedPoissonRegression, {}, "not built for the poisson model"),
    ],
)
def test_what_cannot_be_within_groups_is_named(rough, kind, given, message):
    data = rough(60, 0)
    with pytest.raises(ValueError, match=message):
        kind(within_groups=True).fit(data.W, data.y**2, **{"groups": np.arange(60) // 6} | given)
