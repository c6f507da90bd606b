"""The library's messages, reworded for someone who types flags rather than Python."""

import re

from pyfme.command.arguments import READER_FLAGS

_PHRASES = (
    (
        r"pass the (response|covariates) as a NumPy array",
        r"ignore the labels with --\1-subject none",
    ),
    (r"transpose them(, so that each row is one curve)?", "pass --layout columns"),
    (r"To match by label, index both by subject.*", "Give both files a column named 'subject'."),
    (r"Fill them, for example with \S+, or set those rows wholly to NaN", "Fill or empty them"),
    (r"Convert it with pandas.to_numeric, or if .*", "Correct the cells that are not numbers."),
    (r"; a column of subject names belongs in the index", ""),
    (r"use CalibratedRegression", "use --model linear"),
    (r"See rank_evidence_", "See the report"),
    (r"see the coefficient table", "see coefficients.csv"),
    (r"The (?=(domain|grid) must be)", ""),
    (r" \(\d+ feature\(s\)\)", ""),
)
_MODEL_FLAGS = ("method", "rank", "bandwidth")
_KEYWORD = re.compile(
    rf"(?<![\w'\"=./-])({'|'.join((*READER_FLAGS, *_MODEL_FLAGS))})"
    r"(?:=('[^']*'|False|\d+(?:\.\d+)?)?|(?= must be)|(?<=set bandwidth))"
)


def as_flags(message: str, role: str = "") -> str:
    """`sheet=2` becomes `--sheet 2`, or for the role "response" `--response-sheet 2`."""

    def flag(match: re.Match[str]) -> str:
        name, value = match.groups("")
        value = "none" if value == "False" else re.sub(r"^'(\w+)'$", r"\1", value)
        return f"{flag_for(name, '' if name in _MODEL_FLAGS else role)} {value}".strip()

    for pattern, replacement in _PHRASES:
        message = re.sub(pattern, replacement, message)
    return _KEYWORD.sub(flag, message).replace("or False if there is none", "or none")


def flag_for(name: str, role: str) -> str:
    return f"--{role}-{name}" if role else f"--{name}"


def describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    if isinstance(error, MemoryError):
        return as_flags(str(error)) or "Out of memory. Use fewer curves, or a coarser grid."
    if isinstance(error, ValueError | TypeError | OSError):
        return as_flags(str(error))
    return (
        f"Unexpected {type(error).__name__}: {error}. This is a fault in pyfme; set "
        "PYFME_TRACEBACK=1 to see where."
    )
