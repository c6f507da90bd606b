"""What a user should know of a fit before trusting its slope."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from pyfme._common import Array
from pyfme.curves.blocks import stack_blocks
from pyfme.data.curve_set import SOLE
from pyfme.measurement.common.principal import principal_components
from pyfme.measurement.constants import DOMINANT_SHARE
from pyfme.measurement.measured import Measured
from pyfme.measurement.scores import Scores
from pyfme.measurement.single import SingleSample
from pyfme.messages import Diagnostic, note, warning
from pyfme.outcome.design import Design
from pyfme.outcome.model import Model
from pyfme.outcome.naming import labels_of, row_noun, rows_named
from pyfme.outcome.pilot import NOTABLE_MOVE, Pilot
from pyfme.outcome.priors import span_priors
from pyfme.outcome.regression import regress
from pyfme.outcome.submodels import Submodel

# With less than this share of the average variance, curves say next to nothing of the slope.
_FLAT = 1e-3
# A log Bayes factor of 1000 to 1, and a rise in R² that a better calibration alone hardly gives.
_DECISIVE, _LARGE_GAIN = 7.0, 0.03
_MOST_CHECKED, _RICH = 2000, 20


def about(curve: str, found: Diagnostic) -> Diagnostic:
    """The same finding, with the name of its curve where there are several."""
    if curve == SOLE:
        return found
    numbers = {**found.numbers, "curve": curve}
    return replace(found, template="{curve}: " + found.template, numbers=numbers)


def of_measurements(model: Model, pilot: Pilot) -> Iterator[Diagnostic]:
    """What the measurement models found, as far as it bears on this regression."""
    labels, noun, levels = labels_of(model), row_noun(model), model.levels
    for place, (name, measured) in enumerate(model.measured.items()):
        for found in measured.diagnostics:
            if "rows" not in found.numbers:
                yield about(name, found)
                continue
            own = rows = np.array(found.numbers["rows"], dtype=int)
            if levels is not None:
                # A level's model counts its own rows only.
                rows = np.flatnonzero(levels.codes == place)[own]
            who, fields = rows_named(rows, labels, noun)
            if found.code != "outlying_curve":
                yield about(name, replace(found, numbers={**found.numbers, **fields}))
                continue
            distance = pilot.move_without(np.flatnonzero(np.isin(pilot.design.rows, rows)))
            share = _share_of_variance(measured, own)
            if distance < NOTABLE_MOVE and share < DOMINANT_SHARE:
                continue
            s, verb, them = ("s", "lie", "them") if len(rows) > 1 else ("", "lies", "it")
            change = "the slope moves by about {distance:.1f} standard errors"
            if distance < NOTABLE_MOVE:
                change = "the variance of the curves is about {share:.0%} smaller"
            template = (
                f"The curve{s} of {who} {verb} far from the others, and without {them} {change}. "
                f"Check for a mistake or other units, and compare the fit without {them}."
            )
            yield about(
                name, warning(found.code, template, distance=distance, share=share, **fields)
            )


def _share_of_variance(measured: Measured, rows: Array) -> float:
    """That of these curves, which sets how far they can change the correction."""
    signal, curves = measured.signal, measured.fitted_curves()
    squares = np.nanmean((np.asarray(curves[rows]) - signal.mean) ** 2, axis=1)
    weights = np.ones(len(curves)) if measured.weights is None else measured.weights
    return min(
        float(weights[rows] @ squares / weights.sum() / measured.measurement.variance.mean()), 0.99
    )


def split_is_open(model: Model, name: str) -> bool:
    """Whether a slope is averaged over how much of the apparent error is signal."""
    return sum(not (x.in_span or x.for_prediction) for x in model.splits[name].members) > 1


def limits_of_slope(model: Model, submodels: tuple[Submodel, ...]) -> Iterator[Diagnostic]:
    """What the data cannot determine."""
    for place, (name, signal) in enumerate(model.signals.items()):
        members = model.splits[name].members
        finite = sum(each.weight for each in submodels if members[each.choice[place]].in_span)
        if finite > 0.5:
            template = (
                "The slope was estimated within the span of the curves' "
                + ("one main pattern" if signal.rank == 1 else "{rank} main patterns")
                + " of variation. Of any other part of it, the data say nothing."
            )
            yield about(name, note("finite_rank", template, rank=signal.rank, weight=finite))
        elif split_is_open(model, name):
            template = (
                "From one curve a subject, fine detail of the true curves cannot be fully told "
                "from measurement error. The slope is an average over how much of that detail is "
                "real, and its limits allow for this."
            )
            yield about(
                name, note("trailing_signal", template, rank=signal.rank, weight=1 - finite)
            )
        variance = model.measured[name].measurement.variance
        if (flat := variance < _FLAT * np.average(variance, weights=signal.grid.weights)).sum() > 1:
            template = (
                "The curves hardly vary on {share:.0%} of the domain, at places between {start:g} "
                "and {end:g}. The data cannot determine the slope there."
            )
            start, end = signal.grid.points[flat][[0, -1]]
            share = signal.grid.weights[flat].sum() / signal.grid.length
            yield about(name, note("no_variance", template, share=share, start=start, end=end))


def error_predicts(model: Model, own: Mapping[str, Scores], design: Design) -> Iterator[Diagnostic]:
    """True error cannot predict the response. Does what a fixed rank or method took for error?"""
    (name, measured), *others = model.measured.items()
    if (
        others
        or model.correction == "none"
        or model.slope_prior != "components"
        or not model.family.additive
    ):
        return
    if not isinstance(measured.measurement, SingleSample):
        return
    curves = measured.fitted_curves()
    design = design.take(np.arange(0, len(design), 1 + len(design) // _MOST_CHECKED))
    sample = measured.measurement.sample(curves[design.rows])
    eigenvalues, functions = principal_components(sample, min(_RICH, len(design) // 2))
    centre, summary = sample.centre, (functions * curves.weights).T
    values = stack_blocks(lambda block: centre(block) @ summary, sample.values)
    rich = Scores(values, np.zeros((1, len(eigenvalues), len(eigenvalues))), eigenvalues)
    evidence = []
    for scores in (own[name].take(design.rows), rich):
        priors = model.family.priors(span_priors(scores.eigenvalues), scores.eigenvalues, True)
        evidence.append(regress(model.family, [scores], [priors], design)[1].log_evidence[0])
    unexplained = np.exp(-2 * np.maximum(evidence, 0) / design.mass)
    if evidence[1] - evidence[0] > _DECISIVE and unexplained[0] - unexplained[1] > _LARGE_GAIN:
        yield warning(
            "error_predicts",
            'The "error" that is left at rank {rank} and bandwidth {bandwidth:.3g} predicts the '
            "response (it would add about {gain:.2f} to R²), which measurement error cannot do. "
            "Part of the signal has been taken for error, so the slope may be biased. Try the "
            "defaults: {option:method='likelihood'}, {option:rank='auto'} and "
            "{option:slope_prior='auto'}.",
            rank=measured.signal.rank,
            bandwidth=measured.signal.bandwidth,
            gain=unexplained[0] - unexplained[1],
        )
