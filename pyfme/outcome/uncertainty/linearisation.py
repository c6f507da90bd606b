"""How one submodel's estimates move with each source of error, to first order.

Let G be the information on the features given the fixed columns, and M the derivative of the
shrunk estimate b̂. A change u in the features' score and a direct error e move the estimates by

    δb̂ = e + M u,      δb̃ = (I − M₂ G) δb̂ + M₂ u,

where b̃ = b̂ + M₂ (score at b̂) is the debiased slope, and M₂ the gain of a wide reference prior.
The fixed effects follow b̂; the orthogonal ones of `orthogonal.py` follow b̃. A change Δη in the
linear predictor, as from another calibration, changes the score by the information times Δη.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag

from pyfme._common import Array
from pyfme.measurement.scores import Scores
from pyfme.outcome.design import Design
from pyfme.outcome.model import Model
from pyfme.outcome.orthogonal import of_covariates, removed
from pyfme.outcome.regression import influence
from pyfme.outcome.submodels import Submodel
from pyfme.outcome.uncertainty.covariance import root_of
from pyfme.outcome.uncertainty.sandwich import Sandwich
from pyfme.sampling.design import adder, random_groups

# The components of a response curve are linked through this many groups of units, and have this
# many random draws of their priors' errors.
RESPONSE_GROUPS, _RESPONSE_DRAWS = 199, 100
# The feedback of the calibration variance multiplies an error by at most the inverse of this.
_LEAST_DAMPING = 0.25


@dataclass(frozen=True)
class Errors:
    """Stacks (t, K, m), as those of the reported coefficients and with the debiased slope."""

    reported: Array
    debiased: Array


def _times(matrix: Array, stack: Array) -> Array:
    """`matrix @ stack` as one product, where NumPy would make one for each of the stack's rows."""
    return np.tensordot(stack, matrix, (1, 1)).swapaxes(1, 2)


