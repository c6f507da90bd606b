"""What the differences between a subject's replicates show of the error.

A replicate's deviation from its subject's mean holds no signal. So the products of two points'
deviations, summed within a subject, have the mean (J − 1) Ψ(s, t). The tests ask whether these
products have mean zero for all points further apart than some distance.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from pyfme._common import Array, require_memory
from pyfme.curves.container import Curves
from pyfme.curves.replicates import Replicates, by_subject, subject_means
from pyfme.measurement.common.bins import Bins
from pyfme.measurement.common.sample import systematic_sample
from pyfme.measurement.constants import CROSS_COMPONENTS, NOTABLE_CORRELATION, WARNING_LEVEL
from pyfme.messages import Diagnostic, refusal, warning
from pyfme.sampling.design import SamplingDesign
from pyfme.sampling.mean_zero import HypothesisTest, mean_zero_test

# The tests see this many bins of at most this many subjects, which finds any fault that matters.
_BINS = 50
_SUBJECTS = 2000
# Covariances are pooled by these distances, and by the third of the domain in which they lie.
_DISTANCES = np.arange(41) / 40
_SEGMENTS = 3
_USUAL_LEVEL = 0.05
# Fewer independent units could never reach the usual level.
_FEWEST_UNITS = 6


def _deviations(replicates: Replicates) -> Iterator[tuple[slice, Array, Array, Array]]:
    """By runs of subjects: replicates less their mean, 0 in gaps; what was seen; and how often."""
    for subjects, block in replicates.blocks():
        means, number = subject_means(block, replicates.counts[subjects])
        block -= np.repeat(means, replicates.counts[subjects], axis=0)
        seen = ~np.isnan(block)
        yield subjects, np.where(seen, block, 0), seen, number


def within_covariance(replicates: Replicates, weights: Array) -> Array:
    """(L, L), unbiased also with gaps; NaN for two points that no subject repeats together."""
    size = replicates.shape[1]
    require_memory(5.0 * size**2, "The error's covariance", "Use error_variance_, its diagonal.")
    products, divisor = np.zeros((size, size)), np.zeros((size, size))
    for subjects, deviations, seen, number in _deviations(replicates):
        counts, own = replicates.counts[subjects], weights[subjects]
        products += deviations.T * np.repeat(own, counts) @ deviations
        whole, ends = number.min(axis=1) == counts, np.cumsum(counts)
        divisor += own[whole] @ (counts[whole] - 1)
        for subject in np.flatnonzero(~whole & (counts > 1)):
            rows = seen[ends[subject] - counts[subject] : ends[subject]].astype(float)
            both, inverse = rows.T @ rows, 1 / np.maximum(number[subject], 1)
            kept = 1 - inverse - inverse[:, None] + both * np.outer(inverse, inverse)
            divisor += own[subject] * both * kept
    return products / np.where(divisor > 1e-9 * divisor.max(), divisor, np.nan)


@dataclass(frozen=True)
class _Errors:
    """The deviations of some subjects' replicates, as bin averages of variance 1 or less."""

    sampling: SamplingDesign
    counts: Array
    values: Array
    bins: Bins

    @classmethod
    def of(cls, curves: Curves, eligible: Array, sampling: SamplingDesign) -> "_Errors":
        rows = np.flatnonzero(eligible & (sampling.weights > 0))
        subjects = systematic_sample(sampling, rows, _SUBJECTS)
        taken, bins = curves.store[subjects], Bins(curves.axis, min(_BINS, curves.shape[1]))
        values = np.concatenate([bins.average(part[1]) for part in _deviations(taken)])
        variance = np.mean(values**2, axis=0)
        # Where there is hardly any error, as at night, its rare values must not lead.
        values /= np.sqrt(variance + 0.1 * variance.mean() + np.finfo(float).tiny)
        own = sampling.take(subjects)
        values *= np.sqrt(np.repeat(own.weights / own.weights.max(), taken.counts))[:, None]
        return cls(own, taken.counts, values, bins)

    def products(self, distances: Array) -> tuple[Array, Array]:
        """Each subject's products of two bins, pooled; and how many `distances` a pool exceeds."""
        first, second = np.triu_indices(self.bins.count, 1)
        beyond = sum(~self.bins.band(distance)[first, second] for distance in distances)
        segment = (first + second) * _SEGMENTS // (2 * self.bins.count)
        pools, pool, sizes = np.unique(
            beyond * _SEGMENTS + segment, return_inverse=True, return_counts=True
        )
        terms = [
            np.bincount(pool, (rows.T @ rows)[first, second])
            for rows in np.split(self.values, np.cumsum(self.counts)[:-1])
        ]
        return np.array(terms) / np.sqrt(sizes), pools // _SEGMENTS


