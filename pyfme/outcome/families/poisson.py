"""Counts: the Poisson model."""

from collections.abc import Iterator

import numpy as np
from scipy.special import xlogy

from pyfme._common import Array
from pyfme.data import responses
from pyfme.data.responses import Response
from pyfme.measurement.scores import Scores
from pyfme.messages import Diagnostic
from pyfme.outcome.design import Design
from pyfme.outcome.families.base import Family, few_events, of_independent_rows
from pyfme.outcome.solvers import Derivatives


def _poisson_deviances(counts: Array, mean: Array) -> Array:
    return 2 * (xlogy(counts, counts) - xlogy(counts, mean) - counts + mean)


class Poisson(Family):
    """Given the data, the true linear predictor is normal, so the mean gains exp(variance / 2)."""

    name, title, scale = "poisson", "Calibrated Poisson regression", "log rate"
    score_name, takes_exposure = "D²", True

    def read(self, response: Response, classes: Array | None) -> tuple[Array, None]:
        return responses.count_values(response), None

    def expected(self, linear: Array, calibration_variance: Array) -> Array:
        return np.exp(linear + calibration_variance[:, None] / 2)

    def dispersion(self, observed: float) -> float:
        return observed

    def level(self, design: Design) -> float:
        exposure = 1.0 if design.offset is None else np.exp(design.offset).mean()
        return float(np.log(max(design.outcome.mean(), 1 / len(design)) / exposure))

    def derivatives(
        self, columns: Array, design: Design, linear: Array, calibration_variance: Array
    ) -> Derivatives:
        mean, counts = self.expected(linear, calibration_variance), design.outcome
        return of_independent_rows(columns, design, xlogy(counts, mean) - mean, counts - mean, mean)

    def rising_rows(self, design: Design) -> Array:
        """A rate may fall where the count is 0, and must stay elsewhere."""
        return np.vstack([-design.fixed, design.fixed[design.outcome[:, 0] > 0]])

    def score(
        self, observed: Array, expected: Array, weights: Array | None, quadrature: Array | None
    ) -> float:
        """The share of the deviance that is explained."""
        total, left = (
            float(np.average(_poisson_deviances(observed, mean), weights=weights))
            for mean in (np.average(observed, weights=weights), expected)
        )
        return 1 - left / total if total else np.nan

    def squared_residuals(
        self, design: Design, linear: Array, calibration_variance: Array
    ) -> Array:
        mean = self.expected(linear, calibration_variance)[:, 0]
        return _poisson_deviances(design.outcome[:, 0], mean) / (
            1 + mean * np.expm1(calibration_variance)
        )

    def cautions(self, scores: Scores, design: Design) -> Iterator[Diagnostic]:
        return few_events(float((design.outcome > 0).sum()), "Only {count} count(s) are above zero")
