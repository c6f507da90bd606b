"""What the residuals say of the error: it cannot do more than they show.

Whatever calibration leaves unknown of the true curve's effect ends up in the residual. So under
any split, the residual variance σ² is at least the calibration variance v. A response that the
measured curves predict almost exactly therefore rules out the splits that take much for error,
which the evidence alone does not notice. With r = σ² / v, holding the variance at v costs the log
likelihood

    −(n / 2) (r − 1 − log r),   for r < 1.

Likewise, the error that a split may misjudge is bounded by σ² over the variance that is explained.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np

from pyfme.constants import LEAST_TRAILING_WEIGHT, RESIDUAL_SLACK, WORSE_FIT
from pyfme.measurement.scores import Scores
from pyfme.outcome.design import Design
from pyfme.outcome.families import Family
from pyfme.outcome.model import Choice, Model, Scorer
from pyfme.outcome.regression import Slope
from pyfme.outcome.solvers import Solution

_TINY = np.finfo(float).tiny ** 0.5


@dataclass(frozen=True)
class Variances:
    """Weighted means over the subjects. Only a response with additive noise has a `residual`."""

    residual: float
    calibration: float
    explained: float

    @classmethod
    def of(
        cls, family: Family, parts: list[Scores], design: Design, slope: Slope, solution: Solution
    ) -> "Variances":
        """Of a response curve, the first component stands for all."""
        left = 1 - (solution.posterior.freedom[0] + design.fixed.shape[1]) / len(design)
        if not family.additive or left <= 0:
            return cls(np.inf, _TINY, _TINY)
        columns, variance = slope.columns(family, parts, design.fixed)
        fitted = columns @ slope.coefficients[:, 0]
        # Generalised cross-validation, since a rich fit makes its residuals too small.
        squares = (
            ((design.outcome[:, 0] - fitted) / left) ** 2,
            variance,
            design.residuals(fitted) ** 2,
        )
        return cls(*np.maximum(np.average(squares, 1, design.weights), _TINY).tolist())

    @property
    def largest_share(self) -> float:
        """Of error that a split may misjudge."""
        return RESIDUAL_SLACK * self.residual / self.explained


class Rivals:
    """The regressions on each choice of splits, made on request, and what rules one out."""

    def __init__(
        self,
        model: Model,
        design: Design,
        scorer: Scorer,
        regress: Callable[[Choice], tuple[Slope, Solution]],
        tried: Iterable[Choice],
    ) -> None:
        self.model, self.design, self.solved = model, design, cache(regress)
        self.variances = cache(
            lambda x: Variances.of(model.family, scorer(x), design, *self.solved(x))
        )
        self.best = max(tried, key=self._evidence)
        splits = model.splits.values()
        self.least = tuple(sum(not x.for_prediction for x in own.members) - 1 for own in splits)
        self.contested = any(own.unidentified_share for own in splits)

    def _evidence(self, choice: Choice) -> float:
        return float(self.solved(choice)[1].log_evidence[0])

    def log_penalty(self, choice: Choice) -> float:
        """0 or less. The curves as seen and the least corrected claim no correlated error."""
        as_seen = any(split.for_prediction for *_, split in self.model.chosen(choice))
        if not self.contested or as_seen or choice == self.least:
            return 0.0
        noise = RESIDUAL_SLACK * self.variances(self.best).residual
        ratio = min(noise / self.variances(choice).calibration, 1)
        return float(-self.design.mass / 2 * (ratio - 1 - np.log(ratio)))

    def with_least_corrected(self, prior: dict[Choice, float]) -> dict[Choice, float]:
        """That choice is tried too, however unlikely, once the residuals speak against another."""
        if self.least in prior or min(map(self.log_penalty, prior)) == 0:
            return prior
        return prior | {self.least: LEAST_TRAILING_WEIGHT}

    def plausibility(self, choice: Choice) -> float:
        """1, unless this choice claims too much error or predicts clearly worse than the best."""
        deficit = self._evidence(self.best) - self._evidence(choice)
        excess = deficit - self.design.mass / 2 * np.log(WORSE_FIT) + np.log(LEAST_TRAILING_WEIGHT)
        return float(np.exp(self.log_penalty(choice) - max(excess, 0)))
