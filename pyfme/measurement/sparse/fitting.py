"""Penalised likelihood for sparse curves, with the penalties chosen by their evidence.

The penalties are normal priors on the roughness of the mean, on the size and roughness of the
loadings, and on the roughness of the error's standard deviation. Each Newton step for the
parameters follows one of Fellner and Schall's updates of the penalties (Wood and Fasiolo, 2017).
The penalty on the loadings is a trace of ΘΘ', so components that the data do not need go to zero.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag

from pyfme._common import Array
from pyfme.measurement.constants import BAND_ODDS, LOG_PRECISION, ODDS_PRECISION, ROUGH_ODDS
from pyfme.measurement.sparse.batches import Batch
from pyfme.measurement.sparse.likelihood import derivatives, log_likelihood
from pyfme.measurement.sparse.model import (
    ORDER,
    SHAPES,
    SPREAD_SIZE,
    TAIL_SIZE,
    SparseModel,
    smooth_functions,
)

_MOST_STEPS = 100
_MOST_HALVINGS = 10
# A gain in log likelihood this small changes no estimate by more than a third of its error.
_SETTLED = 0.05
_FIRST_PENALTIES = (10.0, 10.0, 10.0, 100.0)
_PENALTY_RANGE = 1e-6, 1e8
# No penalty changes by more than this factor in one step.
_PENALTY_STRIDE = 10.0
# The prior precision of the mean.
_VAGUE = 1e-8
# The curvature of the penalty on the loadings never counts for less than this share of it.
_DAMPING = 0.5
# A component with fewer degrees of freedom than this is on its way to zero.
_SPENT = 0.5


@dataclass(frozen=True)
class Fitted:
    model: SparseModel
    penalties: Array
    evidence: float
    converged: bool


def best_fit(start: SparseModel, data: list[Batch], weights: Array) -> Fitted:
    """With white error and a smooth signal, unless the data call for more.

    A few points a subject hardly tell a rough signal from an error band, since both put a kink in
    the covariance. So the signal gets a rough tail only for what the band leaves unexplained.
    """
    first = np.array(_FIRST_PENALTIES)
    best = _fit(start, first, data, weights)
    if start.band is None:
        white = _fit(replace(start, band=0.0), first, data, weights)
        best = best if best.evidence > white.evidence + BAND_ODDS else white
    rough = _fit(best.model.roughened(), best.penalties, data, weights)
    if rough.evidence < best.evidence:
        return best
    if rough.model.band is not None or rough.evidence < best.evidence + ROUGH_ODDS:
        return rough
    # The band may have stood in for the rough tail.
    white = _fit(replace(rough.model, band=0.0), rough.penalties, data, weights)
    return rough if rough.evidence > white.evidence else white


def leaving_out(
    model: SparseModel, penalties: Array, data: list[Batch], weights: Array
) -> Callable[[Array], SparseModel]:
    """From some subjects to the fit without them, which is one Newton step from that on all."""
    whole, *second = derivatives(model, data, weights)
    inverse = np.linalg.inv(curvature(model, prior_precision(model, penalties), *second))

    def without(rows: Array) -> SparseModel:
        some = [x.take(kept) for x in data if (kept := np.isin(x.rows, rows)).any()]
        share = weights[rows].sum() / weights.sum()
        gradient = derivatives(model, some, weights)[0] - share * whole
        return model.moved(-inverse @ gradient / (1 - share))

    return without


def _fit(model: SparseModel, penalties: Array, data: list[Batch], weights: Array) -> Fitted:
    height = log_likelihood(model, data, weights)
    for _ in range(_MOST_STEPS):
        gradient, information, for_covariance = derivatives(model, data, weights)
        penalties, freedom = _updated(penalties, model, gradient, information)
        precision = prior_precision(model, penalties)
        gradient -= precision * model.vector
        step = np.linalg.solve(curvature(model, precision, information, for_covariance), gradient)
        before = height - precision @ model.vector**2 / 2
        evidence = before - np.linalg.slogdet(information / precision + np.eye(len(step)))[1] / 2
        # Logarithms and log odds move by at most 1, beyond which the quadratic is no guide.
        step /= max(1, np.abs(step[-len(model.others) :]).max())
        for share in 0.5 ** np.arange(_MOST_HALVINGS):
            trial = model.moved(share * step)
            height = log_likelihood(trial, data, weights)
            if (gain := height - precision @ trial.vector**2 / 2 - before) > 0:
                break
        if gain < _SETTLED:
            return Fitted(model, penalties, float(evidence), True)
        left, singular, _ = np.linalg.svd(trial.loadings, full_matrices=False)
        model = replace(trial, loadings=left * singular)
        if len(singular) > 1 and freedom[-1] < _SPENT:
            model = replace(model, loadings=model.loadings[:, :-1])
            height = log_likelihood(model, data, weights)
    return Fitted(model, penalties, float(evidence), False)


def _penalty_terms(model: SparseModel) -> Array:
    """What each penalty adds to the prior precision of each parameter."""
    size, rank = model.loadings.shape
    roughness = smooth_functions(size, ORDER, model.periodic)[1]
    of_spread = smooth_functions(SPREAD_SIZE, 1, model.periodic)[1]
    of_loadings = [np.ones(size * rank), np.repeat(roughness, rank)]
    return block_diag(
        roughness, of_loadings, np.pad(of_spread, (0, len(model.others) - SPREAD_SIZE))
    )


def prior_precision(model: SparseModel, penalties: Array) -> Array:
    precision = _VAGUE + penalties @ _penalty_terms(model)
    of_others = precision[-len(model.others) :]
    of_others[0] = of_others[TAIL_SIZE:] = LOG_PRECISION
    of_others[SHAPES] = ODDS_PRECISION
    return precision


def _updated(
    penalties: Array, model: SparseModel, gradient: Array, information: Array
) -> tuple[Array, Array]:
    """Better penalties, and the degrees of freedom of each component."""
    terms, precision = _penalty_terms(model), prior_precision(model, penalties)
    covariance = np.linalg.inv(information + np.diag(precision))
    freedom = np.clip(1 - precision * covariance.diagonal(), 0, 1)
    best = model.vector + covariance @ (gradient - precision * model.vector)
    factors = terms @ (freedom / precision) / np.maximum(terms @ best**2, np.finfo(float).tiny)
    factors = np.clip(factors, 1 / _PENALTY_STRIDE, _PENALTY_STRIDE)
    by_component = (
        freedom[len(model.mean) : -len(model.others)].reshape(model.loadings.shape).sum(axis=0)
    )
    return np.clip(penalties * factors, *_PENALTY_RANGE), by_component


def curvature(
    model: SparseModel, precision: Array, information: Array, for_covariance: Array
) -> Array:
    """Of the penalised likelihood, made positive definite.

    ΘΘ' is quadratic in Θ, which adds a term that the information lacks. Without it, a component
    that is going to zero would overshoot.
    """
    size, rank = model.loadings.shape
    own = slice(size, -len(model.others))
    root = np.sqrt(precision[own][::rank])
    values, vectors = np.linalg.eigh(np.eye(size) - 2 * for_covariance / np.outer(root, root))
    vectors *= root[:, None]
    bent = (vectors * (np.maximum(np.abs(values), _DAMPING) - 1)) @ vectors.T
    total = information + np.diag(precision)
    total[own, own] += np.kron(bent, np.eye(rank))
    return total
