"""Wald's tests, on the covariance that contrasts use, so that they allow for the calibration.

A hypothesis about a slope is tested by its contrasts along the first 1, 2 and 4 components of the
signal, and the three tests are combined. With q contrasts θ of covariance V on ν degrees of
freedom, θ'V⁻¹θ (ν − q + 1) / (νq) is referred to F(q, ν − q + 1), after Hotelling.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import fdtrc

from pyfme._common import Array
from pyfme.inference.tables import scalar_errors
from pyfme.messages import Listing, refusal
from pyfme.outcome.coefficients import SCALARS
from pyfme.outcome.fit import Fit
from pyfme.sampling.mean_zero import HypothesisTest, combined

_COMPONENTS = (1, 2, 4)
_RESPONSE_COMPONENTS = 4


def terms_test(fit: Fit, names: Sequence[str]) -> HypothesisTest:
    """That none of these curves and covariates has an effect, given the rest."""
    coded, names = fit.coding.places, list(dict.fromkeys(names))
    if not names or not set(names) <= {*coded, *fit.slopes}:
        raise refusal(
            "unknown_terms",
            "Name one or more of this fit's curves and covariates, {known:20}; got {given}.",
            known=Listing([*(name for name in fit.slopes if name), *coded]),
            given=Listing(names),
        )
    curves = [name for name in names if name in fit.slopes]
    places = 1 + np.array([i for name in names if name not in curves for i in coded[name]], int)
    what = " and ".join(name or "The curve" for name in names)
    hypothesis = f"{what} {'has' if len(names) == 1 else 'have'} no effect, given the rest"
    if fit.infinite is not None and fit.infinite[places].any():
        return HypothesisTest(hypothesis, np.nan, float(len(places)), np.nan)
    # A curve without effect has no error from its split.
    covariance, splits = fit.uncertainty.debiased, fit.uncertainty.debiased.unidentified_split
    kept = tuple(x for name, x in zip(fit.slopes, splits, strict=False) if name not in curves)
    covariance, before = replace(covariance, unidentified_split=kept), _response_components(fit)
    scalars = covariance.of(SCALARS, before, np.eye(fit.scalars.shape[1])[:, places])
    scalars[0] = (before @ fit.scalars[:, places]).ravel()
    freedom = scalar_errors(fit)[1][places].mean(axis=1).min(initial=np.inf)
    if not curves:
        return _wald(hypothesis, scalars, freedom)

    def contrasts(count: int) -> Array:
        signals = (fit.model.signals[name] for name in curves)
        along = ((x.eigenfunctions[:count] * x.grid.weights).T for x in signals)
        each = (
            covariance.of(("gradient", k), before, x) for k, x in zip(curves, along, strict=True)
        )
        return np.hstack([scalars, *each])

    return _adaptive(hypothesis, contrasts, min(freedom, fit.uncertainty.freedom))


def equal_slopes_test(fit: Fit) -> HypothesisTest:
    if not fit.layout.of_levels:
        raise refusal(
            "no_levels",
            "This fit has one slope for all subjects. Fit with {option:by} to compare groups.",
        )
    signals, before = list(fit.model.signals.values()), _response_components(fit)
    root = np.sqrt(signals[0].grid.weights)
    loadings = np.vstack([np.sqrt(x.eigenvalues)[:, None] * x.eigenfunctions for x in signals])
    # The components of all levels together, as far as each level has as many.
    pooled = np.linalg.svd(loadings * root, full_matrices=False)[2][: min(x.rank for x in signals)]

    def differences(count: int) -> Array:
        along = (pooled[:count] * root).T
        first, *others = (
            fit.uncertainty.debiased.of(("gradient", x), before, along) for x in fit.slopes
        )
        return np.hstack([each - first for each in others])

    return _adaptive("The slope is the same in every group", differences, fit.uncertainty.freedom)


def constant_slope_test(fit: Fit, curve: str | None = None) -> HypothesisTest:
    """That changes of the curve which keep its average have no effect; with levels, in any."""
    names = (
        list(fit.slopes) if curve is None and fit.layout.of_levels else [fit.layout.name_of(curve)]
    )
    along = {name: _keeping_the_average(fit, name) for name in names}
    before = _response_components(fit)

    def contrasts(count: int) -> Array:
        covariance = fit.uncertainty.debiased
        return np.hstack(
            [covariance.of(("gradient", k), before, x[:, :count]) for k, x in along.items()]
        )

    subject = f"The slope of {names[0]}" if len(names) == 1 and names[0] else "The slope"
    return _adaptive(f"{subject} is constant", contrasts, fit.uncertainty.freedom)


def _keeping_the_average(fit: Fit, name: str) -> Array:
    """(L, k): the principal components of the true curves given their average, weighted."""
    signal = fit.model.signals[name]
    loadings, weights = (
        np.sqrt(signal.eigenvalues)[:, None] * signal.eigenfunctions,
        signal.grid.weights,
    )
    average = loadings @ weights
    if average @ average > 1e-12 * signal.eigenvalues[0] * signal.grid.length:
        loadings = loadings - np.outer(average, average @ loadings) / (average @ average)
    _, sizes, axes = np.linalg.svd(loadings * np.sqrt(weights), full_matrices=False)
    if not (kept := sizes**2 > 1e-10 * signal.eigenvalues[0]).any():
        raise refusal(
            "shape_not_testable",
            "The true curves have a single component, so their average fixes them, and the data "
            "cannot say whether anything else matters. With a larger {option:rank} they may.",
        )
    return (axes[kept] * np.sqrt(weights)).T


def _response_components(fit: Fit) -> Array:
    return np.linalg.pinv(fit.origin.response_columns)[:_RESPONSE_COMPONENTS]


def _adaptive(hypothesis: str, contrasts: Callable[[int], Array], freedom: float) -> HypothesisTest:
    tables = {table.shape[1]: table for table in map(contrasts, _COMPONENTS)}
    return combined([_wald(hypothesis, table, freedom) for table in tables.values()])


def _wald(hypothesis: str, table: Array, freedom: float) -> HypothesisTest:
    """`table` has the estimates in its first row, and a root of their covariance below."""
    table = table / np.maximum(np.linalg.norm(table[1:], axis=0), np.finfo(float).tiny ** 0.25)
    weights, _, count, _ = np.linalg.lstsq(table[1:].T @ table[1:], table[0], rcond=1e-10)
    statistic, count = float(table[0] @ weights), max(count, 1)
    left = max(freedom - count + 1, 1)
    p_value = float(fdtrc(count, left, statistic * left / (freedom * count)))
    return HypothesisTest(hypothesis, statistic, float(count), p_value)
