"""The regression of a response on one account of the true curves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyfme._common import Array
from pyfme.measurement.scores import Scores
from pyfme.outcome.backfitting import CurvePriors
from pyfme.outcome.conditioning import Conditioning, condition, fit_conditioning
from pyfme.outcome.design import Design
from pyfme.outcome.families import Family, with_offset
from pyfme.outcome.joint import joined, places_of
from pyfme.outcome.levels import members, of_own_level
from pyfme.outcome.priors import Prior
from pyfme.outcome.solvers import Derivatives, Priors, Solution


@dataclass(frozen=True)
class Calibrator:
    """Calibrates on the covariates: all curves at once, or each level of `membership` by itself."""

    conditionings: tuple[Conditioning | None, ...]
    membership: Array | None = None

    @classmethod
    def of(
        cls, parts: Sequence[Scores], design: Design, membership: Array | None, as_published: bool
    ) -> "Calibrator":
        curve_of = [np.full(len(part.eigenvalues), place) for place, part in enumerate(parts)]
        if membership is None:
            whole = fit_conditioning(joined(parts), design, np.concatenate(curve_of), as_published)
            return cls((whole,))
        each = tuple(
            fit_conditioning(part.take(inside), design.take(inside), 0 * own, as_published)
            for part, own, inside in zip(
                parts, curve_of, members(design.fixed, membership), strict=True
            )
        )
        return cls(each, membership)

    def scores(self, parts: Sequence[Scores], fixed: Array) -> Scores:
        if self.membership is None:
            return condition(joined(parts), fixed, self.conditionings[0])
        each = [condition(x, fixed, own) for x, own in zip(parts, self.conditionings, strict=True)]
        return joined(of_own_level(each, fixed, self.membership))


@dataclass(frozen=True)
class Slope:
    """`coefficients`, (k + 1 + q, m), are those of k features, a constant and the covariates."""

    coefficients: Array
    calibrator: Calibrator

    def columns(self, family: Family, parts: Sequence[Scores], fixed: Array) -> tuple[Array, Array]:
        """What the coefficients multiply, and the calibration variance of the product."""
        scores = self.calibrator.scores(parts, fixed)
        variance = family.calibration_variance(scores, self.coefficients)
        return np.hstack([family.features(scores), fixed]), variance

    def derivatives(
        self, family: Family, design: Design, columns: Array, calibration_variance: Array
    ) -> Derivatives:
        """In the coefficients of `columns`; any beyond the slope's own are zero."""
        linear = columns[:, : len(self.coefficients)] @ self.coefficients
        linear = with_offset(linear, design.offset)
        return family.derivatives(columns, design, linear, calibration_variance)


def regress(
    family: Family,
    parts: Sequence[Scores],
    priors: Sequence[list[Prior]] | None,
    design: Design,
    membership: Array | None = None,
) -> tuple[Slope, Solution]:
    """Each curve has its scores in `parts`, and its `priors`; with none, this is the paper's."""
    calibrator = Calibrator.of(parts, design, membership, as_published=priors is None)
    scores = calibrator.scores(parts, design.fixed)
    joint: Priors = None
    if priors is not None:
        joint = priors[0] if len(parts) == 1 else CurvePriors(list(priors), places_of(parts))
    solution = family.solve(scores, design, joint)
    return Slope(np.vstack([solution.coefficients, solution.effects]), calibrator), solution


def influence(solution: Solution, rows: Array) -> tuple[Array, Array]:
    """Rows (n, K) in two: of the features given the fixed columns, and of the fixed columns."""
    own = rows[:, len(solution.coefficients) :]
    return rows[:, : len(solution.coefficients)] - own @ solution.overlap, own
