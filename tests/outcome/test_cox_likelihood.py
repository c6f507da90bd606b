"""The partial likelihood against R's survival package, and the frailty against a known truth."""

from dataclasses import replace

import numpy as np
import pytest

from pyfme.data.survival_times import SurvivalTimes
from pyfme.measurement.scores import Scores
from pyfme.outcome.cox import Cox
from pyfme.outcome.cox_baseline import Baseline, kaplan_meier, survival
from pyfme.outcome.cox_concordance import concordance
from pyfme.outcome.design import Design
from pyfme.outcome.score_test import score_test
from pyfme.sampling.design import SamplingDesign
from rbridge import _session

_COXPH = """function(y, x, w, b, at) {
  d <- data.frame(time = y[, 1], event = y[, 2], entry = y[, 3], s = y[, 4], w = w)
  d$x <- x
  fit <- coxph(Surv(entry, time, event) ~ x + strata(s), d, weights = w, init = b, iter.max = 0,
               robust = FALSE, model = TRUE)
  new <- data.frame(s = sort(unique(d$s)))
  new$x <- matrix(0, nrow(new), ncol(x))
  curves <- if (nrow(new) > 1) survfit(fit, new) else survfit(fit, rbind(new, new))[1]
  pooled <- survfit(Surv(entry, time, event) ~ 1, d, weights = w)
  list(solve(fit$var), residuals(fit, "score", weighted = TRUE), fit$concordance[["concordance"]],
       summary(curves, times = at)$cumhaz, summary(pooled, times = at)$surv)
}"""


def sample(n, late, strata, seed=0):
    """With ties among the times and the entries, and between the two."""
    random = np.random.default_rng(seed)
    x, entry = random.normal(size=(n, 3)).round(1), random.integers(8, size=n) if late else -1
    time = np.maximum(entry, 0) + np.ceil(random.exponential(6 * np.exp(-x[:, 0] / 2)))
    parts = time, random.random(n) < 0.7, entry, random.integers(strata, size=n)
    outcome = np.column_stack(np.broadcast_arrays(*parts)).astype(float)
    return Design.of(np.arange(n), x, outcome, SamplingDesign.of(n, random.uniform(0.5, 2, n)))


@pytest.mark.needs("rpy2", "survival")
@pytest.mark.parametrize(("late", "strata"), [(False, 3), (True, 2), (True, 5)])
def test_all_is_coxphs(late, strata):
    design, b, at = sample(300, late, strata), np.array([0.5, 0.0, -0.25]), np.array([1.0, 4, 9])
    arguments = design.outcome, design.fixed, design.weights, b, at
    found = _session.call("survival", f"local({_COXPH}, asNamespace('survival'))", *arguments)
    information, residuals, c, hazard, shares = map(np.array, found)
    linear, none = design.fixed @ b[:, None], np.zeros(300)
    ours = Cox().derivatives(design.fixed, design, linear, none)
    np.testing.assert_allclose(ours.information, information.reshape(3, 3), rtol=1e-8)
    np.testing.assert_allclose(ours.rows, residuals, atol=1e-9)
    times = SurvivalTimes.of(design.outcome)
    assert concordance(times, linear[:, 0], design.weights) == pytest.approx(c.item(), abs=2e-4)
    baseline = Baseline.of(Cox().baseline(design, linear, none))
    np.testing.assert_allclose(baseline.cumulative(np.arange(strata), at).ravel(), hazard.ravel())
    when, observed = kaplan_meier(design.outcome, design.weights)
    np.testing.assert_allclose(observed[np.searchsorted(when, at)], shares)


@pytest.mark.parametrize(("variance", "error"), [(0.0, 1e-3), (0.5, 0.05)])
def test_the_information_is_the_slope_of_the_score_and_is_shared_out(variance, error):
    design, b = sample(400, True, 2), np.array([[0.5], [0.0], [-0.25]])
    design.outcome[:, 0] += np.random.default_rng(1).random(400)

    def at(b):
        return Cox().derivatives(design.fixed, design, design.fixed @ b, np.full(400, variance))

    here = at(b)
    slopes = [(here.rows - at(b + 1e-4 * x[:, None]).rows).sum(0) / 1e-4 for x in np.eye(3)]
    size = here.information.max()
    np.testing.assert_allclose(here.information, slopes, atol=error * size)
    shared = here.information_rows.T @ here.information_rows
    np.testing.assert_allclose(shared, here.information, atol=0.15 * size)


@pytest.mark.parametrize("late", [False, True])
def test_the_frailty_undoes_what_the_unknown_part_of_a_score_does(late):
    """Without it the slope is near 0.8, and survival is wrong by 0.05 or more."""
    n, random = 6000, np.random.default_rng(2)
    known, unknown = random.normal(size=n), random.normal(0, np.sqrt(0.6), n)
    entry = random.uniform(0, 1, n) * late
    time = entry + random.exponential(np.exp(-known - unknown))
    outcome = np.column_stack([np.minimum(time, 3), time < 3, entry])
    design = Design.of(np.arange(n), np.ones((n, 1)), outcome, SamplingDesign.of(n))
    scores = Scores(known[:, None], np.full((1, 1, 1), 0.6), np.array([1.6]))
    slope = Cox().solve(scores, design, None).coefficients.item()
    assert slope == pytest.approx(1, abs=0.07)

    variance, new, times = np.full(n, 0.6 * slope**2), np.array([-1.0, 1.0]), np.array([0.8, 2])
    baseline = Cox().baseline(design, slope * known[:, None], variance)
    log_hazard = Cox().expected(slope * new[:, None], variance[:2])[:, 0]
    found = survival(baseline, log_hazard, variance[:2], times, entry=np.full(2, 0.5))
    hazards = np.exp(new[:, None] + unknown)[:, None, :] * (times - 0.5)[:, None]
    np.testing.assert_allclose(found, np.exp(-hazards).mean(axis=2), atol=0.03)


def test_the_feedback_completes_the_slope_of_the_score():
    design, b = sample(400, True, 2), np.array([[0.8], [0.3], [-0.5], [0.0]])
    scores = Scores(design.fixed, np.diag([0.3, 0.1, 0.2])[None], np.ones(3))
    design = replace(design, fixed=np.ones((400, 1)))
    columns, start = np.hstack([scores.values, design.fixed]), Cox().calibration_variance(scores, b)

    def score(b, variance):
        return Cox().derivatives(columns, design, columns @ b, variance).rows.sum(axis=0)

    moved = [b + 1e-3 * axis[:, None] for axis in np.eye(4)]
    gaps = [score(x, Cox().calibration_variance(scores, x)) - score(x, start) for x in moved]
    found = np.outer(*Cox().calibration_feedback(scores, design, b))
    np.testing.assert_allclose(found, np.transpose(gaps) / 1e-3, rtol=0.02, atol=1e-6)


def test_a_score_test_of_many_columns_keeps_its_size():
    """Whitened by the information, far more of these are significant."""
    n, random, p_values = 100, np.random.default_rng(0), []
    for _ in range(100):
        outcome = np.column_stack([random.exponential(size=n), random.random(n) < 0.7])
        design = Design.of(np.arange(n), np.ones((n, 1)), outcome, SamplingDesign.of(n))
        p_values.append(score_test("", Cox(), random.normal(size=(n, 25)), design).p_value)
    assert np.mean(np.less(p_values, 0.05)) < 0.12
