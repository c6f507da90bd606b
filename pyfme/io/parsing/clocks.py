"""Times of day and timestamps, as positions on a grid."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from warnings import catch_warnings

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.io.parsing.calendars import with_numbered_month

DAY = 24.0
HOURS, DAYS = "hours", "days since the first"
# R's make.names writes a dot for every sign, and Stata and SAS an underscore.
_DATE = r"(\d{4}|\d\d?)[-/._](\d\d?)[-/._](\d{4}|\d\d?)"
_CLOCK = r"(\d{1,3})(?(2)[:._]|[:h])(\d\d)(?:[:._](\d\d(?:[.,]\d+)?))?"
_STAMP = re.compile(
    rf"(\D*?)(?:{_DATE}(?:[ T._,]+|$))?"
    rf"(?:{_CLOCK}[ .]?([ap]\.?m\.?)?(?: ?Z| UTC|[-+]\d\d:?\d\d)?)?",
    re.IGNORECASE,
)
_EPOCH = date(1970, 1, 1).toordinal()
_DURATION = re.compile(r"(\d+) days?,? (.*)")


def stamp_stem(text: str) -> str | None:
    """The text before a date or a time of day; None if there is neither."""
    match = _STAMP.fullmatch(_DURATION.sub(r"\2", with_numbered_month(text)))
    return match[1] if match and (match[2] or match[5]) else None


def stamps(texts: Sequence[str], beside_clock: bool = False) -> tuple[Array, Array] | None:
    """The day's number and the hour of each text, NaN for what it lacks; None if one is no time.

    `beside_clock` says that these are dates whose times of day stand in another column.
    """
    if len(texts) > 100 and re.match(r"\d{4}-\d\d-\d\d[ T]\d\d:", texts[0]):
        with suppress(ValueError, TypeError, AttributeError), catch_warnings(action="ignore"):
            return of_moments(pd.to_datetime(list(texts), format="ISO8601"))
    hours, dates = np.full(len(texts), np.nan), []
    for place, text in enumerate(texts):
        whole_days = _DURATION.fullmatch(text)
        text = whole_days[2] if whole_days else with_numbered_month(text)
        # 08.15.00 is a time of day, where 08.12.24 is a date.
        text = re.sub(r"^(\D*\d\d)[._](\d\d)[._]00$", r"\1:\2", text)
        if (match := _STAMP.fullmatch(text)) is None or not (match[2] or match[5]):
            return None
        dates.append(match.group(2, 3, 4) if match[2] else None)
        if match[5]:
            hour, minute, second = (float(p.replace(",", ".")) for p in match.groups("0")[4:7])
            if max(minute, second) >= 60:
                return None
            if match[8]:
                hour = hour % 12 + 12 * (match[8][0] in "pP")
            hours[place] = hour + minute / 60 + second / 3600
            hours[place] += DAY * int(whole_days[1]) if whole_days else 0
    if all(each is None for each in dates):
        return np.full(len(texts), np.nan), hours
    days = None if None in dates else _day_numbers(dates, not np.isnan(hours).all(), beside_clock)
    return None if days is None else (days, hours)


def of_moments(moments: pd.DatetimeIndex) -> tuple[Array, Array]:
    """As `stamps` gives them, by the local clock."""
    if moments.hasnans:
        raise ValueError("A time is missing. Give every measurement its time, or drop it.")
    since = moments.tz_localize(None) - pd.Timestamp(1970, 1, 1)
    hours = (since % pd.Timedelta(days=1)) / pd.Timedelta(hours=1)
    return since.days.to_numpy(dtype=float), hours.to_numpy()


def _day_numbers(dates: list, timed: bool, beside_clock: bool) -> Array | None:
    """3/4/2024 has two readings. Recordings by the hour run on from day to day; dates need not."""
    distinct, readings = list(dict.fromkeys(dates)), []
    for order in [(0, 1, 2)] if len(dates[0][0]) == 4 else [(2, 1, 0), (2, 0, 1)]:
        try:
            days = {
                each: date(*(int(each[i]) for i in order)).toordinal() - _EPOCH for each in distinct
            }
        except ValueError:
            continue
        readings.append(np.array([days[each] for each in dates], dtype=float))
    readings.sort(key=_gaps)
    if len(readings) == 2 and not timed and np.ptp(readings[0] - readings[1]) > 0:
        return readings[0] if beside_clock and _gaps(readings[0]) < _gaps(readings[1]) else None
    return readings[0] if readings else None


def _gaps(days: Array) -> int:
    return int(np.sum(np.diff(np.unique(days)) > 1))


def positions(texts: Sequence[str]) -> tuple[Array, str] | None:
    """Hours since the first midnight, or for mere dates days since the first; and that unit."""
    if (found := stamps(texts)) is None:
        return None
    days, hours = found
    if np.isnan(days).all():
        return past_midnight(hours), HOURS
    if np.isnan(hours).all():
        return days - days.min(), DAYS
    return DAY * (days - days.min()) + np.nan_to_num(hours), HOURS


def past_midnight(hours: Array) -> Array:
    """Times of day in the order given, counted on past 24 if that is how they make sense."""
    steps = np.diff(hours)
    falls = steps < 0
    if not falls.any() or hours.max() > DAY:
        return hours
    onward = hours + DAY * np.append(0, np.cumsum(falls))
    if np.diff(onward)[falls].max() <= steps.max() + 1e-9:
        return onward
    # Out of order, as when sorted as text: a night shows in the empty half of the day.
    ordered = np.unique(hours)
    gaps = np.diff(ordered)
    night = gaps.max() > DAY / 2 and not falls.all()
    return hours + DAY * (hours <= ordered[np.argmax(gaps)]) if night else hours


def from_digits(points: Array) -> Array | None:
    """Hours, if these numbers step evenly only as clock times: 0.45, 1.00 or 0045, 0100."""
    if len(points) < 5 or points.min() < 0 or points.max() > 2400:
        return None
    digits = points * (100 if points.max() <= DAY else 1)
    hours, minutes = np.divmod(np.round(digits), 100)
    if not np.allclose(digits, np.round(digits), rtol=0, atol=1e-6) or minutes.max() >= 60:
        return None
    clock = past_midnight(hours + minutes / 60)
    # A few points may be absent.
    return clock if _evenness(clock) > max(0.9, _evenness(np.sort(points))) else None


def _evenness(points: Array) -> float:
    steps = np.diff(points)
    return float(np.isclose(steps, np.median(steps)).mean())
