"""How a response depends on its linear predictor. A new kind of response is one more `Family`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from pyfme._common import Array
from pyfme.data.responses import Response
from pyfme.data.study import Study
from pyfme.measurement.scores import Scores
from pyfme.messages import Diagnostic, warning
from pyfme.outcome.design import Design, Origin
from pyfme.outcome.families.monotone import moves, unbounded_directions
from pyfme.outcome.priors import Prior
from pyfme.outcome.solvers import Derivatives, Priors, Solution, newton

_FEWEST_EVENTS = 5
# A relative change that is small, but far above the precision to which frailties are solved.
_STEP = 0.01


@dataclass(frozen=True)
class Family(ABC):
    """`calibration_variance`, (n,), is the linear predictor's variance given a subject's data."""

    name: ClassVar[str]
    title: ClassVar[str]
    # What the slope is an effect on, where that is not the response itself.
    scale: ClassVar[str] = ""
    score_name: ClassVar[str] = "R²"
    has_intercept: ClassVar[bool] = True
    takes_exposure: ClassVar[bool] = False
    # Whether the response is its mean plus noise, whose variance is estimated.
    additive: ClassVar[bool] = False

    @abstractmethod
    def read(self, response: Response, classes: Array | None) -> tuple[Array, Array | None]:
        """The response as numbers, with NaN where there is none; and any class labels."""

    @abstractmethod
    def derivatives(
        self, columns: Array, design: Design, linear: Array, calibration_variance: Array
    ) -> Derivatives:
        """At the linear predictor `linear`, (n, m), which includes any offset."""

    def for_study(self, study: Study) -> tuple["Family", list[Diagnostic]]:
        """The family with what it keeps of this study's response, and its warnings of the study."""
        return self, []

    def under(self, slope_prior: str) -> "Family":
        """The family to fit with this prior."""
        return self

    def attenuation(self, calibration_variance: Array) -> Array:
        """(n, 1): the factor from the linear predictor to the link of a subject's expectation."""
        return np.ones((len(calibration_variance), 1))

    def expected(self, linear: Array, calibration_variance: Array) -> Array:
        return linear

    def features(self, scores: Scores) -> Array:
        return scores.values

    def tested_features(self, scores: Callable[[], Scores]) -> list[Array]:
        """What the test of no effect must look at beside the scores themselves."""
        return []

    def score_terms(
        self, tested: Array, design: Design, linear: Array, inverse: Array
    ) -> tuple[Array, Array, Array]:
        """For a score test at the null fit, whose information has this `inverse`: the `tested`
        columns given the fixed ones, the residuals that multiply them, and their information."""
        columns, k = np.hstack([tested, design.fixed]), tested.shape[1]
        at = self.derivatives(columns, design, linear, np.zeros(len(design)))
        overlap = inverse @ at.information[k:, :k]
        information = at.information[:k, :k] - at.information[:k, k:] @ overlap
        return at.rows[:, :k] - at.rows[:, k:] @ overlap, at.residual, information

    def dispersion(self, observed: float) -> float:
        """The factor to allow for, if the score varies `observed` times as much as is expected."""
        return 1.0

    def priors(self, priors: list[Prior], eigenvalues: Array, in_span: bool) -> list[Prior]:
        """Priors on the features, from those on the slope."""
        return priors

    def calibration_variance(self, scores: Scores, coefficients: Array) -> Array:
        leading = coefficients[: len(scores.eigenvalues), 0]
        variance = scores.by_subject(scores.uncertainty @ leading @ leading)
        return np.broadcast_to(np.maximum(variance, 0), len(scores.values))

    def calibration_feedback(
        self, scores: Scores, design: Design, coefficients: Array
    ) -> tuple[Array, Array] | None:
        """What the information leaves out, where the slope depends on the calibration variance v.

        v grows with the slope, so an error e in the coefficients moves log v by g'e, and that
        moves the score by u g'e. These are u and g, each (K,); or None if there is no such loop.
        """
        return None

    def level(self, design: Design) -> float:
        """An intercept to start from."""
        return 0.0

    def solve(self, scores: Scores, design: Design, priors: Priors) -> Solution:
        """Without `priors`, nothing is shrunk, as in the paper."""

        def derivatives(columns: Array, coefficients: Array) -> Derivatives:
            linear = with_offset(columns @ coefficients, design.offset)
            return self.derivatives(
                columns, design, linear, self.calibration_variance(scores, coefficients)
            )

        return newton(derivatives, self.features(scores), design, priors, self.level(design))

    def score(
        self, observed: Array, expected: Array, weights: Array | None, quadrature: Array | None
    ) -> float:
        """How good a prediction is, by the measure that `score_name` names."""
        return pooled_r2(observed, expected, weights, quadrature)

    def squared_residuals(
        self, design: Design, linear: Array, calibration_variance: Array
    ) -> Array | None:
        """(n,) squared residuals, alike in size for all subjects; None if none can be far out."""
        return None

    def baseline(self, design: Design, linear: Array, calibration_variance: Array) -> Array | None:
        """What else must be kept to predict."""
        return None

    def check(self, outcome: Array) -> None:
        """Refuse an outcome that nothing can be learnt from."""
        return

    def rising_rows(self, design: Design) -> Array | None:
        """Rows A such that the likelihood never falls along the fixed effects b if A b >= 0.

        None if it always has a maximum.
        """
        return None

    def monotone_columns(self, design: Design, origin: Origin) -> Array:
        """(1 + q,) which of the intercept and the covariates have no finite estimate.

        The intercept is the one that is reported, at covariates of 0.
        """
        contrasts = np.eye(design.fixed.shape[1])
        if len(contrasts) == 1 or (rows := self.rising_rows(design)) is None:
            return np.zeros(len(contrasts), dtype=bool)
        contrasts[0] = origin.fixed(np.zeros((1, len(contrasts) - 1))) * self.has_intercept
        return moves(contrasts, unbounded_directions(rows))

    def cautions(self, scores: Scores, design: Design) -> Iterator[Diagnostic]:
        yield from ()

    def facts(self, design: Design) -> list[tuple[str, str]]:
        """Labelled lines for the summary."""
        return []


