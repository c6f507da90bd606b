"""Months, weekdays and days of the year, as positions on a grid."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from pyfme._common import Array

# Written out, because the standard library's follow the machine's language.
CALENDARS = {
    "month": "january february march april may june july august september october november "
    "december",
    "weekday": "monday tuesday wednesday thursday friday saturday sunday",
}
DAY_OF_YEAR = "day of the year"
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(CALENDARS["month"].split(), 1)
    for length in (3, 4, len(name))
}
_MONTH = "|".join(_MONTHS)
_LENGTHS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
# jan01, Jan 1, 1-Jan, R's X1.Jan, Jan-2020, and each of them after a stem, as in temp_jan01.
_MONTH_AND_NUMBER = re.compile(
    rf"(\D*[\W_]|X?)(?:({_MONTH})[-/._ ]*(\d\d?|\d{{4}})|(\d\d?|\d{{4}})[-/._ ]*({_MONTH}))",
    re.IGNORECASE,
)
_TWO_NUMBERS = re.compile(r"X?(\d{4}(?!\.)|\d\d?)[-/._](\d\d?)\.?")
_SPELLED_DATE = re.compile(
    rf"(?:(\d\d?)[-/._ ]*({_MONTH})[-/._, ]*|({_MONTH})[-/._ ]*(\d\d?)[-/._, ]+)(\d{{4}}|\d\d\b):?",
    re.IGNORECASE,
)


def with_numbered_month(text: str) -> str:
    """A date such as 01JAN2024 or Jan 1, 2024 as 2024-1-1. Other text stays as it is."""
    if (match := _SPELLED_DATE.match(text)) is None:
        return text
    month, day = _MONTHS[(match[2] or match[3]).lower()], match[1] or match[4]
    year = int(match[5])
    # The POSIX rule for years of two digits.
    year += 0 if year > 99 else 2000 if year < 69 else 1900
    return f"{year}-{month}-{day} {text[match.end() :].strip()}".strip()


def calendar_name(text: str) -> tuple[str, str, int] | None:
    """For "temp_Feb": the stem, which calendar, and 2."""
    if match := re.fullmatch(r"(.*[\W_]|)([a-z]{3,9})\.?", text, re.IGNORECASE):
        for kind, names in CALENDARS.items():
            for number, name in enumerate(names.split(), 1):
                if name.startswith(match[2].lower()):
                    return match[1], kind, number
    return None


def calendar_positions(numbers: Array, kind: str) -> Array | None:
    """Counted on past the year's or week's end; None unless they follow one another."""
    length = len(CALENDARS[kind].split())
    # May and June may be two children.
    if len(numbers) < 3 or np.any(np.diff(numbers) % length != 1):
        whole = sorted(numbers) == list(range(1, length + 1))
        return numbers if whole else None
    return numbers[0] + np.arange(len(numbers))


def dated_names(names: Sequence[Any]) -> list[tuple[list[int], Array, str, str]]:
    """The places, positions, stem and unit of each set of names like jan01 or Jan-2020."""
    groups: dict[str, list[tuple[int, int, int]]] = {}
    for place, name in enumerate(names):
        if isinstance(name, str) and (match := _MONTH_AND_NUMBER.fullmatch(name.strip())):
            month, number = _MONTHS[(match[2] or match[5]).lower()], int(match[3] or match[4])
            groups.setdefault(match[1], []).append((place, month, number))
    found = _numbered_dates(names)
    for stem, entries in groups.items():
        places, months, numbers = np.transpose(entries)
        # Within one month the number alone is the position, and "dec_1" may be no month at all.
        if len(set(months)) > 1 and (dated := _dates(months, numbers)) is not None:
            found.append((places.tolist(), dated[0].astype(float), stem, dated[1]))
    return found


def _numbered_dates(names: Sequence[Any]) -> list[tuple[list[int], Array, str, str]]:
    """Names like 01-31, 31.01. and 2024-01, if read as dates they step evenly across months."""
    matches = [_TWO_NUMBERS.fullmatch(name) if isinstance(name, str) else None for name in names]
    places = [place for place, match in enumerate(matches) if match]
    pairs = np.array([[int(match[1]), int(match[2])] for match in matches if match])
    # Other numbers beside them show that they are decimals, as 1.5 among 1 and 2.
    if len(places) < max(8, 0.9 * sum(str(name).lstrip("X")[:1].isdigit() for name in names)):
        return []
    for months, numbers in (pairs.T, pairs.T[::-1]):
        # 1.1, 2.1, 3.1 would pass for months of one year, so a day or a year must be larger.
        if numbers.max() <= 12 or not 1 <= months.min() < months.max() <= 12:
            continue
        dated = _dates(months, numbers) if np.ptp(numbers) or numbers[0] > 99 else None
        if dated and set(np.diff(dated[0])) in ({1}, {7}):
            return [(places, dated[0].astype(float), "", dated[1])]
    return []


def _dates(months: Array, numbers: Array) -> tuple[Array, str] | None:
    """The numbers are years if they make the months follow one another, and days otherwise."""
    counted = months + 12 * (numbers - numbers.min())
    if numbers.min() > 31 or np.all(np.diff(counted) == 1):
        return counted, "month"
    if numbers.min() < 1 or np.any(numbers > (_LENGTHS + (_LENGTHS == 28))[months - 1]):
        return None
    lengths = _LENGTHS + (_LENGTHS == 28) * np.any((months == 2) & (numbers == 29))
    days = (np.cumsum(lengths) - lengths)[months - 1] + numbers
    onward = days + lengths.sum() * np.append(0, np.cumsum(np.diff(days) < 0))
    # In the order given, on past the year's end; or else in any order, as when sorted as text.
    for points in (onward, days):
        if np.diff(np.sort(points)).max() <= 3 * _LENGTHS.max():
            return points, DAY_OF_YEAR
    return None
