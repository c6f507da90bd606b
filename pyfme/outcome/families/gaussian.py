"""A number or a curve that is its mean plus noise."""

import numpy as np

from pyfme._common import Array
from pyfme.data import responses
from pyfme.data.responses import Response
from pyfme.measurement.scores import Scores
from pyfme.outcome.design import Design
from pyfme.outcome.families.base import Family, of_independent_rows
from pyfme.outcome.solvers import Derivatives, Priors, Solution, least_squares


class Gaussian(Family):
    name, title = "linear", "Calibrated regression"
    additive = True

    def read(self, response: Response, classes: Array | None) -> tuple[Array, None]:
        return responses.response_values(response), None

    def derivatives(
        self, columns: Array, design: Design, linear: Array, calibration_variance: Array
    ) -> Derivatives:
        residual, ones = design.outcome - linear, np.ones((len(design), 1))
        return of_independent_rows(columns, design, -(residual**2) / 2, residual, ones)

    def solve(self, scores: Scores, design: Design, priors: Priors) -> Solution:
        return least_squares(self.features(scores), design, priors)

    def squared_residuals(
        self, design: Design, linear: Array, calibration_variance: Array
    ) -> Array:
        squares = np.sum((design.outcome - linear) ** 2, axis=1)
        usual = squares.mean() + np.finfo(float).tiny
        return squares / (usual + np.maximum(calibration_variance - calibration_variance.mean(), 0))
