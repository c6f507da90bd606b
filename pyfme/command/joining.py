"""Several files, with their rows in the order of the curves."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.command.sources import Source
from pyfme.data.matching import Part, in_order_of
from pyfme.io.files.contents import Contents, told
from pyfme.io.files.linking import linked
from pyfme.io.parsing.names import names_occasion
from pyfme.messages import Diagnostic, Listing, listed, note


@dataclass(eq=False)
class File:
    source: Source
    contents: Contents

    @property
    def labelled(self) -> bool:
        return self.contents.columns.index.name is not None

    @property
    def part(self) -> Part:
        """Its rows' numbers, with what matching must know of them."""
        curves, columns = self.contents.curves, self.contents.columns
        numbers = pd.Series(np.arange(len(columns)))
        return replace(Part.of(columns if curves is None else curves), data=numbers)

    def has(self, column: str) -> bool:
        return column in self.contents.columns or column in self.contents.faults

    def called(self, column: str) -> str:
        """Where columns have no names, the user may call "column 2" just 2."""
        names = [column, *[f"column {column}", f"V{column}"] * column.isdecimal()]
        return next(filter(self.has, names), column)

    def keep(self, rows: Array) -> None:
        curves, columns = self.contents.curves, self.contents.columns
        if not np.array_equal(rows, np.arange(len(columns))):
            curves = None if curves is None else curves[rows]
            self.contents = replace(self.contents, curves=curves, columns=columns.iloc[rows])


@dataclass
class Files:
    """CURVES is the first. `said` is what was done to them, for the user to check."""

    all: list[File]
    said: list[Diagnostic] = field(default_factory=list)

    @property
    def own(self) -> File:
        return self.all[0]

    def add(self, source: Source, contents: Contents, used: Collection[str]) -> File:
        """`used` are the columns that the model takes, which are no identifiers."""
        if all(each.flags.get("subject") is not False for each in (self.own.source, source)):
            try:
                self.own.contents, contents = linked(self.own.contents, contents, used)
            except ValueError as error:
                raise source.refusal(error) from None
        self.all.append(file := File(source, contents))
        return file

    def home(self, column: str) -> File | None:
        """The file that has this column. The one named by --covariates goes before others."""
        found = [file for file in self.all if file.has(column)]
        if chosen := [file for file in found if file.source.role == "covariates"]:
            return chosen[0]
        found = [
            file for file in found if file.source.role == "response" or file is self.own
        ] or found[:1]
        if len(found) > 1 and not _agree(column, *found):
            first, second = (file.source.name for file in found)
            raise ValueError(
                f"Both {first} and {second} have a column {column!r}, and they differ. Say which "
                f"file to take it from, as in --covariates {second} {column}."
            )
        return next(iter(found), None)

    def column(self, name: str, what: str) -> pd.Series:
        """Once the files are lined up."""
        if (home := self.home(name)) is None:
            known = list(dict.fromkeys(x for file in self.all for x in file.contents.columns))
            choice = f" The columns are {listed(known, 12)}." if known else ""
            raise ValueError(f"{what} {name!r} is neither a file nor a column.{choice}")
        return home.contents.select([name])[name]

    def line_up(self, drop_absent: bool) -> None:
        own, others = self.own, self.all[1:]
        if drop_absent and own.labelled:
            self._keep_shared([file for file in self.all if file.labelled])
        for file in others:
            how = "by their labels" if own.labelled and file.labelled else "by their ORDER"
            how += ", as one side has no labels" * (not (own.labelled and file.labelled))
            how += _by_occasion(own, file)
            self.said.append(told(f"{file.source.name} and the curves are matched {how}."))
        # Matching's messages name each part, and its flags after it.
        names = [file.source.role for file in others]
        names = [
            f"curves of {x.source.name}" if r == "more" else r
            for r, x in zip(names, others, strict=True)
        ]
        assert own.contents.curves is not None
        parts = {name: file.part for name, file in zip(names, others, strict=True)}
        for file, rows in zip(others, in_order_of(own.contents.curves, parts), strict=True):
            file.keep(rows.to_numpy())
        self._label(own.contents.columns.index if own.labelled else None, others)

    def drop(self, unwanted: Array, why: str) -> None:
        """Once the files are lined up."""
        if not unwanted.any():
            return
        if unwanted.all():
            raise ValueError(f"--drop-missing leaves no subject: all {why}. Check those columns.")
        if not self.own.labelled:
            # So that the results still say which rows they are of.
            self._label(range(1, len(unwanted) + 1), self.all)
        self._dropped(self.own.contents.columns.index[unwanted].unique().tolist(), why)
        for file in self.all:
            file.keep(np.flatnonzero(~unwanted))

    def _keep_shared(self, files: Sequence[File]) -> None:
        keys = [file.part.keys for file in files]
        if shared := reduce(set.intersection, map(set, keys)):
            lost = dict.fromkeys(key for each in keys for key in each if key not in shared)
            if lost:
                self._dropped(list(lost), "are absent from one of the files")
            if lost and len(files) < len(self.all):
                raise ValueError("To leave out absent subjects, every file needs their labels.")
            for file, each in zip(files, keys, strict=True):
                file.keep(np.flatnonzero([key in shared for key in each]))

    def _dropped(self, subjects: list, why: str) -> None:
        template = "Left out {count} subject(s) who " + why + ": {subjects}."
        self.said.append(
            note("subjects_dropped", template, count=len(subjects), subjects=Listing(subjects))
        )

    def _label(self, labels: Collection | None, files: Sequence[File]) -> None:
        for file in files:
            file.contents = file.contents.labelled(labels, file.contents.subject)


def _agree(column: str, one: File, other: File) -> bool:
    ours, theirs = (file.contents.columns.get(column) for file in (one, other))
    return ours is not None and theirs is not None and ours.equals(theirs)


def _by_occasion(own: File, other: File) -> str:
    """Where both files have a row for each of a subject's days, put the days in one order too."""
    ours, theirs = own.contents.columns, other.contents.columns
    if ours.index.is_unique or theirs.index.is_unique:
        return ""
    for name in (name for name in ours if name in theirs and names_occasion(str(name))):
        keys = [
            pd.MultiIndex.from_arrays([file.part.keys, file.contents.columns[name].astype(object)])
            for file in (own, other)
        ]
        if keys[1].is_unique:
            if (rows := keys[1].get_indexer(keys[0])).min() < 0:
                subject, occasion = keys[0][int(np.argmin(rows))]
                cause = f"There is no row for {subject!r} with {name} {occasion}. Add one."
                raise other.source.refusal(cause)
            other.keep(rows)
            return f" and {name!r}"
    return ""
