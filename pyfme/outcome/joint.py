"""The scores of several curves, side by side."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from pyfme._common import Array
from pyfme.measurement.scores import Scores


def places(ranks: Sequence[int], sizes: Sequence[int]) -> list[Array]:
    """Where each curve's coordinates stand: all curves' components first, then all the rest."""
    if len(ranks) == 1:
        return [np.arange(sizes[0])]
    ends = np.cumsum([0, *ranks, *np.subtract(sizes, ranks)])
    runs = [np.arange(start, end) for start, end in pairwise(ends)]
    return [np.concatenate(runs[curve :: len(ranks)]) for curve in range(len(ranks))]


def places_of(parts: Sequence[Scores]) -> list[Array]:
    return places([len(x.eigenvalues) for x in parts], [x.values.shape[1] for x in parts])


def joined(parts: Sequence[Scores]) -> Scores:
    """As one, with independent errors."""
    if len(parts) == 1:
        return parts[0]
    n, eigenvalues = len(parts[0].values), np.concatenate([part.eigenvalues for part in parts])
    each = [np.broadcast_to(x.by_subject(np.arange(len(x.uncertainty))), n) for x in parts]
    kinds, first = np.zeros(n, dtype=int), np.zeros(1, dtype=int)
    for own in (own for own, part in zip(each, parts, strict=True) if len(part.uncertainty) > 1):
        _, first, kinds = np.unique(kinds * (own.max() + 1) + own, True, True)
    combinations = np.array(each)[:, first]
    values = np.empty((n, sum(part.values.shape[1] for part in parts)))
    uncertainty = np.zeros((combinations.shape[1], len(eigenvalues), len(eigenvalues)))
    for part, place, own in zip(parts, places_of(parts), combinations, strict=True):
        leading = slice(place[0], place[0] + len(part.eigenvalues))
        values[:, place], uncertainty[:, leading, leading] = part.values, part.uncertainty[own]
    return Scores(values, uncertainty, eigenvalues, kinds)
