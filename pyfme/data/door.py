"""The checks on a study that every estimator makes before it fits."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.data.curve_set import SOLE, by_name, leading
from pyfme.data.responses import answered_rows
from pyfme.data.study import Study
from pyfme.io import suspects
from pyfme.messages import Diagnostic, Listing, refusal, warning


def usable_rows(values: Array, weights: Array | None = None) -> Array:
    """The subjects that have a response and a weight. The response must differ among them."""
    usable = answered_rows(values)
    rows = np.flatnonzero(usable if weights is None else usable & (weights > 0))
    if len(rows) > 1 and not np.ptp(values[rows], axis=0).any():
        raise refusal(
            "constant_response",
            "The response is the same for all {count} subjects, so there is nothing to explain. "
            "Check that the right column was passed.",
            count=len(rows),
        )
    return rows


def cautions(study: Study) -> Iterator[Diagnostic]:
    for name, curves in by_name(study.curves).items():
        yield from _unmeasured_domain(curves)
        yield from suspects.in_curves(curves, "curves" if name == SOLE else f"curves {name!r}")
    labels = leading(study.curves).labels
    if isinstance(study.response, Curves):
        yield from suspects.in_curves(study.response, "response curves")
    for part in (study.response, study.covariates):
        if isinstance(part, pd.Series | pd.DataFrame):
            yield from suspects.in_columns(part, labels)
    if study.clusters is None and study.response is not None and labels is not None:
        repeated = [label for label, count in Counter(labels.tolist()).items() if count > 1]
        if repeated:
            yield warning(
                "repeated_subjects",
                "Some subjects have several rows ({subjects}), and each row is counted as a "
                "subject of its own, so limits and p-values are too small. If a subject has one "
                "response, the rows are replicates: use {name:Curves.from_replicates}. If each "
                "row has its own, name the subjects with {option:groups}.",
                subjects=Listing(repeated),
            )


def _unmeasured_domain(curves: Curves) -> Iterator[Diagnostic]:
    (start, end), (first, last) = curves.domain, curves.grid[[0, -1]]
    if (end - start) - (last - first) > max(2 * np.diff(curves.grid).max(), 0.2 * (end - start)):
        yield warning(
            "unmeasured_domain",
            "The grid covers only {first:g} to {last:g} of the domain, {start:g} to {end:g}. The "
            "end points stand for all the rest in every integral, which changes the slope there. "
            "If that is not meant, give the domain in the grid's units, or leave it out.",
            first=first,
            last=last,
            start=start,
            end=end,
        )
