"""What to call the rows of a study, and how to name some of them in a message."""

from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.measurement.outliers import named
from pyfme.outcome.model import Model
from pyfme.sampling.design import SamplingDesign


def row_noun(model: Model) -> str:
    """ "subject", "trial", or "row" where the clusters could be people as well as hospitals."""
    if model.within_groups:
        return "trial"
    return noun_of(model.sampling, labels_of(model))


def labels_of(model: Model) -> Array | None:
    curves = (model.levels or next(iter(model.measured.values()))).curves
    return None if curves is None else curves.labels


def noun_of(sampling: SamplingDesign | None, labels: Array | None) -> str:
    if sampling is None or not sampling.clustered:
        return "subject"
    if labels is not None and not pd.Index(labels).is_unique:
        return "trial"
    is_survey = sampling.strata is not None or sampling.unequal_weights is not None
    return "subject" if is_survey else "row"


def rows_named(rows: Array, labels: Array | None, noun: str) -> tuple[str, dict[str, Any]]:
    """A phrase for a template, such as "subjects 'a', 'b'", and its fields."""
    (who, fields), plural = named(rows, labels), "s" * (len(rows) > 1)
    if labels is None or pd.Index(labels).is_unique:
        return f"{noun}{plural} {who}", fields
    # A subject's label does not say which of their trials is meant.
    turns = [np.count_nonzero(labels[: row + 1] == labels[row]) for row in rows[:5]]
    each = [f"trial {turn} of {{subjects[{place}]!r}}" for place, turn in enumerate(turns)]
    more = f" and {len(rows) - len(turns)} more" * (len(rows) > len(turns))
    return ", ".join(each) + more, fields
