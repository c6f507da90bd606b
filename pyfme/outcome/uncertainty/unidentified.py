"""The error from what one sample cannot tell of the split between signal and error.

If a share c of the curves' variance looks like correlated error, and the splits remove the share u
of that on average, then about c √u of the variance may be on the wrong side. Some error may pass
for signal, which attenuates the whole slope β by an unknown factor. And where the signal trails
off, the error hides its small components, so the slope is unknown to the extent that a component
is error:

    δβ = √u c / (1 − c) · (a z β + b Q f).

Here z is standard normal; f is a smooth random function as large as β; and Q scales each component
by its share of error, which is 1 beyond the last. What the slope lacks, the covariates and the
other curves take over as far as they follow this curve. This error does not fall with the sample
size. It is zero without correlated error, with replicates, and for a curve without effect.
"""

import numpy as np

from pyfme._common import Array
from pyfme.constants import ATTENUATION_SD, HIDDEN_SLOPE_SD
from pyfme.outcome.joint import places
from pyfme.outcome.levels import members
from pyfme.outcome.model import Model
from pyfme.outcome.priors import smooth_priors
from pyfme.outcome.residual_bound import Variances
from pyfme.outcome.uncertainty.linearisation import Linearisation


def unidentified(
    linear: Linearisation, estimate: Array, measured: list[Array | None]
) -> list[Array]:
    """For each curve a stack (t, K, m), like `estimate` on the model's `slope_functions`.

    `linear` is the heaviest submodel, and `measured` has the curves' unbiased coordinates.
    """
    model, design = linear.model, linear.design
    ranks, sizes = [x.rank for x in model.signals.values()], list(map(len, model.slope_functions))
    where, size = places(ranks, sizes), len(estimate) - design.fixed.shape[1]
    own = places(ranks, [len(each) for each in model.functions(linear.submodel.choice)])
    overlap = np.zeros((design.fixed.shape[1], size))
    for curve, (values, place) in enumerate(zip(measured, where, strict=True)):
        if values is not None:
            inside = (
                1
                if model.levels is None
                else members(design.fixed, model.levels.membership)[curve, :, None]
            )
            overlap[:, place] = design.on_fixed(values * inside)
    regression = linear.submodel.slope, linear.solution
    bound, found = Variances.of(model.family, linear.parts, design, *regression), []
    for curve, (name, place) in enumerate(zip(model.measured, where, strict=True)):
        errors = _of_slope(model, name, estimate[place])
        stack = np.zeros((len(errors), size, estimate.shape[1]))
        stack[:, place] = errors
        # A quadratic term is attenuated too.
        stack[0, sum(sizes) :] = ATTENUATION_SD * estimate[sum(sizes) : size]
        if len(where) > 1:
            passed = (
                _passed_on(linear.solution.reference_gain, own[curve])
                @ errors[:, : len(own[curve])]
            )
            for other in set(range(len(where))) - {curve}:
                stack[:, where[other][: len(own[other])]] = passed[:, own[other]]
        stack *= min(model.splits[name].unidentified_share, bound.largest_share)
        found.append(np.concatenate([stack, -overlap @ stack], axis=1))
    return found


def _of_slope(model: Model, name: str, slope: Array) -> Array:
    """(t, p, m): the bracket of the equation above."""
    splits, measurement = model.splits[name], model.measured[name].measurement
    if not splits.unidentified_share:
        return 0 * slope[None]
    signal = measurement.signal
    root = next(smooth_priors(splits.slope_functions(signal), signal.grid)).root
    error_shares = np.ones(len(root))
    uncertainty = splits.members[splits.most_corrected].uncertainty
    assert uncertainty is not None
    error_shares[: signal.rank] = np.minimum(uncertainty.diagonal() / signal.eigenvalues, 1)
    trailing = 1 - sum(each.weight for each in splits.members if each.in_span)
    shapes = HIDDEN_SLOPE_SD * np.sqrt(trailing) * root.T * error_shares / np.linalg.norm(root)
    # The components of a response curve have their own f, so they are given different signs.
    signs = np.random.default_rng(0).choice([-1, 1], (len(shapes), 1, slope.shape[1]))
    hidden = shapes[:, :, None] * np.linalg.norm(slope, axis=0) * signs
    return np.concatenate([ATTENUATION_SD * slope[None], hidden])


def _passed_on(covariance: Array, own: Array) -> Array:
    """(k, p): the regression of all coefficients on those in `own`, under this covariance."""
    return covariance[:, own] @ np.linalg.pinv(covariance[np.ix_(own, own)], 1e-6, hermitian=True)
