"""Which splits of the curves are tried together, and what weight each then gets.

A single curve tries all its splits, each with the weight prior × evidence. The combinations of
several curves' splits would be too many, so those go in step: at each of a few levels u, every
curve takes the u-quantile of its own splits, from the most corrected to the least. Each curve thus
keeps its own weights, to within rounding. The evidence then weighs those combinations against each
other that have the same curves of finite rank.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.special import softmax

from pyfme._common import Array
from pyfme.constants import ALIKE_SPLITS, SPLIT_QUANTILES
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
    for own, weights in zip(splits, _pooled_weights(splits), strict=True):
        steps.append(np.searchsorted(np.cumsum(weights) / sum(weights), levels).tolist())
        median = steps[-1][SPLIT_QUANTILES // 2]
        predicting.append(median if own.members[median].in_span else len(own.members) - 1)
    counts = Counter(zip(*steps, strict=True))
    return {tuple(predicting): 1.0} | {x: count / SPLIT_QUANTILES for x, count in counts.items()}


def _pooled_weights(splits: Sequence[Splits]) -> list[Array]:
    """Of each curve's splits in the slope. Those of a trailing signal lean to the curves' mean."""
    found = [np.array([x.weight for x in own.members if not x.for_prediction]) for own in splits]
    trailing = (
        weights[int(own.members[0].in_span) :] for own, weights in zip(splits, found, strict=True)
    )
    if stepping := [weights for weights in trailing if len(weights) > 1]:
        mean = np.mean([weights / weights.sum() for weights in stepping], axis=0)
        for weights in stepping:
            weights += ALIKE_SPLITS * (weights.sum() * mean - weights)
    return found


def weigh(prior: Array, evidence: Array, chosen: list[list[Split]]) -> Array:
    """(submodels, 2) weights in the slope and in predictions.

    `evidence` is (submodels, m), and `chosen` has each submodel's splits. The curves as they were
    seen have a part in predictions only.
    """
    log_weights = np.log(prior) + evidence.sum(axis=1)
    as_seen = np.array([any(x.for_prediction for x in own) for own in chosen])
    weights = softmax(np.column_stack([np.where(as_seen, -np.inf, log_weights), log_weights]), 0)
    if len(chosen[0]) > 1:
        # The evidence on finite rank is in the prior already: see `finite_given_others.py`.
        finite = np.array([[x.in_span for x in own] for own in chosen])
        for kind in np.unique(finite[~as_seen], axis=0):
            alike = (finite == kind).all(axis=1) & ~as_seen
            weights[alike, 0] = prior[alike].sum() * softmax(log_weights[alike])
    weights[weights < _NEGLIGIBLE] = 0
    return weights / weights.sum(axis=0)
