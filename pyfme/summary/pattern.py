"""The pattern of the curve that goes with a higher response.

A curve's part of the linear predictor is η = ∫ β(t) X(t) dt. The regression of the curve on η is

    E[X | η] = μ + δ (η − Eη) / sd(η),    δ = Kβ / sd(η),    sd(η)² = ⟨β, Kβ⟩,

so μ ± δ are the typical curves of subjects one standard deviation either side of the average. K is
the covariance of the subjects' calibrated curves, or the signal's in a fit without subjects. For a
response curve, η is the first principal component of the predicted curves.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pyfme._common import Array, one_thread
from pyfme.outcome.fit import Fit
from pyfme.outcome.levels import members

# A large sample's pattern is taken from a part with about this many values, or subjects.
_VALUES, _FEWEST_SUBJECTS = 2**20, 500


@dataclass(frozen=True)
class Pattern:
    """μ and δ, each (L,); and the `effect` of δ on the linear predictor, (L_y,)."""

    mean: Array
    change: Array
    effect: Array


def patterns(fit: Fit) -> dict[str, Pattern]:
    """For each curve or level."""
    found, response, terms = {}, fit.layout.response, fit.estimates()
    weights = np.ones(1) if response is None else response.weights
    with one_thread():
        for name, (root, functions) in _covariance_roots(fit).items():
            signal, slope = fit.model.signals[name], terms["gradient", name].at()[0]
            effects = slope @ (functions * signal.grid.weights).T @ root.T
            leading = np.linalg.svd(np.sqrt(weights)[:, None] * effects, full_matrices=False)[2][0]
            leading = -leading if weights @ effects @ leading < 0 else leading
            found[name] = Pattern(signal.mean, leading @ root @ functions, effects @ leading)
    return found


def _covariance_roots(fit: Fit) -> dict[str, tuple[Array, Array]]:
    """For each slope, R and the functions Φ such that K = Φ'R'RΦ."""
    model = fit.model
    if not fit.has_subjects:
        signals = model.signals.items()
        return {name: (np.diag(np.sqrt(x.eigenvalues)), x.eigenfunctions) for name, x in signals}
    design, size = fit.fitted_design(), sum(len(x.mean) for x in model.signals.values())
    parts = min(design.sampling.n_units // _FEWEST_SUBJECTS, len(design) * size // _VALUES)
    if parts > 1 and model.levels is None:
        design = design.take(design.sampling.folds(parts) == 0)
    curves = model.fitted_curves().items()
    scorer = model.scorer({k: x if len(x) == len(design) else x[design.rows] for k, x in curves})
    functions = model.slope_functions
    scores = [np.zeros((len(design), len(each))) for each in functions]
    for submodel in (each for each in fit.submodels if each.weight):
        for total, part in zip(scores, scorer(submodel.choice), strict=True):
            total[:, : part.values.shape[1]] += submodel.weight * part.values
    shares = np.tile(design.weights, (len(scores), 1))
    if model.membership is not None:
        shares = shares * members(design.fixed, model.membership)
    found: dict[str, Any] = {}
    for name, values, own, share in zip(fit.slopes, scores, functions, shares, strict=True):
        share = share / share.sum()
        found[name] = np.linalg.qr((values - share @ values) * np.sqrt(share)[:, None], "r"), own
    return found
