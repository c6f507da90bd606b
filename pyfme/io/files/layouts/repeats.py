"""Several curves of one subject: replicates, rows of their own, or one that stands for all."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.io.files.contents import Contents, subject_index, told
from pyfme.io.files.options import Options
from pyfme.io.parsing.names import names_occasion, telling_apart
from pyfme.messages import Diagnostic, Listing, refusal, warning

_NUMBERED_LABEL = re.compile(r"(.+?)[ ._-]+([^\W\d_]+)[ _-]?\d+(\.\w+)?")


def ways_on(subjects: list, occasions: Sequence[str], level: str) -> Diagnostic:
    """`occasions` name the columns that tell a subject's curves apart."""
    found = warning(
        "repeated_subjects",
        "The subjects {subjects} have several curves{cause}, which are not independent. If each "
        "subject has one response, pass {option:replicate={replicate!r}} to take them as "
        "replicates, or {option:repeated='mean'} to average them. If each curve has its own, pass "
        "{option:repeated='rows'}, and fit with the subjects as {option:groups}.",
        subjects=Listing(subjects),
        occasion=occasions[0] if occasions else None,
        cause=f", one for each {' and '.join(map(repr, occasions))}" if occasions else "",
        replicate=occasions[0] if len(occasions) == 1 else True,
    )
    return replace(found, level=level)


def settle(contents: Contents, options: Options, occasions: Sequence[str] | None) -> Contents:
    """What the options make of rows that share a label."""
    index = contents.columns.index
    chosen = bool(options.replicate) or options.repeated != "error"
    if index.name is None:
        if options.replicate or options.repeated not in ("error", "rows"):
            template = "No column names the subjects, so no repeats show. Set {option:subject}."
            raise refusal("repeats_without_labels", template)
        return contents
    if index.is_unique and (split := _within_labels(list(index))) is not None:
        index, word = split
        if not chosen:
            doubt = ways_on(list(index.unique()), [word], "warning")
            return replace(contents, notes=contents.notes + [doubt] * (options.replicate is None))
        contents = contents.labelled(index, contents.subject)
    if options.repeated == "rows" or (index.is_unique and not options.replicate):
        return contents
    if chosen:
        return _one_row_each(contents, options)
    if contents.curves is None or options.replicate is False:
        return contents
    subjects = index[index.duplicated()].unique().tolist()
    if occasions:
        raise ValueError(ways_on(subjects, occasions, "error"))
    conditions = telling_apart(contents.columns, [index])
    return replace(contents, notes=[*contents.notes, ways_on(subjects, conditions, "warning")])


def _within_labels(labels: list) -> tuple[pd.Index, str] | None:
    """The subjects and the word, if the labels are like s01_day1, s01_day2."""
    matches = [match for label in labels if (match := _NUMBERED_LABEL.fullmatch(str(label)))]
    if len(matches) < len(labels) or not all(names_occasion(match[2]) for match in matches):
        return None
    subjects = subject_index([match[1] for match in matches], len(labels))
    return (subjects, matches[0][2]) if 1 < subjects.nunique() < len(labels) else None


def _one_row_each(contents: Contents, options: Options) -> Contents:
    rows, labels = pd.factorize(contents.columns.index)
    curves, rule = contents.curves, options.repeated
    if options.replicate or rule == "mean":
        columns, faults = per_subject(contents.columns, rows)
        faults = contents.faults | faults
    else:
        places = pd.Series(np.arange(len(rows))).groupby(rows).agg(rule).to_numpy()
        columns, faults = contents.columns.iloc[places], contents.faults
        curves = None if curves is None else curves[places]
    if curves is not None and (options.replicate or rule == "mean"):
        curves = Curves.from_replicates(curves, subjects=list(contents.columns.index))
        if not options.replicate:
            curves = curves.with_values(np.asarray(curves), curves.labels)
    how = "are its replicates" if options.replicate else f"were merged by the rule {rule!r}"
    counts = np.bincount(rows)
    notes = [
        *contents.notes,
        told(f"A subject has {counts.min()} to {counts.max()} rows, which {how}."),
    ]
    columns = columns.set_axis(subject_index(labels, len(labels)))
    return replace(contents, curves=curves, columns=columns, faults=faults, notes=notes)


def per_subject(columns: pd.DataFrame, rows: Array) -> tuple[pd.DataFrame, dict[str, Diagnostic]]:
    """One row for each number in `rows`; and the fault of each column that has no single value."""
    # A subject's value may be written on just one of its rows.
    groups = columns.groupby(rows)
    varying = list(columns.columns[(groups.nunique() > 1).any()])
    template = (
        "The column {column!r} varies within subjects. Give one value a subject; or, if each curve "
        "has its own, pass {option:repeated='rows'} and fit with the subjects as {option:groups}."
    )
    faults = {name: refusal("varies_within", template, column=name).args[0] for name in varying}
    return groups.first().drop(columns=varying), faults
