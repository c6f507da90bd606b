"""The covariances of signal and error from replicates, in a basis, with gaps allowed.

Replicate j of subject i has the coefficients w_ij = x_i + u_ij, where the signal x_i has the
covariance K and the errors u_ij are independent with the covariance Ψ. With J_i replicates, their
mean w̄_i and the sampling weights a_i, a multivariate analysis of variance gives

    Ψ = Σ a_i Σ_j (w_ij − w̄_i)(w_ij − w̄_i)' / Σ a_i (J_i − 1),
    K = cov(w̄) − Ψ mean(1 / J).

One generalised eigenproblem makes both diagonal, and there the signal's variances are kept above
zero. With gaps, each sum is replaced by its expectation given the values seen, as in the EM
algorithm: that of the filled curves, plus the covariance that the gaps leave.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import eigh

from pyfme._common import Array
from pyfme.curves.checks import refuse_infinities
from pyfme.curves.grid import Grid
from pyfme.curves.replicates import Replicates, by_subject
from pyfme.measurement.common.gaps import bridge_gaps, refuse_empty_curves
from pyfme.measurement.constants import LEAST_SIGNAL
from pyfme.measurement.replicates.eigenvalue_bias import unbiased_error_shares

# Each replicate with gaps has its own (p, p) matrices, so only about this many are held at once.
_BATCH = 128
# As a share of the largest variance, the least error that gaps are filled under.
_LEAST_NOISE = 1e-9


def degrees_of_freedom(counts: Array, weights: Array) -> tuple[float, float]:
    """Between subjects and within them, each as many as would be worth the weighted ones."""
    between = np.sum(weights / counts) ** 2 / np.sum((weights / counts) ** 2) - 1
    return float(between), float((weights @ (counts - 1)) ** 2 / (weights**2 @ (counts - 1)))


@dataclass(frozen=True)
class Levels:
    """Signal and error in coordinates that make both diagonal, the most reliable first.

    A curve's coefficients in a basis, times `axes` (p, p), are those coordinates; `loadings` is
    the inverse. `signal` and `error`, (p,), are their variances.
    """

    axes: Array
    loadings: Array
    signal: Array
    error: Array

    @classmethod
    def of(cls, between: Array, within: Array, inverse_count: float) -> "Levels":
        """From the covariances of subjects' means, `K + Ψ mean(1 / J)`, and of one error, Ψ."""
        total = between + inverse_count * within
        total += np.diag(_LEAST_NOISE * total.diagonal() + _LEAST_NOISE**2 * total.max())
        shares, axes = eigh(inverse_count * within, total)
        signal = np.maximum(1 - 2 * shares, LEAST_SIGNAL)
        return cls(axes, axes.T @ total, signal, np.maximum(shares, 0) / inverse_count)

    @property
    def n_positive(self) -> int:
        return int(np.sum(self.signal > LEAST_SIGNAL))

    def corrected(self, counts: Array, weights: Array) -> "Levels":
        """The same directions, with their reliabilities freed of the bias of having been picked."""
        inverse_count = np.average(1 / counts, weights=weights)
        # The variances of a mean and of its error add up to 1 in each direction.
        of_means = np.maximum(1 - inverse_count * self.error, LEAST_SIGNAL)
        shares = inverse_count * self.error / of_means
        error = of_means * unbiased_error_shares(shares, *degrees_of_freedom(counts, weights))
        signal = np.maximum(of_means - error, LEAST_SIGNAL)
        return replace(self, signal=signal, error=error / inverse_count)

    def covariance(self, variances: Array) -> Array:
        return self.loadings.T * variances @ self.loadings


@dataclass(frozen=True)
class Basis:
    """Orthonormal `functions`, (p, L), about a `mean`, which leave white `noise` of this size."""

    grid: Grid
    mean: Array
    functions: Array
    noise: float

    def coefficients(self, replicates: Replicates, levels: Levels | None) -> Iterator["Part"]:
        """Runs of subjects. Gaps get their expectation, or straight lines if there is no model."""
        measure = (self.functions * self.grid.weights).T
        for subjects, block in replicates.blocks():
            counts = replicates.counts[subjects]
            block -= self.mean
            if levels is None:
                bridge_gaps(block, self.grid)
            if levels is None or np.isfinite(block.sum()):
                yield Part(block @ measure, counts)
                continue
            refuse_infinities(block)
            refuse_empty_curves(block)
            gaps, edges = np.isnan(block), np.cumsum(counts)
            seen = np.where(gaps, 0, block) @ measure
            batches = np.cumsum(gaps.any(axis=1))[edges - 1] // _BATCH
            cuts = np.flatnonzero(np.diff(batches)) + 1
            for parts in zip(
                np.split(seen, edges[cuts - 1]),
                np.split(gaps, edges[cuts - 1]),
                np.split(counts, cuts),
                strict=True,
            ):
                yield self._expected(levels, *parts)

    def _expected(self, levels: Levels, seen: Array, gaps: Array, counts: Array) -> "Part":
        """Condition on all of a subject's replicates.

        With zeros in its gaps, a replicate z has the coefficients `c = N z + η`. N is the Gram
        matrix of the basis over the points seen, and η has the covariance `noise N (I − N)`.
        """
        rows = np.flatnonzero(gaps.any(axis=1))
        if not rows.size:
            return Part(seen, counts)
        identity, rooted = np.eye(seen.shape[1]), self.functions * np.sqrt(self.grid.weights)
        signal, error = levels.covariance(levels.signal), levels.covariance(levels.error)
        least = _LEAST_NOISE * (signal + error).max()
        error += least * identity
        precision = np.linalg.inv(error)
        owners = np.repeat(np.arange(len(counts)), counts)
        subjects, own, gapped = np.unique(owners[rows], return_inverse=True, return_counts=True)

        # A replicate tells of x through the information F⁻¹N, and pulls it by F⁻¹c.
        lost = np.stack([(part := rooted[:, gap]) @ part.T for gap in gaps[rows]])
        spread = error - lost @ (error - max(self.noise, least) * identity)
        known = np.concatenate([identity - lost, seen[rows, :, None]], axis=2)
        solved = np.linalg.solve(spread, known)
        information, pulls = solved[:, :, :-1], seen @ precision
        pulls[rows] = solved[:, :, -1]
        whole = (counts[subjects] - gapped)[:, None, None] * precision
        posterior = (
            np.linalg.inv(identity + signal @ (by_subject(information, gapped) + whole)) @ signal
        )
        true = posterior @ by_subject(pulls, counts)[subjects, :, None]

        leaning = identity - error @ information
        seen[rows] = (leaning @ true[own])[:, :, 0] + pulls[rows] @ error
        summed = by_subject(leaning, gapped)
        of_sums = summed @ (posterior @ summed.swapaxes(1, 2) + error)
        of_rows = by_subject(leaning @ (posterior[own] @ leaning.swapaxes(1, 2) + error), gapped)
        number = counts[subjects, None, None]
        return Part(seen, counts, subjects, of_sums / number**2, of_rows - of_sums / number)


