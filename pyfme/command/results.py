"""The tables that `pyfme fit` writes."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pyfme.command.folder import file_names
from pyfme.command.questions import contrast_table, sensitivity_table
from pyfme.command.tables import write_curves, write_table
from pyfme.curves.container import Curves
from pyfme.messages import Diagnostic, diagnostic_of, note
from pyfme.outcome.fit import Fit
from pyfme.plots.fits import is_quadratic, is_replicated
from pyfme.summary.result import Summary

UNASKED = (
    "regions.csv",
    "sensitivity.csv",
    "tests.csv",
    "proportional_hazards.csv",
    "prediction_coefficients.csv",
)
# A spreadsheet holds about as many rows.
_LARGEST_KERNEL = 10**6


def write_tables(
    model: Any, summary: Summary, changes: dict[str, Any], arguments: Namespace, folder: Path
) -> list[Diagnostic]:
    """Returns notes on what was left out."""
    fit: Fit = model.fit_
    write_table(model.slope_table(), folder / "slope.csv")
    write_table(model.coefficient_table(), folder / "coefficients.csv")
    if fit.baseline is not None:
        write_table(model.hazard_ratios(), folder / "hazard_ratios.csv")
    if changes:
        write_table(contrast_table(model, changes), folder / "contrasts.csv")
    if not arguments.no_denoised:
        for end, name in _endings(fit.layout.as_given.curves).items():
            write_curves(_denoised(fit, name), folder / f"denoised{end}")
    for end, name in _endings(fit.slopes).items():
        if is_replicated(measured := fit.model.measured[name]):
            own = measured.measurement
            along = pd.DataFrame({"grid": measured.template.grid, "reliability": own.reliability})
            write_table(along, folder / f"reliability{end}")
            write_table(own.replicate_table().reset_index(), folder / f"replicates{end}")
        if arguments.slope_covariance:
            write_table(_slope_covariance(model, name), folder / f"slope_covariance{end}")
    optional: dict[str, Callable[[], pd.DataFrame]] = {
        "regions.csv": lambda: model.regions() if summary.regions is None else summary.regions,
        "sensitivity.csv": lambda: sensitivity_table(model, changes),
        "tests.csv": lambda: _tests(summary),
    }
    if fit.baseline is not None:
        optional["proportional_hazards.csv"] = model.test_proportional_hazards
    if hasattr(model, "prediction_coef_"):
        optional["prediction_coefficients.csv"] = lambda: _prediction_coefficients(model)
    notes = []
    for name, make in optional.items():
        try:
            write_table(make(), folder / name)
        except (ValueError, MemoryError) as error:
            cause = diagnostic_of(error)
            notes.append(note("left_out", "No {file}: {cause}", file=name, cause=cause))
    if is_quadratic(fit):
        if (size := len(model.grid_) ** 2) > _LARGEST_KERNEL:
            template = "No quadratic.csv: it would have {rows:,} rows. Use a coarser grid."
            return [*notes, note("kernel_left_out", template, rows=size)]
        write_table(model.slope_table(term="quadratic_coef"), folder / "quadratic.csv")
    return notes


def _endings(names: dict[str, Any]) -> dict[str, str]:
    """Each curve's or level's name, by the end of its files' names."""
    stems = zip(file_names(names), names, strict=True)
    return {f"-{stem}.csv" if name else ".csv": name for stem, name in stems}


def _denoised(fit: Fit, name: str) -> Curves:
    """With levels, each subject's curve is denoised by the measurement model of their own."""
    measured, levels = fit.model.measured, fit.model.levels
    if levels is None:
        return measured[name].denoise(measured[name].fitted_curves())
    curves = levels.fitted_curves()
    values = np.empty(curves.shape)
    for code, own in enumerate(measured.values()):
        values[levels.codes == code] = own.denoise(own.fitted_curves()).values
    return own.template.with_values(values, curves.labels)


def _slope_covariance(model: Any, name: str) -> pd.DataFrame:
    """Rows as in slope.csv, and a column for each point of the grid."""
    rows = model.slope_table(simultaneous=False, curve=name or None).filter(like="grid")
    headers = [f"{point:.15g}" for point in model.fit_.layout.curves[name].grid]
    matrix = model.slope_covariance(name or None).reshape(len(rows), -1)
    return pd.concat([rows, pd.DataFrame(matrix, rows.index, headers)], axis=1)


def _prediction_coefficients(model: Any) -> pd.DataFrame:
    """A prediction is the sum of coefficient × weight × value, over the rows of its group."""
    layout, levels = model.fit_.layout.as_given, model.fit_.model.levels
    parts = model.prediction_intercept_, model.prediction_covariate_coef_, model.prediction_coef_

    def table(intercept: Any, covariates: Any, slopes: Any) -> pd.DataFrame:
        curves = layout.curves
        slopes = slopes if layout.several else dict.fromkeys(curves, slopes)
        scalars = pd.DataFrame({"term": ["intercept", *model.covariate_names_], "weight": 1.0})
        points = [
            pd.DataFrame({"term": name or "curve", "grid": own.grid, "weight": own.weights})
            for name, own in curves.items()
        ]
        rows = pd.concat([scalars, *points])[["term", "grid", "weight"]]
        values = np.hstack([np.expand_dims(intercept, -1), covariates, *map(slopes.get, curves)])
        if layout.response is not None:
            rows = pd.DataFrame({"response_grid": layout.response.grid}).merge(rows, how="cross")
        return rows.assign(coefficient=values.ravel())

    if levels is None:
        return table(*parts)
    tables = {str(label): table(*(part[label] for part in parts)) for label in levels.labels}
    return pd.concat(tables, names=["group"]).reset_index("group")


def _tests(summary: Summary) -> pd.DataFrame:
    columns = ["hypothesis", "statistic", "df", "p_value"]
    return pd.DataFrame(map(asdict, summary.tests + summary.further_tests), columns=columns)
