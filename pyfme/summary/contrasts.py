"""The changes that the user named, each as a sentence and as rows of a table."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from pyfme.inference.changes import changes_of
from pyfme.inference.contrasts import cautions, contrast
from pyfme.inference.tables import listed
from pyfme.messages import Diagnostic
from pyfme.outcome.fit import Fit
from pyfme.summary import terms
from pyfme.summary.effects import Effect, phrase
from pyfme.summary.where import Finding, labelled, on_average, opening, raised


def of_contrasts(
    fit: Fit, changes: Mapping[Any, Any], said: list[Diagnostic]
) -> tuple[list[Finding], pd.DataFrame | None]:
    """Of several curves, each takes the changes that suit its grid. Every change must suit one.

    Warnings of changes that the data cannot speak to are added to `said`.
    """
    if not isinstance(changes, Mapping):
        raise TypeError("Give each contrast a name, as in contrasts={'morning': (9, 12)}.")
    if not changes:
        return [], None
    if len(terms.curves(fit)) == 1:
        table = contrast(fit, changes).reset_index()
        said += cautions(fit, changes)
        return [each for name in fit.slopes for each in _findings(fit, name, changes)], table
    findings: list[Finding] = []
    parts = []
    for label, change in changes.items():
        refusals = []
        for name in fit.slopes:
            try:
                part = contrast(fit, {label: change}, name)
            except ValueError as error:
                refusals.append(error)
                continue
            parts.append(listed(fit, {name: part.reset_index()}))
            said += cautions(fit, {label: change}, name)
            findings += _findings(fit, name, {label: change})
        if len(refusals) == len(fit.slopes):
            raise refusals[0]
    return findings, pd.concat(parts, ignore_index=True)


def _findings(fit: Fit, name: str, changes: Mapping[Any, Any]) -> Iterator[Finding]:
    template = fit.layout.curves[name]
    for label, change in changes_of(changes, template).items():
        effect = Effect.of(fit, labelled(fit, name, f'the change "{label}"'), name, change)
        what = f"of {terms.curve(fit, name)}"
        if isinstance(given := changes[label], tuple) and len(given) == 2:
            what = f"({raised(fit, name, 1.0)} {terms.stretch(template, *given)})"
        text = f'the change "{label}" {what} goes with {phrase(fit, *effect.limits)}'
        yield effect, opening(fit, name, f"{text}{on_average(fit)}.")
