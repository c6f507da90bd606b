"""The principal components of curves as observed."""

import numpy as np

from pyfme._common import Array, one_thread
from pyfme.curves.blocks import take_rows
from pyfme.measurement.common.moments import covariance_matrix, covariance_times
from pyfme.measurement.common.sample import Sample
from pyfme.measurement.signal import fixed_signs

_MOST_COMPONENTS = 60
# Up to this many curves or points, the components are computed exactly.
_EXACT_SIZE = 300


def principal_components(sample: Sample, most: int) -> tuple[Array, Array]:
    """Leading eigenvalues (k,) and eigenfunctions (k, L) of the curves as observed."""
    n, size = len(sample), len(sample.grid)
    count = max(1, min(most, _MOST_COMPONENTS, size, n - 1))
    root = np.sqrt(sample.grid.weights)[:, None]
    if size <= min(n, _EXACT_SIZE):
        covariance = root * covariance_matrix(sample) * root.T
        with one_thread():
            values, vectors = np.linalg.eigh(covariance)
    elif n <= _EXACT_SIZE and n * size <= 2**23:
        centred = sample.centre(take_rows(sample.values, np.arange(n)))
        centred *= root.T
        with one_thread():
            values, vectors = np.linalg.eigh(centred @ centred.T / (n - 1))
            vectors = centred.T @ vectors[:, -count:]
        vectors /= np.maximum(np.linalg.norm(vectors, axis=0), np.finfo(float).tiny)
    else:
        values, vectors = _subspace_iteration(sample, count + 12, root)
    values, vectors = values[::-1][:count], vectors[:, ::-1][:, :count]
    present = values > 1e-13 * values[0]
    return values[present], (vectors * fixed_signs(vectors / root) / root).T[present]


def _subspace_iteration(sample: Sample, width: int, root: Array) -> tuple[Array, Array]:
    image = np.random.default_rng(0).standard_normal((len(root), min(width, len(root))))
    for _ in range(3):
        basis = np.linalg.qr(image)[0]
        image = root * covariance_times(sample, root * basis)
    values, vectors = np.linalg.eigh(basis.T @ image)
    return values, basis @ vectors
