"""Which splits of the curves are tried together, and what weight each then gets."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from scipy.special import softmax

from pyfme._common import Array
from pyfme.measurement.splits import Splits

# A reading with less weight than this, in every use, is dropped.
_NEGLIGIBLE = 1e-4
# With several curves, mixtures of finite and trailing signals with less prior weight are not tried.
_UNLIKELY = 0.01
# Components of a response curve with less of its variance have no say in the split.
_MINOR_COMPONENT = 0.02


def choices(splits: Sequence[Splits]) -> dict[tuple[int, ...], float]:
    """Each curve's split by its place, and their prior weight.

    Every curve has finite rank or not by itself. Those that trail off go through their splits in
    step, since all combinations would be too many.
    """
    finite = [{p: x.weight for p, x in enumerate(own.members) if x.in_span} for own in splits]
    others = [{p: x.weight for p, x in enumerate(own.members) if not x.in_span} for own in splits]
    found: dict[tuple[int, ...], float] = {}
    for kinds in product(*([x for x in pair if x] for pair in zip(finite, others, strict=True))):
        weight, longest = float(np.prod([sum(x.values()) for x in kinds])), max(kinds, key=len)
        if weight < _UNLIKELY and len(splits) > 1 and list(kinds) != others:
            continue
        for step, share in enumerate(longest.values()):
            choice = tuple(list(own)[step * len(own) // len(longest)] for own in kinds)
            found[choice] = weight * share / sum(longest.values())
    return found


def weigh(prior: Array, evidence: Array, outcome: Array, kinds: list[tuple[bool, ...]]) -> Array:
    """(readings, 3) weights in the slope, in predictions and in confidence bands.

    `evidence` is (readings, m). `kinds` says which curves of each reading have finite rank. The
    response says little of how a trailing signal is split, as that mostly rescales the slope, and
    no sample removes that doubt. So within a kind, confidence bands keep the prior weights.
    """
    variances = outcome.var(axis=0)[: evidence.shape[1]]
    large = variances >= min(_MINOR_COMPONENT * variances.sum(), variances.max())
    posterior = softmax(np.log(prior) + evidence[:, large].sum(axis=1))
    alike = np.array([[kind == other for other in kinds] for kind in kinds])
    weights = np.column_stack([posterior, posterior, prior * (alike @ posterior) / (alike @ prior)])
    weights[weights < _NEGLIGIBLE] = 0
    return weights / weights.sum(axis=0)
