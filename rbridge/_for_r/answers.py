"""What the slope means, tests, and the summary."""

from dataclasses import asdict, replace
from typing import Any

import pandas as pd

from pyfme._common import Array
from rbridge._for_r.curves import Parts
from rbridge._for_r.inputs import chosen, separation_of, settings
from rbridge._for_r.wording import R

_OF_SUMMARY = "coefficients notes checks methods regions contrasts held_out error_share_range"


def _changes(model: Any, changes: list[Parts], options: Parts) -> dict[str, Any]:
    layout = model.layout_.as_given
    grid = layout.curves[
        layout.name_of(chosen(options.get("curve")) if layout.several else None)
    ].grid
    return {
        each["name"].item(): tuple(each["window"].tolist())
        if "window" in each
        else pd.Series(each["values"], grid.astype(float))
        for each in changes
    }


def contrast(model: Any, changes: list[Parts], options: Parts) -> pd.DataFrame:
    return model.contrast(_changes(model, changes, options), **settings(options)).reset_index()


def regions(model: Any, options: Parts) -> pd.DataFrame:
    return model.regions(**settings(options))


def sensitivity(model: Any, options: Parts, changes: list[Parts] | None = None) -> pd.DataFrame:
    change = None if changes is None else _changes(model, changes, options)
    return model.sensitivity(change, **settings(options))


def uncorrected_slope(model: Any, curve: Array | None) -> Array:
    fit = model.fit_
    return fit.shaped(fit.under("none").slopes[fit.layout.name_of(chosen(curve))])


def hypothesis_test(
    model: Any, hypothesis: Array, options: Parts | None = None, curve: Array | None = None
) -> dict[str, Any]:
    name = hypothesis.item()
    if name in ("no_effect", "constant_slope"):
        return asdict(getattr(model, f"test_{name}")(chosen(curve)))
    if name == "proportional_hazards":
        table = model.test_proportional_hazards()
        overall = table.iloc[-1][["statistic", "df", "p_value"]].astype(float).to_dict()
        return overall | {"hypothesis": "The hazards are proportional", "table": table}
    owner = model if name in ("no_quadratic", "equal_slopes") else separation_of(model, curve)
    return asdict(getattr(owner, f"test_{name}")(**settings(options)))


def terms_test(model: Any, names: Array) -> dict[str, Any]:
    return asdict(model.test_terms(list(names)))


def summary(model: Any) -> dict[str, Any]:
    found = replace(model.summary(), dialect=R)
    has_ratios = hasattr(model, "hazard_ratios") and found.coefficients is not None
    return {name: getattr(found, name) for name in _OF_SUMMARY.split()} | {
        "ratios": found.ratios,
        "ratio_name": found.ratio_name.capitalize(),
        "further_tests": [asdict(each) for each in found.further_tests],
        "hazard_ratios": model.hazard_ratios() if has_ratios else None,
        "tests": [asdict(each) for each in found.tests],
        "answers": [asdict(each) for each in found.answers],
    }