@dataclass(frozen=True)
class Part:
    """The coefficients of some subjects' replicates, one a row.

    For the subjects listed in `gapped`, the gaps leave the covariance `open_mean`, (g, p, p), in
    their mean, and are expected to add `open_within` to their scatter about it.
    """

    rows: Array
    counts: Array
    gapped: Array | None = None
    open_mean: Array | None = None
    open_within: Array | None = None

    @property
    def means(self) -> Array:
        return by_subject(self.rows, self.counts) / self.counts[:, None]


@dataclass(frozen=True)
class Projected:
    """All that the covariances need of a sample: subjects' `means`, and replicates' `deviations`.

    `weights` add up to the effective number of subjects. What gaps leave open is an average.
    """

    means: Array
    deviations: Array
    counts: Array
    weights: Array
    open_between: Array
    open_within: Array

    @classmethod
    def of(
        cls, replicates: Replicates, weights: Array, basis: Basis, levels: Levels | None
    ) -> "Projected":
        size, counts, edges = len(basis.functions), replicates.counts, replicates.edges
        means, deviations = np.empty((len(counts), size)), np.empty((edges[-1], size))
        between, within, first = np.zeros((size, size)), np.zeros((size, size)), 0
        for part in basis.coefficients(replicates, levels):
            last = first + len(part.counts)
            means[first:last] = part.means
            centres = np.repeat(means[first:last], part.counts, axis=0)
            deviations[edges[first] : edges[last]] = part.rows - centres
            if part.gapped is not None:
                assert part.open_mean is not None
                assert part.open_within is not None
                between += np.einsum("g,gab->ab", weights[first + part.gapped], part.open_mean)
                within += np.einsum("g,gab->ab", weights[first + part.gapped], part.open_within)
            first = last
        between, within = between / weights.sum(), within / (weights @ (counts - 1))
        return cls(means, deviations, counts, weights, between, within)

    def sums(self, subjects: Array | None = None) -> list[Array]:
        """Weighted sums, which a jackknife can take a part's from."""
        if subjects is not None:
            rows = Replicates(self.deviations, np.arange(len(self.deviations)), self.counts)
            return replace(
                self,
                means=self.means[subjects],
                deviations=self.deviations[rows[subjects].order],
                counts=self.counts[subjects],
                weights=self.weights[subjects],
            ).sums()
        weights, counts = self.weights, self.counts
        between = self.means.T * weights @ self.means
        within = self.deviations.T * np.repeat(weights, counts) @ self.deviations
        masses = np.array([weights.sum(), weights @ (counts - 1), weights @ (1 / counts)])
        return [masses, weights @ self.means, between, within]

    def sums_without(self, whole: list[Array], subjects: Array) -> list[Array]:
        """The `whole` sums less those of some subjects, who may hold most of the replicates.

        The error is then estimated without only half of the replicates: such an estimate differs
        from the whole's by just its sampling error, which is what a jackknife wants to see.
        """
        rest = [a - b for a, b in zip(whole, self.sums(subjects), strict=True)]
        if rest[0][1] < whole[0][1] / 2:
            repeated = subjects[self.counts[subjects] > 1]
            # In an order that owes nothing to that of the rows, or to the size of the errors.
            repeated = repeated[np.argsort(self.means[repeated, 0])]
            repeated = np.random.default_rng(0).permutation(repeated)
            repeats = np.cumsum(self.weights[repeated] * (self.counts[repeated] - 1))
            back = self.sums(repeated[: 1 + np.sum(rest[0][1] + repeats < whole[0][1] / 2)])
            rest[0][1] += back[0][1]
            rest[3] += back[3]
        return rest

    def levels(self, sums: list[Array]) -> Levels:
        (mass, repeats, inverse_counts), total, between, within = sums
        between = (between - np.outer(total, total) / mass) / max(mass - 1, mass / 2)
        within = within / repeats + self.open_within
        return Levels.of(between + self.open_between, within, inverse_counts / mass)
