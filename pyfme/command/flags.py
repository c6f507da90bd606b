"""What the flags' values may be, and the flags for reading a file. Nothing slow is imported."""

from argparse import Action, ArgumentTypeError, Namespace
from typing import Any

MODELS = {
    "linear": "CalibratedRegression",
    "quadratic": "CalibratedQuadraticRegression",
    "logistic": "CalibratedLogisticRegression",
    "poisson": "CalibratedPoissonRegression",
    "cox": "CalibratedCoxRegression",
}
# The commands that ask a saved fit for a table.
QUESTIONS = ("contrast", "regions", "sensitivity")
# The flags that only some models take, with what they give.
_OF_MODELS = {
    "exposure": ("what a count is out of", ("poisson",)),
    "event": ("for a binary response or an event", ("logistic", "cox")),
    **{
        f"{role}_column": ("for survival times", ("cox",))
        for role in ("time", "event", "entry", "stratum")
    },
}


def check_model_flags(arguments: Namespace) -> None:
    for name, (what, models) in _OF_MODELS.items():
        if getattr(arguments, name) is not None and arguments.model not in models:
            flag, choice = name.replace("_", "-"), " or ".join(models)
            raise ValueError(f"--{flag} is {what}. Pass --model {choice}, or leave it out.")


def name_or_none(text: str) -> str | bool:
    return False if text == "none" else text


def rank(text: str) -> int | str:
    if text in ("auto", "subgrid", "essential"):
        return text
    if text.isdecimal() and int(text) >= 1:
        return int(text)
    raise ArgumentTypeError(f"give 1 or more, auto, subgrid or essential, not {text!r}")


def bandwidth(text: str) -> float | str:
    try:
        if text == "auto" or 0 <= float(text) < 1:
            return text if text == "auto" else float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"give auto, or a fraction of the domain such as 0.1, not {text!r}")


def level(text: str) -> float:
    if not (text.replace(".", "", 1).isdecimal() and 0 < float(text) < 1):
        raise ArgumentTypeError(f"give a probability such as 0.95, not {text!r}")
    return float(text)


def window(text: str) -> tuple[str, float, float]:
    """Its name, which may be empty, its start and its end."""
    name, _, limits = text.rpartition("=")
    try:
        start, end = map(float, limits.split(":"))
    except ValueError:
        raise ArgumentTypeError(
            f"give a name and two positions, as morning=9:12 or lunch=12.5:14, not {text!r}"
        ) from None
    return name.strip(), start, end


def _column(text: str) -> int | str | bool:
    return False if text == "none" else int(text) if text.isdecimal() else text


def _code(text: str) -> float | str | bool:
    try:
        return int(text) if text.removeprefix("-").isdecimal() else float(text)
    except ValueError:
        return False if text == "none" else text


def _sheet(text: str) -> int | str:
    # A sheet called 2024 is not the 2024th.
    return int(text) if text.isdecimal() and int(text) < 100 else text


def _separator(text: str) -> str:
    return {"tab": "\t", "\\t": "\t", "space": " "}.get(text, text)


def positions(text: str) -> list[float]:
    parts = [part.strip() for part in text.split(",")]
    try:
        if len(parts) != 4 or parts[2] != "...":
            return [float(part) for part in parts]
        first, second, last = float(parts[0]), float(parts[1]), float(parts[3])
        steps = round(exact := (last - first) / (second - first))
        if 1 <= steps <= 10**7 and abs(exact - steps) < 1e-6 * steps:
            return [float(f"{first + (last - first) * i / steps:.14g}") for i in range(steps + 1)]
    except (ValueError, ArithmeticError):
        pass
    raise ArgumentTypeError(f"give positions as 0,5,20 or even steps as 0,5,...,100, not {text!r}")


class _OneOrSeveral(Action):
    """A flag's value, or the list of them if it is repeated."""

    def __call__(self, parser: Any, namespace: Namespace, value: Any, flag: Any = None) -> None:
        before = getattr(namespace, self.dest)
        if not (before is None or isinstance(before, bool) or isinstance(value, bool)):
            value = [*(before if isinstance(before, list) else [before]), value]
        setattr(namespace, self.dest, value)


READER_FLAGS: dict[str, dict[str, Any]] = {
    "layout": {"choices": ("rows", "columns", "long"), "help": "where the curves lie"},
    "subject": {"type": _column, "metavar": "COLUMN", "help": "a name, a number, or none"},
    "time": {"type": _column, "metavar": "COLUMN", "help": "the positions; likewise"},
    "value": {
        "nargs": "+",
        "metavar": "COLUMN",
        "help": "a long table's measurements, which curves of a wide one, or a channel",
    },
    "scalars": {
        "type": _column,
        "nargs": "+",
        "metavar": "COLUMN",
        "help": "columns that hold one value a subject, and are no points of the curves",
    },
    "replicate": {
        "action": _OneOrSeveral,
        "type": _column,
        "nargs": "?",
        "const": True,
        "metavar": "COLUMN",
        "help": "a subject's curves are replicates; COLUMN is their day, visit or trial",
    },
    "repeated": {
        "choices": ("error", "mean", "first", "last", "rows"),
        "help": "for a subject's repeated times or curves; rows keeps the curves apart",
    },
    "missing": {"type": _code, "nargs": "+", "metavar": "CODE", "help": "such as -999, or none"},
    "grid": {"type": positions, "metavar": "0,5,...,100", "help": "instead of the file's"},
    "domain": {"type": float, "nargs": 2, "metavar": ("START", "END"), "help": "of the curves"},
    "periodic": {"action": "store_true", "help": "the end joins the start, as in a gait cycle"},
    "header": {"type": _column, "metavar": "ROW", "help": "a number, or none"},
    "sheet": {"type": _sheet, "help": "a name or a number"},
    "encoding": {"help": "such as cp1251"},
    "separator": {"type": _separator, "metavar": "CHARACTER", "help": "such as ';' or tab"},
    "decimal": {"choices": (".", ","), "metavar": "MARK", "help": "'.' or ','"},
    "object": {"metavar": "NAME", "help": "which object of an R file, as hip or study/hip"},
}
# Those that any table may need, with or without curves.
TABLE_FLAGS = ("header", "sheet", "encoding", "separator", "decimal")
