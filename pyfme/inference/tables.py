"""The slope with its confidence band, and the covariates' effects with their limits."""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array, one_thread, require_memory
from pyfme.inference import critical
from pyfme.outcome.coefficients import SCALARS, Term
from pyfme.outcome.fit import Fit

# A band's critical value is found on about this many points: slopes are smooth.
_BAND_POINTS = 1024


def checked_level(level: Any) -> float:
    if not isinstance(level, Real) or not 0 < float(level) < 1:
        raise ValueError(f"level must lie between 0 and 1, such as 0.95; got {level!r}.")
    return float(level)


def estimate_of(fit: Fit, term: str, curve: str) -> Array:
    """(L_y, L), or (L, L) for the quadratic term."""
    if term == "coef":
        return fit.slopes[curve]
    terms = fit.estimates()
    known = [name for name in ("coef", "quadratic_coef") if (name, curve) in terms]
    if term not in known:
        raise ValueError(f"term must be one of {known} for this model, got {term!r}.")
    size = float(np.prod(terms[term, curve].shape, dtype=float))
    require_memory(2 * size, "The quadratic kernel", "Use a coarser grid.")
    return terms[term, curve].at()[0]


def _band(
    fit: Fit, level: float, simultaneous: bool, term: str, curve: str
) -> tuple[Array, Array, Array]:
    """The estimate, its standard error, and how far the band reaches on each side."""
    level, estimate = checked_level(level), estimate_of(fit, term, curve)
    with one_thread():
        error = fit.uncertainty.reported.standard_error((term, curve))
        if simultaneous:
            return estimate, error, error * _critical_value(fit, (term, curve), level)
    return estimate, error, error * critical.pointwise(fit.uncertainty.freedom, level)


def _critical_value(fit: Fit, term: Term, level: float) -> float:
    covariance, freedom = fit.uncertainty.reported, fit.uncertainty.freedom
    rows, columns = covariance.estimate[term].shape
    n_rows = min(rows, int(np.sqrt(_BAND_POINTS)))
    place = _spread(rows, n_rows), _spread(columns, min(columns, _BAND_POINTS // n_rows))
    errors = np.concatenate([stack.at(*place) for stack in covariance.stacks(term)])
    largest = critical.largest_ratios(errors.reshape(len(errors), -1), freedom, fit.seed)
    return critical.simultaneous(largest, freedom, level)


def _spread(size: int, count: int) -> Array:
    return np.linspace(0, size - 1, count).round().astype(int)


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
    """Of named curves or levels, all are listed unless one is chosen, with their names first."""
    if curve is None and fit.layout.several:
        return listed(fit, {x: slope_table(fit, level, simultaneous, term, x) for x in fit.slopes})
    curve = fit.layout.name_of(curve)
    grid, response = fit.layout.curves[curve].grid, fit.layout.response
    estimate, error, reach = _band(fit, level, simultaneous, term, curve)
    table = tidy({"grid": np.tile(grid, len(estimate))}, estimate, error, reach)
    if term == "quadratic_coef":
        table.insert(0, "other_grid", np.repeat(grid, len(grid)))
    elif response is not None:
        table.insert(0, "response_grid", np.repeat(response.grid, len(grid)))
    return table


def listed(fit: Fit, tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """One after the other, with a first column of the curve's name or the level's."""
    column = "group" if fit.layout.of_levels else "curve"
    return pd.concat(tables, names=[column]).reset_index(level=0).reset_index(drop=True)


def slope_covariance(fit: Fit, curve: str | None = None) -> Array:
    """(L, L); for a response curve, one such matrix for each of its points."""
    curve = fit.layout.name_of(curve)
    (rows, size), remedy = fit.slopes[curve].shape, "Use contrast, or a coarser grid."
    require_memory(2.0 * rows * size**2, "The slope's covariance", remedy)
    found, stacks = (
        np.zeros((rows, size, size)),
        [*fit.uncertainty.reported.stacks(("coef", curve))],
    )
    for row in range(rows):
        errors = np.concatenate([stack.at(np.array([row]))[:, 0] for stack in stacks])
        found[row] = errors.T @ errors
    return fit.shaped(found)


def scalar_errors(fit: Fit) -> tuple[Array, Array]:
    """(1 + q, L_y) standard errors of the intercept and the covariates, and degrees of freedom."""
    covariance, tiny = fit.uncertainty.reported, np.finfo(float).tiny
    error, sampled = covariance.standard_error(SCALARS).T, ("sampling", "measurement_model")
    # Only the sampled parts are noisy estimates (Welch and Satterthwaite).
    share = (covariance.standard_error(SCALARS, sampled).T / np.maximum(error, tiny)) ** 2
    freedom = fit.uncertainty.scalar_freedom[:, None] / np.maximum(share, 1e-3) ** 2
    if fit.infinite is not None:
        error = np.where(fit.infinite[:, None], np.inf, error)
    return error, freedom


def coefficient_table(fit: Fit, level: float = 0.95) -> pd.DataFrame:
    shown = slice(0 if fit.family.has_intercept else 1, None)
    estimate, error, freedom = (x[shown] for x in (fit.scalars.T, *scalar_errors(fit)))
    terms = np.repeat(["intercept", *fit.coding.names][shown], estimate.shape[1])
    table = tested({"term": terms}, estimate, error, freedom, level)
    if fit.layout.response is not None:
        table.insert(1, "response_grid", np.tile(fit.layout.response.grid, len(estimate)))
    return table


def covariance(fit: Fit) -> pd.DataFrame:
    if fit.layout.response is not None:
        raise ValueError("For a curve response these terms are curves. See the coefficient table.")
    names, shown = ["intercept", *fit.coding.names], slice(1 - fit.family.has_intercept, None)
    errors = fit.uncertainty.reported.of(SCALARS, np.eye(1), np.eye(len(names)))[1:]
    found = errors.T @ errors
    if fit.infinite is not None:
        found[fit.infinite, fit.infinite] = np.inf
    return pd.DataFrame(found[shown, shown], names[shown], names[shown])


def tested(
    keys: dict[str, Any], estimate: Array, error: Array, freedom: Array | float, level: float
) -> pd.DataFrame:
    table = tidy(keys, estimate, error, error * critical.pointwise(freedom, checked_level(level)))
    with np.errstate(divide="ignore", invalid="ignore"):
        p_value = critical.p_values(estimate / error, freedom)
    return table.assign(p_value=np.where(np.isinf(error), np.nan, p_value).ravel())


def tidy(keys: dict[str, Any], estimate: Array, error: Array, reach: Array) -> pd.DataFrame:
    columns = {"estimate": estimate, "std_error": error}
    columns |= {"lower": estimate - reach, "upper": estimate + reach}
    return pd.DataFrame(keys | {name: values.ravel() for name, values in columns.items()})


def with_ratios(fit: Fit, table: pd.DataFrame) -> pd.DataFrame:
    """For a model on a logarithmic scale, the odds, rate or hazard ratio and its limits."""
    if fit.family.additive:
        return table
    with np.errstate(over="ignore"):
        ratios = np.exp(table[["estimate", "lower", "upper"]].to_numpy(float)).T
    return table.assign(ratio=ratios[0], ratio_lower=ratios[1], ratio_upper=ratios[2])
