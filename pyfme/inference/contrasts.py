"""How the response differs between subjects whose true curves differ by a change δ.

The contrast is ∫ β(t) δ(t) dt. It is taken with the debiased slope, which undoes the shrinking
wherever the data determine the slope, and it pays only for the uncertainty that reaches it. In the
quadratic model, β is the slope at the mean curve, and the two subjects lie on either side of that.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.data.curve_set import SOLE
from pyfme.inference.changes import changes_of, uninformed
from pyfme.inference.tables import coefficient_table, tested, with_ratios
from pyfme.messages import Diagnostic
from pyfme.outcome.fit import Fit
from pyfme.outcome.model import CORRECTIONS


def contrast(fit: Fit, change: Any, curve: Any = None, level: float = 0.95) -> pd.DataFrame:
    """A row a change, by its name; with levels or a response curve, several."""
    names = _names(fit, curve)
    changes = changes_of(change, fit.layout.curves[names[0]])
    stacks = {name: _stack(fit, name, changes) for name in names}
    stacks |= {f"{name} - {names[0]}": stacks[name] - stacks[names[0]] for name in names[1:]}
    found = np.stack(list(stacks.values()), axis=2)
    _, count, groups, points = found.shape
    keys: dict[str, Any] = {}
    if len(names) > 1:
        keys["group"] = np.tile(np.repeat(list(stacks), points), count)
    if fit.layout.response is not None:
        keys["response_grid"] = np.tile(fit.layout.response.grid, count * groups)
    error = np.linalg.norm(found[1:], axis=0)
    table = tested(keys, found[0], error, fit.uncertainty.freedom, level)
    index = pd.Index(list(changes), name="change", tupleize_cols=False).repeat(groups * points)
    return with_ratios(fit, table).set_axis(index)


def cautions(fit: Fit, change: Any, curve: Any = None) -> list[Diagnostic]:
    """Of changes that the data cannot speak to."""
    names = _names(fit, curve)
    changes = changes_of(change, fit.layout.curves[names[0]])
    found = (
        each
        for name in names
        for each in uninformed(changes, fit.model.measured[name], _in_span(fit, name))
    )
    return list({each.message: each for each in found}.values())


def _in_span(fit: Fit, name: str) -> bool:
    members, place = fit.model.splits[name].members, list(fit.slopes).index(name)
    return sum(x.debiased_weight for x in fit.submodels if members[x.choice[place]].in_span) > 0.5


def _names(fit: Fit, curve: Any) -> list[str]:
    every_level = curve is None and fit.layout.of_levels
    return list(fit.slopes) if every_level else [fit.layout.name_of(curve)]


def _stack(fit: Fit, name: str, changes: Mapping[Any, Array]) -> Array:
    """(1 + t, changes, L_y): the estimate, then the errors."""
    points, weights = len(fit.slopes[name]), fit.layout.curves[name].weights
    after = (np.array(list(changes.values())) * weights).T
    found = fit.uncertainty.debiased.of(("gradient", name), np.eye(points), after)
    return found.reshape(len(found), points, -1).swapaxes(1, 2)


def whole_domain(fit: Fit, level: float = 0.95) -> pd.DataFrame:
    """The contrast of one more unit throughout, for each curve or level; its name is the term."""
    tables = []
    for name, curves in fit.layout.curves.items():
        term = (curves.name or "curve") if name == SOLE or fit.layout.of_levels else name
        term += f" + 1 [{name}]" if fit.layout.of_levels else " + 1"
        tables.append(contrast(fit, {term: curves.domain}, name or None, level))
    return pd.concat(tables).rename_axis("term").reset_index()


def _covariates(fit: Fit, level: float) -> pd.DataFrame:
    table, points = coefficient_table(fit, level), len(fit.scalars)
    return with_ratios(fit, table.iloc[points * fit.family.has_intercept :])


def ratio_table(fit: Fit, level: float) -> pd.DataFrame:
    """exp of each covariate's effect, and of that of raising a curve by one unit throughout."""
    table = _stacked(_covariates(fit, level), whole_domain(fit, level))
    table[["estimate", "lower", "upper"]] = table[["ratio", "ratio_lower", "ratio_upper"]]
    return table[["term", "estimate", "lower", "upper", "p_value"]]


def _stacked(*tables: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([table for table in tables if len(table)], ignore_index=True)


def sensitivity(
    fit: Fit, change: Any = None, curve: Any = None, level: float = 0.95
) -> pd.DataFrame:
    """Each contrast and covariate, under each correction in turn."""
    tables = {}
    for correction in CORRECTIONS:
        own = fit.under(correction)
        if change is None:
            first = whole_domain(own, level)
        else:
            first = contrast(own, change, curve, level).rename_axis("term").reset_index()
        tables[correction] = _stacked(first, _covariates(own, level))
    table = pd.concat(tables, names=["correction", "row"]).reset_index()
    table = table.sort_values("row", kind="stable", ignore_index=True).drop(columns="row")
    return table[["term", *table.columns.drop("term")]]
