"""Applying the paper's rank rules: completions on random subgrids, solved as one batch."""

import numpy as np

from pyfme._common import Array
from pyfme.curves.grid import Grid, within_band
from pyfme.measurement.common.band import largest_rank, too_few_points
from pyfme.measurement.common.bins import Bins
from pyfme.measurement.completion.completion import Completer
from pyfme.measurement.completion.descent import SmallProblems, minimise
from pyfme.measurement.completion.rank_rules import EssentialRank, RankRule
from pyfme.measurement.constants import ESSENTIAL_SHARE, NOISE_MARGIN
from pyfme.measurement.signal import RankEvidence, eigen_coordinates
from pyfme.messages import Diagnostic, warning

_HIGHEST_RANK = 10


def draw_subgrids(
    rule: RankRule, grid: Grid, bandwidth: float, random: np.random.Generator
) -> tuple[Array, Array]:
    """The (B, L*) points of the subgrids, and the (B, L*, L*) masks of what is outside the band."""
    size = min(rule.size, len(grid))
    edges = Bins(grid, size).edges
    points = random.integers(
        edges[:-1], edges[1:], (rule.n_subgrids if size < len(grid) else 1, size)
    )
    if rule.bandwidth is None:
        return points, ~within_band(grid.unit[points], grid.unit[points], bandwidth, grid.periodic)
    band = Grid.midpoints(size, grid.periodic).band(np.ceil(size * rule.bandwidth - 1e-9) / size)
    return points, np.broadcast_to(~band, (len(points), size, size))


class Scree:
    """The misfit f(j) of each of a batch of covariances, and what sampling noise would leave."""

    def __init__(self, covariances: Array, masks: Array) -> None:
        self.unit = float(np.einsum("bii->", covariances)) / covariances[:, 0].size
        self.problems = SmallProblems(covariances / self.unit, masks)
        values, vectors = np.linalg.eigh(covariances / self.unit)
        self.components = (vectors * np.sqrt(np.maximum(values, 0))[:, None, :])[:, :, ::-1]

    def misfit(self, rank: int) -> Array:
        found = minimise(self.problems, self.components[:, :, :rank], 1e-6, 1000)
        return found.misfit * self.unit**2

    def cutoff(self, rank: int, n: float, essential: bool) -> Array:
        """The noise is Σ vᵢ vₖ / n outside the band; v is what `rank` components leave."""
        left = np.sum(self.components[:, :, rank:] ** 2, axis=2)
        noise = np.einsum("bi,bik,bk->b", left, self.problems.masks, left) / n
        # Curves without error have no such noise, and leave only rounding.
        least = (ESSENTIAL_SHARE if essential else 1e-14) * self.problems.norms
        return np.maximum(NOISE_MARGIN * noise, least) * self.unit**2


def apply_rule(
    rule: RankRule, completer: Completer, grid: Grid, random: np.random.Generator
) -> tuple[RankEvidence, tuple[Diagnostic, ...]]:
    """What the rule saw, with the rank it chose; and its warnings."""
    covariance, essential = completer.covariance, isinstance(rule, EssentialRank)
    points, masks = draw_subgrids(rule, grid, completer.bandwidth, random)
    size = points.shape[1]
    room = min(completer.highest_rank, *(largest_rank(~mask) for mask in masks))
    if room < 1:
        raise too_few_points(1, rule.bandwidth or completer.bandwidth, size, room)
    wanted = rule.max_rank or (size // 4 + 1 if essential else _HIGHEST_RANK)
    scree = Scree(covariance.on_subgrids(points), masks)
    misfits, cutoffs = np.empty((len(points), 0)), np.empty((len(points), 0))
    for rank in range(1, min(wanted, room, int(covariance.n) - 2) + 1):
        cutoff = np.full(len(points), rule.cutoff or scree.cutoff(rank, covariance.n, essential))
        misfits = np.column_stack([misfits, scree.misfit(rank)])
        cutoffs = np.column_stack([cutoffs, cutoff])
        if not essential and (misfits <= cutoffs).any(axis=1).all():
            break
    passed = misfits <= cutoffs
    votes = np.bincount(passed.argmax(axis=1)[passed.any(axis=1)], minlength=passed.shape[1])

    conditions = None
    if isinstance(rule, EssentialRank):
        conditions = _condition_numbers(completer, grid, len(votes))
        stable = conditions <= rule.max_condition
        good = stable & (np.median(misfits, axis=0) <= np.median(cutoffs, axis=0))
        decided = bool(good.any())
        rank = 1 + int(np.flatnonzero(good if decided else stable).max(initial=0))
    else:
        decided = votes.max() >= len(points) - votes.sum()
        rank = 1 + int(np.argmax(votes)) if decided else len(votes)

    found = []
    if not decided:
        template = (
            "No rank up to {highest} passed the rule's cut-off"
            + (" with a condition number in bounds" if essential else " on most subgrids")
            + ", so rank {rank} was taken. The error band may be too narrow, or the signal not of "
            "low rank. See {name:rank_evidence_}."
        )
        found.append(warning("rank_rule_undecided", template, highest=len(votes), rank=rank))
    if rank > (bound := size / 4 - 1) and (not essential or completer.bandwidth > 0):
        template = (
            "The rank, {rank}, passes the paper's bound of L*/4 − 1 = {bound:g} for subgrids of "
            "{size} points, so its theory does not assure that it is identified."
        )
        found.append(warning("rank_beyond_bound", template, rank=rank, bound=bound, size=size))
    name = "essential" if essential else "subgrid"
    return RankEvidence(name, rank, misfits, cutoffs, votes, conditions), tuple(found)


def _condition_numbers(completer: Completer, grid: Grid, most: int) -> Array:
    """Infinite where the completion escapes into the band, since its spectrum is then no guide."""
    conditions = np.full(most, np.inf)
    for rank in range(1, most + 1):
        completion = completer.complete(rank, max_steps=200)
        eigenvalues = eigen_coordinates(completion.loadings, grid)[0]
        if not completion.escaped and eigenvalues[-1] > 0:
            conditions[rank - 1] = eigenvalues[0] / eigenvalues[-1]
    return conditions
