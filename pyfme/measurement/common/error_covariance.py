"""The error's covariance at every pair of points."""

import numpy as np

from pyfme._common import Array, require_memory
from pyfme.measurement.common.band import Outside
from pyfme.measurement.common.moments import covariance_matrix
from pyfme.measurement.common.sample import Sample
from pyfme.measurement.signal import Separation

# Above this many points, the eigendecompositions that make the matrix definite take minutes.
_LARGEST_REPAIRED = 3000


def error_covariance(separation: Separation, sample: Sample) -> Array:
    """What the signal leaves of the sample covariance inside the band, made semi-definite."""
    size = len(separation.grid)
    if separation.bandwidth == 0:
        require_memory(size**2, "The error's covariance", "It is diagonal: use error_variance_.")
        return np.diag(separation.error_variance)
    require_memory(4.0 * size**2, "The error's covariance", "Use error_variance_, its diagonal.")
    outside = Outside(separation.grid, separation.bandwidth).mask()
    error = covariance_matrix(sample)
    error -= separation.explained @ separation.explained.T
    error[outside] = 0
    np.fill_diagonal(error, separation.error_variance)
    if size > _LARGEST_REPAIRED or not separation.error_variance.any():
        return error

    # Alternate between the semi-definite matrices and those with this band and diagonal.
    deviation = np.sqrt(separation.error_variance)
    for _ in range(30 if size <= 500 else 6):
        sizes, axes = np.linalg.eigh(error)
        error = (axes * np.maximum(sizes, 0)) @ axes.T
        error[outside] = 0
        scale = np.sqrt(np.maximum(error.diagonal(), 1e-30 * sizes[-1]))
        correlation = error / np.outer(scale, scale)
        error = correlation * np.outer(deviation, deviation)
    np.fill_diagonal(correlation, 1)
    correlation /= 1 - min(np.linalg.eigvalsh(correlation)[0], 0)
    np.fill_diagonal(correlation, 1)
    return (correlation + correlation.T) / 2 * np.outer(deviation, deviation)
