"""`pyfme contrast`, `pyfme regions` and `pyfme sensitivity`: ask a saved fit, without its data."""

from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from pyfme.command.changes import read_changes
from pyfme.command.console import complain, say, say_paragraph
from pyfme.command.saved import check_target, recall_warnings, write_whole
from pyfme.command.wording import collected_warnings, dialect
from pyfme.data.layout import Layout
from pyfme.estimators.saving import load
from pyfme.inference.changes import changes_of
from pyfme.summary.result import shown

_MOST_ROWS = 60
_CONTRAST = (
    "Each estimate is the difference in {response} between two subjects whose true curves differ "
    "by that change; a window stands for one more unit on it. The limits are {level} limits."
)
_MEANINGS = {
    "contrast": _CONTRAST,
    "sensitivity": _CONTRAST + " The correction for measurement error is none, the default (auto), "
    "or full, which takes all that was separated from the signal for error.",
    "regions": "Each estimate is the slope's mean on that stretch. The {level} limits allow for "
    "the search, so the chance that any listed region has the wrong sign is at most {risk}.",
}
_NO_REGION = (
    "No region can be named at the level of {level}. The curve may still matter: see the report, "
    "or ask pyfme contrast about a window that you chose beforehand."
)


def run(arguments: Namespace, _: Any) -> None:
    question, level, curve = arguments.command, arguments.level, arguments.curve
    if arguments.out is not None:
        check_target(Path(arguments.out), arguments.overwrite, question)
    changes = {} if question == "regions" else read_changes(arguments)
    if question == "contrast" and not changes:
        raise ValueError("Name a window after FIT, as morning=9:12, or give a --contrast-file.")
    model = load(Path(arguments.fit))
    with collected_warnings() as found:
        if question == "regions":
            table = model.regions(curve, level)
        elif question == "contrast":
            table = contrast_table(model, changes, curve, level)
        else:
            table = sensitivity_table(model, changes, curve, level)
    for message in dict.fromkeys(map(dialect().say, found)):
        complain(message, "warning")
    recall_warnings(model)
    if arguments.out is not None:
        write_whole(table, Path(arguments.out))
    if not (arguments.quiet and arguments.out):
        _show(table, model, arguments)


def contrast_table(
    model: Any, changes: dict[str, Any], curve: str | None = None, level: float = 0.95
) -> pd.DataFrame:
    def ask(own: dict[str, Any], name: str | None) -> pd.DataFrame:
        return model.contrast(own, name, level).reset_index()

    return _of_each_curve(ask, model.fit_.layout, changes, curve)


def sensitivity_table(
    model: Any, changes: dict[str, Any], curve: str | None = None, level: float = 0.95
) -> pd.DataFrame:
    def ask(own: dict[str, Any], name: str | None) -> pd.DataFrame:
        return model.sensitivity(own, curve=name, level=level)

    if not changes:
        return model.sensitivity(curve=curve, level=level)
    table = _of_each_curve(ask, model.fit_.layout, changes, curve)
    if "curve" in table:
        table.loc[~table["term"].isin(changes), "curve"] = None
        table = table.sort_values("curve", key=pd.isna, kind="stable").drop_duplicates()
    return table


def _of_each_curve(
    ask: Callable[..., pd.DataFrame], layout: Layout, changes: dict[str, Any], curve: str | None
) -> pd.DataFrame:
    """Unless one curve is chosen, each is asked about the changes that suit its grid."""
    if curve is not None or not layout.as_given.several:
        return ask(changes, curve)
    suited: dict[str, dict[str, Any]] = {name: {} for name in layout.curves}
    for label, change in changes.items():
        errors = []
        for name, template in layout.curves.items():
            try:
                suited[name] |= changes_of({label: change}, template)
            except ValueError as error:
                errors.append(error)
        if len(errors) == len(suited):
            raise errors[0]
    tables = {name: ask({x: changes[x] for x in own}, name) for name, own in suited.items() if own}
    return pd.concat(tables, names=["curve"]).reset_index("curve").reset_index(drop=True)


def _show(table: pd.DataFrame, model: Any, arguments: Namespace) -> None:
    words = {"level": f"{100 * arguments.level:g}%", "risk": f"{100 * (1 - arguments.level):g}%"}
    if table.empty:
        say_paragraph(_NO_REGION.format(**words))
        return
    long = len(table) > _MOST_ROWS
    say(shown(table).fillna("").to_string(index=False, max_rows=_MOST_ROWS) + "\n")
    ratios = "ratio" in table
    response = "the logarithm of the odds, rate or hazard" if ratios else "the response"
    text = _MEANINGS[arguments.command].format(response=response, **words)
    text += " The ratio is its exponential." * ratios
    if arguments.out is not None:
        text += f" Wrote {arguments.out}."
    elif long:
        text += f" For all {len(table):,} rows, pass --out FILE."
    say_paragraph(text)
