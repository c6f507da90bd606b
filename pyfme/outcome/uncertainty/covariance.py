"""The values that hold a fit's uncertainty.

A covariance is kept as a root: a stack of errors, each to be multiplied by its own standard
normal. The variance of any linear function of the estimates is the sum of its squares over the
stack, so no L × L matrix is ever formed.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from pyfme._common import Array, require_memory
from pyfme.outcome.coefficients import Surface, Term, Terms

PARTS = ("sampling", "measurement_model", "shrinkage", "model_choice", "unidentified_split")
_NUMBERS_AT_ONCE = 2**20


@dataclass(frozen=True)
class EstimateCovariance:
    """An `estimate` of all terms, and its error in five independent parts.

    Attributes
    ----------
    sampling
        From the noise of the response, by a cluster-robust sandwich.
    measurement_model
        From estimating the covariances of signal and error, by a jackknife.
    shrinkage
        The bias that the priors expect of shrinking, and that of smoothing over a jump.
    model_choice
        The spread of the estimates over the priors and the splits.
    unidentified_split
        From what one sample cannot tell of the error, however large it is. It has a stack for each
        curve, in order, and is in proportion to that curve's slope.
    """

    estimate: Terms
    sampling: tuple[Terms, ...]
    measurement_model: tuple[Terms, ...]
    shrinkage: tuple[Terms, ...]
    model_choice: tuple[Terms, ...]
    unidentified_split: tuple[Terms, ...]

    def stacks(self, term: Term, parts: tuple[str, ...] = PARTS) -> Iterator[Surface]:
        return (stack[term] for part in parts for stack in getattr(self, part) if term in stack)

    def standard_error(self, term: Term, parts: tuple[str, ...] = PARTS) -> Array:
        """At every entry of the term, from these `parts` alone."""
        shape = self.estimate[term].shape
        require_memory(6.0 * shape[0] * shape[1], "This confidence band", "Use a coarser grid.")
        total, step = np.zeros(shape), 1 + _NUMBERS_AT_ONCE // (shape[0] * shape[1])
        for stack in self.stacks(term, parts):
            for first in range(0, len(stack), step):
                part = stack.at(stack=slice(first, first + step))
                total += np.einsum("tij,tij->ij", part, part)
        return np.sqrt(total)

    def of(self, term: Term, before: Array, after: Array) -> Array:
        """(1 + t, a × b): the estimate, then the errors, of `before` @ the term @ `after`."""
        stacks = self.estimate[term], *self.stacks(term)
        found = np.concatenate([stack.between(before, after).at() for stack in stacks])
        return found.reshape(len(found), -1)


@dataclass(frozen=True)
class Uncertainty:
    """The covariance of the `reported` estimates, and that of the `debiased` slope of contrasts.

    `freedom` is the degrees of freedom of the slope's sampling error, and `scalar_freedom`,
    (1 + q,), those of the intercept and of each covariate.
    """

    reported: EstimateCovariance
    debiased: EstimateCovariance
    freedom: float
    scalar_freedom: Array


@dataclass(frozen=True)
class PredictionCovariance:
    """What intervals for new subjects need, none of which is about any one subject.

    `errors` has, for each submodel, a root (t, K, m) of its coefficients' covariance. `variance`,
    (L_y,), is that of the residuals, which have `freedom` degrees of freedom;
    `calibration_variance` is the part of it that measurement error makes, on average.
    """

    errors: tuple[Array, ...]
    variance: Array
    calibration_variance: float
    freedom: float


def root_of(covariance: Array) -> Array:
    """Rows whose squares add up to it, whatever the units of its columns."""
    scale = np.sqrt(np.maximum(covariance.diagonal(), np.finfo(float).tiny ** 0.5))
    factor, order, rank, _ = lapack.dpstrf(covariance / np.outer(scale, scale), tol=1e-10)
    return np.triu(factor)[: max(rank, 1), np.argsort(order)] * scale * (rank > 0)


def compressed(errors: Array) -> Array:
    """A stack (t, K, m) with the same covariance, and for a scalar response at most K rows."""
    if errors.shape[2] > 1 or len(errors) <= errors.shape[1]:
        return errors
    return root_of(errors[:, :, 0].T @ errors[:, :, 0])[:, :, None]
