"""The whole Cox model: against R's survival package on curves without error, and in use."""

import numpy as np
import pandas as pd
import pytest

import pyfme
from pyfme.datasets import simulate
from pyfme.estimators.storage import from_bytes, to_bytes
from rbridge import _session

pytestmark = pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
N, TIMES = 1500, np.array([0.2, 0.6, 1.2])
_COXPH = """function(y, x, z, level, at) {
  d <- data.frame(entry = y[, 1], time = y[, 2], event = y[, 3], s = y[, 4], z)
  d$level <- factor(level)
  d$x <- x
  fit <- coxph(Surv(entry, time, event) ~ x + z + level + strata(s), d, model = TRUE)
  curve <- function(row, ...) {
    new <- d[row, c("x", "z", "level", "s")]
    found <- summary(survfit(fit, new, conf.type = "log-log", ...), at)
    cbind(found$surv, found$std.err, found$lower, found$upper)
  }
  list(summary(fit)$coefficients[4:6, c(1, 3)], fit$concordance[["concordance"]],
       cox.zph(fit)$table, do.call(rbind, lapply(1:6, curve)), curve(1, start.time = 0.1001))
}"""


@pytest.fixture(scope="module")
def study():
    """Late entry, ties, strata that differ in the covariate, and an effect that fades a little."""
    data, random = simulate("M1", N, 20, error="none"), np.random.default_rng(0)
    stratum, level = random.integers(3, size=(2, N))
    z, entry = stratum + random.normal(size=N), random.uniform(-0.5, 0.5, N).clip(0).round(2)
    linear = data.scores @ [0.4, -0.3, 0.2] + 0.5 * (z - 1)
    time = entry + 0.01 + (random.weibull(1 + 0.1 * level) * np.exp(-linear)).round(2)
    end = entry + random.uniform(0.5, 3, N).round(2)
    y = pd.DataFrame({"entry": entry, "time": np.minimum(time, end).round(2), "event": time <= end})
    y["stratum"] = np.array(["south", "north", "east"])[stratum]
    covariates = pd.DataFrame({"z": z, "level": pd.Categorical(level)})
    return data, y, covariates, pyfme.CalibratedCoxRegression().fit(data.W, y, covariates)


def table_of(model, study, count=6, **options):
    data, y, covariates, _ = study
    options = {"times": TIMES, "stratum": y["stratum"][:count]} | options
    return model.survival_table(data.W[:count], covariates[:count], **options)


@pytest.mark.needs("rpy2", "survival")
def test_estimates_tests_and_limits_are_those_of_r(study):
    data, y, covariates, model = study
    numbers = y.assign(stratum=pd.factorize(y["stratum"])[0]).to_numpy(float)
    arguments = numbers, data.scores, *covariates.to_numpy(float).T, TIMES
    found = _session.call("survival", f"local({_COXPH}, asNamespace('survival'))", *arguments)
    effects, concordance, zph, curves, conditional = map(np.array, found)
    table = model.coefficient_table()
    np.testing.assert_allclose(table["estimate"], effects[:, 0], atol=0.003)
    np.testing.assert_allclose(table["std_error"], effects[:, 1], rtol=0.07)
    assert model.score(data.W, y, covariates) == pytest.approx(concordance.item(), abs=0.001)
    test = model.test_proportional_hazards()
    assert test["term"].tolist() == ["curve", "z", "level", "global"]
    np.testing.assert_allclose(test[["statistic", "df"]], zph[:, :2], rtol=0.03, atol=0.03)
    for ours, theirs in (
        (table_of(model, study), curves),
        (table_of(model, study, 1, entry=0.1), conditional),
    ):
        np.testing.assert_allclose(ours["std_error"], theirs[:, 1], rtol=0.05)
        np.testing.assert_allclose(
            ours[["estimate", "lower", "upper"]], theirs[:, [0, 2, 3]], atol=0.005
        )


def test_copies_of_subjects_in_clusters_add_no_information(study):
    data, y, covariates, _ = study
    # Without ties, so that Efron's rule treats copies as it does the subjects.
    y = y.assign(time=y["time"] + np.linspace(0, 0.005, N))

    def fitted(rows):
        parts = (part.iloc[rows].reset_index(drop=True) for part in (y, covariates))
        return pyfme.CalibratedCoxRegression(rank=3).fit(data.W.values[rows], *parts, groups=rows)

    once, thrice = fitted(np.arange(500)), fitted(np.arange(500).repeat(3))
    errors = [table_of(model, study)["std_error"] for model in (once, thrice)]
    np.testing.assert_allclose(*errors, rtol=0.15)
    p_values = [model.test_proportional_hazards()["p_value"] for model in (once, thrice)]
    np.testing.assert_allclose(*p_values, atol=0.12)


def test_a_fit_without_its_subjects_keeps_strata_and_limits(study):
    model = study[-1]
    stored = from_bytes(to_bytes(model, with_data=False))
    pd.testing.assert_frame_equal(table_of(stored, study), table_of(model, study))
    assert stored.test_proportional_hazards().equals(model.test_proportional_hazards())


def test_survival_is_one_at_first_and_unknown_at_last(study):
    data, y, covariates, model = study
    table = table_of(model, study, 2, times=[0, 1, 99])
    np.testing.assert_array_equal(table.iloc[[0, 3], 1:], [[1, 0, 1, 1]] * 2)
    assert table.iloc[[2, 5], 1:].isna().all(axis=None)
    given = {"times": [0, 1, 99], "stratum": y["stratum"][:2].tolist()}
    chances = model.predict_survival(data.W[:2], covariates[:2], **given)
    np.testing.assert_allclose(table["estimate"], chances.to_numpy().ravel())


@pytest.mark.parametrize(
    ("stratum", "message"),
    [(None, "'east', 'north', 'south'"), ("west", "'west'"), (["east"] * 2, "each of the 6")],
)
def test_new_subjects_need_a_stratum_of_the_fit(study, stratum, message):
    with pytest.raises(ValueError, match=message):
        table_of(study[-1], study, stratum=stratum)
