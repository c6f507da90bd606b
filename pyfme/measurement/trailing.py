"""The splits of a single sample whose signal trails off.

The separation takes the signal to end with its last component. A real signal goes on, and its
small components are local, so they were filed under error. With X̂ the calibrated curve and W̃ the
measured one less its white noise, each split gives a share ρ of that "error" back:

    X̂ + ρ (W̃ − X̂).

With c the share of the variance that is correlated error, the prior of 1 − ρ is normal, with a
mean that grows with c. So little error is corrected little, and much error fully.
"""

import numpy as np
from scipy.special import softmax

from pyfme import constants
from pyfme._common import Array
from pyfme.measurement.common.moments import covariance_times
from pyfme.measurement.common.principal import principal_components
from pyfme.measurement.common.sample import Sample
from pyfme.measurement.signal import Separation
from pyfme.measurement.splits import Split, Splits, extended, orthonormal_union

# A large sample gets fewer functions, and finds them from some of its rows.
_MOST_SCORES, _FEWEST_FURTHER = 2**21, 6
_LOOKED_AT, _FEWEST_LOOKED_AT = 2**20, 1000


def trailing_splits(sample: Sample, signal: Separation) -> Splits:
    rank, quadrature, eigenvalues = signal.rank, signal.grid.weights, signal.eigenvalues
    room = _MOST_SCORES // len(sample) - rank - constants.SMOOTH_FUNCTIONS
    some = sample.take(sample.spread_rows(_LOOKED_AT, _FEWEST_LOOKED_AT))
    components = principal_components(some, max(room, _FEWEST_FURTHER))[1]
    of_slope = extended(signal, components[: constants.SLOPE_COMPONENTS])
    # Predictions have all the principal components that there is room for.
    functions = orthonormal_union(of_slope, components, quadrature)
    size, coordinates = len(functions), (functions * quadrature).T

    floor = _white_floor(some)
    summary = np.hstack([coordinates, signal.calibration.weights])
    covariance = summary.T @ covariance_times(some, summary)
    variances, axes = np.linalg.eigh(covariance[:size, :size])
    kept = 1 - floor / np.maximum(variances, max(floor, np.finfo(float).tiny))
    without_white = (axes * kept) @ axes.T
    white = np.diag(eigenvalues * floor / (eigenvalues + floor))

    total = quadrature @ signal.error_variance + eigenvalues.sum()
    correlated = signal.error_share - floor * len(quadrature) / total
    expected = constants.CORRECTION_GROWTH * (correlated - constants.TRAILING_SHARE)
    returned = np.array(constants.RETURNED_SHARES)
    distance = (1 - returned[:, 0] - np.clip(expected, -0.5, 1.5)) / constants.CORRECTION_SPREAD

    def variances_of(projection: Array, uncertainty: Array) -> Array:
        """Of a split's true scores, which grow with what it gives back to the signal."""
        leading = projection[:, :rank]
        return np.sum(leading * (covariance @ leading), axis=0) + uncertainty.diagonal()

    members, prior = [], softmax(-(distance**2) / 2)
    for weight, (within, beyond) in zip(prior, returned, strict=True):
        shares = np.where(np.arange(size) < rank, within, beyond)
        projection = np.vstack([without_white * shares, (1 - within) * np.eye(rank, size)])
        uncertainty = (1 - within) * signal.calibration.uncertainty + within * white
        split = Split(
            weight=float(weight),
            projection=projection[:, : len(of_slope)],
            eigenvalues=variances_of(projection, uncertainty),
            uncertainty=uncertainty,
            error_share=float(signal.error_share - within * max(correlated, 0)),
        )
        members.append(split)
    as_seen = Split(
        weight=1.0,
        projection=np.eye(size + rank, size),
        eigenvalues=variances_of(np.eye(size + rank, size), white),
        uncertainty=white,
        for_prediction=True,
    )
    unidentified = max(correlated, 0) / (1 - correlated) * np.sqrt(prior @ (1 - returned[:, 0]))
    return Splits((*members, as_seen), functions, summary, float(unidentified))


def _white_floor(sample: Sample) -> float:
    """The variance along a function of norm 1 that only noise has: one of the fastest cosines."""
    size = len(sample.grid)
    order = np.unique(np.linspace(2 * size // 3, size - 1, constants.SMOOTH_FUNCTIONS).astype(int))
    cosines = np.cos(np.pi * np.outer(np.arange(size) + 0.5, order) / size) * np.sqrt(2 / size)
    cosines *= np.sqrt(sample.grid.weights)[:, None]
    return float(np.vdot(cosines, covariance_times(sample, cosines)) / len(order))
