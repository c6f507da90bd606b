"""Calibration given the covariates as well as the curve.

A covariate that is correlated with the true curve says something about it that the noisy curve
does not. Left out of the calibration, it would absorb part of the curve's effect.

In units where the scores ξ have identity covariance, a prediction m with error covariance P is
Hξ plus noise, with H = I − P. If ξ given the covariates z has mean Gz and covariance C, then
E(ξ | m, z) = Gz + K(m − HGz), where K = C(HC + P)⁻¹.
"""

from dataclasses import dataclass

import numpy as np

from pyfme._common import Array
from pyfme.separation.scores import Scores

# The least share of a score's variance that the covariates are taken to leave unexplained.
_LEAST_LEFT = 1e-3


@dataclass(frozen=True)
class Conditioning:
    """G', (1 + q, r), for a constant and the covariates; and C, (r, r)."""

    effects: Array
    covariance: Array


def fit_conditioning(scores: Scores, fixed: Array) -> Conditioning | None:
    """`fixed` is a constant and the covariates, (n, 1 + q). With no covariates, gives None."""
    if fixed.shape[1] == 1:
        return None
    values, uncertainty = _standardised(scores)
    identity = np.eye(values.shape[1])
    reliability = identity - uncertainty.mean(axis=0)
    inverse = np.linalg.pinv(reliability, 1e-6, hermitian=True)
    effects = np.linalg.lstsq(fixed, values, rcond=None)[0]
    residual = values - fixed @ effects
    left = residual.T @ residual / (len(values) - 1)
    sizes, axes = np.linalg.eigh(identity + inverse @ (left - reliability) @ inverse)
    return Conditioning(effects @ inverse, (axes * np.maximum(sizes, _LEAST_LEFT)) @ axes.T)


def condition(scores: Scores, fixed: Array, conditioning: Conditioning | None) -> Scores:
    if conditioning is None:
        return scores
    values, uncertainty = _standardised(scores)
    covariance, expected = conditioning.covariance, fixed @ conditioning.effects
    reliability = np.eye(len(covariance)) - uncertainty
    gain = covariance @ np.linalg.inv(reliability @ covariance + uncertainty)
    values = expected + _times(gain, values - _times(reliability, expected))
    root = np.sqrt(scores.eigenvalues)
    return Scores(values * root, gain @ uncertainty * np.outer(root, root), scores.eigenvalues)


def _standardised(scores: Scores) -> tuple[Array, Array]:
    root = np.sqrt(scores.eigenvalues)
    return scores.values / root, scores.uncertainty / np.outer(root, root)


def _times(matrices: Array, rows: Array) -> Array:
    return rows @ matrices[0].T if len(matrices) == 1 else np.einsum("nij,nj->ni", matrices, rows)
