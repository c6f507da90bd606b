"""Covariates whose effects rest on too few subjects or clusters for their limits to hold."""

from collections.abc import Iterator

import numpy as np

from pyfme._common import Array
from pyfme.messages import Diagnostic, Listing, warning
from pyfme.outcome.design import Design
from pyfme.outcome.uncertainty.sandwich import Sandwich

# Below this, the sandwich's tests no longer keep their level (Tipton, 2015).
_FEWEST_DEGREES = 4
# A variance that is too small by this factor makes a 5% test an 8% one.
_SHORTFALL = 1.25


def few_carriers(names: list[str], design: Design) -> Iterator[Diagnostic]:
    if not names:
        return
    rows = design.fixed * np.sqrt(design.weights)[:, None]
    bread = np.linalg.pinv(rows.T @ rows, 1e-13, hermitian=True)
    # The strata say nothing of who carries a covariate.
    sampling = design.sampling.without_strata()
    found = Sandwich(rows, bread, sampling).precision(np.eye(len(bread))[:, 1:])
    shortfall = np.maximum(found.shortfall, found.clustered_shortfall * sampling.clustered)
    if (few := (found.freedom < _FEWEST_DEGREES) | (shortfall > _SHORTFALL)).any():
        yield warning(
            "few_carriers",
            "The effect of {covariates} rests on very few {units}, so its limits and p-value are "
            "only rough. Merge rare levels, or do not draw a conclusion about it.",
            covariates=Listing([name for name, own in zip(names, few, strict=True) if own]),
            units="clusters" if sampling.clustered else "subjects",
        )


def infinite_estimates(names: list[str], infinite: Array) -> Iterator[Diagnostic]:
    if infinite.any():
        yield warning(
            "infinite_estimate",
            "The effect of {covariates} has no finite estimate, so it gets no limits or p-value. "
            "That happens when a level has no events or only one class, or when a covariate does "
            "not vary within strata. Merge that level with another, or leave the covariate out.",
            covariates=Listing([name for name, own in zip(names, infinite, strict=True) if own]),
        )
