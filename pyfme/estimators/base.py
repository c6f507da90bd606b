"""The parameters that all four estimators share."""

import warnings
from numbers import Integral, Real
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.utils import check_random_state

from pyfme._common import FitWarning
from pyfme.curves.container import Curves
from pyfme.estimators.storage import Stored
from pyfme.separation.methods import Settings
from pyfme.separation.rank_rules import EssentialRank, RankRule, SubgridRank

_METHODS = ("likelihood", "completion")
_RULES = {"auto": None, "subgrid": SubgridRank(), "essential": EssentialRank()}


class SeparatingEstimator(Stored, BaseEstimator):
    def __init__(
        self,
        method: str = "likelihood",
        rank: int | str | RankRule = "auto",
        bandwidth: float | str = "auto",
        random_state: Any = 0,
    ) -> None:
        self.method = method
        self.rank = rank
        self.bandwidth = bandwidth
        self.random_state = random_state

    def _settings(self) -> Settings:
        if not isinstance(self.method, str) or self.method not in _METHODS:
            raise ValueError(f"method must be 'likelihood' or 'completion', got {self.method!r}.")
        return Settings(self.method, self._rank(), self._bandwidth(), seed_of(self.random_state))

    def _rank(self) -> int | RankRule | None:
        rank: Any = self.rank
        if isinstance(rank, str) and rank in _RULES:
            return _RULES[rank]
        if isinstance(rank, RankRule):
            return rank
        if isinstance(rank, Integral) and not isinstance(rank, bool) and int(rank) >= 1:
            return int(rank)
        raise ValueError(
            "rank must be a whole number of 1 or more, 'auto', 'subgrid', 'essential', or a "
            f"SubgridRank or EssentialRank; got {rank!r}."
        )

    def _bandwidth(self) -> float | None:
        return None if str(self.bandwidth) == "auto" else checked_bandwidth(self.bandwidth)

    def _forget_fit(self) -> None:
        """So that a fit that fails does not leave the results of an earlier one."""
        for name in [name for name in vars(self) if name.endswith("_") or name == "_cache"]:
            delattr(self, name)

    def _report(self, curves: Curves, found: tuple[str, ...]) -> None:
        self.warnings_ = [*_unmeasured_domain(curves), *found]
        for message in self.warnings_:
            warnings.warn(message, FitWarning, stacklevel=3)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.method == "likelihood"
        return tags


def _unmeasured_domain(curves: Curves) -> list[str]:
    (start, end), (first, last) = curves.domain, curves.grid[[0, -1]]
    if (end - start) - (last - first) <= max(2 * np.diff(curves.grid).max(), 0.2 * (end - start)):
        return []
    return [
        f"The grid covers only {first:g} to {last:g} of the domain, {start:g} to {end:g}. The end "
        "points stand for all the rest in every integral, which changes the slope there. If that "
        "is not meant, give the domain in the grid's units, or leave it out."
    ]


def checked_bandwidth(bandwidth: Any) -> float:
    if (
        isinstance(bandwidth, bool)
        or not isinstance(bandwidth, Real)
        or not 0 <= float(bandwidth) < 1
    ):
        raise ValueError(
            f"bandwidth must be 'auto' or a fraction of the domain in [0, 1), got {bandwidth!r}. "
            "For a range in the grid's units, divide it by the length of the domain."
        )
    return float(bandwidth)


def seed_of(random_state: Any) -> int:
    if isinstance(random_state, np.random.Generator):
        return int(random_state.integers(2**31))
    return int(check_random_state(random_state).randint(2**31 - 1))
