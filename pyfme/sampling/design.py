"""How the rows of a study were sampled: independent units, weights and strata.

Every standard error, test and resample takes these from a `SamplingDesign`. With u_hg the total of
some statistic over unit g of stratum h, the variance of the grand total is estimated by

    Σ_h n_h / (n_h − 1) Σ_g (u_hg − ū_h)(u_hg − ū_h)',

where n_h counts all units that the survey drew in the stratum, also those that a subset leaves
empty. Its degrees of freedom are the units less the strata, counting only those with weight
(Lumley, 2010, Complex Surveys). A plain sample has weights of one and a unit for each row.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from pyfme._common import Array


@dataclass(frozen=True, eq=False)
class SamplingDesign:
    """For each row its weight, on any scale, and the integer codes of its cluster and stratum.

    `stratum_sizes` has n_h for each code of `strata`. `keys` are any numbers that describe a row
    wherever it stands; they order the units, so that no result depends on the order of the rows.
    """

    weights: Array
    clusters: Array
    strata: Array | None = None
    stratum_sizes: Array | None = None
    keys: Array | None = None

    @classmethod
    def of(
        cls,
        n: int,
        weights: Array | None = None,
        clusters: Array | None = None,
        strata: Array | None = None,
        stratum_sizes: Array | None = None,
    ) -> "SamplingDesign":
        """The codes of `clusters` may repeat between strata."""
        clusters = np.arange(n) if clusters is None else clusters
        if strata is not None:
            _, first, clusters = np.unique(strata * (clusters.max() + 1) + clusters, True, True)
            if stratum_sizes is None:
                stratum_sizes = np.bincount(strata[first])
        return cls(np.ones(n) if weights is None else weights, clusters, strata, stratum_sizes)

    def __len__(self) -> int:
        return len(self.weights)

    def take(self, rows: Array | slice) -> "SamplingDesign":
        """A subset. Its strata keep their sizes, as a domain of a survey does."""
        parts = {name: getattr(self, name) for name in ("weights", "clusters", "strata", "keys")}
        return replace(self, **{name: x[rows] for name, x in parts.items() if x is not None})

    def without_strata(self) -> "SamplingDesign":
        return self if self.strata is None else replace(self, strata=None, stratum_sizes=None)

    @cached_property
    def unequal_weights(self) -> Array | None:
        """The weights, or None if they are all alike, so that a pass can skip them."""
        return None if np.all(self.weights == self.weights[:1]) else self.weights

    @property
    def effective_size(self) -> float:
        """Kish's number of rows of equal weight that these are worth, (Σw)² / Σw²."""
        weights = self.weights / self.weights.max()
        return float(weights.sum() ** 2 / (weights @ weights))

    @cached_property
    def units(self) -> Array:
        """For each row its independent unit, counted from 0; or -1 if that unit has no weight."""
        codes = np.unique(self.clusters, return_inverse=True)[1]
        present = np.flatnonzero(np.bincount(codes, self.weights > 0))
        if self.keys is not None:
            totals = np.bincount(codes, self.keys * (self.weights > 0))
            present = present[np.argsort(totals[present], kind="stable")]
        places = np.full(codes.max(initial=0) + 1, -1)
        places[present] = np.arange(len(present))
        return places[codes]

    @property
    def n_units(self) -> int:
        return int(self.units.max(initial=-1)) + 1

    @property
    def clustered(self) -> bool:
        return self.n_units < int(np.count_nonzero(self.weights))

    @cached_property
    def unit_strata(self) -> Array:
        found = np.zeros(self.n_units, dtype=int)
        if self.strata is not None:
            found[self.units[self.units >= 0]] = self.strata[self.units >= 0]
        return found

    @property
    def n_strata(self) -> int:
        return len(np.unique(self.unit_strata))

    @property
    def degrees_of_freedom(self) -> int:
        return self.n_units - self.n_strata

    def totals(self, terms: Array) -> Array:
        """The rows of `terms`, (n, k), added up in each unit. They must be weighted already."""
        return self._unit_adder @ terms

    @cached_property
    def _unit_adder(self) -> csr_array:
        return adder(self.units, self.n_units)

    def deviations(self, totals: Array) -> Array:
        """Rows whose squares add up to the variance of the sum of the units' `totals`."""
        strata = self.unit_strata
        present = np.bincount(strata)
        sizes = present if self.stratum_sizes is None else self.stratum_sizes[: len(present)]
        means = adder(strata, len(sizes)) @ totals / np.maximum(sizes, 1)[:, None]
        factor = sizes / np.maximum(sizes - 1, 1)
        # An empty unit has a total of zero, and so deviates by its stratum's mean.
        empty = np.flatnonzero((sizes > present) & (present > 0))
        of_empty = means[empty] * np.sqrt(factor * (sizes - present))[empty, None]
        return np.vstack([(totals - means[strata]) * np.sqrt(factor)[strata, None], of_empty])

    def folds(self, count: int, seed: int = 0) -> Array:
        """For each row, one of at most `count` random groups of whole units; -1 without weight."""
        return np.append(random_groups(self.n_units, count, seed), -1)[self.units]

    def resample(self, random: np.random.Generator) -> Array:
        """For each row, how many times a bootstrap of units takes it.

        In a stratum it draws n_h − 1 units and scales them up, as Rao and Wu (1988) do.
        """
        count = self.n_units
        if self.stratum_sizes is None:
            times = np.bincount(random.integers(count, size=count), minlength=count)
            return np.append(times, 0)[self.units]
        scaled = np.zeros(count + 1)
        firsts = np.sort(np.unique(self.unit_strata, return_index=True)[1])
        for stratum in self.unit_strata[firsts]:
            own, size = np.flatnonzero(self.unit_strata == stratum), self.stratum_sizes[stratum]
            drawn = np.bincount(random.integers(size, size=size - 1), minlength=size)
            scaled[own] = drawn[: len(own)] * size / (size - 1)
        return scaled[self.units]


def adder(groups: Array, count: int) -> csr_array:
    """Times some rows, this gives their sums in each of `count` groups. Group -1 is left out."""
    rows = np.flatnonzero(groups >= 0)
    return csr_array((np.ones(len(rows)), (groups[rows], rows)), (count, len(groups)))


def random_groups(size: int, count: int, seed: int = 0) -> Array:
    """A group for each of `size` items, with all groups about equally large."""
    return np.random.default_rng(seed).permutation(size) % count
