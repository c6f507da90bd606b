"""Critical values for many estimates at once: the quantile of the largest of their |t|."""

import numpy as np
from scipy.special import stdtr, stdtrit

from pyfme._common import Array

_DRAWS = 4000


def pointwise(freedom: Array | float, level: float) -> Array:
    return stdtrit(freedom, (1 + level) / 2)


def p_values(ratios: Array, freedom: Array | float) -> Array:
    return 2 * stdtr(freedom, -np.abs(ratios))


def largest_ratios(errors: Array, freedom: float, seed: int, sums: Array | None = None) -> Array:
    """Draws of the largest |t| over the columns of the root `errors`, or of `errors @ sums`."""
    if sums is None:
        errors = errors / np.maximum(np.linalg.norm(errors, axis=0), np.finfo(float).tiny)
    wide = len(errors) < errors.shape[1]
    sizes, axes = np.linalg.eigh(errors @ errors.T if wide else errors.T @ errors)
    kept = np.flatnonzero(sizes > 1e-5 * sizes[-1])[::-1]
    root = axes[:, kept].T @ errors if wide else (axes[:, kept] * np.sqrt(sizes[kept])).T
    # Neither the signs of the eigenvectors nor their number may change the leading draws.
    root *= np.sign(root @ np.sqrt(1 + np.arange(root.shape[1])))[:, None]
    if sums is not None:
        root = root @ sums
        root /= np.maximum(np.linalg.norm(root, axis=0), np.finfo(float).tiny)
    random = np.random.default_rng(seed)
    normals = random.spawn(1)[0].standard_normal((len(root), _DRAWS), dtype=np.float32)
    pieces = np.array_split(root.T.astype(np.float32), 1 + root.shape[1] // 1024)
    largest = np.max([np.abs(piece @ normals).max(axis=0) for piece in pieces], axis=0)
    return largest / np.sqrt(random.chisquare(freedom, _DRAWS) / freedom)


def simultaneous(largest: Array, freedom: float, level: float) -> float:
    return max(float(pointwise(freedom, level)), float(np.quantile(largest, level)))
