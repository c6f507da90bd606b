"""What a file holds."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from pyfme.curves.container import Curves
from pyfme.messages import listed


@dataclass(frozen=True, eq=False)
class Contents:
    """Row i of `curves` and of `columns` is the same subject.

    `columns` has those with one value a subject, as floats or as text. A column of numbers with a
    stray word in it is text, and has a message in `faults`; take columns with `select`, so that
    it cannot pass for a factor. `notes` say in plain sentences how the file was read.
    """

    curves: Curves | None
    columns: pd.DataFrame
    faults: dict[str, str]
    notes: list[str]

    def select(self, names: Sequence[str] | None = None) -> pd.DataFrame:
        """These columns, or all of them."""
        known = list(self.columns.columns)
        names = known if names is None else list(names)
        for name in names:
            if name in self.faults:
                raise ValueError(self.faults[name])
            if name not in known:
                choice = f"Choose from {listed(known, 12)}." if known else "It has only curves."
                raise ValueError(f"The file has no column {name!r} of single values. {choice}")
        return self.columns[names]
