"""On curves without error, estimates, limits and tests are those of R on the true scores."""

import numpy as np
import pandas as pd
import pytest

import pyfme
from pyfme.datasets import simulate
from rbridge import _session

pytestmark = pytest.mark.needs("rpy2", "survey", "sandwich", "survival")
N = 3000
_FIT = """function(y, event, x, z, w, g, e, kind) {
  d <- data.frame(y, event, z, w, g, e)
  d$x <- x
  if (kind == "survival") {
    fit <- survival::coxph(survival::Surv(y, event) ~ z + x, d, weights = w, cluster = g)
    return(list(coef(fit), vcov(fit), fit$concordance[["concordance"]]))
  }
  family <- switch(kind, scalar = gaussian(), binary = quasibinomial(), count = quasipoisson())
  design <- survey::svydesign(~g, weights = ~w, data = d)
  fit <- survey::svyglm(y ~ z + x + offset(log(e)), design, family = family)
  list(coef(fit)[-1], vcov(fit)[-1, -1], 1 - fit$deviance / fit$null.deviance)
}"""
_SCORE_TEST = """function(y, x, z, family) {
  null <- glm(y ~ z, family = family)
  anova(null, glm(y ~ z + x, family = family), test = "Rao")[2, "Pr(>Chi)"]
}"""


def call(package, code, *arguments):
    return _session.call(package, f"local({code}, asNamespace('stats'))", *arguments)


KINDS = {
    "scalar": pyfme.CalibratedRegression,
    "binary": pyfme.CalibratedLogisticRegression,
    "count": pyfme.CalibratedPoissonRegression,
    "survival": pyfme.CalibratedCoxRegression,
}


@pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
@pytest.mark.parametrize("surveyed", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_estimates_and_robust_errors(kind, surveyed):
    data, random = simulate("M1", N, 20, error="none", response=kind), np.random.default_rng(1)
    y, event, exposure = data.y, np.ones(N), np.ones(N)
    if kind == "survival":
        y, event = np.ceil(10 * y["time"].to_numpy()), y["event"].to_numpy(float)
    if kind == "count":
        exposure = random.uniform(1, 3, N)
        y = random.poisson(exposure * random.gamma(2, 0.5 + y))
    # Clusters of like responses, and a covariate that is the same within each.
    groups = np.argsort(np.argsort(y + random.normal(0, y.std(), N))) // (5 if surveyed else 1)
    z, weights = random.normal(size=N)[groups], random.uniform(1, 1 + 5 * surveyed, N)
    given = {"groups": groups, "sample_weight": weights} if surveyed else {}
    given |= {"exposure": exposure} if kind == "count" else {}
    response = pd.DataFrame({"time": y, "event": event}) if kind == "survival" else y
    fit = KINDS[kind]().fit(data.W, response, {"z": z}, **given)

    arguments = y.astype(float), event, data.scores, z, weights, groups.astype(float), exposure
    estimate, covariance, score = map(np.array, call("survey", _FIT, *arguments, kind))
    covariance, functions = covariance.reshape(4, 4), data.eigenfunctions
    error = np.sqrt(np.sum(functions * (covariance[1:, 1:] @ functions), axis=0))
    table = fit.slope_table(0.9, simultaneous=False)
    assert np.all(np.abs(fit.coef_ - estimate[1:] @ functions) < 0.5 * error)
    np.testing.assert_allclose(table["upper"] - table["estimate"], 1.645 * error, rtol=0.07)
    own = fit.coefficient_table().set_index("term").loc["z"]
    assert own["estimate"] == pytest.approx(estimate[0], abs=0.1 * own["std_error"])
    assert own["std_error"] == pytest.approx(np.sqrt(covariance[0, 0]), rel=0.03)
    p_value = call("stats", "function(z) 2 * pnorm(-abs(z))", estimate[0] / own["std_error"])[0]
    assert own["p_value"] == pytest.approx(p_value, abs=0.03)
    assert fit.test_terms("z").p_value == pytest.approx(own["p_value"])
    if kind in ("scalar", "survival"):
        assert fit.fit_.score == pytest.approx(score[0], abs=0.003)


@pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
@pytest.mark.parametrize("kind", ["scalar", "binary", "count"])
def test_the_p_value_of_no_effect_is_raos(kind):
    data, random = simulate("M1", N, 20, error="none"), np.random.default_rng(2)
    z = data.scores[:, 0] + random.normal(size=N)
    linear = 0.4 * z + 0.02 * data.scores[:, 1]
    y, family = {
        "scalar": (random.normal(linear), "gaussian"),
        "binary": (1.0 * (random.logistic(linear) > 0), "binomial"),
        "count": (1.0 * random.poisson(np.exp(linear)), "poisson"),
    }[kind]
    expected = call("stats", _SCORE_TEST, y, data.scores, z, family)[0]
    found = KINDS[kind](rank=3).fit(data.W, y, {"z": z}).test_no_effect().p_value
    assert np.log(found) == pytest.approx(np.log(expected), abs=0.2)
