"""What a band leaves of a covariance matrix."""

import numpy as np

from pyfme._common import Array


def largest_rank(band: Array) -> int:
    """The highest rank that the entries outside the (L, L) mask `band` could determine."""
    return rank_limit(len(band) - np.count_nonzero(band, axis=1))


def rank_limit(outside: Array) -> int:
    """The same, from the number of entries outside the band in each row.

    Each row of the loadings needs as many entries as it has unknowns, and so does the whole.
    """
    ranks = np.arange(1, outside.min() + 1)
    unknowns = len(outside) * ranks - ranks * (ranks - 1) // 2
    return int(np.sum(unknowns <= outside.sum() // 2))


def too_few_points(rank: int, bandwidth: float, size: int, limit: int) -> ValueError:
    return ValueError(
        f"Curves of {size} points ({size} feature(s)) are too few for rank {rank} with a band of "
        f"{bandwidth:g}: what lies outside the band determines at most rank {limit}. "
        "Lower the rank or the bandwidth, or measure at more points."
    )
