"""A response that is quadratic in the curve: it is regressed on scores and their products."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from pyfme._common import Array
from pyfme.constants import SPAN_POWERS
from pyfme.data.curve_set import by_name, only_curve
from pyfme.data.responses import Response, single_values
from pyfme.data.study import Study
from pyfme.measurement.scores import Scores
from pyfme.messages import Diagnostic, note, refusal
from pyfme.outcome.design import Design
from pyfme.outcome.families import Family, Gaussian
from pyfme.outcome.priors import Prior, span_shapes
from pyfme.outcome.solvers import Priors, Solution

# The quadratic term is fitted on at most this many leading components: 55 products.
_MOST_COMPONENTS = 10
# Prior variances of the quadratic term, relative to the linear one.
_SCALES = (0.003, 1.0, 30.0)
# Products of components with this share of the first's variance are all shrunk alike. Favouring
# the larger ones would bias the others by more than a confidence band allows for.
_CLEAR = 0.1


def _pairs(rank: int) -> tuple[Array, Array]:
    first, second = np.triu_indices(min(rank, _MOST_COMPONENTS))
    return first, second


def products(scores: Scores, rank: int) -> Array:
    """The expected products of the first `rank` scores, given what was observed."""
    first, second = _pairs(rank)
    calibration_variance = scores.by_subject(scores.uncertainty[:, first, second])
    return scores.values[:, first] * scores.values[:, second] + calibration_variance


def tested_products(scores: Scores) -> Array:
    """No more of them than the sample can tell apart."""
    most = max(1, int(np.sqrt(len(scores.values) / 3)))
    return products(scores, min(len(scores.eigenvalues), most))


def kernel_of(coefficients: Array) -> Array:
    """The symmetric matrices B, (…, r, r), for which ξ'Bξ has these coefficients on products."""
    rank = int(np.sqrt(2 * coefficients.shape[-1]))
    kernel = np.zeros((*coefficients.shape[:-1], rank, rank))
    kernel[(..., *_pairs(rank))] = coefficients / 2
    return kernel + kernel.swapaxes(-1, -2)


def rotated_products(coefficients: Array, rotation: Array) -> Array:
    """Those of the same quadratic form, for scores that are the present ones times `rotation`'."""
    kernel = kernel_of(coefficients)
    rotation, (first, second) = rotation[: len(kernel), : len(kernel)], _pairs(len(kernel))
    return (rotation @ kernel @ rotation.T)[first, second] * np.where(first == second, 1, 2)


class Quadratic(Gaussian):
    name, title = "quadratic", "Calibrated quadratic regression"

    def for_study(self, study: Study) -> tuple[Family, list[Diagnostic]]:
        if len(by_name(study.curves)) > 1:
            only_curve(study.curves, "CalibratedQuadraticRegression")
        if study.by is not None:
            raise refusal(
                "quadratic_by_not_built",
                "A quadratic model for each level is not built. Leave {option:by} out, or use "
                "{name:CalibratedRegression}.",
            )
        return self, []

    def tested_features(self, scores: Callable[[], Scores]) -> list[Array]:
        return [tested_products(scores())]

    def read(self, response: Response, classes: Array | None) -> tuple[Array, None]:
        return single_values(response, self.name), None

    def features(self, scores: Scores) -> Array:
        return np.hstack([scores.values, products(scores, len(scores.eigenvalues))])

    def priors(self, priors: list[Prior], eigenvalues: Array, in_span: bool) -> list[Prior]:
        if in_span:
            # Of the many places where a long spectrum could be cut, keep about five.
            cuts = span_shapes(eigenvalues).reshape(-1, len(SPAN_POWERS), len(eigenvalues))
            shapes = cuts[:: 1 + len(cuts) // 6].reshape(-1, len(eigenvalues))
            priors = [Prior(np.diag(np.sqrt(shape))) for shape in shapes]
            shapes = shapes / _CLEAR ** np.resize(SPAN_POWERS, len(shapes))[:, None]
        else:
            priors = [
                replace(each, root=each.root / np.linalg.norm(each.root, 2)) for each in priors
            ]
            shapes = np.tile(eigenvalues / (_CLEAR * eigenvalues[0]), (len(priors), 1))
        (first, second), capped = _pairs(len(eigenvalues)), np.minimum(shapes, 1)
        variances = capped[:, first] * capped[:, second] * np.where(first == second, 1, 2)
        return [
            replace(prior, root=block_diag(prior.root, np.diag(np.sqrt(scale * each))))
            for prior, each in zip(priors, variances / eigenvalues[0], strict=True)
            for scale in _SCALES
        ]

    def solve(self, scores: Scores, design: Design, priors: Priors) -> Solution:
        """Without priors, the paper's for Gaussian scores: cov(y, ξj ξk) / (2 λj λk)."""
        solution = super().solve(scores, design, priors)
        if priors is not None or not scores.eigenvalues.size:
            return solution
        if design.fixed.shape[1] > 1:
            raise refusal(
                "paper_quadratic_covariates",
                "The paper's quadratic estimator takes no covariates. Use "
                "{option:method='likelihood'}.",
            )
        level = np.average(design.outcome, 0, design.weights)
        divisor = (len(design) - 1) * design.mass / len(design)
        centred = scores.values - np.average(scores.values, 0, design.weights)
        # These are the paper's projections of the curves, each divided by its eigenvalue.
        projections = centred @ np.linalg.inv(design.weighted(centred).T @ centred / divisor)
        first, second = _pairs(len(scores.eigenvalues))
        squares = projections[:, first] * projections[:, second] / np.where(first == second, 2, 1)
        moments = np.hstack([projections, squares]).T @ design.weighted(design.outcome - level)
        effects = level - solution.overlap @ moments / divisor
        return replace(solution, coefficients=moments / divisor, effects=effects)

    def cautions(self, scores: Scores, design: Design) -> Iterator[Diagnostic]:
        if len(scores.eigenvalues) > _MOST_COMPONENTS:
            template = "The quadratic term uses only the first {count} components."
            yield note("quadratic_truncated", template, count=_MOST_COMPONENTS)
