"""Censored times: Cox's partial likelihood, with Efron's rule for ties.

What the data leave unknown of a subject's log hazard is a frailty. Ignored, it would draw the slope
toward zero, since the frail leave first. It is taken as gamma with the variance θ that the
calibration implies, so its expectation given the outcome is
(1 + θ event) / (1 + θ cumulative hazard).
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from pyfme._common import Array
from pyfme.data.responses import Response, survival_values
from pyfme.measurement.scores import Scores
from pyfme.messages import Diagnostic, refusal
from pyfme.outcome.design import Design
from pyfme.outcome.families import Family, few_events
from pyfme.outcome.solvers import Derivatives

_FRAILTY_STEPS = 30


def _frailty_variance(calibration_variance: Array) -> Array:
    """Of a gamma variable with mean 1 whose logarithm has about this variance."""
    return calibration_variance / (1 + calibration_variance / 2)


def _adder(groups: Array, count: int) -> csr_array:
    """Times rows, it gives their sums in each of `count` groups."""
    return csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))), (count, len(groups)))


class _RiskSets:
    """Sums over those at risk at each event, and over the events that each subject has seen."""

    def __init__(self, design: Design) -> None:
        time, self.event = design.outcome.T
        self.weights = np.ones(len(design)) if design.weights is None else design.weights
        # The times of events, after one before all; and the last of them that each subject saw.
        self.times = np.append(-np.inf, np.unique(time[self.event == 1]))
        self.place = np.searchsorted(self.times, time, side="right") - 1
        self.ties = np.bincount(self.place, self.event).astype(int)
        # For each event in order of time: which time it has, and its share of the tie before it.
        self.when = np.repeat(np.arange(len(self.times)), self.ties)
        tied, before = self.ties[self.when], (np.cumsum(self.ties) - self.ties)[self.when]
        self.gone = ((np.arange(len(self.when)) - before) / tied)[:, None]
        self.mass = np.bincount(self.place, self.event * self.weights)[self.when] / tied
        self.by_last_time = _adder(self.place, len(self.times))
        self.by_time = _adder(self.when, len(self.times))

    def at_risk(self, values: Array) -> Array:
        """(events, k), from (n, k)."""
        present = np.cumsum((self.by_last_time @ values)[::-1], axis=0)[::-1][self.when]
        if self.gone.any():
            present -= self.gone * (self.by_last_time @ (values * self.event[:, None]))[self.when]
        return present

    def at_own_event(self, steps: Array) -> Array:
        """(n, k): the sum of `steps`, (events, k), over those tied with each subject's event."""
        return self.event[:, None] * (self.by_time @ steps)[self.place]

    def seen(self, steps: Array) -> Array:
        """(n, k), from (events, k)."""
        total = np.cumsum(self.by_time @ steps, axis=0)[self.place]
        return total - self.at_own_event(steps * self.gone) if self.gone.any() else total

    def hazards(self, relative: Array, variance: Array) -> tuple[Array, Array]:
        """The baseline hazard's step at each event, and each subject's expected frailty."""
        frailty = np.ones(len(relative))
        for _ in range(_FRAILTY_STEPS):
            steps = self.mass[:, None] / self.at_risk((self.weights * frailty * relative)[:, None])
            better = (1 + variance * self.event) / (
                1 + variance * relative * self.seen(steps)[:, 0]
            )
            if np.abs(better / frailty - 1).max() < 1e-8:
                break
            frailty = better
        return steps, frailty


