"""Who is at risk at each event, and sums over them, in time linear in the number of subjects.

The strata are laid end to end on one axis of time. A subject is then at risk on one interval of
that axis, (entry, time], so that strata and late entry are the same thing to every sum.
"""

import numpy as np
from scipy.sparse import csr_array

from pyfme._common import Array
from pyfme.data.survival_times import SurvivalTimes


def on_one_axis(times: SurvivalTimes) -> tuple[Array, Array]:
    """The entries and the times as ranks, each stratum after the one before."""
    distinct, ranks = np.unique(np.append(times.entry, times.time), return_inverse=True)
    entry, time = ranks.reshape(2, -1) + times.stratum * len(distinct)
    return entry, time


def _adder(groups: Array, count: int) -> csr_array:
    """Times rows, it gives their sums in each of `count` groups."""
    return csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))), (count, len(groups)))


class RiskSets:
    """The distinct times of events count from 1. Subject i is at risk at `before[i]` + 1, …,
    `last[i]` of them.

    Each event has a row, in order of time: `when` is its time's number, and `subject` whose it is.
    By Efron's rule, the j-th of d tied events (from 0) finds the `efron_fraction` j / d of all d
    already gone, and has their mean weight as its `event_weight`.
    """

    def __init__(self, outcome: Array, weights: Array | None) -> None:
        self.times = SurvivalTimes.of(outcome)
        self.event = self.times.event
        self.weights = np.ones(len(outcome)) if weights is None else weights
        entry, time = on_one_axis(self.times)
        distinct = np.unique(time[self.event == 1])
        self.before, self.last = (np.searchsorted(distinct, x, "right") for x in (entry, time))
        failing, count = np.flatnonzero(self.event), len(distinct) + 1
        self.subject = failing[np.argsort(self.last[failing], kind="stable")]
        self.when = self.last[self.subject]
        self.ties = np.bincount(self.when)[self.when]
        earlier = np.searchsorted(self.when, self.when)
        self.efron_fraction = ((np.arange(len(self.when)) - earlier) / self.ties)[:, None]
        self.event_weight = (
            np.bincount(self.when, self.weights[self.subject])[self.when] / self.ties
        )
        self._tied, self._late = self.efron_fraction.any(), self.before.any()
        self._by_time, self._by_last = _adder(self.when, count), _adder(self.last, count)
        self._net = self._by_last - _adder(self.before, count) if self._late else self._by_last

    def over_risk_sets(self, values: Array) -> Array:
        """(events, k): the sum of `values`, (n, k), over those at risk."""
        total = np.cumsum((self._net @ values)[::-1], axis=0)[::-1][self.when]
        if self._tied:
            total -= self.efron_fraction * (self._by_time @ values[self.subject])[self.when]
        return total

    def over_own_event(self, values: Array) -> Array:
        """(n, k): the sum of `values`, (events, k), over the events tied with a subject's own."""
        return self.event[:, None] * (self._by_time @ values)[self.last]

    def over_time_at_risk(self, values: Array) -> Array:
        """(n, k): `values`, (events, k), summed over the events in a subject's time at risk."""
        running = np.cumsum(self._by_time @ values, axis=0)
        total = running[self.last] - running[self.before] if self._late else running[self.last]
        return total - self.over_own_event(values * self.efron_fraction) if self._tied else total

    def comparisons(self) -> tuple[Array, Array]:
        """Pairs of subjects, the first of whom had an event while the second was at risk.

        They are few, but chains of them link every such pair.
        """
        order = np.lexsort((self.before[self.subject], self.when))
        first_of_tie = np.flatnonzero(np.diff(self.when, prepend=0))
        # At each time, the earliest to enter of those who failed stands for them all.
        standing = np.append(-1, self.subject[order][first_of_tie])
        failed, at_risk = [self.subject], [standing[self.when]]
        who = np.arange(len(self.event))
        place = self.last - (standing[self.last] == who)
        while (going := place > self.before[who]).any():
            who, place = who[going], place[going]
            failed.append(standing[place])
            at_risk.append(who)
            # That subject has its own links to all the events since its entry.
            place = self.before[standing[place]]
        return np.concatenate(failed), np.concatenate(at_risk)
