"""Warnings about a study of survival times."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pyfme._common import Array
from pyfme.curves.blocks import stack_blocks
from pyfme.curves.container import Curves
from pyfme.curves.sparse import Observations
from pyfme.data.curve_set import SOLE, by_name
from pyfme.data.study import Study
from pyfme.data.survival import ROLES
from pyfme.data.survival_times import SurvivalTimes, survival_values
from pyfme.messages import Diagnostic, Listing, warning

# The level of both tests. A weaker rank correlation arises from missed visits alone.
_LEVEL, _STRONG = 0.001, 0.5


def survival_cautions(study: Study) -> Iterator[Diagnostic]:
    """For a study whose response is a survival table in its standard form."""
    if unused := [name for name in study.response.columns if name not in ROLES]:
        yield warning(
            "entry_not_used",
            "All subjects are taken to be at risk from time 0, and {columns} is not used as a time "
            "of entry. If subjects entered late, give those times as the column entry, counted "
            "from the same origin as time. If not, pass only the columns time and event.",
            columns=Listing(unused),
        )
    values = survival_values(study.response)
    for name, curves in by_name(study.curves).items():
        ends = _last_measured(curves)
        known = ~np.isnan(ends + values[:, 0])
        if (correlation := _following(ends[known], SurvivalTimes.of(values[known]))) is not None:
            yield warning(
                "curve_follows_survival",
                "The {curves} of subjects who were followed for longer run for longer (rank "
                "correlation {correlation:.2f}), so they seem to have been measured during "
                "follow-up. The model then predicts an event from the time up to it, and its "
                "hazard ratios and concordance are biased. Use a landmark analysis: choose a time, "
                "keep the subjects still at risk then and only their measurements before it, and "
                "count survival from there.",
                curves="curves" if name == SOLE else f"curves {name!r}",
                correlation=correlation,
            )


def _last_measured(curves: Curves) -> Array:
    """Where each curve ends, or NaN if it has no value."""
    store, grid = curves.store, curves.grid
    if isinstance(store, Observations):
        return np.where(store.counts > 0, store.times[np.cumsum(store.counts) - 1], np.nan)

    def of_block(block: Array) -> Array:
        if not np.isnan(block[:, -1]).any():
            return np.full(len(block), grid[-1])
        seen = ~np.isnan(block[:, ::-1])
        return np.where(seen.any(axis=1), grid[::-1][seen.argmax(axis=1)], np.nan)

    return stack_blocks(of_block, store)


def _following(ends: Array, times: SurvivalTimes) -> float | None:
    """The rank correlation of the curves' ends with the times, if one follows the other."""
    if len(ends) < 3 or np.ptp(ends) == 0:
        return None
    # With late entry, a curve may run on the scale of the times or from each subject's entry.
    for time in (times.time, times.time - times.entry.clip(0)):
        if np.ptp(time) > 0:
            correlation = np.corrcoef(pd.DataFrame({0: ends, 1: time}).rank(), rowvar=False)[0, 1]
            strong = correlation > max(_STRONG, -ndtri(_LEVEL) / np.sqrt(len(ends)))
            if strong or _cut_short(ends - ends.min(), time):
                return float(correlation)
    return None


def _cut_short(lengths: Array, time: Array) -> bool:
    """Whether no curve outlasts its subject, in units in which by chance several would.

    This shows even where few curves are cut short, and stays silent after a landmark.
    """
    lengths, time = lengths[time > 0], time[time > 0]
    if not lengths.any():
        return False
    by_chance = np.searchsorted(np.sort(time), lengths / np.max(lengths / time)).mean()
    return bool(np.exp(-by_chance) < _LEVEL)
