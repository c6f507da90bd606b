"""The `Summary`: a fit in a few lines, as text, as HTML and as plain data."""

import textwrap
from dataclasses import asdict, dataclass
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from pyfme.messages import PYTHON, Diagnostic, Dialect
from pyfme.sampling.mean_zero import HypothesisTest
from pyfme.summary.markup import filled, html_facts, html_list, html_table, item, shown

# Notes that the answers already give, in their place.
_ANSWERED = ("trailing_signal",)


@dataclass(frozen=True)
class Answer:
    """A question about a fit, and its answer: sentences, any `items` as a list, and a `caveat`.

    `topic` is "related", "where", "correction" or "prediction".
    """

    topic: str
    question: str
    text: str
    items: tuple[str, ...] = ()
    caveat: str = ""


@dataclass(frozen=True, repr=False)
class Summary:
    """What `summary()` returns. It prints as text, and renders as HTML in a notebook.

    With several curves, the attributes that describe a curve are dicts by name.

    Attributes
    ----------
    answers : tuple of Answer
        Whether the response is related to the curve, where and by how much, what the correction
        changed, and how well the fit predicts. Each has a `question`, a `text`, `items` and a
        `caveat`.
    regions, contrasts : DataFrame or None
        The numbers behind the second answer, as the methods of these names give them.
    held_out : dict or None
        Cross-validated `r2` (or `d2` of counts), `rmse` and the response's `sd`; `auc`; or
        `concordance`.
    title, method : str
        The model, and how signal was separated from error.
    n_curves, n_points, n_missing_values, n_missing_response : int
    rank : int
        The number of the signal's components.
    bandwidth : float
        How far the error reaches, as a fraction of the domain.
    error_share : float
        The share of the curves' variance that was separated as error.
    error_share_range : (float, float)
        The least and the most of that share that a regression averages over.
    r2 : float or None
        In the sample; for a binary response, that of the probabilities.
    classes : tuple of str
        The two labels of a binary response.
    coefficients : DataFrame or None
        The intercept and the covariates of a scalar response.
    ratios : DataFrame or None
        For a logarithmic model, the effects as ratios of the kind that `ratio_name` gives.
    tests, further_tests : tuple of HypothesisTest
        The further ones are those of equal slopes, a constant slope and proportional hazards.
    checks : tuple of str
        What the tests of the model's assumptions found, in sentences.
    facts : list of (str, str)
        Labelled lines on the data and the fit.
    sample : str
        The model and the size of the sample, in a sentence.
    methods : str
        A paragraph for the methods section of a paper.
    diagnostics : tuple of Diagnostic
    notes, warnings : tuple of str
        The diagnostics as sentences. A warning asks you to act, and a note does not.

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n=80, n_points=20)
    >>> summary = pyfme.CalibratedRegression().fit(data.W, data.y).summary()
    >>> print(summary.answers[0].text)
    Yes: the response is related to the curve (p < 0.0001).
    >>> sorted(summary.to_dict()["held_out"])
    ['r2', 'rmse', 'sd']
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
    answers: tuple[Answer, ...] = ()
    checks: tuple[str, ...] = ()
    further_tests: tuple[HypothesisTest, ...] = ()
    sample: str = ""
    methods: str = ""
    regions: pd.DataFrame | None = None
    contrasts: pd.DataFrame | None = None
    ratios: pd.DataFrame | None = None
    ratio_name: str = ""
    held_out: dict[str, float] | None = None
    error_share_range: Any = None

    @property
    def notes(self) -> tuple[str, ...]:
        return self._worded("note")

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._worded("warning")

    def _worded(self, level: str) -> tuple[str, ...]:
        said = (x for x in self.diagnostics if x.level == level and x.code not in _ANSWERED)
        return tuple(dict.fromkeys(map(self.dialect.say, said)))

    def to_dict(self) -> dict[str, Any]:
        """The summary as plain data.

        Returns
        -------
        dict
            Ready for JSON: a table is a list of rows, and a number that is not finite is None.
        """
        said = [
            {"code": x.code, "level": x.level, "message": self.dialect.say(x), "numbers": x.numbers}
            for x in self.diagnostics
        ]
        return _plain(
            {name: entry for name, entry in vars(self).items() if name != "dialect"}
            | {"facts": dict(self.facts)}
            | {"notes": self.notes, "warnings": self.warnings, "diagnostics": said}
        )

    def tables(self) -> list[tuple[str, pd.DataFrame]]:
        """The tables of coefficients that this fit has, each with its title."""
        found = [("Coefficients", self.coefficients)]
        found.append((f"{self.ratio_name.capitalize()}s", self.ratios))
        return [(f"{k}, with 95% limits", x) for k, x in found if x is not None and len(x)]

    def _lists(self) -> list[tuple[str, tuple[str, ...]]]:
        found = ("Checks", self.checks), ("Notes", self.notes), ("Warnings", self.warnings)
        return [(title, texts) for title, texts in found if texts]

    def __repr__(self) -> str:
        blocks = [[self.title]]
        for answer in self.answers:
            text = filled(answer.text, "  ", "  ")
            blocks.append([answer.question, text, *map(item, answer.items)])
            blocks[-1] += [filled(answer.caveat, "  ", "  ")] * bool(answer.caveat)
        if self.answers:
            blocks.append(["The data and the fit"])
        width = max([15, *(len(name) for name, _ in self.facts)])
        blocks[-1] += [filled(x, f"  {k:<{width}} ", " " * (width + 3)) for k, x in self.facts]
        for title, table in self.tables():
            text = shown(table).set_index("term").rename_axis(None).to_string()
            blocks.append([title, textwrap.indent(text, "  ")])
        blocks += [[title, *map(item, texts)] for title, texts in self._lists()]
        return "\n\n".join("\n".join(lines) for lines in blocks)

    def _repr_html_(self) -> str:
        parts = [f"<h3>{escape(self.title)}</h3>"]
        for answer in self.answers:
            parts.append(f"<h4>{escape(answer.question)}</h4>{html_answer(answer)}")
        parts += ["<h4>The data and the fit</h4>"] * bool(self.answers) + [html_facts(self.facts)]
        parts += [f"<h4>{title}</h4>{html_table(table)}" for title, table in self.tables()]
        parts += [f"<h4>{title}</h4>{html_list(texts)}" for title, texts in self._lists()]
        return f'<div class="pyfme-summary">{"".join(parts)}</div>'


def html_answer(answer: Answer) -> str:
    caveat = f"<p><small>{escape(answer.caveat)}</small></p>" * bool(answer.caveat)
    return f"<p>{escape(answer.text)}</p>{html_list(answer.items)}{caveat}"


def _plain(value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        return _plain(value.to_dict("records"))
    if isinstance(value, Answer | HypothesisTest):
        return _plain(asdict(value))
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    if isinstance(value, float):
        return float(value) if np.isfinite(value) else None
    return value if isinstance(value, str | int | None) else str(value)