def banded_error_test(curves: Curves, sampling: SamplingDesign, bandwidth: float) -> HypothesisTest:
    """Is the error's covariance zero between points more than `bandwidth` apart?"""
    errors = _Errors.of(curves, curves.store.counts > 1, sampling)
    if sampling.clustered and (count := errors.sampling.n_units) < _FEWEST_UNITS:
        raise refusal(
            "replicates_in_few_clusters",
            "Only {count} of the clusters have replicates, and a test of the error needs {needed}. "
            "If the errors of different subjects are independent, fit {name:CovarianceSeparation} "
            "to these curves without groups, and test that.",
            count=count,
            needed=_FEWEST_UNITS,
        )
    terms, beyond = errors.products(np.append(bandwidth, _DISTANCES[bandwidth < _DISTANCES]))
    hypothesis = "The error is uncorrelated" + f" beyond {bandwidth:g} of the domain" * bool(
        bandwidth
    )
    return mean_zero_test(hypothesis, terms[:, beyond > 0], errors.sampling)


def error_range(curves: Curves, sampling: SamplingDesign) -> float:
    """The shortest distance beyond which the test of banded error finds no correlation."""
    errors = _Errors.of(curves, curves.store.counts > 1, sampling)
    terms, beyond = errors.products(_DISTANCES)
    # Few clusters have little power, so the subjects must show no correlation either.
    designs = [None, errors.sampling] if sampling.clustered or sampling.n_strata > 1 else [None]
    for place, distance in enumerate(_DISTANCES):
        tests = (mean_zero_test("", terms[:, beyond > place], design) for design in designs)
        if all(test.p_value > _USUAL_LEVEL for test in tests):
            return float(distance)
    return 1.0


def cross_error_test(
    one: Curves, other: Curves, sampling: SamplingDesign
) -> tuple[HypothesisTest, float] | None:
    """Are two curves' errors uncorrelated? With their largest canonical correlation.

    A subject's replicates are paired in order, so only subjects with as many of one curve as of
    the other count. None if there are none.
    """
    counts = [Replicates.of(each.store).counts for each in (one, other)]
    paired = (counts[0] == counts[1]) & (counts[0] > 1) & (sampling.weights > 0)
    if not paired.any():
        return None
    errors, scores = [_Errors.of(each, paired, sampling) for each in (one, other)], []
    for each in errors:
        axes, sizes, _ = np.linalg.svd(each.values, full_matrices=False)
        scores.append(axes[:, :CROSS_COMPONENTS] * (sizes[:CROSS_COMPONENTS] > 1e-6 * sizes[0]))
    terms = by_subject(scores[0][:, :, None] * scores[1][:, None, :], errors[0].counts)
    hypothesis = "The errors of the two curves are uncorrelated"
    test = mean_zero_test(hypothesis, terms.reshape(len(terms), -1), errors[0].sampling)
    return test, float(np.linalg.norm(terms.sum(axis=0), 2))


def cross_error_cautions(
    curves: Mapping[str, Curves], sampling: SamplingDesign
) -> Iterator[Diagnostic]:
    for (first, one), (second, other) in combinations(curves.items(), 2):
        found = cross_error_test(one, other, sampling)
        if found and found[0].p_value < WARNING_LEVEL and found[1] > NOTABLE_CORRELATION:
            yield warning(
                "correlated_errors",
                "The replicates show that the errors of {first!r} and {second!r} go together "
                "(correlation up to {correlation:.2f}, p = {p_value:.1g}). The fit takes them as "
                "independent, so the two slopes may be biased. Take the two curves from different "
                "replicates, such as odd and even days, or fit each alone.",
                first=first,
                second=second,
                correlation=found[1],
                p_value=found[0].p_value,
            )
