"""Many subjects' timestamps, put on one axis."""

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.io.parsing.clocks import DAY, DAYS, HOURS

# A device that samples at a fixed rate keeps to it within this share of a step.
_JITTER = 0.1


def timeline(days: Array, hours: Array, subjects: Array) -> tuple[Array, str]:
    """Positions and their unit. `days` or `hours` may be all NaN; `subjects` count from 0.

    Subjects who were recorded on different dates are lined up by the time of day.
    """
    if np.isnan(days).all():
        return _on_steps(_overnight(hours, subjects), subjects), HOURS
    times = DAY * (days - days.min()) + np.nan_to_num(hours)
    spans = pd.Series(times).groupby(subjects)
    starts, ends = spans.min().to_numpy(), spans.max().to_numpy()
    midnights = DAY * np.floor(starts / DAY)
    together = np.mean(midnights == midnights.min()) > 0.5 and starts.max() < np.median(ends)
    if not together:
        starts, ends = starts - midnights, ends - midnights
        first, last = np.median(starts), np.median(ends)
        # One who missed the evening of a night's recording starts a date late.
        overlaps = [np.minimum(ends + by, last) - np.maximum(starts + by, first) for by in (0, DAY)]
        times = times - (midnights - DAY * (overlaps[1] > np.maximum(overlaps[0], 0)))[subjects]
    return (times / DAY, DAYS) if np.isnan(hours).all() else (_on_steps(times, subjects), HOURS)


def _overnight(hours: Array, subjects: Array) -> Array:
    """Times of day, counted on past 24 if most subjects' rows run through midnight."""
    own = pd.Series(hours).groupby(subjects)
    first, last = own.first().median(), own.last().median()
    steps = own.diff()
    falls = (steps < 0).groupby(subjects).sum().median()
    if falls == 1 and last < first and (steps > 0).sum() > (steps < 0).sum():
        return hours + DAY * (hours < (first + last) / 2)
    return hours


def _on_steps(hours: Array, subjects: Array) -> Array:
    """Devices that sample at one rate, each from its own second, share the nearest steps."""
    order = np.lexsort((hours, subjects))
    steps = np.diff(hours[order])[np.diff(subjects[order]) == 0]
    if not (steps := steps[steps > 0]).size:
        return hours
    step = np.round(np.median(steps) * 3600, 3) / 3600
    closest = np.diff(np.unique(np.round(hours, 9))).min(initial=np.inf)
    if (
        step == 0
        or closest > (1 - _JITTER) * step
        or np.mean(abs(steps / step - 1) < _JITTER) < 0.8
    ):
        return hours
    starts = pd.Series(hours).groupby(subjects).min().to_numpy()[subjects]
    return step * (np.round((hours - starts) / step) + np.floor(starts / step + 0.5))
