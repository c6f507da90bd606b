"""Calibration given the covariates and the other curves, as well as the curve itself.

A covariate that is correlated with the true curve says something about it that the noisy curve
does not. Left out of the calibration, it would absorb part of the curve's effect. So would a
second curve.

In units where each curve's scores ξ have identity covariance, a prediction m with error covariance
P is Hξ plus noise, with H = I − P. If all curves' ξ, given the covariates z, have mean Gz and
covariance C, and their errors are independent, then E(ξ | m, z) = Gz + K(m − HGz), where
K = C(HC + P)⁻¹.
"""

from dataclasses import dataclass, replace

import numpy as np

from pyfme._common import Array
from pyfme.constants import LEAST_RELIABLE
from pyfme.measurement.scores import Scores
from pyfme.outcome.design import Design

# The least share of a score's variance that the covariates are taken to leave unexplained.
_LEAST_LEFT = 1e-3


@dataclass(frozen=True)
class Conditioning:
    """For r of the `components`: G', (1 + q, r), for a constant and the covariates; C, (r, r)."""

    components: Array
    effects: Array
    covariance: Array


def fit_conditioning(
    scores: Scores, design: Design, curve_of: Array, as_published: bool
) -> Conditioning | None:
    """`curve_of` has the curve of each component. With nothing to condition on, gives None."""
    if design.fixed.shape[1] == 1 and not curve_of.any():
        return None
    values, uncertainty = _standardised(scores, np.arange(len(curve_of)))
    shares = None if len(uncertainty) == 1 else design.weights
    if scores.kinds is not None:
        shares = np.bincount(scores.kinds, design.weights, len(uncertainty))
    reliability = np.eye(len(curve_of)) - np.average(uncertainty, 0, shares)
    kept = np.flatnonzero(as_published | (reliability.diagonal() > LEAST_RELIABLE))
    if not kept.size:
        return None
    values, reliability = values[:, kept], reliability[np.ix_(kept, kept)]

    def fitted_on(columns: Array) -> tuple[Array, Array]:
        weighted = design.weighted(columns)
        effects = np.linalg.lstsq(weighted.T @ columns, weighted.T @ values, rcond=None)[0]
        residual = values - columns @ effects
        divisor = design.mass * (1 - 1 / len(design))
        return effects, design.weighted(residual).T @ residual / divisor

    effects, left = fitted_on(design.fixed)
    # Each curve's own model stands: only what the others explain of it may change C.
    alone = fitted_on(design.fixed[:, :1])[1] * (curve_of[kept, None] == curve_of[kept])
    inverse = np.linalg.pinv(reliability, 1e-6, hermitian=True)
    change = inverse @ (left - (reliability if as_published else alone)) @ inverse
    sizes, axes = np.linalg.eigh(np.eye(len(kept)) + change)
    return Conditioning(kept, effects @ inverse, (axes * np.maximum(sizes, _LEAST_LEFT)) @ axes.T)


def condition(scores: Scores, fixed: Array, conditioning: Conditioning | None) -> Scores:
    if conditioning is None:
        return scores
    kept, covariance = conditioning.components, conditioning.covariance
    values, uncertainty = _standardised(scores, kept)
    reliability, expected = np.eye(len(kept)) - uncertainty, fixed @ conditioning.effects
    gain = covariance @ np.linalg.inv(reliability @ covariance + uncertainty)

    def times(matrices: Array, rows: Array) -> Array:
        if len(matrices) == 1:
            return rows @ matrices[0].T
        return np.einsum("nij,nj->ni", scores.by_subject(matrices), rows)

    root, better, left = np.sqrt(scores.eigenvalues[kept]), scores.values.copy(), scores.uncertainty
    better[:, kept] = (expected + times(gain, values - times(reliability, expected))) * root
    untouched = ~np.isin(np.arange(len(scores.eigenvalues)), kept)
    left = left * np.outer(untouched, untouched)
    left[:, kept[:, None], kept] = gain @ uncertainty * np.outer(root, root)
    return replace(scores, values=better, uncertainty=left)


def _standardised(scores: Scores, kept: Array) -> tuple[Array, Array]:
    root, uncertainty = (
        np.sqrt(scores.eigenvalues[kept]),
        scores.uncertainty[:, kept[:, None], kept],
    )
    return scores.values[:, kept] / root, uncertainty / np.outer(root, root)
