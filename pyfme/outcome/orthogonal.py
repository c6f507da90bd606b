"""The covariates' effects by an orthogonal score, which neither shrinking nor calibration biases.

A covariate that follows the curve takes over whatever part of the curve's effect the fit leaves
out. So its effect is taken with the debiased slope b̃ in place of the shrunk b̂, and with the
measured curves W in place of the calibrated D, since only W depends on z as the true curves do:

    γ̃ = γ̂ − H (b̃ − b̂) − Δ b̃.

H regresses D on the fixed columns under the likelihood's weights, and Δ regresses W − D on them.
"""

from collections.abc import Sequence

import numpy as np

from pyfme._common import Array
from pyfme.outcome.joint import places
from pyfme.outcome.levels import members
from pyfme.outcome.model import Model


def removed(
    model: Model,
    choice: tuple[int, ...],
    coordinates: Sequence[Array | None],
    features: Array,
    fixed: Array,
) -> Array:
    """W − D, shaped like `features`, from each curve's `coordinates` W; zero where it has none."""
    sizes, found = [len(each) for each in model.functions(choice)], np.zeros_like(features)
    where = places([signal.rank for signal in model.signals.values()], sizes)
    for curve, (own, place) in enumerate(zip(coordinates, where, strict=True)):
        if own is not None:
            found[:, place] = own[:, : len(place)] - features[:, place]
            if model.membership is not None:
                found[:, place] *= members(fixed, model.membership)[curve, :, None]
    return found


def of_covariates(change: Array) -> Array:
    """A change (…, 1 + q, m) without the constant's part, since the covariates are centred."""
    return change * (np.arange(change.shape[-2]) > 0)[:, None]
