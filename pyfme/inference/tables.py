"""Estimates with their standard errors and limits."""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtr

from pyfme._common import Array, one_thread, require_memory
from pyfme.data.curve_set import SOLE
from pyfme.inference.deviations import deviations
from pyfme.outcome.coefficients import SCALARS
from pyfme.outcome.fit import Fit


def checked_level(level: Any) -> float:
    if not isinstance(level, Real) or not 0 < float(level) < 1:
        raise ValueError(f"level must lie between 0 and 1, such as 0.95; got {level!r}.")
    return float(level)


def estimate_of(fit: Fit, term: str, curve: str) -> Array:
    """(L_y, L), or (L, L) for the quadratic term."""
    if term == "coef":
        return fit.slopes[curve]
    terms = fit.estimates()
    if (term, curve) not in terms or term == SCALARS[0]:
        known = sorted({name for name, _ in terms} - {SCALARS[0]})
        raise ValueError(f"term must be one of {known} for this model, got {term!r}.")
    size = float(np.prod(terms[term, curve].shape, dtype=float))
    require_memory(2 * size, "The quadratic kernel", "Use a coarser grid.")
    return terms[term, curve].at()[0]


def _band(
    fit: Fit, level: float, simultaneous: bool, term: str, curve: str
) -> tuple[Array, Array, Array]:
    """The estimate, its standard error, and how far the band reaches on each side."""
    level, estimate, errors = checked_level(level), estimate_of(fit, term, curve), deviations(fit)
    with one_thread():
        error = errors.standard_error((term, curve))
        return estimate, error, error * errors.critical_value((term, curve), level, simultaneous)


def conf_band(
    fit: Fit, level: float, simultaneous: bool, term: str = "coef", curve: str | None = None
) -> tuple[Array, Array]:
    estimate, _, reach = _band(fit, level, simultaneous, term, fit.layout.name_of(curve))
    if term == "coef":
        estimate, reach = fit.shaped(estimate), fit.shaped(reach)
    return estimate - reach, estimate + reach


def slope_table(
    fit: Fit, level: float, simultaneous: bool, term: str = "coef", curve: str | None = None
) -> pd.DataFrame:
    """Of named curves, all are listed unless one is chosen, with their names first."""
    if curve is None and fit.layout.several:
        each = {name: slope_table(fit, level, simultaneous, term, name) for name in fit.slopes}
        return pd.concat(each, names=["curve"]).reset_index(level=0).reset_index(drop=True)
    curve = fit.layout.name_of(curve)
    grid, response = fit.layout.curves[curve].grid, fit.layout.response
    estimate, error, reach = _band(fit, level, simultaneous, term, curve)
    table = _tidy({"grid": np.tile(grid, len(estimate))}, estimate, error, reach)
    if term == "quadratic_coef":
        table.insert(0, "other_grid", np.repeat(grid, len(grid)))
    elif response is not None:
        table.insert(0, "response_grid", np.repeat(response.grid, len(grid)))
    return table


def coefficient_table(fit: Fit, level: float = 0.95) -> pd.DataFrame:
    shown = slice(0 if fit.family.has_intercept else 1, None)
    estimate, error = fit.scalars.T[shown], deviations(fit).standard_error(SCALARS).T[shown]
    terms = np.repeat(["intercept", *fit.coding.names][shown], estimate.shape[1])
    table = _tested(fit, terms, estimate, error, level)
    if fit.layout.response is not None:
        table.insert(1, "response_grid", np.tile(fit.layout.response.grid, len(estimate)))
    return table


def covariance(fit: Fit) -> pd.DataFrame:
    if fit.layout.response is not None:
        raise ValueError("For a curve response these terms are curves. See the coefficient table.")
    names, shown = ["intercept", *fit.coding.names], slice(1 - fit.family.has_intercept, None)
    errors = deviations(fit).of(SCALARS, np.eye(1), np.eye(len(names)))[:, shown]
    return pd.DataFrame(errors.T @ errors, names[shown], names[shown])


def ratio_table(fit: Fit, level: float) -> pd.DataFrame:
    """exp of each covariate's effect, and of that of raising a curve by one unit throughout."""
    terms, estimates = list(fit.coding.names), list(fit.scalars[0, 1:])
    errors = list(deviations(fit).standard_error(SCALARS)[0, 1:])
    for name, curves in fit.layout.curves.items():
        terms.append(f"{(curves.name or 'curve') if name == SOLE else name} + 1")
        estimates.append(fit.slopes[name][0] @ curves.weights)
        whole = deviations(fit).of(("coef", name), np.eye(1), curves.weights[:, None])
        errors.append(np.linalg.norm(whole))
    table = _tested(fit, np.array(terms), np.array(estimates), np.array(errors), level)
    with np.errstate(over="ignore"):
        table[["estimate", "lower", "upper"]] = np.exp(table[["estimate", "lower", "upper"]])
    return table.drop(columns="std_error")


def _tested(fit: Fit, terms: Array, estimate: Array, error: Array, level: float) -> pd.DataFrame:
    reach = error * deviations(fit).critical_value(SCALARS, checked_level(level), False)
    table = _tidy({"term": terms}, estimate, error, reach)
    ratio = (table["estimate"] / table["std_error"]).abs()
    return table.assign(p_value=2 * stdtr(deviations(fit).freedom, -ratio))


def _tidy(keys: dict[str, Array], estimate: Array, error: Array, reach: Array) -> pd.DataFrame:
    columns = {"estimate": estimate, "std_error": error}
    columns |= {"lower": estimate - reach, "upper": estimate + reach}
    return pd.DataFrame(keys | {name: values.ravel() for name, values in columns.items()})
