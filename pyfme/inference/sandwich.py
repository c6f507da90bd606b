"""The error of one submodel's coefficients, as draws whose squares add up to its covariance.

It has three independent parts: the sampling error of the shrunk estimate, by a cluster-robust
sandwich; the bias that the prior expects of shrinking; and the doubt about the prior.
"""

import numpy as np
from scipy.linalg import lapack

from pyfme._common import Array, one_thread
from pyfme.outcome.design import Design
from pyfme.outcome.fit import Fit, Forecast
from pyfme.outcome.fitting import of_rows
from pyfme.outcome.regression import influence, regress, summed
from pyfme.outcome.solvers import Derivatives, Solution

BIAS_DRAWS = 100
# The errors of a response curve's components are linked through this many groups of subjects.
_GROUPS = 199


def forecast(fit: Fit) -> Forecast:
    if fit.forecast is not None:
        return fit.forecast
    if "forecast" not in fit.cache:
        fit.cache["forecast"] = _forecast(fit)
    return fit.cache["forecast"]


def _forecast(fit: Fit) -> Forecast:
    design, model, errors = fit.fitted_design(), fit.model, []
    scorer, solutions = of_rows(model.slope_scorer(), design.rows), fit.cache.get("solutions")
    residual, calibration_variance, parameters = np.zeros(1), 0.0, np.zeros(1)
    with one_thread():
        for place, submodel in enumerate(fit.submodels):
            parts = scorer(submodel.choice)
            if solutions is None:
                priors = model.priors(submodel.choice, parts, model.functions(submodel.choice), {})
                solution = regress(fit.family, parts, priors, design)[1]
            else:
                solution = solutions[place]
            columns, own = submodel.slope.columns(fit.family, parts, design.fixed)
            at = submodel.slope.derivatives(fit.family, design, columns, own)
            errors.append(_errors(solution, at, design, fit.seed))
            weight = submodel.prediction_weight
            residual = residual + weight * at.residual
            calibration_variance += weight * float(np.average(own, weights=design.weights))
            parameters = parameters + weight * (solution.posterior.freedom + design.fixed.shape[1])
    weights = np.ones(len(design)) if design.weights is None else design.weights
    residual = residual / weights[:, None] / np.sqrt(_share_left(len(design), parameters))
    variance = np.average((residual @ fit.origin.response_functions) ** 2, 0, weights)
    count = design.units.max() + 1
    freedom = min(count * _share_left(count, parameters[0]), count - 1)
    if len(parameters) > 1:
        freedom = min(freedom, _GROUPS - 1)
    return Forecast(tuple(errors), variance, calibration_variance, float(max(freedom, 1)))


def _share_left(count: int, parameters: Array) -> Array:
    """Of the residuals' variance. With few clusters, most parameters are fitted within them."""
    return np.maximum(1 - parameters / count, 0.25)


def _errors(solution: Solution, at: Derivatives, design: Design, seed: int) -> Array:
    """(t, K, m)."""
    posterior, (rows, own) = solution.posterior, influence(solution, at)
    units, columns = design.units, at.residual.shape[1]
    left = _share_left(units.max() + 1, posterior.freedom + design.fixed.shape[1])
    terms, k, sampling = np.hstack([rows, own]), rows.shape[1], []
    # A response curve's components are estimates too. The large ones pick up the sampling error of
    # the small, however much those are shrunk, so all get the gain of the least shrunk.
    gain = posterior.gain()[np.argmax(posterior.freedom)]
    for column in range(columns):
        groups = summed(
            terms * at.residual[:, column, None], units % _GROUPS if columns > 1 else units
        )
        if columns == 1 and len(groups) > groups.shape[1]:
            groups = _root(groups.T @ groups)
        each = with_effects(groups[:, :k] @ gain, solution)
        each[:, k:] += groups[:, k:] @ solution.inverse
        sampling.append(each / np.sqrt(left[column]))
    covariance = posterior.bias() + posterior.doubt()
    prior = _root(covariance[0])[:, :, None] if columns == 1 else draws(covariance, seed)
    prior = with_effects(prior.swapaxes(1, 2), solution).swapaxes(1, 2)
    return np.concatenate([np.stack(sampling, axis=2), prior])


def with_effects(change: Array, solution: Solution) -> Array:
    """A change in the coefficients, (…, k), beside the one that it brings to the fixed effects."""
    return np.concatenate([change, -change @ solution.overlap.T], axis=-1)


def _root(covariance: Array) -> Array:
    """Rows whose squares add up to it, whatever the units of its columns."""
    scale = np.sqrt(np.maximum(covariance.diagonal(), np.finfo(float).tiny ** 0.5))
    factor, order, rank, _ = lapack.dpstrf(covariance / np.outer(scale, scale), tol=1e-10)
    return np.triu(factor)[:rank, np.argsort(order)] * scale


def draws(covariances: Array, seed: int) -> Array:
    """(BIAS_DRAWS, k, m), from (m, k, k), scaled so that their squares add up to about those."""
    sizes, axes = np.linalg.eigh(covariances)
    # The symmetric root, which does not depend on the signs or order of the eigenvectors.
    roots = (axes * np.sqrt(np.maximum(sizes, 0))[:, None, :]) @ axes.swapaxes(1, 2)
    normals = np.random.default_rng(seed).standard_normal((*sizes.shape, BIAS_DRAWS))
    return (roots @ normals).transpose(2, 1, 0) / np.sqrt(BIAS_DRAWS)
