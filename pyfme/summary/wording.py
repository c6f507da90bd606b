"""Numbers, p-values and lists, written as a journal would print them."""

import math
import re
from collections.abc import Sequence

import numpy as np

# Limits are at 95%, so a test is called significant at the matching level.
LEVEL = 0.05
_SMALLEST_P, _MOST_EXTRA_DIGITS = 1e-4, 3
_NAME_WITH_UNIT = re.compile(r"(.*\S)\s+(?:\((.+)\)|\[(.+)\])\s*")


def number(value: float, digits: int = 3) -> str:
    """Rounded to `digits` significant digits, with an exponent only where it saves reading."""
    if value == 0 or not math.isfinite(value):
        return f"{value + 0.0:g}"
    if not 1e-4 <= abs(value) < 1e7:
        return f"{value:.{digits}g}"
    digits = max(digits, math.floor(math.log10(abs(value))) + 1)
    return np.format_float_positional(value, digits, fractional=False, trim="-")


def with_limits(estimate: float, lower: float, upper: float, null: float = 0.0) -> list[str]:
    """The three, with as many decimals as their spread supports.

    A limit is not rounded onto `null`, the value of no effect, since its side is what is read.
    """
    values = estimate, lower, upper
    spread = min(estimate - lower, upper - estimate)
    if not (all(map(math.isfinite, values)) and spread > 0) or (null and upper > 100 * lower):
        return [number(each) for each in values]
    decimals = 1 - math.floor(math.log10(spread))
    for _ in range(_MOST_EXTRA_DIGITS):
        decimals += any(round(each, decimals) == null != each for each in values)
    if not -4 <= (largest := math.floor(math.log10(max(map(abs, values))))) < 7:
        return [f"{each:.{min(max(decimals + largest, 1), 15)}e}" for each in values]
    decimals = max(decimals, 0)
    return [f"{round(each, decimals) + 0.0:.{decimals}f}" for each in values]


def p_number(p_value: float) -> str:
    if p_value < _SMALLEST_P:
        return f"< {_SMALLEST_P:.4f}"
    # 0.0496 must not read as 0.05.
    return number(p_value, 3 if float(f"{p_value:.2g}") == LEVEL else 2)


def p_text(p_value: float) -> str:
    return "p " + "= " * (not p_value < _SMALLEST_P) + p_number(p_value)


def percent(share: float) -> str:
    if abs(share) < 1e-4:
        return "under 0.01%"
    # Near the whole, what is left over is the news.
    digits = 2 if not 0.99 < share < 1 else min(2 + math.ceil(-math.log10(1 - share) - 2), 5)
    return number(100 * share, digits) + "%"


def counted(count: int, noun: str) -> str:
    """`noun` is singular."""
    return f"{count:,} {noun}" + "s" * bool(count != 1)


def series(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def name_and_unit(label: str) -> tuple[str, str]:
    """ "angle (degrees)" is the name "angle" and the unit "degrees"; a unit may be empty."""
    found = _NAME_WITH_UNIT.fullmatch(label)
    return (found[1], found[2] or found[3]) if found else (label, "")


def squared(label: str | None) -> str:
    """The unit of a variance of what `label` names."""
    name, unit = name_and_unit(label or "the curves")
    if not unit:
        return f"squared units of {name}"
    return f"{unit}²" if unit.isalpha() or len(unit) == 1 else f"({unit})²"
