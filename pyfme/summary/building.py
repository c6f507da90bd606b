"""From a fit to its `Summary`. What cannot be worked out is left out, with a note on why."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import Any

from pyfme.data.curve_set import SOLE, sole
from pyfme.inference import hypotheses, tables
from pyfme.measurement.measured import Measured
from pyfme.messages import Diagnostic, diagnostic_of, note
from pyfme.outcome.fit import Fit
from pyfme.summary import facts
from pyfme.summary.checks import finding
from pyfme.summary.methods import methods_paragraph
from pyfme.summary.result import Answer, Summary
from pyfme.summary.wording import LEVEL, p_text

SEPARATION = "Separation of signal from error"


def summarise(fit: Fit) -> Summary:
    said, layout, family = list(fit.diagnostics), fit.layout, fit.family
    table, attempt = None, partial(_attempt, said)
    if layout.response is None:
        table = attempt("standard errors", lambda: tables.coefficient_table(fit))
    else:
        terms = "The intercept and covariate effects are curves"
        terms = terms if fit.coding.names else "The intercept is a curve"
        said.append(note("curve_terms", terms + ": {name:see the coefficient table}."))
    tests = [attempt("test of the effect", lambda: hypotheses.no_effect_test(fit))]
    for name in layout.curves if len(layout.curves) > 1 else ():
        tests.append(attempt("test of a curve", partial(hypotheses.no_effect_test, fit, name)))
    checks, answers = [], []
    if tests[0]:
        verdict = "Yes" if tests[0].p_value < LEVEL else "The data do not show it"
        text = f"{verdict} ({p_text(tests[0].p_value)})."
        answers.append(Answer("related", "Is the response related to the curve?", text))
    if family.additive:
        tests.append(attempt("test of a quadratic term", lambda: hypotheses.no_quadratic_test(fit)))
        checks += [finding("test_no_quadratic", tests[-1])] if tests[-1] else []
    return replace(
        _of_curves(fit.model.measured, said, tests, checks),
        answers=tuple(answers),
        methods=methods_paragraph(fit),
        title=family.title,
        n_missing_response=fit.n_missing_response,
        r2=fit.score if family.score_name == "R²" else None,
        classes=() if layout.classes is None else tuple(map(str, layout.classes)),
        coefficients=table,
        facts=facts.of_fit(fit),
    )


def summarise_separation(measured: Measured, diagnostics: list[Diagnostic]) -> Summary:
    return _of_curves({SOLE: measured}, list(diagnostics), [], [])


def _of_curves(
    measured: dict[str, Measured], said: list[Diagnostic], tests: list[Any], checks: list[str]
) -> Summary:
    def each(attribute: str) -> Any:
        return sole({name: attrgetter(attribute)(own.signal) for name, own in measured.items()})

    for name, own in measured.items():
        for test in own.measurement.tests():
            what = test.replace("_", " ").replace("test", "test of the", 1)
            if found := _attempt(said, what, partial(own.test, test)):
                tests.append(replace(found, hypothesis=f"{name}: " * bool(name) + found.hypothesis))
                checks.append(f"{name}: " * bool(name) + finding(test, found, rank=own.signal.rank))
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
        tests=tuple(test for test in tests if test is not None),
        facts=facts.of_curves(first),
        diagnostics=tuple(said),
        checks=tuple(checks),
    )


def _attempt(said: list[Diagnostic], what: str, compute: Callable[[], Any]) -> Any:
    """The result; or None, with the reason added to `said`."""
    try:
        return compute()
    except (ValueError, MemoryError) as error:
        said.append(note("left_out", "No {what}: {cause}", what=what, cause=diagnostic_of(error)))
        return None
