"""R's row names, as the labels that subjects are matched by.

A data frame always has row names. Text names its subjects; integers only number its rows, and say
something only beside other numbers of the same rows.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from pyfme.curves.container import Curves
from pyfme.data.matching import Part, in_order_of


@dataclass(frozen=True)
class Side:
    what: str
    n: int
    names: list[str] | None
    numbered: bool

    @classmethod
    def of(cls, parts: Mapping[str, Any]) -> "Side":
        labels = parts.get("labels")
        numbered = labels is not None and labels.dtype != object
        names = None if labels is None else [str(label or "") for label in labels]
        return cls(parts["what"].item(), int(parts["n"].item()), names, numbered)

    @property
    def counting(self) -> list[str]:
        return [str(row + 1) for row in range(self.n)]

    @property
    def automatic(self) -> bool:
        return self.numbered and self.names == self.counting


def as_given(names: list[str]) -> list[str]:
    """Undo `make.unique`, by which a data frame hides that "a" is repeated as "a.1" and "a.2"."""
    known, stems = set(names), []
    for name in names:
        stem, _, count = name.rpartition(".")
        copy = count.isdecimal() and stem in known
        if copy and not (count == "1" or f"{stem}.{int(count) - 1}" in known):
            return names
        stems.append(stem if copy else name)
    return stems


def match(sides: list[Mapping[str, Any]]) -> dict[str, Any]:
    """For each side its rows, counted from 1, in the order of the first; and what to remark."""
    every = [Side.of(parts) for parts in sides]
    notes = [note for pair in combinations(every, 2) if (note := _note_on_reordering(*pair))]
    # Only its shape is read, to tell whether the curves were given in columns.
    shape = every[0].n, max(2, int(sides[0]["width"].item()))
    first = Curves(np.zeros(shape), labels=_labels(every[0], every))
    parts = {
        "response" if side.what == "y" else side.what: Part(
            pd.Series(np.arange(1, side.n + 1)), _labels(side, every)
        )
        for side in every[1:]
    }
    orders = [np.asarray(order) for order in in_order_of(first, parts)]
    return {"orders": [np.arange(1, len(first) + 1), *orders], "notes": notes[:1]}


def _labels(side: Side, every: list[Side]) -> list[str | None] | None:
    if side.names is None or side.automatic:
        return None
    known = set(side.names)
    telling = not side.numbered or any(
        other.numbered or known.intersection(other.names or ())
        for other in every
        if other.names not in (None, side.names) and not other.automatic
    )
    return [name or None for name in side.names] if telling else None


def _note_on_reordering(one: Side, other: Side) -> str | None:
    """Sorting leaves the numbers 1 to n behind. As text they may be subjects too."""
    if one.names is None or other.names in (None, one.names):
        return None
    if not set(one.names) == set(other.names or ()) == set(one.counting):
        return None
    if one.numbered or other.numbered:
        raise ValueError(
            f"The rows of {one.what} and {other.what} are numbered 1 to {one.n} in different "
            "orders, so it is unclear which belong together. Give both the subjects' names as "
            "text. To match by position, remove the names or row names of both."
        )
    return (
        f"The rows of {other.what} were put in the order of {one.what} by their names, 1 to "
        f"{one.n}. If those are only row numbers, remove them."
    )
