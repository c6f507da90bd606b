"""Two classes: the logistic model."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from pyfme._common import Array
from pyfme.data import responses
from pyfme.data.responses import Response
from pyfme.measurement.scores import Scores
from pyfme.messages import Diagnostic, warning
from pyfme.outcome.design import Design
from pyfme.outcome.families.base import Family, feedback_of, few_events, of_independent_rows
from pyfme.outcome.solvers import Derivatives

# The logistic function is close to the normal one with a variance of one over this.
_PROBIT = (16 * np.sqrt(3) / (15 * np.pi)) ** 2


@dataclass(frozen=True)
class Binomial(Family):
    """Given the data, the true log odds are normal with the mean η and the calibration variance v.

    The chance is then close to expit(η / √(1 + 0.346 v)) (Carroll, Ruppert, Stefanski and
    Crainiceanu, 2006, section 4.8). Unless it is `averaging` so, it is taken as expit(η), which is
    plain regression calibration and leaves strong effects somewhat too small.
    """

    name, title, scale = "logistic", "Calibrated logistic regression", "log odds"

    averaging: bool = False

    def under(self, slope_prior: str) -> "Binomial":
        # Whoever fixes the components gets the plain regression on them, as in the paper.
        return Binomial(averaging=slope_prior != "components")

    def attenuation(self, calibration_variance: Array) -> Array:
        # Without a bound, classes that the data tell apart too well would have an infinite slope.
        return (
            1 / np.sqrt(1 + self.averaging * np.minimum(_PROBIT * calibration_variance, 1))[:, None]
        )

    def calibration_feedback(
        self, scores: Scores, design: Design, coefficients: Array
    ) -> tuple[Array, Array] | None:
        return feedback_of(self, scores, design, coefficients) if self.averaging else None

    def read(self, response: Response, classes: Array | None) -> tuple[Array, Array]:
        return responses.binary_values(response, classes)

    def expected(self, linear: Array, calibration_variance: Array) -> Array:
        return expit(linear * self.attenuation(calibration_variance))

    def derivatives(
        self, columns: Array, design: Design, linear: Array, calibration_variance: Array
    ) -> Derivatives:
        factor = self.attenuation(calibration_variance)
        columns, linear = columns * factor, linear * factor
        chance, terms = expit(linear), design.outcome * linear - np.logaddexp(0, linear)
        variance = np.maximum(chance * (1 - chance), 1e-12)
        return of_independent_rows(columns, design, terms, design.outcome - chance, variance)

    def rising_rows(self, design: Design) -> Array:
        return (2 * design.outcome - 1) * design.fixed

    def cautions(self, scores: Scores, design: Design) -> Iterator[Diagnostic]:
        cases = design.outcome.sum()
        yield from few_events(
            min(cases, len(design) - cases), "One class has only {count} subject(s)"
        )
        if _perfectly_separated(np.hstack([scores.values, design.fixed]), design.outcome[:, 0]):
            yield warning(
                "perfect_separation",
                "Perfect separation: some combination of the curve and the covariates tells the "
                "classes apart without error, in all subjects or in a category. The size of the "
                "coefficients then comes from the prior, not the data, and their limits are not "
                "reliable. Use a lower rank, merge rare categories, or collect more subjects.",
            )


def _perfectly_separated(columns: Array, outcome: Array) -> bool:
    """Whether some combination of the columns never errs, so that plain Newton steps never end."""
    left, sizes, _ = np.linalg.svd(columns / np.linalg.norm(columns, axis=0), full_matrices=False)
    basis, odds = left[:, sizes > 1e-10], np.zeros(len(columns))
    for _ in range(25):
        chance = expit(odds)
        information = basis.T @ ((chance * (1 - chance))[:, None] * basis)
        step = basis @ np.linalg.lstsq(information, basis.T @ (outcome - chance), rcond=None)[0]
        odds += step
        if np.abs(step).max() < 1e-4:
            return bool(np.linalg.eigvalsh(information)[0] < 1e-8)
    return True
