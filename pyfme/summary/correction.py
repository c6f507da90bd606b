"""What the correction changed: the error's share, and each effect with and without it."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from pyfme.inference.tables import coefficient_table
from pyfme.measurement.constants import NEGLIGIBLE_ERROR
from pyfme.outcome.fit import Fit
from pyfme.summary import terms
from pyfme.summary.effects import Effect
from pyfme.summary.facts import share_text
from pyfme.summary.result import Answer
from pyfme.summary.wording import LEVEL, number, percent

# A smaller relative change of an effect is not worth a number.
_NOTICEABLE = 0.05
# A covariate is listed if it moves by this share of its standard error, or changes its verdict.
_MOVED = 0.5
_MOST_CURVES = 3


def correction_answer(
    fit: Fit,
    shares: Mapping[str, tuple[float, float]],
    overall: Sequence[Effect],
    others: Sequence[Effect],
) -> Answer:
    """`overall` are the effects of the patterns, and `others` all else that the summary states."""
    own = fit.model.correction
    corrected, plain = fit.under("auto" if own == "none" else own), fit.under("none")
    sentences = ["This fit is not corrected for measurement error."] * (own == "none")
    sentences += ["This fit takes all that was separated from the signal for error."] * (
        own == "full"
    )
    if len(shares) > _MOST_CURVES:
        share = share_text(np.min(list(shares.values())), np.max(list(shares.values())))
        sentences.append(f"Measurement error makes up {share} of each curve's variance.")
    else:
        sentences += [_share(fit, name, *share) for name, share in shares.items()]
    pairs = [(each.under(corrected), each.under(plain)) for each in overall]
    if clear := [pair for pair in pairs if pair[0].is_clear]:
        same = "The overall effect is about the same with and without the correction."
        sentences += [_overall(fit, *pair) for pair in clear if _differ(*pair)] or [same]
    pairs = [(each.under(corrected), each.under(plain)) for each in others] + pairs
    items = [
        _side_by_side(fit, after.label, after.estimate, before.estimate)
        for after, before in pairs
        if _differ(after, before)
    ]
    if fit.coding.names and fit.layout.response is None:
        moved = list(_covariates(fit, corrected, plain))
        sentences += ["The covariates' effects hardly change."] * bool(
            terms.covariates(fit) and not moved
        )
        items += moved
    unseen = [x for x in fit.model.measured.values() if not x.measurement.sees_long_range]
    caveat = (
        "Error that shifts a whole curve up or down cannot be seen without replicates, and is not "
        "corrected."
    ) * any(each.signal.error_share >= NEGLIGIBLE_ERROR for each in unseen)
    question = "What did the correction change?"
    return Answer("correction", question, " ".join(sentences), tuple(items), caveat)


def _differ(after: Effect, before: Effect) -> bool:
    return abs(after.estimate - before.estimate) > _NOTICEABLE * abs(after.estimate)


def _share(fit: Fit, name: str, low: float, high: float) -> str:
    replicated = fit.model.measured[name].measurement.sees_long_range
    what = "a single replicate" if replicated else "the measured curves"
    whose = f"For {terms.slope(fit, name)}, measurement" if name else "Measurement"
    if high < NEGLIGIBLE_ERROR:
        return f"{whose} error is negligible: {percent(high)} of the variance of {what}."
    text = f"{whose} error makes up {share_text(low, high)} of the variance of {what}"
    return text + "; the data cannot narrow that down" * (percent(low) != percent(high)) + "."


def _overall(fit: Fit, after: Effect, before: Effect) -> str:
    change = before.estimate / after.estimate - 1
    whose = f" for {terms.slope(fit, after.name)}" * bool(after.name)
    if change <= -1:
        return f"Without the correction, the overall effect{whose} has the opposite sign."
    return (
        f"Without the correction, the overall effect{whose} is {abs(change):.0%} "
        f"{'smaller' if change < 0 else 'larger'}"
        + f" on the scale of the {fit.family.scale}" * bool(fit.family.scale)
        + "."
    )


def _side_by_side(fit: Fit, label: str, after: float, before: float) -> str:
    with np.errstate(over="ignore"):
        texts = [number(np.exp(x) if terms.ratio(fit) else x) for x in (after, before)]
    if ratio := terms.ratio(fit):
        return f"{label}: {ratio} {texts[0]} corrected, {texts[1]} uncorrected."
    corrected, plain = (terms.amount(each, terms.response_unit(fit)) for each in texts)
    return f"{label}: {corrected} corrected, {plain} uncorrected."


def _covariates(fit: Fit, corrected: Fit, plain: Fit) -> Iterator[str]:
    count = len(fit.coding.names)
    tables = (coefficient_table(each).tail(count).itertuples() for each in (corrected, plain))
    for after, before in zip(*tables, strict=True):
        flips = (after.p_value < LEVEL) != (before.p_value < LEVEL)
        moves = abs(after.estimate - before.estimate) > _MOVED * before.std_error
        if np.isfinite(after.std_error) and (flips or moves):
            verdict = f" It is significant only {'with' if after.p_value < LEVEL else 'without'} "
            text = _side_by_side(
                fit, f"The covariate {after.term}", after.estimate, before.estimate
            )
            yield text + (verdict + "the correction.") * bool(flips)
