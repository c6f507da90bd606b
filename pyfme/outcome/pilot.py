"""A first, small regression on the signal's leading components, to see how the subjects behave."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pyfme._common import Array
from pyfme.measurement.outliers import named, standing_out
from pyfme.measurement.scores import Scores
from pyfme.messages import Diagnostic, note, warning
from pyfme.outcome.design import Design
from pyfme.outcome.families import Family, with_offset
from pyfme.outcome.levels import of_own_level
from pyfme.outcome.priors import span_priors
from pyfme.outcome.regression import influence, regress
from pyfme.outcome.score_test import most_tested, score_test

_COMPONENTS = 6
_FEWEST = 15
# A subject is named if the slope moves by this many standard errors without it. Chance alone does
# that in about one sample of thirty subjects in twenty.
_LARGE_MOVE = 1.5
# Or if the test of no effect changes sides, and its p-value by this factor: 0.04 and 0.06 agree.
_LEVEL, _CLEAR_CHANGE = 0.05, 4.0
_SUSPECTS, _WORTH_RETESTING = 3, 0.4


def leading(scores: Scores, count: int) -> Scores:
    """The first `count` of the signal's components."""
    kept = slice(min(count, len(scores.eigenvalues)))
    uncertainty = scores.uncertainty[:, kept, kept]
    return Scores(scores.values[:, kept], uncertainty, scores.eigenvalues[kept], scores.kinds)


class Pilot:
    def __init__(
        self, family: Family, parts: Sequence[Scores], design: Design, membership: Array | None
    ) -> None:
        count = min(_COMPONENTS, 1 + len(design) // (10 * len(parts)))
        self.parts = of_own_level(parts, design.fixed, membership)
        parts = [leading(part, count) for part in parts]
        priors = [family.priors(span_priors(x.eigenvalues), x.eigenvalues, True) for x in parts]
        slope, solution = regress(family, parts, priors, design, membership)
        self.family, self.design = family, design
        columns, calibration_variance = slope.columns(family, parts, design.fixed)
        self.at = slope.derivatives(family, design, columns, calibration_variance)
        linear = with_offset(columns @ slope.coefficients, design.offset)
        self.squared_residuals = family.squared_residuals(design, linear, calibration_variance)
        # Of a response curve, the first component stands for all.
        self.gain, self.freedom = solution.posterior.gain(), float(solution.posterior.freedom[0])
        self.terms = influence(solution, self.at.rows)[0] * self.at.residual[:, :1]
        rows, own = influence(solution, self.at.information_rows)
        spread = self._sizes(rows) + np.sum(own @ solution.inverse * own, axis=1)
        self.leverage = np.minimum(spread, 0.999)

    def _sizes(self, terms: Array) -> Array:
        return np.sum(terms @ self.gain * terms, axis=1)

    def tempered(self) -> Design:
        """The design, with weights that count for no more information than there is.

        The design effect is the variance of the score, over what as many independent rows of equal
        weight would give. Left alone, the evidence would take that for an effect.
        """
        design, sampling, tiny = self.design, self.design.sampling, np.finfo(float).tiny

        def variance(sizes: Array) -> float:
            return float(sizes.sum()) * len(sizes) / max(len(sizes) - self.freedom - 1, 1)

        plain = variance(self._sizes(self.terms) / design.weights)
        effect = variance(self._sizes(sampling.totals(self.terms))) / max(plain, tiny)
        effect *= self.family.dispersion(plain / max(self.freedom, tiny))
        return replace(design, weights=design.weights / max(effect, 1.0))

    def cautions(self, labels: Array | None) -> Iterator[Diagnostic]:
        """`labels` are those of all curves."""
        if len(self.design) < _FEWEST:
            return
        outlying, grave = np.zeros(0, dtype=int), False
        if self.squared_residuals is not None:
            outlying, grave = standing_out((self.squared_residuals / (1 - self.leverage))[:, None])
        if outlying.size:
            who, fields = named(self.design.rows[outlying], labels)
            yield (warning if grave else note)(
                "outlying_response",
                f"The response of subject {who} lies far from what the others predict. Check it "
                "for a mistake or a code for a missing value, and fit again without it.",
                **fields,
            )
        # Cook's distance, against the sampling error that all the other subjects make.
        sizes = self._sizes(self.terms)
        others = sizes.sum() * (1 + 1e-12) - sizes + np.finfo(float).tiny
        distance = np.sqrt(sizes / others) / (1 - self.leverage)
        suspects = np.argsort(-distance)[:_SUSPECTS]
        for row in suspects[distance[suspects] > _WORTH_RETESTING]:
            if change := self._change_without(row, distance[row]):
                who, fields = named(self.design.rows[[row]], labels)
                yield warning(
                    "influential_subject",
                    f"Without subject {who}, {change}, so the conclusion may rest on that "
                    "subject. Fit again without it, and report both.",
                    distance=distance[row],
                    **fields,
                )

    def _change_without(self, row: int, distance: float) -> str:
        if distance > _LARGE_MOVE:
            return "the slope moves by about {distance:.1f} standard errors"
        design, kept = self.design, np.arange(len(self.design)) != row
        tested = np.hstack([leading(part, most_tested(design)).values for part in self.parts])
        before = score_test("", self.family, tested, design).p_value
        after = score_test("", self.family, tested[kept], design.take(kept)).p_value
        low, high = sorted([before, after])
        if low < _LEVEL < high and high > _CLEAR_CHANGE * low:
            verb = "becomes" if after < before else "is no longer"
            return f"the curve's effect {verb} significant at {_LEVEL:.0%}"
        return ""
