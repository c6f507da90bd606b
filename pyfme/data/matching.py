"""Which row of the response or the covariates belongs to which curve."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.checks import NO_CURVE_COVARIATE, TRANSPOSE
from pyfme.curves.container import Curves
from pyfme.curves.foreign import holds_row_numbers, index_labels
from pyfme.messages import Diagnostic, Listing, note, refusal

_SLIPS: dict[str, Callable[[str], str]] = {
    "case": str.casefold,
    "leading zeros": lambda text: re.sub(r"(?<!\d)0+(?=\d)", "", text),
    "spaces or signs": lambda text: re.sub(r"[\W_]", "", text.casefold()),
}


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
    """The data of each part, with its rows in the order of the curves.

    Curves that share a label, such as a subject's days, all get that subject's one row.
    """
    own = Part.of(curves)
    response = parts.get("response")
    if len(curves) == 1 and response is not None and len(response.data) == curves.shape[1]:
        raise refusal(
            "no_curve_covariate",
            "In place of the curves, the first argument has one number for each of the {count} "
            "subjects. " + NO_CURVE_COVARIATE + " To regress numbers on curves, pass the curves "
            "first.",
            count=curves.shape[1],
        )
    orders = {what: _order(own, part, "curves", what) for what, part in parts.items()}
    _check_agreement(own, parts, orders)
    return [part.take(orders[what]) for what, part in parts.items()]


def _check_agreement(own: Part, parts: dict[str, Part], orders: dict[str, Array | None]) -> None:
    """A part without labels goes by position, which is safe only if the others share one order."""
    labelled = [what for what, part in parts.items() if part.labels is not None]
    if own.labels is None:
        bare = "curves"
        pairs = [
            (one, other)
            for one, other in combinations(parts, 2)
            if _order(parts[one], parts[other], one, other) is not None
        ]
    else:
        bare = next((what for what in parts if what not in labelled), "")
        # A part with fewer rows than the curves cannot be the one whose order is followed.
        moved = [
            w for w in labelled if orders[w] is not None and len(parts[w].data) == len(own.data)
        ]
        pairs = [("curves", what) for what in moved if bare]
    if pairs:
        raise refusal(
            "orders_differ",
            "The {one} and the {other} list their subjects in different orders, and without labels "
            "on the {bare} it is unclear which order that follows. Label the {bare} too, or order "
            "all alike.",
            one=pairs[0][0],
            other=pairs[0][1],
            bare=bare,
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
            raise refusal(
                "row_without_label",
                "Row {index:{row}} of the {what} has no label. Name its subject, or drop it.",
                row=side.keys.index(None),
                what=name,
            )
    _refuse_unmatched(own, part, ours, what)
    if repeated := [key for key, count in Counter(part.keys).items() if count > 1]:
        raise refusal(
            "labels_repeated",
            "The labels {labels} are repeated in the {what}, so the rows cannot be matched by "
            "label. Give the {what} one row a subject, or the same labels as the {ours}, in the "
            "same order.",
            labels=Listing(repeated),
            what=what,
            ours=ours,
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
        raise refusal(
            "rows_moved",
            "The rows of the {what} are numbered {labels}, and those of the {bare} have the "
            "default index 0, 1, 2, …, so it is unclear which belong together. To match by label, "
            "index both by subject, as with set_index('id') or rename_axis('id'). To match by "
            "position, use reset_index(drop=True) or to_numpy().",
            what=name,
            labels=Listing(labelled.labels),
            bare=bare,
        )


def _refuse_unmatched(own: Part, part: Part, ours: str, what: str) -> None:
    lone = []
    for side, other in ((own, part), (part, own)):
        known = set(other.keys)
        lone.append({k: v for k, v in zip(side.keys, side.labels, strict=True) if k not in known})
    causes = [
        f"in the {here} but not the {there}: {Listing(labels.values()):10}"
        for labels, here, there in ((lone[0], ours, what), (lone[1], what, ours))
        if labels
    ]
    if causes:
        raise refusal(
            "labels_unmatched",
            "Some labels have no match; {causes}. {remedy}",
            causes="; ".join(causes),
            remedy=_remedy(own, part, lone, what),
        )


def _remedy(own: Part, part: Part, lone: list[dict[Hashable, Any]], what: str) -> Diagnostic:
    for difference, plain in _SLIPS.items():
        theirs = {plain(str(key)): label for key, label in lone[1].items()}
        for key, label in lone[0].items():
            if plain(str(key)) in theirs:
                return note(
                    "labels_alike",
                    "{one} and {other} differ only in {difference}: spell the labels alike.",
                    one=Listing([label]),
                    other=Listing([theirs[plain(str(key))]]),
                    difference=difference,
                )
    if set(own.keys) & set(part.keys):
        return note(
            "labels_in_part", "Correct those labels, or keep only the subjects that both have."
        )
    if len(own.data) != len(part.data) and own.data.shape[1:] == (len(part.data),):
        return TRANSPOSE
    return note(
        "match_by_position",
        "Label both by subject. If the rows are already in the same order, pass the {what} as a "
        "NumPy array.",
        what=what,
    )


def _check_length(curves: Any, length: int, what: str) -> None:
    if length != len(curves):
        raise refusal(
            "lengths_differ",
            "The curves have shape {shape}, the {what} {length} rows. {remedy}",
            shape=curves.shape,
            what=what,
            length=length,
            remedy=TRANSPOSE if curves.shape[1:] == (length,) else "Give one row for each curve.",
        )
