"""The parameters and attributes that estimators share."""

from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, clone
from sklearn.utils import check_random_state
from sklearn.utils.validation import has_fit_parameter

from pyfme.data.curve_set import SOLE, sole
from pyfme.data.layout import Layout
from pyfme.data.study import Study
from pyfme.estimators.storage import Stored
from pyfme.measurement.completion.rank_rules import EssentialRank, RankRule, SubgridRank
from pyfme.measurement.methods import Settings
from pyfme.messages import Diagnostic, refusal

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

    def _settings(self, curves: Iterable[str] = (SOLE,)) -> dict[str, Settings]:
        """For each of these curves."""
        if not isinstance(self.method, str) or self.method not in _METHODS:
            raise ValueError(f"method must be 'likelihood' or 'completion', got {self.method!r}.")
        seed, names = seed_of(self.random_state), list(curves)
        for given in (self.rank, self.bandwidth):
            if isinstance(given, Mapping) and not set(map(str, given)) <= set(names):
                raise ValueError(f"{given!r} names curves that this fit lacks. Name them alike.")
        found = {}
        for name in names:
            rank, width = _checked_rank(of_curve(self.rank, name)), of_curve(self.bandwidth, name)
            width = None if str(width) == "auto" else checked_bandwidth(width)
            found[name] = Settings(self.method, rank, width, seed)
        return found

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.method == "likelihood"
        return tags


def forget_fit(estimator: Any) -> None:
    """So that a fit that fails does not leave the results of an earlier one."""
    for name in [name for name in vars(estimator) if name.endswith("_")]:
        delattr(estimator, name)


def describe(estimator: Any, layout: Layout, diagnostics: Iterable[Diagnostic]) -> None:
    """Set what every fitted estimator shows: where its curves live, and what it has to say."""
    estimator.layout_, estimator.diagnostics_ = layout, list(diagnostics)
    estimator.warnings_ = [x.message for x in estimator.diagnostics_ if x.level == "warning"]
    layout = layout.as_given
    for name in ("grid", "domain", "periodic"):
        setattr(
            estimator, f"{name}_", sole({k: getattr(x, name) for k, x in layout.curves.items()})
        )
    if not layout.several:
        estimator.n_features_in_ = layout.curves[SOLE].shape[1]
        if (names := layout.curves[SOLE].column_names) is not None:
            estimator.feature_names_in_ = np.array(names, dtype=object)
    if hasattr(estimator, "predict"):
        response = layout.response
        estimator.response_grid_ = None if response is None else response.grid
        estimator.response_domain_ = None if response is None else response.domain


def fit_clone(estimator: Any, study: Study) -> Any:
    """Clusters and strata leave an estimate as it is, so an estimator need not take them."""
    fresh, given = clone(estimator), study.keywords
    taken = {name: part for name, part in given.items() if has_fit_parameter(fresh, name)}
    if refused := sorted(set(given) - set(taken) - {"groups", "strata"}):
        raise refusal(
            "argument_not_taken",
            "{name:" + type(fresh).__name__ + "} takes no {argument}. Leave that out.",
            argument=refused[0],
        )
    return fresh.fit(study.curves, study.response, **taken)


def of_curve(setting: Any, name: str) -> Any:
    return (
        {str(k): x for k, x in setting.items()}.get(name, "auto")
        if isinstance(setting, Mapping)
        else setting
    )


def _checked_rank(rank: Any) -> int | RankRule | None:
    if isinstance(rank, str) and rank in _RULES:
        return _RULES[rank]
    if isinstance(rank, RankRule):
        return rank
    if isinstance(rank, Integral) and not isinstance(rank, bool) and int(rank) >= 1:
        return int(rank)
    raise refusal(
        "bad_rank",
        "rank must be a whole number of 1 or more, 'auto', 'subgrid', 'essential', or "
        "{name:a SubgridRank or EssentialRank}; got {given}.",
        given=repr(rank),
    )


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