class Cox(Family):
    name, title, scale = "cox", "Calibrated Cox regression", "log hazard"
    score_name, has_intercept = "Concordance", False

    def read(self, response: Response, classes: Array | None) -> tuple[Array, None]:
        return survival_values(response), None

    def check(self, outcome: Array) -> None:
        if not outcome[:, 1].any():
            raise refusal(
                "no_events",
                "There are no events: all {count} times are censored, so no hazard can be "
                "estimated. Check that event is 1 for an event, and 0 for a censored time.",
                count=len(outcome),
            )

    def expected(self, linear: Array, calibration_variance: Array) -> Array:
        """The log hazard at time 0, relative to a subject of average curve and covariates."""
        return linear + calibration_variance[:, None] / 2

    def derivatives(
        self, columns: Array, design: Design, linear: Array, calibration_variance: Array
    ) -> Derivatives:
        sets, variance = _RiskSets(design), _frailty_variance(calibration_variance)
        log_hazard = self.expected(linear, calibration_variance)[:, 0]
        relative, weights, event = np.exp(log_hazard), sets.weights, sets.event
        steps, frailty = sets.hazards(relative, variance)
        risk, cumulative = weights * frailty * relative, sets.seen(steps)[:, 0]
        means = sets.at_risk(risk[:, None] * columns) * (steps / sets.mass[:, None])
        exposed = risk[:, None] * (columns * cumulative[:, None] - sets.seen(steps * means))
        at_event = sets.at_own_event(means / sets.ties[sets.when, None])
        rows = (weights * event)[:, None] * (columns - at_event) - exposed
        # Each frailty is estimated too, which costs information.
        lost = variance / (weights * frailty * (1 + variance * relative * cumulative))
        information = columns.T @ ((risk * cumulative)[:, None] * columns)
        information -= means.T @ (sets.mass[:, None] * means) + exposed.T @ (
            lost[:, None] * exposed
        )
        spent = relative * cumulative
        terms = event * (log_hazard - np.log1p(variance * spent)) + _log_survival(spent, variance)
        total = float(weights @ terms + sets.mass @ np.log(steps[:, 0]))
        return Derivatives(total, information, rows, np.ones((len(rows), 1)), 0 * rows)

    def baseline(self, design: Design, linear: Array, calibration_variance: Array) -> Array:
        """(2, times): the times of events and the last of all, and the cumulative hazard there."""
        sets, relative = (
            _RiskSets(design),
            np.exp(self.expected(linear, calibration_variance)[:, 0]),
        )
        steps = sets.hazards(relative, _frailty_variance(calibration_variance))[0]
        times = np.union1d(sets.times[1:], design.outcome[:, 0].max())
        cumulative = np.cumsum(np.bincount(sets.when, steps[:, 0], 1 + len(times)))
        return np.vstack([times, cumulative[1:]])

    def score(
        self, observed: Array, expected: Array, weights: Array | None, quadrature: Array | None
    ) -> float:
        return concordance(observed[:, 0], observed[:, 1], expected, weights)

    def cautions(self, scores: Scores, design: Design) -> Iterator[Diagnostic]:
        return few_events(design.outcome[:, 1].sum(), "There are only {count} event(s)")

    def facts(self, design: Design) -> list[tuple[str, str]]:
        return [("Events", f"{design.outcome[:, 1].sum():.0f} in {len(design)} subjects")]


def _log_survival(spent: Array, variance: Array) -> Array:
    """Of a subject whose cumulative hazard is `spent` times a gamma frailty."""
    variance = np.maximum(variance, 1e-100)
    return -np.log1p(variance * spent) / variance


def survival(
    baseline: Array, log_hazard: Array, calibration_variance: Array, times: Array
) -> Array:
    """(n, times) chances to outlive each time; NaN after the last time that was observed."""
    cumulative = np.append(0, baseline[1])[np.searchsorted(baseline[0], times, side="right")]
    spent = np.outer(np.exp(log_hazard), np.where(times > baseline[0, -1], np.nan, cumulative))
    return np.exp(_log_survival(spent, _frailty_variance(calibration_variance)[:, None]))


def concordance(time: Array, event: Array, risk: Array, weights: Array | None) -> float:
    """Harrell's C: of pairs in which one had the event first, the share where it is riskier."""
    weights = np.ones(len(time)) if weights is None else weights
    # A time censored at an event's time outlived it.
    stage = 2 * np.unique(time, return_inverse=True)[1] + (event == 0)
    ranks, span, failing = np.unique(risk, return_inverse=True)[1], 2 * len(time), event == 1

    def outliving(own: Array, wanted: Array) -> Array:
        """For each event, the weight of those who outlived it and whose `own` is its `wanted`."""
        keys = own * span + stage
        order = np.argsort(keys)
        keys, sums = keys[order], np.append(0, np.cumsum(weights[order]))
        first = np.searchsorted(keys, wanted * span + stage, side="right")
        return failing * weights * (sums[np.searchsorted(keys, (wanted + 1) * span)] - sums[first])

    right = outliving(ranks, ranks).sum() / 2
    # A lower rank shares the leading bits, and then has a 0 where this one has a 1.
    for bit in range(int(ranks.max(initial=0)).bit_length()):
        leading = ranks >> bit
        right += outliving(leading, leading - 1)[leading % 2 == 1].sum()
    pairs = outliving(0 * ranks, 0 * ranks).sum()
    return float(right / pairs) if pairs else np.nan
