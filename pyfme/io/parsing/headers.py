"""What the names of columns say: a position on the grid, or a mere count."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np

from pyfme._common import Array
from pyfme.io.parsing import calendars, clocks
from pyfme.io.parsing.names import words

_NUMBERED = re.compile(r"(\D*?)([-+]?(?:\d+(?:[.,]\d+)?|(?<![\w.])\.\d+)(?:[eE][-+]?\d+)?)(.*)")
# The commonest names, such as 900 and s12, which need none of the other rules.
_PLAIN = re.compile(r"([A-Za-z]?)([0-9]+(?:\.[0-9]+)?)")
# A unit starts with a letter or a sign, which sets "cm-1" apart from the rest of a date.
_UNIT = re.compile(r"([^\W\d_]|[%°‰])[^\d]*([-.^][1-3])?|")
_COUNTER = re.compile(r"v|var|variable|col|column|field|feature|unnamed")
# 1,234 and 1.234 may be a thousand and more, or a little over one.
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class NameSequence:
    """Columns whose names differ in a number only, such as "900 nm", "902 nm", …."""

    columns: list[int]
    points: Array
    stem: str = ""
    unit: str = ""

    @property
    def consecutive(self) -> bool:
        first = np.round(self.points.min())
        return np.array_equal(np.sort(self.points), first + np.arange(len(self.points)))

    @property
    def counts(self) -> bool:
        """Whether the names only count the columns, as V1, V2, … and X1, X2, … do."""
        if self.unit or not self.stem:
            return False
        return is_count(self.points) or bool(_COUNTER.fullmatch(words(self.stem)))

    @property
    def plain(self) -> bool:
        """Whether the names are positions beyond doubt, where "s101" could be a subject."""
        return not self.counts and (self.stem in ("", "X") or bool(self.unit))


def find_sequences(names: Sequence[Any], decimal: str = ".") -> list[NameSequence]:
    """The names that hold a number, grouped by the text around it; the longest sequence first."""
    groups: dict[tuple[str, str, str], dict[int, str]] = {}
    sequences = [NameSequence(*dated) for dated in calendars.dated_names(names)]
    dated = {column for sequence in sequences for column in sequence.columns}
    for column, name in enumerate(names):
        if column not in dated and (parts := _split(name)) is not None:
            kind, stem, number, unit = parts
            groups.setdefault((kind, stem, unit), {})[column] = number
    for (kind, stem, unit), numbers in groups.items():
        if (found := _positions(kind, list(numbers.values()), unit, decimal)) is not None:
            points, unit = found
            # In "hip-1", "hip-2", … the dash is a hyphen.
            hyphen = stem not in ("", "X") and points.max() <= 0 and points[0] > points[-1]
            sequences.append(
                NameSequence(list(numbers), np.abs(points) if hyphen else points, stem, unit)
            )
    return sorted(sequences, key=lambda sequence: -len(sequence.columns))


def _positions(kind: str, texts: list[str], unit: str, decimal: str) -> tuple[Array, str] | None:
    if kind == "stamp":
        return clocks.positions(texts)
    points = _points(texts, decimal)
    if points is not None and kind == "calendar":
        points = calendars.calendar_positions(points, unit)
    elif (
        points is not None
        and unit in ("", "h")
        and (clock := clocks.from_digits(points)) is not None
    ):
        return clock, clocks.HOURS
    return None if points is None else (points, unit)


def sole_sequence(names: Sequence[Any], decimal: str = ".") -> NameSequence | None:
    """The sequence that all of `names` belong to, if there is one."""
    sequences = find_sequences(names, decimal)
    return sequences[0] if sequences and len(sequences[0].columns) == len(names) else None


def _split(name: Any) -> tuple[str, str, str, str] | None:
    """The kind of position, the text before it, the position itself, and its unit."""
    if isinstance(name, Real) and not isinstance(name, bool):
        return "number", "", f"{float(name):.17e}", ""
    if isinstance(name, date | time | timedelta):
        name = str(name)
    return _split_text(name) if isinstance(name, str) else None


@lru_cache(maxsize=2**15)
def _split_text(name: str) -> tuple[str, str, str, str] | None:
    if match := _PLAIN.fullmatch(name):
        return "number", match[1], match[2], ""
    text = unicodedata.normalize("NFKC", name).replace("−", "-").strip()
    if (stem := clocks.stamp_stem(text)) is not None:
        return "stamp", stem.strip(), text, ""
    # R's make.names writes a dot for a minus sign and for a percent sign.
    text = re.sub(r"^X\.(?=\d)", "X-", text)
    text = re.sub(r"^(X-?[\d.]+e)\.(?=\d+$)", r"\1-", text)
    text = re.sub(r"^(X-?[\d.]*\d)\.+$", r"\1%", text)
    if (match := _NUMBERED.fullmatch(text)) is None:
        named = calendars.calendar_name(text)
        return None if named is None else ("calendar", named[0], str(named[2]), named[1])
    stem, number, unit = match.groups()
    unit = unit.strip(" ._()[]")
    return ("number", stem.strip(), number, unit) if _UNIT.fullmatch(unit) else None


def _points(numbers: list[str], decimal: str) -> Array | None:
    """None if the numbers may hold thousands separators: to guess would reorder the grid."""
    points = np.array([float(number.replace(",", ".")) for number in numbers])
    foreign = [number for number in numbers if ("," if decimal == "." else ".") in number]
    grouped = bool(foreign) and all(map(GROUPED.fullmatch, foreign))
    return None if grouped and (decimal == "." or not is_monotone(points)) else points


def is_count(points: Array) -> bool:
    """Whether these are 0, 1, 2, … or 1, 2, 3, …, in any order."""
    first = points.min()
    return first in (0, 1) and np.array_equal(np.sort(points), first + np.arange(len(points)))


def is_monotone(points: Array) -> bool:
    steps = np.diff(points)
    return bool(np.all(steps > 0) or np.all(steps < 0))


def is_even(points: Array) -> bool:
    """Evenly spaced, but for rounding."""
    steps = np.diff(points)
    return len(steps) > 1 and is_monotone(points) and np.ptp(steps) <= 0.05 * abs(steps.mean())