def with_offset(linear: Array, offset: Array | None) -> Array:
    return linear if offset is None else linear + offset[:, None]


def pooled_r2(
    observed: Array, predicted: Array, weights: Array | None = None, quadrature: Array | None = None
) -> float:
    """One minus the ratio of squared errors to squared deviations, both integrated over curves."""

    def mean_square(errors: Array) -> float:
        return float(np.average(np.average(errors**2, 0, weights), weights=quadrature))

    total = mean_square(observed - np.average(observed, 0, weights)) if len(observed) else 0.0
    return 1 - mean_square(observed - predicted) / total if total else np.nan


def feedback_of(
    family: Family, scores: Scores, design: Design, coefficients: Array
) -> tuple[Array, Array] | None:
    """`Family.calibration_feedback`, by a finite difference."""
    variance, rank = family.calibration_variance(scores, coefficients), len(scores.eigenvalues)
    if not variance.any():
        return None
    columns = np.hstack([scores.values, design.fixed])
    here, beyond = (
        family.derivatives(columns, design, columns @ coefficients, factor * variance)
        for factor in (1, 1 + _STEP)
    )
    change = beyond.rows.T @ beyond.residual - here.rows.T @ here.residual
    gradients = scores.by_subject(2 * scores.uncertainty @ coefficients[:rank, 0])
    gradient = np.zeros(len(coefficients))
    gradient[:rank] = gradients.reshape(-1, rank).mean(axis=0) / variance.mean()
    return change[:, 0] / _STEP, gradient


def few_events(count: float, what: str) -> Iterator[Diagnostic]:
    if count < _FEWEST_EVENTS:
        template = what + ", too few for a reliable slope or confidence band."
        yield warning("few_events", template, count=int(count))


def of_independent_rows(
    columns: Array, design: Design, terms: Array, residual: Array, variance: Array
) -> Derivatives:
    """Under a canonical link. `terms` are the subjects' log likelihoods; `variance` is (n, 1)."""
    root, total = np.sqrt(design.weighted(variance)) * columns, float(design.weighted(terms).sum())
    return Derivatives(total, root.T @ root, columns, design.weighted(residual), root)