class Linearisation:
    """With `measured` coordinates, the covariates' effects are the orthogonal ones."""

    def __init__(
        self,
        model: Model,
        design: Design,
        submodel: Submodel,
        parts: list[Scores],
        measured: list[Array | None] | None = None,
    ) -> None:
        self.model, self.design, self.submodel, self.parts = model, design, submodel, parts
        self.solution = submodel.solved(model, parts, design)
        self.columns, self.variance = submodel.slope.columns(model.family, parts, design.fixed)
        self.size = len(self.solution.coefficients)
        self.features = self.columns[:, : self.size]
        self.debiased_slope = submodel.slope.coefficients[: self.size] + self.solution.debiasing
        self.at = submodel.slope.derivatives(model.family, design, self.columns, self.variance)
        # A response curve's components are estimates too. The large ones pick up the sampling
        # error of the small, however much those are shrunk, so all get the largest gain.
        posterior = self.solution.posterior
        column = int(np.argmax(posterior.freedom))
        self.gain, self.sensitivity = posterior.gain(column), posterior.sensitivity(column)
        # For a known bias of the measurement model: see `jackknife.correction`.
        self.correction: Array | None = None
        self.removed = None
        if measured is not None:
            self.removed = removed(model, submodel.choice, measured, self.features, design.fixed)

    @cached_property
    def sandwich(self) -> Sandwich:
        rows = np.hstack(influence(self.solution, self.at.information_rows))
        return Sandwich(rows, block_diag(self.gain, self.solution.inverse), self.design.sampling)

    def corrected(self, debiased: Array) -> Array:
        """A debiased slope or a stack of its errors, (…, k, m), with the `correction` added."""
        return debiased if self.correction is None else debiased + self.correction @ debiased

    def _plain(self, scores: Array, direct: Array | float = 0) -> Array:
        shrunk = direct + _times(self.sensitivity, scores[:, : self.size])
        effects = self.solution.inverse @ scores[:, self.size :] - self.solution.overlap @ shrunk
        return np.concatenate([shrunk, effects], axis=1)

    @cached_property
    def _feedback(self) -> tuple[Array, Array] | None:
        """The calibration variance grows with the slope, and may move the score in its turn.

        This gives that change of the score, with all its echoes, and the variance's gradient.
        """
        slope, design = self.submodel.slope, self.design
        scores = slope.calibrator.scores(self.parts, design.fixed)
        if not (
            found := self.model.family.calibration_feedback(scores, design, slope.coefficients)
        ):
            return None
        pull, gradient = np.hstack(influence(self.solution, found[0][None]))[:, :, None], found[1]
        echo = gradient @ self._plain(pull)[0, :, 0]
        return pull / max(1 - echo, _LEAST_DAMPING), gradient[:, None]

    def moved(self, scores: Array, direct: Array | float = 0, shift: Array | float = 0) -> Errors:
        """From changes (t, K, m) in the scores, as `influence` parts them; a `direct` error of the
        slope; and a `shift` of the orthogonal effects."""
        solution = self.solution
        if self._feedback is not None:
            pull, gradient = self._feedback
            scores = scores + pull * np.sum(
                gradient * self._plain(scores, direct), 1, keepdims=True
            )
        score, own = scores[:, : self.size], solution.inverse @ scores[:, self.size :]
        shrunk = direct + _times(self.sensitivity, score)
        debiased = shrunk + _times(solution.reference_gain, score - _times(solution.gram, shrunk))
        effects = own - solution.overlap @ shrunk
        if self.removed is not None:
            overlap = solution.overlap + self.design.on_fixed(self.removed)
            effects += of_covariates(own - overlap @ debiased + shift - effects)
        return Errors(
            *(
                np.concatenate([slope, effects], axis=1)
                for slope in (shrunk, self.corrected(debiased))
            )
        )

    def sampling(self) -> Errors:
        """A row for each unit, or for each group of units."""
        design, sampling, stacks = self.design, self.design.sampling, []
        rows, residuals = np.hstack(influence(self.solution, self.at.rows)), self.at.residual
        # The regression of W − D on the covariates is an estimate too.
        left = np.zeros((len(design), residuals.shape[1]))
        if self.removed is not None:
            left = design.residuals(self.removed @ self.debiased_slope)
        for residual, error in zip(residuals.T, left.T, strict=True):
            totals = self.sandwich.adjusted(rows * residual[:, None])
            totals = np.hstack([totals, sampling.totals(-design.projector.T * error[:, None])])
            if sampling.strata is not None:
                totals = sampling.deviations(totals)
            if residuals.shape[1] > 1 and len(totals) > RESPONSE_GROUPS:
                groups = random_groups(len(totals), RESPONSE_GROUPS)
                totals = adder(groups, RESPONSE_GROUPS) @ totals
            stacks.append(totals)
        stack, width = np.stack(stacks, axis=2), rows.shape[1]
        return self.moved(stack[:, :width], shift=stack[:, width:])

    def shrinkage(self, random: np.random.Generator) -> Errors:
        return self._direct(self.solution.posterior.bias(), random)

    def prior_choice(self, random: np.random.Generator) -> Errors:
        return self._direct(self.solution.posterior.spread(), random)

    def _direct(self, covariances: Array, random: np.random.Generator) -> Errors:
        """From the covariance of each column of the slope, (m, k, k)."""
        if len(covariances) == 1:
            errors = root_of(covariances[0])[:, :, None]
        else:
            sizes, axes = np.linalg.eigh(covariances)
            # The symmetric root, which does not depend on the signs or order of the eigenvectors.
            roots = (axes * np.sqrt(np.maximum(sizes, 0))[:, None, :]) @ axes.swapaxes(1, 2)
            normals = random.standard_normal((*sizes.shape, _RESPONSE_DRAWS))
            errors = (roots @ normals).transpose(2, 1, 0) / np.sqrt(_RESPONSE_DRAWS)
        return self.moved(np.zeros((len(errors), self.columns.shape[1], len(covariances))), errors)

    def score_change(self, changes: Array) -> Array:
        """(K, c): how the scores move if the true linear predictor gains each of (n, c)."""
        family, width = self.model.family, self.columns.shape[1]
        if family.additive:
            crossed = self.design.weighted(self.columns).T @ changes
        else:
            wider = np.hstack([self.columns, changes])
            at = self.submodel.slope.derivatives(family, self.design, wider, self.variance)
            crossed = at.information[:width, width:]
        return np.hstack(influence(self.solution, crossed.T)).T
