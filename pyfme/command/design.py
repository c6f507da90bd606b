"""The columns that describe the design of a study: clusters, weights, strata and groups."""

from typing import Any

import pandas as pd

from pyfme.command.joining import Files
from pyfme.io.files.contents import told
from pyfme.messages import warning

DESIGN_FLAGS = {
    "weights": "the weights",
    "exposure": "the exposure",
    "groups": "the groups",
    "strata": "the strata of the survey",
    "by": "the levels, each with its own slope",
}
_WHICH_STRATA = warning(
    "survey_strata",
    "--strata names the strata of a survey, and changes only the standard errors. For a baseline "
    "hazard in each stratum, pass --stratum-column instead.",
)


def design_columns(files: Files, drawn: pd.Series | None) -> dict[str, Any]:
    """As `line_up` takes them. `drawn` is what `clusters_drawn` found before rows were dropped."""
    found = {flag: flag_column(files, flag) for flag in DESIGN_FLAGS}
    arguments, strata = files.own.source.arguments, found["strata"]
    if strata is not None and drawn is not None and strata.notna().all():
        sizes = drawn.loc[strata.to_numpy()].to_numpy()
        found["strata"] = strata.to_frame("stratum").assign(n_clusters=sizes)
    no_survey = not (arguments.weights or arguments.stratum_column)
    if strata is not None and arguments.model == "cox" and no_survey:
        files.said.append(_WHICH_STRATA)
    if found["by"] is not None:
        found["by"] = as_categories(found["by"])
    found["sample_weight"] = found.pop("weights")
    return found


def clusters_drawn(files: Files) -> pd.Series | None:
    """By stratum. A cluster counts in a survey's variance even if none of its rows is analysed."""
    if (strata := _column(files, "strata")) is None:
        return None
    groups = _column(files, "groups")
    clusters = pd.Series(range(len(strata)) if groups is None else groups.to_numpy())
    return clusters.groupby(strata.to_numpy()).nunique()


def flag_column(files: Files, flag: str) -> pd.Series | None:
    """Once the files are lined up."""
    if (name := getattr(files.own.source.arguments, flag)) is None:
        return None
    said = f"The column {name!r} gives {DESIGN_FLAGS[flag]}."
    own = _of_subjects(files, flag)
    files.said.append(told("Each subject's rows are one cluster." if own else said))
    return _column(files, flag)


def _column(files: Files, flag: str) -> pd.Series | None:
    if (name := getattr(files.own.source.arguments, flag)) is None:
        return None
    index = files.own.contents.columns.index
    return pd.Series(index, index) if _of_subjects(files, flag) else files.column(name, f"--{flag}")


def _of_subjects(files: Files, flag: str) -> bool:
    names = ["subject", *(file.contents.subject for file in files.all)]
    return flag == "groups" and files.own.labelled and files.own.source.arguments.groups in names


def as_categories(column: pd.Series) -> pd.Series:
    """Whole numbers are shown as 0 and 1, not 0.0 and 1.0."""
    labels = column.astype("category").cat.remove_unused_categories()
    if column.dtype.kind == "f" and all(each.is_integer() for each in labels.cat.categories):
        return labels.cat.rename_categories(int)
    return labels
