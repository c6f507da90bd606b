"""A fit in a few lines, as text, as HTML and as plain data."""

import textwrap
from collections.abc import Callable
from dataclasses import asdict, dataclass
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from pyfme.separation.mean_zero import HypothesisTest

_TITLES = {
    "linear": "Calibrated regression",
    "quadratic": "Calibrated quadratic regression",
    "logistic": "Calibrated logistic regression",
}
_METHODS = {
    "likelihood": "likelihood",
    "completion": "completion (the paper's)",
    "principal": "principal components (see the warnings)",
}


@dataclass(frozen=True, repr=False)
class Summary:
    """What `summary()` returns. It prints as text, and renders in a notebook.

    `r2` is in the sample, and for a binary response that of the probabilities. `coefficients`
    has the intercept and the covariates of a scalar response. `notes` say what was left out.
    """

    title: str
    method: str
    n_curves: int
    n_points: int
    n_missing_values: int
    n_missing_response: int
    rank: int
    bandwidth: float
    error_share: float
    r2: float | None
    classes: tuple[str, ...]
    coefficients: pd.DataFrame | None
    tests: tuple[HypothesisTest, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Plain data for JSON, with None for a number that is not finite."""
        table = self.coefficients
        return _plain(
            vars(self)
            | {"coefficients": None if table is None else table.to_dict("records")}
            | {"tests": [asdict(test) for test in self.tests]}
        )

    def _facts(self) -> list[tuple[str, str]]:
        band = f"{self.bandwidth:.3g} of the domain" if self.bandwidth else "0 (uncorrelated error)"
        facts = [("Curves", f"{self.n_curves}, of {self.n_points} points")]
        if self.n_missing_values:
            facts.append(("Missing values", f"{self.n_missing_values}, handled within the model"))
        if self.n_missing_response:
            left_out = f"{self.n_missing_response} subjects, left out of the regression"
            facts.append(("No response", left_out))
        if self.classes:
            facts.append(("Log odds of", f"{self.classes[1]}, against {self.classes[0]}"))
        facts += [("Method", _METHODS[self.method]), ("Rank", str(self.rank))]
        share = f"{100 * self.error_share:.3g}% of the curves' variance"
        # What a widened signal leaves is no estimate of the error, and has no band.
        widened = self.method == "principal"
        facts += (
            [("Left over", share)] if widened else [("Bandwidth", band), ("Error share", share)]
        )
        if self.r2 is not None:
            facts.append(("R²", f"{self.r2:.3f} in the sample"))
        return facts

    def _tables(self) -> list[tuple[str, pd.DataFrame]]:
        tests = pd.DataFrame([asdict(test) for test in self.tests])
        tables = [("Coefficients, with 95% limits", self.coefficients), ("Tests", tests)]
        return [(title, table) for title, table in tables if table is not None and len(table)]

    def __repr__(self) -> str:
        lines = [self.title, *(f"  {name:<16}{text}" for name, text in self._facts())]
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
        rows = "".join(f"<tr><th>{a}</th><td>{escape(b)}</td></tr>" for a, b in self._facts())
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
    return value


def summarise(model: Any) -> Summary:
    """The summary of a fitted regression or separation."""
    separation = getattr(model, "separation_", model)
    is_regression, notes = separation is not model, []

    def attempt(what: str, compute: Callable[[], Any]) -> Any:
        try:
            return compute()
        except (ValueError, MemoryError) as error:
            notes.append(f"No {what}: {error}")
            return None

    table, tests = None, []
    if is_regression:
        if model.response_grid_ is None:
            table = attempt("standard errors", model.coefficient_table)
        else:
            terms = "The intercept and covariate effects are curves"
            terms = terms if model.covariate_names_ else "The intercept is a curve"
            notes.append(f"{terms}: see the coefficient table.")
        tests.append(attempt("test of the effect", model.test_no_effect))
        if hasattr(model, "test_no_quadratic"):
            tests.append(attempt("test of a quadratic term", model.test_no_quadratic))
    # A widened signal leaves no error to test.
    if separation.method_ != "principal":
        tests.append(attempt("test of the error", separation.test_uncorrelated_error))
        tests.append(attempt("test of the rank", separation.test_rank))
    return Summary(
        title=_TITLES[model._kind] if is_regression else "Separation of signal from error",
        method=separation.method_,
        n_curves=separation.n_curves_,
        n_points=len(separation.grid_),
        n_missing_values=separation.n_missing_,
        n_missing_response=model.n_missing_response_ if is_regression else 0,
        rank=separation.rank_,
        bandwidth=float(separation.bandwidth_),
        error_share=separation.error_share_,
        r2=model._r2 if is_regression else None,
        classes=tuple(map(str, getattr(model, "classes_", ()))),
        coefficients=table,
        tests=tuple(test for test in tests if test is not None),
        notes=tuple(notes),
        warnings=tuple(model.warnings_),
    )
