"""Where the curve matters, and by how much: its regions and its overall pattern."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.inference.changes import window
from pyfme.outcome.fit import Fit
from pyfme.summary import terms
from pyfme.summary.effects import Effect, phrase, usual_step
from pyfme.summary.pattern import Pattern
from pyfme.summary.wording import number, series

# An effect, and the sentence that states it.
Finding = tuple[Effect, str]
# A pattern is described where it reaches this share of its peak, if that makes few stretches.
_MARKED, _MOST_STRETCHES = 1 / 3, 3


def slope_of(region: Any) -> str:
    """The name of the slope that a row of `regions` belongs to."""
    return str(getattr(region, "curve", getattr(region, "group", "")))


def most_regions(fit: Fit) -> int:
    """How many get a sentence. Those of a response curve are many, and overlap."""
    return 6 if fit.layout.response is None else 3


def of_regions(fit: Fit, regions: pd.DataFrame) -> Iterator[Finding]:
    """The clearest ones. Their limits allow for the search."""
    response = fit.layout.response
    for region in regions.nsmallest(most_regions(fit), "p_value").sort_index().itertuples():
        name = slope_of(region)
        template, across, then = fit.layout.curves[name], None, ""
        inside, where = window(template.axis, region.start, region.end), ""
        if response is not None:
            ends = region.response_start, region.response_end
            stretch = terms.stretch(response, *ends)
            across = window(response.axis, *ends) * response.weights
            across, then = across / across.sum(), f", on average over the response curve {stretch}"
            where = f", on the response {stretch}"
        place, step = (
            terms.stretch(template, region.start, region.end),
            usual_step(fit, name, inside),
        )
        effect = Effect.of(fit, labelled(fit, name, place + where), name, step * inside, across)
        area = step * inside @ template.weights
        effect = effect.with_limits(
            area * region.estimate, area * region.lower, area * region.upper
        )
        text = f"{place}, {raised(fit, name, step)} goes with {phrase(fit, *effect.limits)}{then}."
        yield effect, opening(fit, name, text)


def throughout(fit: Fit, name: str) -> Finding:
    """The whole curve raised. The data did not suggest this question, so its limits are fair."""
    ones = np.ones(len(fit.layout.curves[name].grid))
    step = usual_step(fit, name, ones)
    effect = Effect.of(fit, labelled(fit, name, "throughout"), name, step * ones)
    text = f"over its whole length, {raised(fit, name, step)} goes with "
    return effect, opening(fit, name, f"{text}{phrase(fit, *effect.limits)}{on_average(fit)}.")


def of_pattern(fit: Fit, names: list[str], found: Mapping[str, Pattern]) -> Iterator[Finding]:
    """Levels share one pattern, so that their effects can be compared."""
    response, template = fit.layout.response, fit.layout.curves[names[0]]
    change = np.mean([found[name].change for name in names], axis=0)
    sizes = np.array([found[name].change ** 2 @ template.weights for name in names])
    if change**2 @ template.weights < sizes.max() / 4:
        # The levels' patterns are so unlike that they cancel.
        change = found[names[sizes.argmax()]].change
    across, then = None, ""
    if response is not None:
        peak = np.abs(sum(found[name].effect for name in names)).argmax()
        across = 1.0 * (np.arange(len(response.grid)) == peak)
        then = f" at {terms.place(response, response.grid[peak])}, where the effect is largest"
    high = "prediction" if fit.baseline is None else "predicted risk"
    text = f"Overall, when the {high} is high, {terms.curve(fit, names[0])} is typically "
    text += f"{described(template, change)}. That pattern goes with "
    for name in names:
        effect = Effect.of(fit, labelled(fit, name, "the overall pattern"), name, change, across)
        whose = f" for {terms.level(fit, name)}" * fit.layout.of_levels
        yield effect, f"{text}{phrase(fit, *effect.limits)}{whose}{then}."
        text = "The same pattern goes with "


def described(template: Curves, change: Array) -> str:
    """Where a pattern lies above the average curve, and where below."""
    grid, weights, peak = template.grid, template.weights, np.abs(change).argmax()
    word = {1: "higher", -1: "lower"}
    side = word[1 if change[peak] > 0 else -1]
    size = terms.amount(number(abs(change[peak]), 2), terms.curve_unit(template))
    at = terms.place(template, grid[peak])
    if np.all(change * change[peak] > 0):
        return f"{side} than average throughout, most at {at} (by {size})"
    signs = (np.sign(change) * (np.abs(change) > _MARKED * abs(change[peak]))).astype(int)
    runs = np.split(np.arange(len(grid)), np.flatnonzero(np.diff(signs)) + 1)
    if template.periodic and len(runs) > 1 and signs[0] == signs[-1]:
        runs = [*runs[1:-1], np.append(runs[-1], runs[0])]
    runs = [x for x in runs if signs[x[0]] and len(x) > 1 and weights[x].sum() > weights.sum() / 50]
    if not 0 < len(runs) <= _MOST_STRETCHES:
        return f"furthest from the average at {at}, where it is {side} by {size}"
    parts = [
        word[signs[run[0]]]
        + " than average" * (place == 0)
        + f" {terms.stretch(template, grid[run[0]], grid[run[-1]])}"
        for place, run in enumerate(runs)
    ]
    return f"{series(parts)}, by up to {size}"


def raised(fit: Fit, name: str, step: float) -> str:
    size = terms.amount(number(step), terms.curve_unit(fit.layout.curves[name]))
    return f"{terms.curve(fit, name, 'a curve')} higher by {size}"


def on_average(fit: Fit) -> str:
    return ", on average over the response curve" * (fit.layout.response is not None)


def opening(fit: Fit, name: str, text: str) -> str:
    if fit.layout.of_levels:
        return f"For {terms.level(fit, name)}: {text}"
    return text[0].upper() + text[1:]


def labelled(fit: Fit, name: str, text: str) -> str:
    return f"For {terms.slope(fit, name)}, {text}" if name else text[0].upper() + text[1:]
