"""Which new subjects are unlike those that a fit was trained on."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.inference.intervals import subjects_of
from pyfme.measurement.outliers import named
from pyfme.messages import Diagnostic, warning
from pyfme.outcome.fit import Fit

# Up to this share of ordinary real curves lies outside by chance, but few at this many times a
# limit. benchmarks/applicability.py measures both.
_BY_CHANCE, _FAR = 0.04, 2.0


def applicability(fit: Fit, curves: Mapping[str, Curves], members: Array | None) -> pd.DataFrame:
    """`members`, (levels, n), says whose level each slope is. Several curves give the largest."""
    index = subjects_of(curves)
    found = np.zeros((len(index), 3))
    for place, (name, span) in enumerate(fit.training_spans.items()):
        if members is None:
            found = np.maximum(found, span.distances(curves[name]))
        elif (rows := np.flatnonzero(members[place])).size:
            found[rows] = span.distances(curves[name][rows])
    t2, q, flat = found.T
    return pd.DataFrame({"t2": t2, "q": q, "outside": (t2 > 1) | (q > 1) | (flat > 0)}, index)


def outside_training(
    fit: Fit, curves: Mapping[str, Curves], members: Array | None
) -> Iterator[Diagnostic]:
    """One warning for all, unless those outside are as few and as near as chance makes them."""
    if fit.retained.spans is None and not fit.has_subjects:
        return
    table = applicability(fit, curves, members)
    farthest = table[["t2", "q"]].to_numpy().max(axis=1)
    # Those that are outside though within both limits are flat, which is never chance.
    farthest[table["outside"].to_numpy() & (farthest <= 1)] = np.inf
    if not (count := int(table["outside"].sum())):
        return
    if farthest.max() < _FAR and bdtrc(count - 1, len(table), _BY_CHANCE) > 0.05:
        return
    labels = None if table.index.name is None else table.index.to_numpy()
    who, fields = named(np.argsort(-farthest, kind="stable")[:count], labels)
    yield warning(
        "outside_training",
        "The curves of {count} of {total} subject(s) are unlike those that the model was fitted "
        f"on, so their predictions and limits cannot be trusted: {who}. Check their units and "
        "preprocessing. {name:applicability} says how far outside each lies.",
        count=count,
        total=len(table),
        **fields,
    )
