"""Two files that name their subjects in a column that no header gives away."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from pyfme.io.files.contents import Contents, told
from pyfme.io.files.layouts.subjects import as_labels
from pyfme.io.files.tables.table import as_cell
from pyfme.io.parsing.names import holds_identifiers, may_be_labels
from pyfme.messages import refusal


def linked(own: Contents, other: Contents, used: Collection[str]) -> tuple[Contents, Contents]:
    """The curves' file and another, labelled by the identifiers that they share, if they do.

    `used` are the columns that are the response or covariates, and so name nobody.
    """
    guessed = own.subject in own.columns
    if guessed and own.subject in used:
        own, guessed = own.labelled(None, None), False
    if _is_labelled(own) and _is_labelled(other) and not guessed:
        return own, other
    ours, theirs = _identifiers(own, other, used), _identifiers(other, own, used)
    if other.curves is None and other.columns.shape[1] == 1:
        theirs = {name: labels for name, labels in theirs.items() if name not in other.columns}
    shares = {
        (one, two): len(set(ours[one]) & set(theirs[two])) / len({*ours[one], *theirs[two]})
        for one in ours
        for two in theirs
    }
    if not shares:
        return own, other
    one, two = max(shares, key=shares.__getitem__)
    # Under one name, a few shared entries are no accident. The rest is for matching to report.
    if shares[one, two] <= (0 if one == two else 0.8):
        raise refusal(
            "identifiers_differ",
            "{one!r} beside the curves and {two!r} in this file both look like identifiers, but do "
            "not agree, and matching by the order of rows may pair the wrong subjects. Name this "
            "file's subjects with {option:subject}, or pass {option:subject=False} if the rows "
            "are in the same order.",
            one=one,
            two=two,
        )
    note = told(f"The subjects are named in the column {two!r}, as in the curves' {one!r}.")
    other = other.labelled(theirs[two], two)
    columns = other.columns.drop(columns=two, errors="ignore")
    return own.labelled(ours[one], one), replace(other, columns=columns, notes=[*other.notes, note])


def _is_labelled(contents: Contents) -> bool:
    return contents.columns.index.name is not None


def _identifiers(
    contents: Contents, other: Contents, used: Collection[str]
) -> dict[str, list[Any]]:
    found = {}
    if _is_labelled(contents):
        found[contents.subject or "subject"] = list(contents.columns.index)
        if contents.subject not in contents.columns:
            return found
    for name, column in contents.columns.items():
        # A few subjects are enough if the other file has a column of the same name.
        shared = name == other.subject or (name in other.columns and column.is_unique)
        if name not in used and (holds_identifiers(column) or (shared and may_be_labels(column))):
            found.setdefault(str(name), as_labels([as_cell(cell) for cell in column.tolist()]))
    return found
