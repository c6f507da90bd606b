"""The regression of a response on one account of the true curves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyfme._common import Array
from pyfme.measurement.scores import Scores
from pyfme.outcome.conditioning import Conditioning, condition, fit_conditioning
from pyfme.outcome.design import Design
from pyfme.outcome.families import Family, with_offset
from pyfme.outcome.joint import joined, joint_priors
from pyfme.outcome.priors import Prior
from pyfme.outcome.solvers import Derivatives, Solution


@dataclass(frozen=True)
class Slope:
    """`coefficients`, (k + 1 + q, m), are those of k features, a constant and the covariates."""

    coefficients: Array
    conditioning: Conditioning | None

    def columns(self, family: Family, parts: Sequence[Scores], fixed: Array) -> tuple[Array, Array]:
        """What the coefficients multiply, and the variance that stays unknown of the product."""
        scores = condition(joined(parts), fixed, self.conditioning)
        return np.hstack([family.features(scores), fixed]), family.calibration_variance(
            scores, self.coefficients
        )

    def derivatives(
        self, family: Family, design: Design, columns: Array, calibration_variance: Array
    ) -> Derivatives:
        linear = with_offset(columns @ self.coefficients, design.offset)
        return family.derivatives(columns, design, linear, calibration_variance)


def regress(
    family: Family,
    parts: Sequence[Scores],
    priors: Sequence[list[Prior]] | None,
    design: Design,
    calibrating: Array | None = None,
) -> tuple[Slope, Solution]:
    """Each curve has its scores in `parts`, and its `priors`; with none, this is the paper's.

    The curves are calibrated on the covariates in the rows that `calibrating` marks, or in all.
    """
    scores = joined(parts)
    curve_of = np.repeat(np.arange(len(parts)), [len(part.eigenvalues) for part in parts])
    used = scores, design
    if calibrating is not None:
        used = scores.take(calibrating), design.take(calibrating)
    conditioning = fit_conditioning(*used, curve_of, as_published=priors is None)
    scores = condition(scores, design.fixed, conditioning)
    solution = family.solve(scores, design, None if priors is None else joint_priors(priors, parts))
    return Slope(np.vstack([solution.coefficients, solution.effects]), conditioning), solution


def influence(solution: Solution, at: Derivatives) -> tuple[Array, Array]:
    """The rows of the gradient: of the features given the fixed columns, and of those."""
    own = at.rows[:, len(solution.coefficients) :]
    return at.rows[:, : len(solution.coefficients)] - own @ solution.overlap, own


def summed(terms: Array, units: Array) -> Array:
    """The rows of `terms` added up by their `units`, which count from 0."""
    if units.max() + 1 == len(units):
        return terms
    order = np.argsort(units, kind="stable")
    return np.add.reduceat(terms[order], np.searchsorted(units[order], np.arange(units.max() + 1)))
