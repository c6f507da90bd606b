"""What the name of a column, or what it holds, says of its part in a study."""

import re
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array

_SUBJECTS = (
    "subject|subj|participant|patient|proband|sample|person|individual|child|animal|specimen|curve"
    "|respondent|volunteer"
)
_NUMBER = "id|no|nr|num|number|name|code|label|key"
_SUBJECT = re.compile(
    rf"(\w+ )*(id|identifier)|id( \w+)?|[a-z]id|name|code|({_SUBJECTS})s?( ?({_NUMBER}))?|unnamed 0"
    rf"|seqn|mrn|(u?subj|sub|pt|pat|part|user|study|case|record|hh|uu)id|(case|record) ({_NUMBER})"
)
_TIME = re.compile(
    r"t|(time|wave ?length|wave ?number|frequency|frame|percent|pct|grid|position|argvals"
    r"|(date ?)?time ?(stamp)?|raman shift)(s| ?points?)?( .*)?|(gait )?cycle (percent|pct)"
    r"|gait cycle|nm"
)
# These name the axis of some curves, and a covariate of others.
_MAYBE_TIME = re.compile(
    r"x|(age|year|month|week|day|date|hour|minute|second|depth|distance)s?( .*)?"
)
_OCCASION = re.compile(
    r"(\w+ )?((week)?day|date|night|visit|trial|session|stride|rep|repeat|repetition|replicate|run"
    rf"|scan|wave|occasion)( ?({_NUMBER}|index|of week))?|cycle"
)
_CHANNEL = re.compile(
    r"\b(axis|ch|channel|[xyz]|steps|lux|counts|magnitude|acc|accel|gyro?|angles?|flexion|moments?"
    r"|force|absorbance|intensity|velocity|glucose|heart rate|temperature|activity)\b"
)
_BEFORE_ID, _WORD = re.compile(r"(?<=[a-z])(?=ID$|Id$)"), re.compile(r"[^\W_]+")
# Fewer whole numbers than this may well all differ by chance.
FEWEST_IDENTIFIERS = 8


def words(name: Any) -> str:
    return _words(str(name))


# Each name of a wide header is asked about several times.
@lru_cache(maxsize=2**15)
def _words(text: str) -> str:
    text = _BEFORE_ID.sub(" ", text).replace("%", " percent ")
    return " ".join(_WORD.findall(text.lower()))


def names_subject(name: Any) -> bool:
    return bool(_SUBJECT.fullmatch(words(name)))


def names_time(name: Any) -> bool:
    return bool(_TIME.fullmatch(words(name)))


def may_name_time(name: Any) -> bool:
    return names_time(name) or bool(_MAYBE_TIME.fullmatch(words(name)))


def names_occasion(name: Any) -> bool:
    """Whether the column tells one subject's repeated curves apart."""
    return bool(_OCCASION.fullmatch(words(name)))


def channel_word(name: str) -> str | None:
    """The word, if there is one, that makes this something recorded rather than somebody."""
    found = _CHANNEL.search(words(re.sub(r"(?<=[a-z])(?=[A-Z\d])", " ", name)))
    return found[0] if found else None


def may_be_labels(column: pd.Series) -> bool:
    """Whether every entry is text, or a whole number that is not negative."""
    if column.isna().any() or column.dtype.kind in "bcmM":
        return False
    if column.dtype.kind not in "fiu":
        return all(isinstance(cell, str) for cell in column.unique())
    values = column.to_numpy(dtype=float)
    return bool(np.all((values >= 0) & (values == np.round(values))))


def holds_identifiers(column: pd.Series) -> bool:
    """Whether the entries could name one subject each, whatever the column is called."""
    return len(column) >= FEWEST_IDENTIFIERS and may_be_labels(column) and column.is_unique


def stands_out(column: pd.Series, beside: pd.Series) -> bool:
    """Whether a column holds identifiers, and its neighbour measurements."""
    if not holds_identifiers(column):
        return False
    beside = beside.dropna().astype(float)
    return bool((beside % 1 != 0).mean() > 0.5 or column.min() > 10 * beside.abs().max() > 10)


def combined_codes(keys: list[Any]) -> Array:
    """A number from 0 for each combination of these arrays' entries, in order of appearance."""
    rows = np.zeros(len(keys[0]), dtype=np.int64)
    for key in keys:
        codes, levels = pd.factorize(key, use_na_sentinel=False)
        rows = pd.factorize(rows * len(levels) + codes)[0]
    return rows


def telling_apart(candidates: pd.DataFrame, keys: list[Any]) -> list[Any]:
    """The fewest of these columns that make every row differ, beside `keys`; or none.

    These are the conditions of an experiment, so each must have few levels.
    """
    rows = combined_codes(keys)
    most = np.bincount(rows).max()
    levels = {
        name: pd.factorize(cells, use_na_sentinel=False)[0] for name, cells in candidates.items()
    }
    left = {name: codes for name, codes in levels.items() if codes.max() < 2 * most}
    chosen = []
    while rows.max() + 1 < len(rows):
        split = {name: pd.factorize(rows * 2 * most + codes)[0] for name, codes in left.items()}
        best = max(split, key=lambda name: split[name].max(), default=None)
        if best is None or split[best].max() == rows.max():
            return []
        rows = split[best]
        chosen.append(best)
    return [name for name in candidates if name in chosen]
