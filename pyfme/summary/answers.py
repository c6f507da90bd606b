"""The first two answers: is the response related to the curve, and where and by how much?"""

from collections.abc import Mapping, Sequence

import pandas as pd

from pyfme.outcome.fit import Fit
from pyfme.sampling.mean_zero import HypothesisTest
from pyfme.summary import terms
from pyfme.summary.result import Answer
from pyfme.summary.where import Finding, most_regions
from pyfme.summary.wording import LEVEL, name_and_unit, p_text, series


def related_answer(
    fit: Fit,
    test: HypothesisTest,
    of_each: Mapping[str, HypothesisTest],
    equal_slopes: HypothesisTest | None,
) -> Answer:
    response, curves = terms.response(fit), series(terms.curves(fit))
    claim = f"{response} is related to {curves}" + " within a subject" * fit.model.within_groups
    if covariates := terms.covariates(fit):
        claim += f", allowing for {series(covariates) if len(covariates) < 6 else 'the covariates'}"
    text = f"Yes: {claim} ({p_text(test.p_value)})."
    if not test.p_value < LEVEL:
        text = f"The data do not show that {claim} ({p_text(test.p_value)})."
        text += " That does not prove that there is no relation."
    if equal_slopes is not None:
        groups, p = series([terms.level(fit, x) for x in fit.slopes]), p_text(equal_slopes.p_value)
        text += (
            f" The relation differs between {groups} ({p})."
            if equal_slopes.p_value < LEVEL
            else f" There is no sign that the relation differs between {groups} ({p}), so any "
            "difference between their estimates below may be chance."
        )
    items = [
        f"Given the other curves, {'there is no sign that ' * (not each.p_value < LEVEL)}{name} "
        f"adds information ({p_text(each.p_value)})."
        for name, each in of_each.items()
    ]
    question = f"Is the response related to the curve{'s' * (len(terms.curves(fit)) > 1)}?"
    return Answer("related", question, text, tuple(items))


def where_answer(
    fit: Fit,
    regions: pd.DataFrame,
    findings: Sequence[Finding],
    has_pattern: bool,
    constant_slope: HypothesisTest | None,
) -> Answer:
    count, caveats = len(regions), []
    if count:
        stretches = "one stretch" if count == 1 else f"{count} stretches"
        text = f"The direction of the effect is clear on {stretches} of the curve"
        most = most_regions(fit)
        text += f", of which the {most} clearest are listed" * (count > most) + "."
        caveats.append(
            "A stretch's effect is for a step of about one standard deviation, with the rest of "
            "the curve held the same."
        )
    elif has_pattern:
        text = "No single stretch of the curve can be named, but its overall pattern can."
    else:
        text = "No stretch and no pattern of the curve can be named. The limits show how large an "
        text += "effect the data still allow."
    if constant_slope is not None and constant_slope.p_value < LEVEL:
        text += f" Its shape matters, and not just its average ({p_text(constant_slope.p_value)})."
    # Sentences carry a unit or a name of one word; a longer name is given once.
    axes = dict.fromkeys(str(each.grid_name or "") for each in fit.layout.curves.values())
    if len(axes) == 1 and (count or has_pattern):
        name, unit = name_and_unit(next(iter(axes)))
        text += f" Places are given as {name}." * (not unit and " " in name)
    if has_pattern:
        caveats.append(
            'A "high" prediction is one standard deviation above the average. The pattern was '
            "picked from these data, which overstates its effect if the relation is weak."
        )
    if fit.family.name == "quadratic":
        caveats.append("In a quadratic model, these effects hold near the average curve.")
    items = tuple(sentence for _, sentence in findings)
    return Answer("where", "Where, and by how much?", text, items, " ".join(caveats))
