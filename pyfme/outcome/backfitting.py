"""Shrinking with several curves: each gets its own prior, by its own evidence given the others.

Let the other curves r have the priors N(0, σ² R_r R_r'). Integrating them out leaves curve c a
regression of its own, which `shrink` averages over priors as it would for a single curve:

    G_c = G_cc − G_cr Σ_r G_rc,    m_c = (D'y)_c − G_cr Σ_r (D'y)_r,

where G = D'D, and Σ_r = R_r (I + R_r' G_rr R_r)⁻¹ R_r'.

The average is M_c m_c, for a gain M_c. The one normal prior with the same gain has the covariance
R_c R_c' = (I − M_c G_c)⁻¹ M_c, and stands for curve c while the others take their turns. This is
expectation propagation (Minka, 2001), with the means matched. The log evidence is that under the
normal priors, plus for each curve what its average of priors has over its normal one.

A sweep integrates out one half of the curves, goes through the other half in the same way, and
then changes sides. So it costs about as much as one Cholesky factorisation of G.
"""

from dataclasses import dataclass

import numpy as np

from pyfme._common import Array
from pyfme.outcome.joint_posterior import JointPosterior, Part, Spread, Whitened
from pyfme.outcome.pooling import Votes, pooled
from pyfme.outcome.priors import Prior
from pyfme.outcome.shrinkage import Posterior, shrink

# Sweeps end when the fitted values move by less than this share of their sampling variance.
_SETTLED, _MOST_SWEEPS = 0.02, 12
# Below this share, a gain's direction is rounding error, and shrinking is as good as none.
_ROUNDING = 1e-10
# So many components of a response curve have priors of their own. The rest share the widest.
_OWN_COLUMNS = 3
_TINY = np.finfo(float).tiny ** 0.5


@dataclass(frozen=True)
class CurvePriors:
    """For each curve its `priors`, and the `places` of its coefficients among all."""

    priors: list[list[Prior]]
    places: list[Array]


class Backfitting:
    """Called as `shrink` is, for one response column or for several that share their priors.

    Each call makes one more sweep, until the priors have settled. From then on they are held.
    """

    def __init__(self, curves: CurvePriors) -> None:
        self.curves, self.sweeps_left = curves, _MOST_SWEEPS
        self.order: list[int] = []
        self.covariances: list[Array] = []
        self.roots: list[Array] = []
        self.given_others: dict[int, Posterior] = {}
        self.votes: dict[int, Votes] = {}
        self.averaging: dict[int, Array] = {}
        self.last: Array | float = 0.0

    def __call__(self, gram: Array, moment: Array, spread: Spread, covariance: Array) -> Part:
        places = self.curves.places
        if not self.order:
            self._start(gram, moment, covariance)
        if self.sweeps_left:
            rows = np.concatenate([places[curve] for curve in self.order])
            self._sweep(self.order, gram[np.ix_(rows, rows)], moment[rows], spread)
        each = [self.given_others[curve] for curve in range(len(places))]
        whole = Whitened(gram, list(self.roots), places)
        evidence = whole.log_evidence(moment, spread) + sum(self.averaging.values())
        part = Part(whole, each, moment, evidence)
        change, self.last = part.coefficients - self.last, part.coefficients
        noise = 1.0
        if spread is not None:
            noise = (spread[0].sum() - np.vdot(moment, part.coefficients)) / spread[1]
        variance = noise * (1 + sum(own.freedom.max() for own in each))
        settled = np.vdot(change, gram @ change) <= _SETTLED * variance
        self.sweeps_left = 0 if settled else max(self.sweeps_left - 1, 0)
        return part

    def _start(self, gram: Array, moment: Array, covariance: Array) -> None:
        """From priors under which each curve explains as much as the noise.

        The curves that follow the response most go first, so their given order does not matter.
        """
        sizes = []
        for (prior, *_), place in zip(self.curves.priors, self.curves.places, strict=True):
            self.covariances.append(own := covariance[np.ix_(place, place)])
            self.roots.append(prior.root / np.sqrt(np.vdot(prior.root, own @ prior.root) + _TINY))
            sizes.append(np.sum(moment[place] ** 2) / (gram.diagonal()[place].sum() + _TINY))
        self.order = np.argsort(sizes)[::-1].tolist()

    def _sweep(self, curves: list[int], gram: Array, moment: Array, spread: Spread) -> None:
        """The arguments are those of these `curves`, side by side, given all the others."""
        if len(curves) == 1:
            (curve,) = curves
            found = shrink(gram, moment, spread, self.curves.priors[curve], self.covariances[curve])
            self.votes[curve] = Votes.of(found)
            found = pooled(found, [x for other, x in self.votes.items() if other != curve])
            self.given_others[curve] = found
            self.roots[curve] = _root_with(found.gain(int(np.argmax(found.freedom))), gram)
            normal = Whitened(gram, [self.roots[curve]]).log_evidence(moment, spread)
            self.averaging[curve] = found.log_evidence - normal
            return
        first, second = curves[: len(curves) // 2], curves[len(curves) // 2 :]
        middle = sum(len(self.roots[curve]) for curve in first)
        halves = (first, slice(middle)), (second, slice(middle, None))
        for (own, kept), (others, rest) in halves, halves[::-1]:
            integrated = Whitened(gram[rest, rest], [self.roots[curve] for curve in others])
            both = integrated.half(np.hstack([moment[rest], gram[rest, kept]]))
            explained, overlap = both[:, : moment.shape[1]], both[:, moment.shape[1] :]
            self._sweep(
                own,
                gram[kept, kept] - overlap.T @ overlap,
                moment[kept] - overlap.T @ explained,
                spread and (spread[0] - np.sum(explained**2, axis=0), spread[1]),
            )


def _root_with(gain: Array, gram: Array) -> Array:
    """Of the covariance of the normal prior that has this gain."""
    scale = np.sqrt(np.maximum(gain.diagonal(), _TINY))[:, None]
    sizes, axes = np.linalg.eigh(gain / scale / scale.T)
    kept = sizes >= _ROUNDING * sizes[-1]
    root = scale * axes[:, kept] * np.sqrt(sizes[kept])
    learnt, axes = np.linalg.eigh(root.T @ gram @ root)
    return root @ axes / np.sqrt(np.maximum(1 - learnt, _ROUNDING))


def backfit(
    gram: Array, moment: Array, spread: tuple[Array, float], curves: CurvePriors, covariance: Array
) -> JointPosterior:
    """For least squares, with the arguments of `shrink`."""
    parts, columns = [], np.arange(moment.shape[1])
    for group in np.split(columns, columns[1 : _OWN_COLUMNS + 1]):
        sweep = Backfitting(curves)
        while sweep.sweeps_left:
            part = sweep(gram, moment[:, group], (spread[0][group], spread[1]), covariance)
        parts.append(part)
    return JointPosterior(parts)
