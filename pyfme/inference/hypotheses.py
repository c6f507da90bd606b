"""Tests on the response: have the curves an effect, is it quadratic, do given terms matter?

The first two are score tests. They do not depend on how well the scores were calibrated: under the
hypothesis, the residual is unrelated to any function of the curves that is tested.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import fdtrc

from pyfme._common import Array
from pyfme.inference.deviations import deviations
from pyfme.measurement.scores import Scores
from pyfme.messages import Listing, refusal
from pyfme.outcome.coefficients import SCALARS
from pyfme.outcome.families import Gaussian
from pyfme.outcome.fit import Fit
from pyfme.outcome.joint import joined
from pyfme.outcome.pilot import leading
from pyfme.outcome.quadratic import Quadratic, products
from pyfme.outcome.score_test import most_tested, score_test
from pyfme.sampling.mean_zero import HypothesisTest, whitened

# Wald's test looks at a slope along this many of the signal's components, and the response's.
_WALD_COMPONENTS = 4


def _scores(fit: Fit) -> Scores:
    """No more components than the sample can tell apart."""
    design, curves = fit.fitted_design(), fit.model.fitted_curves()
    most = len(design) if fit.model.slope_prior == "components" else most_tested(design)
    return joined(
        [
            leading(each.measurement.slope_scores(curves[name]), most).take(design.rows)
            for name, each in fit.model.measured.items()
        ]
    )


def _products(scores: Scores) -> Array:
    return products(
        scores, min(len(scores.eigenvalues), max(1, int(np.sqrt(len(scores.values) / 3))))
    )


def no_effect_test(fit: Fit, curve: str | None = None) -> HypothesisTest:
    """Of all curves together, or of one given the others."""
    if curve is not None and len(fit.slopes) > 1:
        return terms_test(fit, [fit.layout.name_of(curve)])
    if curve is not None:
        fit.layout.name_of(curve)
    scores, family = _scores(fit), fit.family
    tested = scores.values
    if isinstance(family, Quadratic):
        tested = np.hstack([tested, _products(scores)])
    hypothesis = "The curve has no effect" if len(fit.slopes) == 1 else "No curve has an effect"
    test = score_test(hypothesis, family, tested, fit.fitted_design())
    return replace(test, p_value=min(1.0, fit.looks * test.p_value))


def no_quadratic_test(fit: Fit) -> HypothesisTest:
    scores, design = _scores(fit), fit.fitted_design()
    linear = replace(design, fixed=np.hstack([design.fixed, whitened(scores.values)]))
    return score_test("There is no quadratic term", Gaussian(), _products(scores), linear)


def terms_test(fit: Fit, names: Sequence[str]) -> HypothesisTest:
    """Wald's test, on the covariance that confidence bands use. It allows for the calibration."""
    coded, errors, found = fit.coding.places, deviations(fit), []
    known = [*(name for name in fit.slopes if name), *coded]
    if not names or not set(names) <= {*known, *fit.slopes}:
        raise refusal(
            "unknown_terms",
            "Name one or more of this fit's curves and covariates, {known:20}; got {given}.",
            known=Listing(known),
            given=Listing(names),
        )
    before = np.linalg.pinv(fit.origin.response_functions.T)[:_WALD_COMPONENTS]
    for name in dict.fromkeys(names):
        if name in fit.slopes:
            signal, term, estimate = fit.model.signals[name], ("coef", name), fit.slopes[name]
            after = (signal.eigenfunctions[:_WALD_COMPONENTS] * signal.grid.weights).T
        else:
            term, estimate = SCALARS, fit.scalars
            after = np.eye(estimate.shape[1])[:, 1 + coded[name]]
        found.append(
            np.vstack([(before @ estimate @ after).ravel(), errors.of(term, before, after, True)])
        )
    table = np.hstack(found)
    table /= np.maximum(np.linalg.norm(table[1:], axis=0), np.finfo(float).tiny)
    weights, _, count, _ = np.linalg.lstsq(table[1:].T @ table[1:], table[0], rcond=1e-10)
    # Hotelling's correction, since the covariance is estimated.
    statistic, left = float(table[0] @ weights), max(errors.freedom - count + 1, 1)
    p_value = float(fdtrc(count, left, statistic * left / (errors.freedom * count)))
    what = " and ".join(name or "The curve" for name in names)
    verb = "has" if len(names) == 1 else "have"
    return HypothesisTest(
        f"{what} {verb} no effect, given the rest", statistic, float(count), p_value
    )
