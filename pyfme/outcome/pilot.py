"""A first, small regression on the signal's leading components, to see how the subjects behave."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pyfme._common import Array
from pyfme.measurement.outliers import standing_out
from pyfme.measurement.scores import Scores
from pyfme.messages import Diagnostic, warning
from pyfme.outcome.design import Design
from pyfme.outcome.families import Family, with_offset
from pyfme.outcome.levels import of_own_level
from pyfme.outcome.naming import noun_of, rows_named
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
# An outlier is suspect already, so less will do: one standard error, or limits a fifth wider.
NOTABLE_MOVE, _NOTABLE_WIDENING = 1.0, 1.2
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

    def move_without(self, rows: Array) -> float:
        """How far the slope moves without these rows of the design, in standard errors.

        It is Cook's distance, against the sampling error that all the other units make.
        """
        others = self.terms * ~np.isin(np.arange(len(self.terms)), rows)[:, None]
        noise = self._sizes(self.design.sampling.totals(others)).sum() + np.finfo(float).tiny
        step = np.sum(self.terms[rows] / (1 - self.leverage[rows, None]), axis=0, keepdims=True)
        return float(np.sqrt(self._sizes(step)[0] / noise))

    def cautions(self, labels: Array | None) -> Iterator[Diagnostic]:
        """Of rows that change a result. `labels` are those of all curves."""
        if len(self.design) < _FEWEST:
            return
        noun = noun_of(self.design.sampling, labels)
        yield from self._outlying_responses(labels, noun)
        sizes = self._sizes(self.terms) / (1 - self.leverage) ** 2
        for row in np.argsort(-sizes)[:_SUSPECTS]:
            distance = self.move_without(np.array([row]))
            if distance > _WORTH_RETESTING and (change := self._change_without(row, distance)):
                who, fields = rows_named(self.design.rows[[row]], labels, noun)
                yield warning(
                    "influential_subject",
                    f"Without {who}, {change}, so the conclusion may rest on that {noun}. Fit "
                    "again without it, and report both results.",
                    distance=distance,
                    **fields,
                )

    def _outlying_responses(self, labels: Array | None, noun: str) -> Iterator[Diagnostic]:
        if self.squared_residuals is None:
            return
        squares = self.squared_residuals / (1 - self.leverage)
        if not (rows := standing_out(squares[:, None])[0]).size:
            return
        rest = max(np.delete(squares, rows).mean(), np.finfo(float).eps * squares.mean())
        widening, distance = np.sqrt(squares.mean() / rest), self.move_without(rows)
        if distance < NOTABLE_MOVE and widening < _NOTABLE_WIDENING:
            return
        who, fields = rows_named(self.design.rows[rows], labels, noun)
        s, verb, them = ("s", "lie", "them") if len(rows) > 1 else ("", "lies", "it")
        change = "the slope moves by about {distance:.1f} standard errors"
        if distance < NOTABLE_MOVE:
            change = "the typical residual is {narrowing:.0%} smaller"
        yield warning(
            "outlying_response",
            f"The response{s} of {who} {verb} far from what the others predict, and without {them} "
            f"{change}. Check for a mistake or a code for a missing value, and fit again without "
            f"{them}.",
            distance=distance,
            narrowing=1 - 1 / widening,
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
