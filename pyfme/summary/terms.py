"""What a fit's rows, curves and response are called, in the user's words where there are any."""

import math

from pyfme.curves.container import Curves
from pyfme.outcome.fit import Fit
from pyfme.outcome.naming import row_noun
from pyfme.summary.wording import name_and_unit


def response(fit: Fit) -> str:
    unnamed = "the response" if fit.baseline is None else "survival"
    name = name_and_unit(fit.layout.response_name or unnamed)[0]
    if fit.layout.classes is not None:
        return f"the chance that {name} is {fit.layout.classes[1]}"
    return name


def response_unit(fit: Fit) -> str:
    return name_and_unit(fit.layout.response_name or "")[1]


def curve(fit: Fit, name: str, unnamed: str = "the curve") -> str:
    """`name` is the key of a slope: that of a curve among several, or of a level."""
    given = "" if fit.layout.of_levels else name
    return given or name_and_unit(str(fit.layout.curves[name].name or unnamed))[0]


def curves(fit: Fit) -> list[str]:
    return list(dict.fromkeys(curve(fit, name) for name in fit.slopes))


def curve_unit(template: Curves) -> str:
    return name_and_unit(str(template.name or ""))[1]


def level(fit: Fit, name: str) -> str:
    """A level of `by`; with its factor if the label, such as 0 or "f", says nothing alone."""
    if len(name) > 2 and name[0].isalpha() and name.lower() not in ("true", "false", "yes"):
        return name
    factor = fit.model.levels.name if fit.model.levels else "by"
    return f"group {name}" if factor.rstrip("_") == "by" else f"{factor} = {name}"


def slope(fit: Fit, name: str) -> str:
    """What tells one slope of a fit from the others; empty if there is just one."""
    return level(fit, name) if fit.layout.of_levels else name


def place(template: Curves, *points: float) -> str:
    """A point or a stretch of the domain, to a hundredth of its length or better."""
    decimals = 2 - math.floor(math.log10(template.axis.length))
    texts = [f"{round(each, decimals) + 0.0:.12g}" for each in points]
    text, (name, unit) = " to ".join(texts), name_and_unit(str(template.grid_name or ""))
    if unit == "%":
        return f"{text}% of {name}"
    # A name of one word, such as "day", serves in front.
    return f"{name} {text}" if name.isalpha() and not unit else amount(text, unit)


def stretch(template: Curves, start: float, end: float) -> str:
    wraps = " in the next cycle" * bool(end < start)
    return f"from {place(template, start, end)}{wraps}"


def amount(value: str, unit: str) -> str:
    """A difference in this unit."""
    return value + " " * (unit not in ("", "°")) + ("percentage points" if unit == "%" else unit)


def ratio(fit: Fit) -> str:
    """What the exponential of an effect is called; empty where effects are differences."""
    return fit.family.scale.removeprefix("log ") + " ratio" if fit.family.scale else ""


def row(fit: Fit) -> str:
    return row_noun(fit.model)


def cluster(fit: Fit) -> str:
    return "subject" if row(fit) == "trial" else "cluster"


def n_clusters(fit: Fit) -> int:
    """Zero if the rows are independent, or if the fit was stored without them."""
    sampling = None if fit.design is None else fit.design.sampling
    return sampling.n_units if sampling is not None and sampling.clustered else 0


def covariates(fit: Fit) -> list[str]:
    """Those that the user passed: the factor of `by` is among them only if they put it there."""
    levels = fit.model.levels
    added = levels.name if levels is not None and levels.added else None
    return [str(name) for name in fit.coding.columns if name != added]
