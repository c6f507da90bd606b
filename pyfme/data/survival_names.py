"""What the name of a column in a survival table says of its role."""

import re
from typing import Any

_TIME = re.compile(r".*(time|duration|follow.?up|days|weeks|months|years).*|t")
_EVENT = re.compile(r".*(event|status|death|dead|died|observed).*|delta|e")
# In such a column 1 may mark either an event or its absence: conventions differ.
_CENSORING = re.compile(
    r".*(cens|cnsr|alive|living|survived|survivor|lost|ltfu|drop.?out|withdr|free|without"
    r"|unobserved|\bno[nt]? ?(event|death|dead|died|observed)).*|no[nt]? .*"
)
_ENTRY = re.compile(
    r"t?(start|begin)\w*|ent(ry|er\w*)|enrol\w*|recruit\w*|trunc\w*|left|from|in|(t|time)0"
)
_PLAIN_ENTRY = {"entry", "enter", "start", "tstart", "t0", "time0"}
_EXIT = {"stop", "tstop", "exit", "end"}
_NEUTRAL = {"time", "t", "at", "of"}
_UNITS = {"age", "day", "days", "week", "weeks", "month", "months", "year", "years"}


def words(name: Any) -> list[str]:
    """Of entry_time, "Entry time" and entryTime alike."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name))
    return re.findall(r"[^\W_]+", spaced.lower())


def _core(name: Any) -> str:
    """What is left of a name without the words that only say that it is a time."""
    return " ".join(word for word in words(name) if word not in _NEUTRAL | _UNITS)


def is_entry(name: Any) -> bool:
    return _core(name) in _PLAIN_ENTRY


def is_time(name: Any) -> bool:
    named = _TIME.fullmatch(" ".join(words(name))) or _core(name) in _EXIT
    return bool(named) and not is_entry(name)


def may_mark_censoring(name: Any) -> bool:
    return bool(_CENSORING.fullmatch(" ".join(words(name))))


def is_indicator(name: Any) -> bool:
    """Whether it tells events from censored times, either way round."""
    named = _EVENT.fullmatch(" ".join(words(name))) or may_mark_censoring(name)
    return bool(named) and not is_time(name)


def is_stratum(name: Any) -> bool:
    return words(name) in (["stratum"], ["strata"])


def hints_at_entry(name: Any) -> bool:
    own = words(name)
    # The "in" of days_in_hospital is no entry, and that of age_in is.
    own = [word for word in own[:-1] if word not in ("in", "from", "left")] + own[-1:]
    return any(map(_ENTRY.fullmatch, own))


def hints_at_exit(name: Any) -> bool:
    return bool(set(words(name)) & {*_EXIT, "out", "time2", "t2"})


def has_unit(name: Any) -> bool:
    return bool(set(words(name)) & _UNITS)


def on_one_scale(entry: Any, time: Any) -> bool:
    """Whether the names say that both count from one origin, unlike start and duration."""
    if words(entry) == ["entry"]:
        return True
    units = [{word.rstrip("s") for word in words(x) if word in _UNITS} for x in (entry, time)]
    return units[0] == units[1] and _core(time) in ("", *_EXIT)
