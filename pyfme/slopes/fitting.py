"""From a separation and a response to the final separation and its slope."""

from dataclasses import dataclass, replace

import numpy as np

from pyfme._common import Array, one_thread
from pyfme.separation.moments import Sample
from pyfme.separation.principal import as_principal, principal_components
from pyfme.separation.result import Separation
from pyfme.separation.scores import Scores, slope_scores
from pyfme.slopes.check import check_error
from pyfme.slopes.conditioning import condition
from pyfme.slopes.features import MOST_QUADRATIC, features
from pyfme.slopes.regression import Slope, fit_slope, perfectly_separated
from pyfme.slopes.response import Outcome

# The log Bayes factor, 20 to 1, from which a rank or method that the user chose is questioned.
_CLEAR = 3.0


@dataclass(frozen=True)
class Design:
    """The `rows` of the curves that have a response; for those, `fixed` and the `outcome`."""

    kind: str
    rows: Array
    fixed: Array
    outcome: Outcome


@dataclass(frozen=True)
class Regression:
    """`scores` are those that the slope was fitted on."""

    separation: Separation
    slope: Slope
    scores: Scores
    warnings: tuple[str, ...]


def regress(separation: Separation, sample: Sample, design: Design, may_enrich: bool) -> Regression:
    """Fit the slope. If the "error" predicts the response, warn, and if allowed widen."""
    fit = regress_as_given(separation, sample, design)
    outcome, rank = design.outcome.values, separation.rank
    if design.kind == "quadratic":
        scores = condition(fit.scores, design.fixed, fit.slope.conditioning)
        outcome = outcome - features(scores, True)[:, rank:] @ fit.slope.coefficients[rank:]
    with one_thread():
        verdict = check_error(separation, sample, design.rows, fit.scores, design.fixed, outcome)
    clear = verdict.log_bayes_factor > _CLEAR
    if not verdict.error_predicts or not (may_enrich or clear):
        return fit
    finding = (
        f'The "error" that is left at rank {rank} {"predicts" if clear else "seems to predict"} '
        f"the response (it would add about {min(verdict.gain, 1):.2f} to R²), which measurement "
        "error cannot do. "
    )
    if not may_enrich:
        advice = (
            "Part of the signal has been taken for error, so the slope may be biased. Try a "
            "higher rank, a narrower band, or method='likelihood' with rank='auto'."
        )
        return replace(fit, warnings=(*fit.warnings, finding + advice))
    richer = as_principal(separation, sample, *principal_components(sample))
    fit = regress_as_given(richer, sample, design)
    action = (
        f"So the signal was widened to {richer.rank} principal components, with the slope shrunk "
        "on the small ones; it is not corrected for error within them. To keep the correction, "
        f"set rank={rank}."
    )
    return replace(fit, warnings=(finding + action, *fit.warnings))


def regress_as_given(separation: Separation, sample: Sample, design: Design) -> Regression:
    scores = slope_scores(sample.values, separation).take(design.rows)
    shrinking, outcome = separation.method != "completion", design.outcome.values
    found = []
    with one_thread():
        slope = fit_slope(design.kind, scores, design.fixed, outcome, shrinking=shrinking)
        columns = np.hstack([scores.values, design.fixed])
        if design.kind == "logistic" and perfectly_separated(columns, outcome[:, 0]):
            found.append(
                "Perfect separation: some combination of the curve and the covariates tells the "
                "classes apart without error, in all subjects or in a category. The size of the "
                "coefficients then comes from the prior, not the data, and their bands are not "
                "reliable. Use a lower rank, merge rare categories, or collect more subjects."
            )
    if not slope.converged:
        found.append("The logistic regression did not converge. Try a lower rank.")
    if design.kind == "quadratic" and separation.rank > MOST_QUADRATIC:
        found.append(f"The quadratic term uses only the first {MOST_QUADRATIC} components.")
    return Regression(separation, slope, scores, (*separation.warnings, *found))
