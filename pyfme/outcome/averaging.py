"""Which splits of the curves are tried together, and what weight each then gets.

A single curve tries all its splits, each with the weight prior × evidence. The combinations of
several curves' splits would be too many, so those go in step: at each of a few levels u, every
curve takes the u-quantile of its own splits, from the most corrected to the least. Each curve thus
keeps its own weights, to within rounding.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.special import softmax

from pyfme._common import Array
from pyfme.constants import SPLIT_QUANTILES
from pyfme.measurement.splits import Split, Splits

# A split with less prior weight is not tried, and a submodel with less in both uses is dropped.
_NEGLIGIBLE = 1e-4


def choices(splits: Sequence[Splits]) -> dict[tuple[int, ...], float]:
    """Each curve's split by its place, and their prior weight."""
    if len(splits) == 1:
        # The last split weighs as much as all of a trailing signal's, for which it predicts.
        members = splits[0].members
        least = _NEGLIGIBLE * members[-1].weight
        return {
            (place,): x.weight for place, x in enumerate(members) if x.in_span or x.weight > least
        }
    levels, steps, predicting = (np.arange(SPLIT_QUANTILES) + 0.5) / SPLIT_QUANTILES, [], []
    for own in splits:
        weights = [each.weight for each in own.members if not each.for_prediction]
        steps.append(np.searchsorted(np.cumsum(weights) / sum(weights), levels).tolist())
        median = steps[-1][SPLIT_QUANTILES // 2]
        predicting.append(median if own.members[median].in_span else len(own.members) - 1)
    counts = Counter(zip(*steps, strict=True))
    return {tuple(predicting): 1.0} | {x: count / SPLIT_QUANTILES for x, count in counts.items()}


def weigh(prior: Array, evidence: Array, chosen: list[list[Split]]) -> Array:
    """(submodels, 2) weights in the slope and in predictions.

    `evidence` is (submodels, m), and `chosen` has each submodel's splits. The curves as they were
    seen have a part in predictions only.
    """
    log_weights = np.log(prior)
    if len(chosen[0]) == 1:
        log_weights += evidence.sum(axis=1)
    as_seen = np.array([any(x.for_prediction for x in own) for own in chosen])
    weights = softmax(np.column_stack([np.where(as_seen, -np.inf, log_weights), log_weights]), 0)
    weights[weights < _NEGLIGIBLE] = 0
    return weights / weights.sum(axis=0)
