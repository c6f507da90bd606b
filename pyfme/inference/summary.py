"""A fit in a few lines, as text, as HTML and as plain data."""

import textwrap
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import partial
from html import escape
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd

from pyfme.data.curve_set import SOLE, sole
from pyfme.inference import facts, hypotheses, tables
from pyfme.measurement.measured import Measured
from pyfme.messages import PYTHON, Diagnostic, Dialect, diagnostic_of, note
from pyfme.outcome.fit import Fit
from pyfme.sampling.mean_zero import HypothesisTest

SEPARATION = "Separation of signal from error"


@dataclass(frozen=True, repr=False)
class Summary:
    """What `summary()` returns. It prints as text, and renders in a notebook.

    `r2` is in the sample, and for a binary response that of the probabilities. `coefficients`
    has the intercept and the covariates of a scalar response. With several curves, what describes
    a curve is a dict by name. `facts` are the labelled lines at the top. `notes` and `warnings`
    are the `diagnostics`, worded in `dialect`.
    """

    title: str
    method: Any
    n_curves: int
    n_points: Any
    n_missing_values: Any
    n_missing_response: int
    rank: Any
    bandwidth: Any
    error_share: Any
    r2: float | None
    classes: tuple[str, ...]
    coefficients: pd.DataFrame | None
    tests: tuple[HypothesisTest, ...]
    facts: list[tuple[str, str]]
    diagnostics: tuple[Diagnostic, ...]
    dialect: Dialect = PYTHON

    @property
    def notes(self) -> tuple[str, ...]:
        return self._worded("note")

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._worded("warning")

    def _worded(self, level: str) -> tuple[str, ...]:
        return tuple(
            dict.fromkeys(self.dialect.say(x) for x in self.diagnostics if x.level == level)
        )

    def to_dict(self) -> dict[str, Any]:
        """Plain data for JSON, with None for a number that is not finite."""
        table = self.coefficients
        said = [
            {"code": x.code, "level": x.level, "message": self.dialect.say(x), "numbers": x.numbers}
            for x in self.diagnostics
        ]
        return _plain(
            {name: entry for name, entry in vars(self).items() if name != "dialect"}
            | {"coefficients": None if table is None else table.to_dict("records")}
            | {"tests": [asdict(test) for test in self.tests], "facts": dict(self.facts)}
            | {"notes": self.notes, "warnings": self.warnings, "diagnostics": said}
        )

    def _tables(self) -> list[tuple[str, pd.DataFrame]]:
        tests = pd.DataFrame([asdict(test) for test in self.tests])
        found = [("Coefficients, with 95% limits", self.coefficients), ("Tests", tests)]
        return [(title, table) for title, table in found if table is not None and len(table)]

    def __repr__(self) -> str:
        lines = [self.title, *(f"  {name:<15} {text}" for name, text in self.facts)]
        for title, table in self._tables():
            indexed = table.set_index(table.columns[0]).rename_axis(None)
            lines += ["", title, textwrap.indent(indexed.to_string(float_format=_number), "  ")]
        for title, texts in (("Notes", self.notes), ("Warnings", self.warnings)):
            wrapped = [
                textwrap.fill(t, 96, initial_indent="  - ", subsequent_indent="    ") for t in texts
            ]
            lines += ["", title, *wrapped] if texts else []
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        rows = "".join(f"<tr><th>{escape(a)}</th><td>{escape(b)}</td></tr>" for a, b in self.facts)
        parts = [f"<h3>{self.title}</h3><table>{rows}</table>"]
        for title, table in self._tables():
            parts.append(
                f"<h4>{title}</h4>{table.to_html(index=False, border=0, float_format=_number)}"
            )
        for title, texts in (("Notes", self.notes), ("Warnings", self.warnings)):
            items = "".join(f"<li>{escape(text)}</li>" for text in texts)
            parts += [f"<h4>{title}</h4><ul>{items}</ul>"] if texts else []
        return f'<div class="pyfme-summary">{"".join(parts)}</div>'


def _number(value: float) -> str:
    return f"{value:.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:.4g}"


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    if isinstance(value, float):
        return float(value) if np.isfinite(value) else None
    return value if isinstance(value, str | int | None) else str(value)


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
    if family.additive:
        tests.append(attempt("test of a quadratic term", lambda: hypotheses.no_quadratic_test(fit)))
    return replace(
        _of_curves(fit.model.measured, said, tests),
        title=family.title,
        n_missing_response=fit.n_missing_response,
        r2=fit.score if family.score_name == "R²" else None,
        classes=() if layout.classes is None else tuple(map(str, layout.classes)),
        coefficients=table,
        facts=facts.of_fit(fit),
    )


def summarise_separation(measured: Measured, diagnostics: list[Diagnostic]) -> Summary:
    return _of_curves({SOLE: measured}, list(diagnostics), [])


def _of_curves(measured: dict[str, Measured], said: list[Diagnostic], tests: list[Any]) -> Summary:
    def each(attribute: str) -> Any:
        return sole({name: attrgetter(attribute)(own.signal) for name, own in measured.items()})

    for name, own in measured.items():
        for test in own.measurement.tests():
            what = test.replace("_", " ").replace("test", "test of the", 1)
            if found := _attempt(said, what, partial(own.test, test)):
                tests.append(replace(found, hypothesis=f"{name}: " * bool(name) + found.hypothesis))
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
    )


def _attempt(said: list[Diagnostic], what: str, compute: Callable[[], Any]) -> Any:
    """The result; or None, with the reason added to `said`."""
    try:
        return compute()
    except (ValueError, MemoryError) as error:
        said.append(note("left_out", "No {what}: {cause}", what=what, cause=diagnostic_of(error)))
        return None
