"""What a file holds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from pyfme.curves.container import Curves
from pyfme.messages import Diagnostic, diagnostic_of, listed, note


@dataclass(frozen=True, eq=False)
class Contents:
    """Row i of `curves` and of `columns` is the same subject.

    `columns` has those with one value a subject, as floats or as text. A column of numbers with a
    stray word in it is text, and has a message in `faults`; take columns with `select`, so that
    it cannot pass for a factor. `notes` say how the file was read, and some are warnings.
    `subject` is the header over the labels. If only its entries made it look like one, it is
    among `columns` too.
    """

    curves: Curves | None
    columns: pd.DataFrame
    faults: dict[str, Diagnostic]
    notes: list[Diagnostic]
    subject: str | None = None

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

    def labelled(self, labels: Any, subject: str | None) -> "Contents":
        """The same rows, under other labels or none."""
        index, curves = subject_index(labels, len(self.columns)), self.curves
        if curves is not None:
            names = None if labels is None else index.to_numpy(dtype=object)
            curves = curves.with_values(curves.store, names)
        return replace(self, curves=curves, columns=self.columns.set_axis(index), subject=subject)


def subject_index(labels: Any, size: int) -> pd.Index:
    # The name marks whole numbers as subjects, where they would pass for the numbers of rows.
    return pd.RangeIndex(size) if labels is None else pd.Index(list(labels), name="subject")


def told(sentence: str) -> Diagnostic:
    """A line of the description that names no option."""
    return note("account", "{text}", text=sentence)


def in_file(source: Any, name: str) -> Diagnostic:
    """An error, a warning or a note, with the file's name before it."""
    found = diagnostic_of(source)
    level = "error" if isinstance(source, ValueError) else found.level
    if "file" in found.numbers:
        return replace(found, numbers={**found.numbers, "file": f"{name}: {found.numbers['file']}"})
    return Diagnostic(
        found.code, "{file}: " + found.template, {**found.numbers, "file": name}, level
    )
