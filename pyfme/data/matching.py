"""Which row of the response or the covariates belongs to which curve."""

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.curves.foreign import holds_row_numbers, index_labels
from pyfme.messages import listed

_BY_POSITION = "If the rows are already in the same order, pass the {} as a NumPy array."
_TRANSPOSE = "The curves seem to be in columns: transpose them, so that each row is one curve."


@dataclass(frozen=True, eq=False)
class Part:
    """Curves, a response or covariates, with what is known about whose rows they are."""

    data: Any
    labels: Any = None
    # Whether the rows have pandas' own numbers, and their positions in what they were taken from.
    numbered: bool = False
    rows: Array | None = None

    @classmethod
    def of(cls, data: Curves | pd.Series | pd.DataFrame) -> "Part":
        if not isinstance(data, Curves):
            return cls(data, index_labels(data.index), holds_row_numbers(data.index))
        from_default = data.numbered and data.labels is None
        return cls(
            data, data.taken_rows if from_default else data.labels, data.numbered, data.taken_rows
        )

    @cached_property
    def keys(self) -> list[Hashable]:
        return [_key(label) for label in self.labels]

    def take(self, order: Array | None) -> Any:
        if order is None:
            return self.data
        return self.data[order] if isinstance(self.data, Curves) else self.data.iloc[order]


def _key(label: Any) -> Hashable:
    """One value for 1, 1.0 and "1", which files and R make of each other; None for no label."""
    if isinstance(label, str):
        text = unicodedata.normalize("NFC", label).strip()
        return text.partition(".")[0] if re.fullmatch(r"-?\d+\.0", text) else text
    if isinstance(label, tuple):
        return tuple(map(_key, label))
    if isinstance(label, Integral):
        return str(int(label))
    if pd.isna(label) is True:
        return None
    if isinstance(label, Real):
        return str(int(float(label))) if float(label).is_integer() else str(label)
    return label


def in_order_of(curves: Curves, parts: dict[str, Part]) -> list[Any]:
    """The data of each part, with its rows in the order of the curves."""
    own = Part.of(curves)
    orders = {what: _order(own, part, "curves", what) for what, part in parts.items()}
    if len(parts) == 2:
        _check_agreement(own, parts, orders)
    return [part.take(orders[what]) for what, part in parts.items()]


def _check_agreement(own: Part, parts: dict[str, Part], orders: dict[str, Array | None]) -> None:
    """A part without labels goes by position, which is safe only if the others share one order."""
    (first, one), (second, other) = parts.items()
    if own.labels is None:
        if _order(one, other, first, second) is None:
            return
        bare, disagreeing = "curves", f"{first} and the {second}"
    else:
        bare = next((what for what, part in parts.items() if part.labels is None), "")
        moved = next((what for what, order in orders.items() if order is not None), "")
        if not (bare and moved):
            return
        disagreeing = f"curves and the {moved}"
    raise ValueError(
        f"The {disagreeing} list their subjects in different orders, and without labels on the "
        f"{bare} it is unclear which order that follows. Label the {bare} too, or order all alike."
    )


def _order(own: Part, part: Part, ours: str, what: str) -> Array | None:
    """For each row of `own`, the row of `part`; None if they are in step."""
    if own.labels is None or part.labels is None:
        _check_length(own.data, len(part.data), what)
        for bare, labelled, names in ((own, part, (ours, what)), (part, own, (what, ours))):
            if bare.numbered and bare.labels is None and labelled.labels is not None:
                _refuse_moved_rows(labelled, *names)
        return None
    if own.keys == part.keys or _split_alike(own, part) or _split_alike(part, own):
        return None
    for side, name in ((own, ours), (part, what)):
        if None in side.keys:
            raise ValueError(
                f"Row {side.keys.index(None)} (counting from 0) of the {name} has no label. "
                "Name its subject, or drop it."
            )
    _refuse_unmatched(own, part, ours, what)
    for side, name in ((own, ours), (part, what)):
        if repeated := [key for key, count in Counter(side.keys).items() if count > 1]:
            raise ValueError(
                f"The labels {listed(repeated)} are repeated in the {name}, so the rows cannot "
                f"be matched by label. Make them unique, or give the {ours} and the {what} the "
                "same labels in the same order."
            )
    place = {key: row for row, key in enumerate(part.keys)}
    return np.array([place[key] for key in own.keys])


def _split_alike(taken: Part, other: Part) -> bool:
    """Whether a splitter left row numbers on one of two parts that go by position."""
    # Where the labels can be matched, they decide.
    if taken.rows is None or taken.numbered == other.numbered or set(taken.keys) == set(other.keys):
        return False
    if taken.labels is taken.rows:
        return len(taken.rows) == len(other.labels)
    return other.numbered and np.array_equal(taken.rows, np.asarray(other.labels))


def _refuse_moved_rows(labelled: Part, bare: str, name: str) -> None:
    """Beside 0, 1, 2, …, other row numbers mean that one side was shuffled, filtered or reset."""
    size = len(labelled.labels)
    counts = [[str(row + first) for row in range(size)] for first in (0, 1)]
    if labelled.keys == counts[0]:
        return
    if labelled.numbered or (
        labelled.keys != counts[1] and any(set(labelled.keys) == set(count) for count in counts)
    ):
        raise ValueError(
            f"The rows of the {name} are numbered {listed(list(labelled.labels))}, and those of "
            f"the {bare} have the default index 0, 1, 2, …, so it is unclear which belong "
            "together. To match by label, index both by subject, as with set_index('id') or "
            "rename_axis('id'). To match by position, use reset_index(drop=True) or to_numpy()."
        )


def _refuse_unmatched(own: Part, part: Part, ours: str, what: str) -> None:
    causes = []
    for side, other, here, there in ((own, part, ours, what), (part, own, what, ours)):
        known = set(other.keys)
        lone = {k: label for k, label in zip(side.keys, side.labels, strict=True) if k not in known}
        if lone:
            causes.append(f"in the {here} but not the {there}: {listed(list(lone.values()), 10)}")
    if not causes:
        return
    if set(own.keys) & set(part.keys):
        remedy = "Correct those labels, or keep only the subjects that both have."
    elif len(own.data) != len(part.data) and own.data.shape[1:] == (len(part.data),):
        remedy = _TRANSPOSE
    else:
        remedy = "Label both by subject. " + _BY_POSITION.format(what)
    raise ValueError(f"Some labels have no match; {'; '.join(causes)}. {remedy}")


def _check_length(curves: Any, length: int, what: str) -> None:
    if length != len(curves):
        remedy = _TRANSPOSE if length == curves.shape[1] else "Give one row for each curve."
        raise ValueError(
            f"The curves have shape {curves.shape}, the {what} {length} rows. {remedy}"
        )
