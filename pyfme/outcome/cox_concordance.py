"""Harrell's concordance, in n log² n steps."""

import numpy as np

from pyfme._common import Array
from pyfme.data.survival_times import SurvivalTimes
from pyfme.outcome.cox_risk_sets import on_one_axis


def concordance(times: SurvivalTimes, risk: Array, weights: Array | None) -> float:
    """Of pairs in which one had the event while the other was at risk in the same stratum, the
    share in which the first has the higher `risk`. Tied risks count a half, tied events not at all.
    """
    weights = np.ones(len(risk)) if weights is None else weights
    entry, time = on_one_axis(times)
    # A time censored at an event's time outlived it.
    stage, failing = 2 * time + (times.event == 0), times.event == 1
    ranks = np.unique(risk, return_inverse=True)[1]
    event_stage, event_rank, event_weight = stage[failing], ranks[failing], weights[failing]
    if entry.any():
        # Those at risk are those who leave later, less those who also enter later.
        stage, ranks = np.append(stage, 2 * entry + 1), np.tile(ranks, 2)
        weights = np.append(weights, -weights)
    span = stage.max(initial=0) + 1

    def outliving(own: Array, wanted: Array) -> Array:
        """For each event, the weight of its pairs with those whose `own` is its `wanted`."""
        keys = own * span + stage
        order = np.argsort(keys)
        keys, sums = keys[order], np.append(0, np.cumsum(weights[order]))
        first = np.searchsorted(keys, wanted * span + event_stage, side="right")
        return event_weight * (sums[np.searchsorted(keys, (wanted + 1) * span)] - sums[first])

    concordant = outliving(ranks, event_rank).sum() / 2
    # A lower rank shares the leading bits, and then has a 0 where this one has a 1.
    for bit in range(int(ranks.max(initial=0)).bit_length()):
        leading = event_rank >> bit
        concordant += outliving(ranks >> bit, leading - 1)[leading % 2 == 1].sum()
    pairs = outliving(0 * ranks, 0 * event_rank).sum()
    rounding = np.finfo(float).eps * event_weight.sum() * np.abs(weights).sum()
    return float(concordant / pairs) if pairs > rounding else np.nan
