"""A slope for each level of a factor: y = α + z'γ + ∫ β_g(t) X(t) dt for a subject of level g.

Each level has its own measurement model and its own intercept, and the covariates' effects are
shared. The levels enter the regression as several curves would, each with zeros for the subjects
of the other levels.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.data.covariates import Coding
from pyfme.measurement.scores import Scores
from pyfme.messages import Listing, refusal

# With fewer, neither a level's error nor its slope can be estimated.
_FEWEST_SUBJECTS, _FEWEST_CLUSTERS = 15, 4


@dataclass(frozen=True)
class Levels:
    """The factor's `name` and `labels`. The fixed columns times `membership` mark each level.

    `added` says that the factor was added to the user's covariates. `curves` and `codes` are those
    of all subjects; they are None in a fit that was stored without them.
    """

    name: str
    labels: tuple[Any, ...]
    added: bool
    membership: Array
    curves: Curves | None
    codes: Array | None

    @property
    def names(self) -> list[str]:
        return [str(label) for label in self.labels]

    def fitted_curves(self) -> Curves:
        if self.curves is None:
            raise refusal("stored_without_curves", "This fit was stored without its curves.")
        return self.curves

    def covariates(self, table: pd.DataFrame | None, by: pd.Series | None) -> pd.DataFrame | None:
        """Those of new subjects, with their level among them."""
        if by is None and self.added and (table is None or self.name not in table):
            raise refusal(
                "absent_levels",
                "This fit has a slope for each of {labels}. Give each subject's as {option:by}.",
                labels=Listing(self.labels),
            )
        if by is None or not self.added:
            return table
        return with_factor(table, self.name, by.to_numpy())


def factor_of(by: pd.Series, rows: Array, units: Array) -> pd.Categorical:
    """The level of each subject. `rows` are those in the regression, and `units` their clusters."""
    factor = pd.Categorical(by).remove_unused_categories()
    counts = np.bincount(factor.codes[rows], minlength=len(factor.categories))
    if len(counts) < 2 or len(set(map(str, factor.categories))) < len(counts):
        raise refusal(
            "one_level",
            "{option:by} needs two or more levels with different names, and has {labels}.",
            labels=Listing(factor.categories.tolist()),
        )
    if (small := counts < _FEWEST_SUBJECTS).any():
        raise refusal(
            "small_level",
            "A slope of its own needs {needed} subjects with a response, and the level(s) {labels} "
            "of {option:by} have only {counts}. Merge or drop small levels, cut a number into a "
            "few classes first, or pass it as a covariate.",
            needed=_FEWEST_SUBJECTS,
            labels=Listing(factor.categories[small].tolist()),
            counts=Listing(counts[small].tolist()),
        )
    clusters = pd.Series(units).groupby(factor.codes[rows]).nunique().to_numpy()
    if (small := clusters < _FEWEST_CLUSTERS).any():
        raise refusal(
            "level_in_few_clusters",
            "The level(s) {labels} of {option:by} lie in only {counts} cluster(s), and a slope's "
            "sampling error needs {needed}. Merge or drop those levels, or use a covariate.",
            needed=_FEWEST_CLUSTERS,
            labels=Listing(factor.categories[small].tolist()),
            counts=Listing(clusters[small].tolist()),
        )
    return factor


def with_factor(table: pd.DataFrame | None, name: str, factor: Any) -> pd.DataFrame:
    return pd.DataFrame({name: factor}) if table is None else table.assign(**{name: factor})


def membership_of(fixed: Array, codes: Array) -> Array | None:
    """(1 + q, levels), or None if the fixed columns do not tell the levels apart."""
    indicators = 1.0 * (codes[:, None] == np.arange(codes.max() + 1))
    membership = np.linalg.lstsq(fixed, indicators, rcond=None)[0]
    return membership if np.allclose(fixed @ membership, indicators, atol=1e-6) else None


def among_covariates(table: pd.DataFrame | None, codes: Array) -> bool:
    numbers = Coding.of(table).numbers(table, len(codes))
    scaled = (numbers - numbers.mean(axis=0)) / np.maximum(numbers.std(axis=0), 1e-300)
    return membership_of(np.column_stack([np.ones(len(codes)), scaled]), codes) is not None


def members(fixed: Array, membership: Array) -> Array:
    """(levels, n) booleans."""
    return (fixed @ membership).T > 0.5


def of_own_level(parts: Sequence[Scores], fixed: Array, membership: Array | None) -> list[Scores]:
    """Each level's scores, with zeros for the subjects of the others."""
    if membership is None:
        return list(parts)
    found = []
    for part, inside in zip(parts, members(fixed, membership), strict=True):
        kinds = np.where(inside, part.by_subject(np.arange(len(part.uncertainty))), -1) + 1
        uncertainty = np.concatenate([0 * part.uncertainty[:1], part.uncertainty])
        values = part.values * inside[:, None]
        found.append(replace(part, values=values, uncertainty=uncertainty, kinds=kinds))
    return found
