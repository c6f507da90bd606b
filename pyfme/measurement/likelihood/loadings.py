"""From a fit on bins back to every point of the grid."""

from dataclasses import dataclass

import numpy as np

from pyfme._common import Array
from pyfme.measurement.common.moments import Moments


@dataclass(frozen=True)
class Loadings:
    """Loadings at every point, in coordinates where the true scores have identity covariance.

    Bin averages times `weights`, (p, r), predict those scores with covariance `predicted`.
    `smooth`, (L, r), is the spline fit, and `raw` the covariance of each point with the
    prediction, which is the same thing without the splines.
    """

    smooth: Array
    raw: Array
    weights: Array
    predicted: Array

    def blend(self, detail: Array) -> Array:
        return self.smooth + (self.raw - self.smooth) * detail

    @property
    def uncertainty(self) -> Array:
        return score_uncertainty(self.predicted)


def score_uncertainty(predicted: Array) -> Array:
    """What a prediction with this covariance leaves of scores with identity covariance."""
    values, vectors = np.linalg.eigh(predicted)
    return (vectors * np.clip(1 - values, 0, 1)) @ vectors.T


def best_predictor(loadings: Array, error: Array, covariance: Array) -> tuple[Array, Array]:
    """Weights that predict the scores from the bins, and the covariance of the prediction.

    `error` holds a floor that the data do not, so the weights are rescaled until the
    prediction's covariance in the sample equals its covariance with the true scores.
    """
    weights = np.linalg.solve(error, loadings)
    weights /= np.linalg.norm(weights, axis=0)
    shared = weights.T @ loadings
    weights = weights @ np.linalg.lstsq(weights.T @ covariance @ weights, shared, rcond=1e-15)[0]
    return weights, weights.T @ covariance @ weights


def extend_loadings(binned: Array, error: Array, basis: Array, moments: Moments) -> Loadings:
    weights, predicted = best_predictor(binned, error, moments.binned_covariance)
    coefficients = np.linalg.lstsq(moments.bins.average(basis.T).T, binned, rcond=None)[0]
    return Loadings(basis @ coefficients, moments.cross_covariance(weights), weights, predicted)


def trust_in_detail(loadings: Loadings, error: Array, moments: Moments) -> tuple[Array, Array]:
    """Two weights in [0, 1] for each component's departure from its spline.

    The first is how far it is signal: narrow peaks that move with the rest of the curve. The
    second is how far it is more than sampling noise. Between the two lies the error's own
    covariance with the predicted score, which its largest eigenvalue bounds.
    """
    reliability = np.clip(loadings.predicted.diagonal(), 0, 1)
    residual = max(float(np.mean(moments.variance - np.sum(loadings.raw**2, axis=1))), 0.0)
    sampling = residual * reliability / moments.n
    from_error = np.linalg.eigvalsh(error)[-1] / len(error) * reliability * (1 - reliability)
    size = np.maximum(np.mean((loadings.raw - loadings.smooth) ** 2, axis=0), np.finfo(float).tiny)

    def beyond(noise: Array) -> Array:
        return 1 - (np.minimum(2 * noise, size) / size) ** 2

    return beyond(sampling + from_error), beyond(sampling)
