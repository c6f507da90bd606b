"""What each test of a model's assumptions found, in a sentence."""

import pandas as pd

from pyfme.sampling.mean_zero import HypothesisTest
from pyfme.summary.wording import LEVEL, p_text, series

# By the name of the test: the sentence if it is significant, and if it is not.
_FINDINGS = {
    "test_no_quadratic": (
        "The curve's effect is not linear: there is a quadratic term ({p}).",
        "There is no sign of a quadratic term in the curve's effect ({p}).",
    ),
    "test_uncorrelated_error": (
        "The error is correlated along the curve ({p}).",
        "There is no sign that the error is correlated along the curve ({p}).",
    ),
    "test_banded_error": (
        "The error links distant places too ({p}), as a daily offset does. Replicates correct "
        "for that, which one curve a subject could not.",
        "There is no sign that the error links distant places ({p}).",
    ),
    "test_rank": (
        "The signal has further, smaller components beyond the {rank} counted ({p}).",
        "There is no sign of components of the signal beyond the {rank} counted ({p}).",
    ),
}


def finding(name: str, test: HypothesisTest, **fields: int) -> str:
    p, significant = p_text(test.p_value), test.p_value < LEVEL
    if name not in _FINDINGS:
        return f'The hypothesis "{test.hypothesis}" is {"not " * (not significant)}rejected ({p}).'
    return _FINDINGS[name][not significant].format(p=p, **fields)


def of_proportional_hazards(test: HypothesisTest, by_term: pd.DataFrame) -> str:
    p = p_text(test.p_value)
    if not test.p_value < LEVEL:
        return f"There is no sign that the hazard ratios change over time ({p})."
    changing = by_term["term"][by_term["p_value"] < LEVEL].astype(str).tolist()
    which = f" That shows in {series(changing)}." if changing else ""
    return (
        f"The hazards are not proportional ({p}), so a hazard ratio is an average over the "
        f"follow-up.{which} A covariate whose effect changes can be made a stratum."
    )
