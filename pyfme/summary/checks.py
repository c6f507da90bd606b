"""What each test of a model's assumptions found, in a sentence."""

from pyfme.sampling.mean_zero import HypothesisTest
from pyfme.summary.wording import LEVEL, p_text

# By the name of the test: the sentence if it is significant, and if it is not.
_FINDINGS = {
    "test_no_quadratic": (
        "The curve's effect is not linear: there is a quadratic term ({p}).",
        "There is no sign of a quadratic term in the curve's effect ({p}).",
    ),
    "test_proportional_hazards": (
        "The hazard ratios change over time ({p}), so each is an average over the follow-up.",
        "There is no sign that the hazard ratios change over time ({p}).",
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
        "The signal has more components than the {rank} that were separated from the error ({p}).",
        "There is no sign that the signal has more components than {rank} ({p}).",
    ),
}


def finding(name: str, test: HypothesisTest, **fields: int) -> str:
    p, significant = p_text(test.p_value), test.p_value < LEVEL
    if name not in _FINDINGS:
        return f'The hypothesis "{test.hypothesis}" is {"not " * (not significant)}rejected ({p}).'
    return _FINDINGS[name][not significant].format(p=p, **fields)
