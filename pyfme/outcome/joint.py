"""The scores and priors of several curves, side by side."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pyfme._common import Array
from pyfme.measurement.scores import Scores
from pyfme.outcome.priors import Prior

# Prior variances of a curve that matters little, and not at all, relative to the others'.
_MINOR = (0.05, 1e-4)
_MOST_SHAPES = 6


def places(ranks: Sequence[int], sizes: Sequence[int]) -> list[Array]:
    """Where each curve's coordinates stand: all curves' components first, then all the rest."""
    ends = np.cumsum([0, *ranks, *np.subtract(sizes, ranks)])
    runs = [np.arange(start, end) for start, end in pairwise(ends)]
    return [np.concatenate(runs[curve :: len(ranks)]) for curve in range(len(ranks))]


def _places_of(parts: Sequence[Scores]) -> list[Array]:
    return places([len(x.eigenvalues) for x in parts], [x.values.shape[1] for x in parts])


def joined(parts: Sequence[Scores]) -> Scores:
    """As one, with independent errors."""
    if len(parts) == 1:
        return parts[0]
    n, eigenvalues = len(parts[0].values), np.concatenate([part.eigenvalues for part in parts])
    each = [np.broadcast_to(x.by_subject(np.arange(len(x.uncertainty))), n) for x in parts]
    kinds = np.zeros(n, dtype=int)
    for own in each:
        _, first, kinds = np.unique(kinds * (own.max() + 1) + own, True, True)
    combinations = np.array(each)[:, first]
    values = np.empty((n, sum(part.values.shape[1] for part in parts)))
    uncertainty = np.zeros((combinations.shape[1], len(eigenvalues), len(eigenvalues)))
    for part, place, own in zip(parts, _places_of(parts), combinations, strict=True):
        values[:, place], leading = part.values, place[: len(part.eigenvalues)]
        uncertainty[:, leading[:, None], leading] = part.uncertainty[own]
    return Scores(values, uncertainty, eigenvalues, kinds)


def joint_priors(priors: Sequence[list[Prior]], parts: Sequence[Scores]) -> list[Prior]:
    """The curves explain alike, whatever their units; or any one of them explains little."""
    if len(parts) == 1:
        return priors[0]
    where, count, found = _places_of(parts), len(parts), []
    scales = np.vstack([np.ones(count), *(np.where(np.eye(count), x, 1) for x in _MINOR)])
    covariances = [np.atleast_2d(np.cov(part.values, rowvar=False)) for part in parts]
    for shape in range(min(max(map(len, priors)), _MOST_SHAPES)):
        chosen, blocks = [own[shape % len(own)] for own in priors], []
        for prior, place, covariance in zip(chosen, where, covariances, strict=True):
            blocks.append(block := np.zeros((sum(map(len, where)), prior.root.shape[1])))
            block[place] = prior.root / np.sqrt(np.vdot(prior.root, covariance @ prior.root))
        weight = float(np.mean([prior.log_weight for prior in chosen]))
        lead = max(chosen, key=lambda prior: (prior.cautious, prior.validated))
        for own in np.sqrt(scales):
            root = np.hstack([a * b for a, b in zip(own, blocks, strict=True)])
            found.append(replace(lead, root=root, log_weight=weight))
    return found
