"""The baseline hazard of each stratum, and the chances of survival that follow from it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pyfme._common import Array
from pyfme.outcome.cox_likelihood import PartialLikelihood, frailty_variance, log_survival
from pyfme.outcome.cox_risk_sets import RiskSets, on_one_axis


def baseline_rows(sets: RiskSets) -> tuple[Array, Array, Array]:
    """For each row of a `Baseline`, a subject who has its time and stratum; and how many events
    come before that stratum, and up to that time.
    """
    times = sets.times
    order = np.lexsort((times.time, times.stratum))
    subjects = np.append(sets.subject, order[np.diff(times.stratum[order], append=-1) != 0])
    subjects = subjects[np.unique(on_one_axis(times)[1][subjects], return_index=True)[1]]
    start = np.searchsorted(times.stratum[sets.subject], times.stratum[subjects])
    return subjects, start, np.searchsorted(sets.when, sets.last[subjects], side="right")


@dataclass(frozen=True)
class Baseline:
    """Stratum after stratum: the times of its events and its last of all, and the cumulative
    hazard there of a subject whose log relative hazard is 0.
    """

    time: Array
    hazard: Array
    stratum: Array

    @classmethod
    def estimated(cls, likelihood: PartialLikelihood) -> "Baseline":
        sets, running = likelihood.sets, np.append(0, np.cumsum(likelihood.increments))
        subjects, start, end = baseline_rows(sets)
        time, stratum = sets.times.time[subjects], sets.times.stratum[subjects]
        return cls(time, running[end] - running[start], stratum)

    @classmethod
    def of(cls, stored: Any) -> "Baseline":
        """From a fit's `baseline`: the rows time and hazard, and with strata their codes."""
        codes = stored[2] if len(stored) > 2 else np.zeros(stored.shape[1])
        return cls(stored[0], stored[1], codes.astype(int))

    def places(self, stratum: Array, times: Array) -> Array:
        """(n, m), for `times` (m,) or (n, 1): 1 + the last row at or before each in a subject's
        stratum. It is 0 before the first, and -1 where nothing is known.
        """
        times = np.broadcast_to(times, (len(stratum), times.shape[-1]))
        found = np.full(times.shape, -1)
        for code in np.intersect1d(stratum, self.stratum):
            start, end = np.searchsorted(self.stratum, [code, code + 1])
            own = times[stratum == code]
            count = np.searchsorted(self.time[start:end], own, side="right")
            found[stratum == code] = np.where(
                own <= self.time[end - 1], (start + count) * (count > 0), -1
            )
        return found

    def cumulative(self, stratum: Array, times: Array, entry: Array | None = None) -> Array:
        """(n, m): from time 0, or from each subject's `entry`; NaN beyond the stratum's last."""
        hazard = np.concatenate([[0], self.hazard, [np.nan]])
        found = hazard[self.places(stratum, times)]
        if entry is None:
            return found
        return np.maximum(found - hazard[self.places(stratum, entry[:, None])], 0)


def survival(
    baseline: Any,
    log_hazard: Array,
    calibration_variance: Array,
    times: Array,
    stratum: Array | None = None,
    entry: Array | None = None,
) -> Array:
    """(n, times) chances to outlive each time. `stratum` holds codes."""
    stratum = np.zeros(len(log_hazard), dtype=int) if stratum is None else stratum
    hazard = np.exp(log_hazard)[:, None] * Baseline.of(baseline).cumulative(stratum, times, entry)
    return np.exp(log_survival(hazard, frailty_variance(calibration_variance)[:, None]))


def kaplan_meier(outcome: Array, weights: Array | None) -> tuple[Array, Array]:
    """Time 0 and each observed time, and the share without an event by then, over all strata."""
    sets = RiskSets(outcome[:, :3], weights)
    # Efron's totals fall by one event's weight at each step of a tie, so the product telescopes.
    at_risk = sets.over_risk_sets(sets.weights[:, None])[:, 0]
    shares = np.append(1, np.cumprod(np.maximum(1 - sets.event_weight / at_risk, 0)))
    times = np.unique(np.append(0, outcome[:, 0]))
    return times, shares[np.searchsorted(outcome[sets.subject, 0], times, side="right")]
