"""Entries that pass for data and seldom are: codes for missing values, summaries, identifiers."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.blocks import is_matrix
from pyfme.curves.container import Curves
from pyfme.io.oddities import extremes, in_memory, odd_ends, odd_rows, wrapped_angles
from pyfme.io.parsing.names import holds_identifiers, names_subject, words
from pyfme.messages import Diagnostic, Listing, warning

# Runs of one digit, the ends of 16-bit integers, and the fill values of binary formats.
_CODE = re.compile(
    r"-[19]|-?(99+[5-8]?|77+|88+)(\.9+|\.8+)?|-9\.99+|-1(11+|000*)|-?3276[78]|65535|.*e\+[2-9]\d+"
)
_MOST_CODES = 4
_SUMMARY = re.compile(
    r"\b(mean|average|avg|median|totals?|sum|std|stdev|stddev|deviation|variance|mittelwert)\b"
)
# Beside other names these may be initials, or Max.
_SHORT_SUMMARY = re.compile(r"((\w+ )?(s ?d|se|sem|cv|min|max|minimum|maximum)|n|var|range)")


def missing_codes(values: Array, span: tuple[float, float] | None = None) -> list[float]:
    """The extremes that look like codes, and lie further from all else than that is wide.

    `span` is the least and the greatest value, if they are known already.
    """
    low, high = span or extremes(values, True)
    suspects: list[float] = []
    for _ in range(_MOST_CODES):
        ends = [end for end in (min(low, 0), max(high, 0)) if _CODE.fullmatch(f"{end:.7g}")]
        if not ends:
            break
        rest = extremes(values, ~np.isin(values, suspects + ends))
        if not rest[0] < rest[1]:
            break
        suspects, (low, high) = suspects + ends, rest
    # Among counts and other amounts, which are never negative, no distance is needed.
    return [
        code
        for code in suspects
        if max(low - code, code - high) > high - low or (code <= -9 and low >= 0)
        if not 0 < code < 99
    ]


def summary_labels(labels: Sequence[Any]) -> list[int]:
    """The places of labels such as "Group mean" and "SD", among labels that are not."""
    texts = [words(label) if isinstance(label, str) else "0" for label in labels]
    found = [place for place, text in enumerate(texts) if _SUMMARY.search(text)]
    if found or np.mean([any(map(str.isdigit, text)) for text in texts]) > 0.7:
        found += [place for place, text in enumerate(texts) if _SHORT_SUMMARY.fullmatch(text)]
    # Where most are means, as "s01 mean" is, they are the subjects.
    return sorted(set(found)) if 2 * len(set(found)) < len(texts) else []


def in_curves(curves: Curves, what: str = "curves") -> list[Diagnostic]:
    """Warnings about these curves. Those that are not in memory are not searched."""
    store, names = curves.store, np.arange(len(curves)) if curves.labels is None else curves.labels
    values, rows = (store, np.arange(len(curves))) if is_matrix(store) else store.measurements()
    found = []
    if in_memory(values):
        values, owners = (
            values if rows.min(initial=0) >= 0 else values[rows >= 0],
            names[rows[rows >= 0]],
        )
        span = extremes(values, True)
        found = _codes(values, owners, f"the {what}", span)
        found += wrapped_angles(values, owners, what, *span)
    found += [] if curves.grid_given else odd_ends(store, what)
    if curves.labels is not None and (places := summary_labels(list(names))):
        template = "Some of the {what} seem to be summaries, not subjects: {subjects}. Drop them."
        found.append(warning("summary_rows", template, what=what, subjects=Listing(names[places])))
        return found
    return found + odd_rows(curves)


def in_columns(table: pd.Series | pd.DataFrame, labels: Any = None) -> list[Diagnostic]:
    """Warnings about a response or covariates, whose rows are the subjects `labels`."""
    found = []
    owners = np.asarray(table.index if labels is None else labels)
    for name, column in [(table.name, table)] if table.ndim == 1 else table.items():
        what = "the response" if name is None else f"the column {str(name)!r}"
        if column.dtype.kind in "fiu":
            found += _codes(column.to_numpy(dtype=float, na_value=np.nan), owners, what)
        else:
            found += _spellings(column, what)
        if holds_identifiers(column) and (names_subject(name) or list(column) == list(owners)):
            template = "It seems that {what} names the subjects. If so, leave it out of the model."
            found += [warning("identifier_in_model", template, what=what)] * (table.ndim == 2)
    return found


def _codes(values: Array, owners: Array, what: str, span: Any = None) -> list[Diagnostic]:
    found = []
    for code in missing_codes(values, span):
        rows = np.nonzero(values == code)[0]
        found.append(
            warning(
                "missing_code",
                "In {what}, {value:g} lies far from all other values, for the subjects {subjects}. "
                "If it is a code for a missing value, replace it with {name:NaN}.",
                what=what,
                value=code,
                subjects=Listing(pd.unique(owners[rows]).tolist()),
            )
        )
    return found


def _spellings(column: pd.Series, what: str) -> list[Diagnostic]:
    alike: dict[str, list[str]] = {}
    for level in dict.fromkeys(cell for cell in column if isinstance(cell, str)):
        alike.setdefault(" ".join(level.casefold().split()), []).append(level)
    template = (
        "In {what}, the levels {levels} differ only in case or spaces, and count as different. "
        "If they are one level, spell them alike."
    )
    return [
        warning("levels_alike", template, what=what, levels=Listing(levels))
        for levels in alike.values()
        if len(levels) > 1
    ]
