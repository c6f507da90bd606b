"""Which splits of the curves are tried together, and what weight each then gets."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from scipy.special import softmax

from pyfme._common import Array
from pyfme.measurement.splits import Split, Splits

# A split with less prior weight is not tried, and a submodel with less in both uses is dropped.
_NEGLIGIBLE = 1e-4
# With several curves, mixtures of finite and trailing signals with less prior weight are not tried.
_UNLIKELY = 0.01
# Components of a response curve with less of its variance have no say in the split.
_MINOR_COMPONENT = 0.02
# Where the signal trails off, predictions lean this much further to the curves as seen.
_AS_SEEN = 0.4


def choices(splits: Sequence[Splits]) -> dict[tuple[int, ...], float]:
    """Each curve's split by its place, and their prior weight.

    Every curve has finite rank or not by itself. Those that trail off go through their splits in
    step, since all combinations would be too many.
    """
    finite = [{p: x.weight for p, x in enumerate(own.members) if x.in_span} for own in splits]
    others = [{p: x.weight for p, x in enumerate(own.members) if not x.in_span} for own in splits]
    found: dict[tuple[int, ...], float] = {}
    for kinds in product(*([x for x in pair if x] for pair in zip(finite, others, strict=True))):
        stepping = [list(own.values()) for own in kinds if len(own) > 1] or [[1.0]]
        weight = np.prod([next(iter(own.values())) for own in kinds if len(own) == 1])
        # A split for prediction comes last, and weighs as much as all that it stands in for.
        masses = np.array(stepping)[:, -1:]
        weight *= masses.prod()
        if weight < _UNLIKELY and len(splits) > 1 and list(kinds) != others:
            continue
        for step, share in enumerate(np.mean(stepping / masses, axis=0)):
            if share > _NEGLIGIBLE:
                found[tuple(list(own)[min(step, len(own) - 1)] for own in kinds)] = weight * share
    return found


def weigh(prior: Array, evidence: Array, outcome: Array, chosen: list[list[Split]]) -> Array:
    """(submodels, 2) weights in the slope and in predictions.

    `evidence` is (submodels, m), and `chosen` has each submodel's splits.
    """
    variances = outcome.var(axis=0)[: evidence.shape[1]]
    large = variances >= min(_MINOR_COMPONENT * variances.sum(), variances.max())
    log_weights = np.log(prior) + evidence[:, large].sum(axis=1)
    corrected = np.array([not any(x.for_prediction for x in own) for own in chosen])
    slope = softmax(np.where(corrected, log_weights, -np.inf))
    predicting = softmax(log_weights)
    if not corrected.all():
        lean = _AS_SEEN * predicting @ [not all(x.in_span for x in own) for own in chosen]
        as_seen = softmax(np.where(corrected, -np.inf, log_weights))
        predicting = (1 - lean) * predicting + lean * as_seen
    weights = np.column_stack([slope, predicting])
    weights[weights < _NEGLIGIBLE] = 0
    return weights / weights.sum(axis=0)
