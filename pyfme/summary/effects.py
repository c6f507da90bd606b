"""The effect of one change of a curve, as a number with limits and as a phrase."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pyfme._common import Array
from pyfme.inference.tables import tested
from pyfme.outcome.fit import Fit
from pyfme.summary import terms
from pyfme.summary.wording import LEVEL, with_limits


@dataclass(frozen=True)
class Effect:
    """The contrast of `change`, (L,), under the slope `name`, on the linear predictor's scale.

    `across`, (L_y,), averages it over the points of the response. `label` says which effect it is.
    """

    label: str
    name: str
    change: Array
    across: Array
    estimate: float
    lower: float
    upper: float

    @classmethod
    def of(
        cls, fit: Fit, label: str, name: str, change: Array, across: Array | None = None
    ) -> "Effect":
        """By default, a response curve is averaged over its whole domain."""
        if across is None:
            response = fit.layout.response
            across = np.ones(1) if response is None else response.weights / response.axis.length
        along = (change * fit.layout.curves[name].weights)[:, None]
        stack = fit.uncertainty.debiased.of(("gradient", name), across[None], along)
        error = np.linalg.norm(stack[1:], axis=0)
        row = tested({}, stack[0], error, fit.uncertainty.freedom, 1 - LEVEL).iloc[0]
        return cls(label, name, change, across, row["estimate"], row["lower"], row["upper"])

    def under(self, fit: Fit) -> "Effect":
        """The same question, put to another fit."""
        return Effect.of(fit, self.label, self.name, self.change, self.across)

    @property
    def limits(self) -> tuple[float, float, float]:
        return self.estimate, self.lower, self.upper

    @property
    def is_clear(self) -> bool:
        return self.lower > 0 or self.upper < 0

    def with_limits(self, estimate: float, lower: float, upper: float) -> "Effect":
        return replace(self, estimate=estimate, lower=lower, upper=upper)


def phrase(fit: Fit, estimate: float, lower: float, upper: float) -> str:
    """What completes "the change goes with …"."""
    unit, response = terms.response_unit(fit), terms.response(fit)
    if ratio := terms.ratio(fit):
        with np.errstate(over="ignore"):
            estimate, lower, upper = np.exp([estimate, lower, upper]).tolist()
        value, low, high = with_limits(estimate, lower, upper, null=1.0)
        return f"{'an' if ratio[0] == 'o' else 'a'} {ratio} of {value} (95% limits {low} to {high})"
    if lower > 0 or upper < 0:
        value, low, high = with_limits(abs(estimate), *sorted([abs(lower), abs(upper)]))
        named = response if fit.layout.response_name else "a response"
        text = f"{named} {'higher' if estimate > 0 else 'lower'} by {terms.amount(value, unit)}"
    else:
        value, low, high = with_limits(estimate, lower, upper)
        text = f"a difference in {response} of {terms.amount(value, unit)}"
    return f"{text} (95% limits {low} to {high})"


def usual_step(fit: Fit, name: str, window: Array) -> float:
    """A round number near the standard deviation of the true curve's mean on a window.

    One whole unit can be far more than subjects ever differ by. Levels share their step.
    """
    signals = fit.model.signals.values() if fit.layout.of_levels else [fit.model.signals[name]]
    mean = window * fit.layout.curves[name].weights
    mean = mean / mean.sum()
    variance = np.mean([each.eigenvalues @ (each.eigenfunctions @ mean) ** 2 for each in signals])
    # Curves that were standardised one by one all have the same mean.
    pointwise = np.mean([each.eigenvalues @ each.eigenfunctions**2 @ mean for each in signals])
    exponent = math.log10(max(variance, 1e-4 * pointwise) or 1.0) / 2
    whole = math.floor(exponent)
    return min((1, 2, 5, 10), key=lambda x: abs(whole + math.log10(x) - exponent)) * 10.0**whole
