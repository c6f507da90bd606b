"""The pattern of the curve that goes with a higher response.

The curve's part of the linear predictor is η = ∫ β(t) X(t) dt. With K the signal's covariance,
the regression of the curve on η is

    E[X | η] = μ + δ (η − Eη) / sd(η),    δ = Kβ / sd(η),    sd(η)² = ⟨β, Kβ⟩,

so μ ± δ are the typical curves of subjects one standard deviation either side of the average. For
a response curve, η is the first principal component of the predicted curves.
"""

from dataclasses import dataclass

import numpy as np

from pyfme._common import Array
from pyfme.outcome.fit import Fit


@dataclass(frozen=True)
class Pattern:
    """μ and δ, each (L,); and the `effect` of δ on the linear predictor, (L_y,)."""

    mean: Array
    change: Array
    effect: Array


def pattern_of(fit: Fit, curve: str) -> Pattern:
    signal, response = fit.model.signals[curve], fit.layout.response
    loadings = np.sqrt(signal.eigenvalues)[:, None] * signal.eigenfunctions
    effects = fit.slopes[curve] @ (loadings * signal.grid.weights).T
    weights = np.ones(1) if response is None else response.weights
    direction = np.linalg.svd(np.sqrt(weights)[:, None] * effects, full_matrices=False)[2][0]
    if weights @ effects @ direction < 0:
        direction = -direction
    return Pattern(signal.mean, direction @ loadings, effects @ direction)
