"""The error from what one sample cannot tell of the split between signal and error.

A split removes the correlated error Ψ, which makes the calibrated curves D differ from W̃, the
measured ones less their white noise. If the true error is Ψ (I + E), the linear predictor is off by

    (W̃ − D) E b.

E is taken to be diagonal in the signal's components: a factor common to all, one for each, and one
for all that lies beyond them. This error does not fall with the sample size. It is zero without
correlated error, with replicates, and for a curve without effect.
"""

import numpy as np

from pyfme._common import Array
from pyfme.constants import COMMON_ERROR_SD, COMPONENT_ERROR_SD
from pyfme.outcome.joint import places
from pyfme.outcome.orthogonal import removed
from pyfme.outcome.uncertainty.linearisation import Errors, Linearisation


def unidentified(linear: Linearisation, without_white: list[Array]) -> list[Errors]:
    """For each curve, whose W̃ is in `without_white`."""
    model, design, choice = linear.model, linear.design, linear.submodel.choice
    trailing = [split.projection is not None for *_, split in model.chosen(choice)]
    used = [x if own else None for x, own in zip(without_white, trailing, strict=True)]
    error = design.residuals(removed(model, choice, used, linear.features, design.fixed))
    crossed, ranks = linear.score_change(error), [x.rank for x in model.signals.values()]
    where, found = places(ranks, [len(x) for x in model.functions(choice)]), []
    for rank, place in zip(ranks, where, strict=True):
        blocks = np.minimum(np.arange(len(place)), rank) == np.arange(rank + 1)[:, None]
        factors = np.vstack([np.full(len(place), COMMON_ERROR_SD), COMPONENT_ERROR_SD * blocks])
        slopes = factors[:, :, None] * linear.debiased_slope[place]
        found.append(linear.moved(crossed[:, place] @ slopes))
    return found
