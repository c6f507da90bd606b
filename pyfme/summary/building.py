"""From a fit to its `Summary`. What cannot be worked out is left out, with a note on why."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from pyfme.data.curve_set import SOLE, sole
from pyfme.inference import contrasts as contrasting
from pyfme.inference import hypotheses, tables, wald
from pyfme.inference.error_left import error_share_range, long_range_confounding
from pyfme.inference.regions import regions as find_regions
from pyfme.inference.survival_tests import proportional_hazards
from pyfme.measurement.constants import NEGLIGIBLE_ERROR
from pyfme.measurement.measured import Measured
from pyfme.messages import Diagnostic, diagnostic_of, note
from pyfme.outcome.fit import Fit
from pyfme.sampling.mean_zero import HypothesisTest
from pyfme.summary import advice, facts, terms, where
from pyfme.summary.answers import related_answer, where_answer
from pyfme.summary.checks import finding, of_proportional_hazards
from pyfme.summary.contrasts import of_contrasts
from pyfme.summary.correction import correction_answer
from pyfme.summary.methods import methods_paragraph
from pyfme.summary.pattern import patterns
from pyfme.summary.prediction import held_out_scores, prediction_answer
from pyfme.summary.result import Answer, Summary
from pyfme.summary.wording import LEVEL

SEPARATION = "Separation of signal from error"
T = TypeVar("T")


@dataclass
class _Findings:
    """What a summary gathers on its way."""

    diagnostics: list[Diagnostic]
    tests: list[HypothesisTest] = field(default_factory=list)
    further_tests: list[HypothesisTest] = field(default_factory=list)
    checks: list[str] = field(default_factory=list)

    def attempt(self, what: str, compute: Callable[..., T], *arguments: Any) -> T | None:
        try:
            return compute(*arguments)
        except (ValueError, MemoryError) as error:
            cause = diagnostic_of(error)
            # One cause, such as a fit without its subjects, is given once.
            if all(each.numbers.get("cause") != cause for each in self.diagnostics):
                template = "The summary lacks the {what}. {cause}"
                self.diagnostics.append(note("left_out", template, what=what, cause=cause))
            return None

    def test(
        self, what: str, compute: Callable[..., HypothesisTest], *arguments: Any
    ) -> HypothesisTest | None:
        if (found := self.attempt(what, compute, *arguments)) is not None:
            self.tests.append(found)
        return found


def summarise(fit: Fit, contrasts: Mapping[Any, Any] | None = None) -> Summary:
    """`contrasts` are changes by name, as `contrast` takes them. A wrong one is an error."""
    found, layout, family = _Findings(list(fit.diagnostics)), fit.layout, fit.family
    asked, table = (
        ([], None) if contrasts is None else of_contrasts(fit, contrasts, found.diagnostics)
    )
    coefficients = ratios = None
    if layout.response is None:
        coefficients = found.attempt("standard errors", tables.coefficient_table, fit)
    else:
        are = "The intercept and covariate effects are curves"
        are = are if fit.coding.names else "The intercept is a curve"
        found.diagnostics.append(note("curve_terms", are + ": {name:see the coefficient table}."))
    if coefficients is not None:
        found.diagnostics += long_range_confounding(fit)
    if coefficients is not None and terms.ratio(fit):
        ratios = contrasting.ratio_table(fit, 1 - LEVEL)
        # A Cox model's table is that of `hazard_ratios`, with a whole unit more of each curve.
        ratios = ratios if fit.baseline is not None else ratios.head(len(fit.coding.names))
    shares = {name: error_share_range(fit, name) for name in fit.slopes}
    regions = found.attempt("regions", find_regions, fit)
    answers = _effect_answers(fit, found, regions, asked, shares)
    scores = found.attempt("cross-validation", held_out_scores, fit) if fit.has_subjects else None
    _check_model(fit, found)
    found.diagnostics += advice.try_within_groups(fit)
    return replace(
        _of_curves(fit.model.measured, found, {x: terms.slope(fit, x) for x in fit.slopes}),
        title=facts.title(fit),
        n_curves=facts.n_rows(fit),
        n_missing_response=fit.n_missing_response,
        r2=fit.score if family.score_name == "R²" else None,
        classes=() if layout.classes is None else tuple(map(str, layout.classes)),
        coefficients=coefficients,
        facts=facts.of_fit(fit),
        answers=(*answers, prediction_answer(fit, scores or {})),
        sample=facts.sample_sentence(fit),
        methods=methods_paragraph(fit),
        regions=regions,
        contrasts=table,
        ratios=ratios,
        ratio_name=terms.ratio(fit),
        held_out=scores,
        error_share_range=sole(shares),
    )


def _effect_answers(
    fit: Fit,
    found: _Findings,
    regions: pd.DataFrame | None,
    asked: list[where.Finding],
    shares: Mapping[str, tuple[float, float]],
) -> list[Answer]:
    """Is the response related to the curve, where, and what did the correction change?"""
    overall = found.test("test of the effect", hypotheses.no_effect_test, fit)
    tests = {
        name: found.test("test of each curve", hypotheses.no_effect_test, fit, name)
        for name in (fit.slopes if len(terms.curves(fit)) > 1 else ())
    }
    of_each, equal = {name: test for name, test in tests.items() if test is not None}, None
    if fit.layout.of_levels:
        equal = found.attempt("test of equal slopes", wald.equal_slopes_test, fit)
    constant = _constant_slopes(fit) if regions is not None else []
    found.further_tests += constant if equal is None else [equal, *constant]
    answers = [related_answer(fit, overall, of_each, equal)] if overall else []
    if regions is None:
        return answers
    related = overall is not None and overall.p_value < LEVEL
    located, of_patterns = list(where.of_regions(fit, regions)), []
    if related:
        clear = [[name] for name, test in of_each.items() if test.p_value < LEVEL]
        every, own = [[x] for x in fit.slopes] if tests else [list(fit.slopes)], patterns(fit)
        of_patterns = [x for names in clear or every for x in where.of_pattern(fit, names, own)]
    elif not located:
        located = [where.throughout(fit, name) for name in fit.slopes]
    shape = constant[0] if related and constant and not tests else None
    answers.append(where_answer(fit, regions, [*asked, *located, *of_patterns], related, shape))
    effects = ([effect for effect, _ in each] for each in (of_patterns, asked + located))
    changed = found.attempt("uncorrected fit", correction_answer, fit, shares, *effects)
    return [*answers, changed] if changed else answers


def _constant_slopes(fit: Fit) -> list[HypothesisTest]:
    found = []
    for name in fit.slopes if len(terms.curves(fit)) > 1 else [None]:
        # Curves with a single component have no shape to test, which is no news.
        with suppress(ValueError):
            found.append(wald.constant_slope_test(fit, name))
    return found


def _check_model(fit: Fit, found: _Findings) -> None:
    if fit.family.additive:
        test = found.test("test of a quadratic term", hypotheses.no_quadratic_test, fit)
        found.diagnostics += (advised := list(advice.try_quadratic(fit, test)))
        if test is not None and not advised and fit.family.name != "quadratic":
            found.checks.append(finding("test_no_quadratic", test))
    if fit.baseline is not None:
        table = found.attempt("test of proportional hazards", proportional_hazards, fit)
        if table is not None and np.isfinite(table["p_value"].iloc[-1]):
            whole = table[["statistic", "df", "p_value"]].iloc[-1]
            test = HypothesisTest("The hazards are proportional", *whole)
            found.further_tests.append(test)
            found.checks.append(of_proportional_hazards(test, table.iloc[:-1]))


def summarise_separation(measured: Measured, diagnostics: list[Diagnostic]) -> Summary:
    return _of_curves({SOLE: measured}, _Findings(list(diagnostics)), {SOLE: ""})


def _of_curves(measured: dict[str, Measured], found: _Findings, titles: dict[str, str]) -> Summary:
    def each(attribute: str) -> Any:
        return sole({name: attrgetter(attribute)(own.signal) for name, own in measured.items()})

    for name, own in measured.items():
        for kind in own.measurement.tests() if own.curves is not None else ():
            what = kind.replace("_", " ").replace("test", "test of the", 1)
            if (test := found.attempt(what, own.test, kind)) is None:
                continue
            found.tests.append(replace(test, hypothesis=f"{name}: " * bool(name) + test.hypothesis))
            if own.signal.error_share >= NEGLIGIBLE_ERROR:
                text = finding(kind, test, rank=own.signal.rank)
                found.checks.append(f"{titles[name]}: " * bool(name) + text)
    first = next(iter(measured.values()))
    return Summary(
        title=SEPARATION,
        method=each("method"),
        n_curves=first.signal.n_curves,
        n_points=each("mean.size"),
        n_missing_values=each("n_missing"),
        n_missing_response=0,
        rank=each("rank"),
        bandwidth=each("bandwidth"),
        error_share=each("error_share"),
        r2=None,
        classes=(),
        coefficients=None,
        tests=tuple(found.tests),
        facts=facts.of_curves(first),
        diagnostics=tuple(found.diagnostics),
        further_tests=tuple(found.further_tests),
        checks=tuple(found.checks),
    )
