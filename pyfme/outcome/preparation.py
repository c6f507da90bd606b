"""From a study to the numbers of its regression: rows, coded covariates, levels and centring."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.data.covariates import Coding, standardisation
from pyfme.data.curve_set import by_name
from pyfme.data.door import usable_rows
from pyfme.data.layout import Layout
from pyfme.data.study import Study
from pyfme.messages import Listing, refusal
from pyfme.outcome import levels as by_level
from pyfme.outcome.design import Design, Origin, response_components
from pyfme.outcome.families import Family
from pyfme.outcome.levels import Levels
from pyfme.sampling.design import SamplingDesign, adder

_FEWEST_CLUSTERS = 5


@dataclass(frozen=True)
class Prepared:
    """`curves` has an entry for each slope, with all subjects; so has `sampling` a row."""

    curves: dict[str, Curves]
    sampling: SamplingDesign
    layout: Layout
    coding: Coding
    origin: Origin
    design: Design
    levels: Levels | None


def prepare(
    study: Study, family: Family, values: Array, classes: Array | None, within_groups: bool
) -> Prepared:
    """`values` and `classes` are the response, as the family has read it."""
    curves, layout, sampling = by_name(study.curves), Layout.of(study, classes), study.sampling
    rows = usable_rows(values, study.weights)
    if within_groups:
        _refuse_within(study, family)
        # A row that is alone in its group says nothing of differences within one.
        rows = rows[np.bincount(sampling.clusters[rows])[sampling.clusters[rows]] > 1]
        sampling = replace(sampling, weights=sampling.weights * np.isin(range(len(study)), rows))
    if study.clusters is not None:
        _require_clusters(sampling.take(rows), within_groups)
    table = None if study.covariates is None else study.covariates.iloc[rows]
    factor, name, added = None, "", False
    if study.by is not None:
        factor, name = (
            by_level.factor_of(study.by, rows, sampling.units[rows]),
            _factor_name(study.by, table),
        )
        if added := not by_level.among_covariates(table, factor.codes[rows]):
            table = by_level.with_factor(table, name, factor[rows])
    coding = Coding.of(table)
    numbers, values = coding.numbers(table, len(rows)), values[rows]
    if within_groups:
        curves = {name: _centred_curves(each, sampling) for name, each in curves.items()}
        before, numbers = numbers, _centred(numbers, sampling.take(rows))
        _require_variation(before, numbers, coding.names)
        values = _centred(values.reshape(len(rows), -1), sampling.take(rows)).reshape(values.shape)
        if np.ptp(values, axis=0).max() <= 1e-12 * np.abs(values).max():
            raise _constant_within("The responses")
    scale = standardisation(numbers, coding.names)[1]
    standard = np.average(numbers, 0, sampling.weights[rows] / sampling.weights.max()), scale
    quadrature = None if layout.response is None else layout.response.weights
    outcome, mean, functions = response_components(values, quadrature)
    family.check(outcome)
    origin = Origin(mean, functions, *standard)
    offset = None if study.exposure is None else np.log(study.exposure[rows])
    design, levels = (
        Design.of(rows, origin.fixed(numbers), outcome, sampling.take(rows), offset),
        None,
    )
    if factor is not None:
        if layout.several:
            raise refusal(
                "several_by_not_built",
                "A slope for each level is built for one curve, not for several. Pass one curve, "
                "without a name, or leave {option:by} out.",
            )
        membership, labels = (
            by_level.membership_of(design.fixed, factor.codes[rows]),
            factor.categories,
        )
        assert membership is not None
        origin = replace(origin, membership=membership)
        levels = Levels(name, tuple(labels.tolist()), added, membership, study.curves, factor.codes)
        curves, layout = dict.fromkeys(levels.names, study.curves), layout.by_level(levels.names)
    return Prepared(curves, sampling, layout, coding, origin, design, levels)


def _factor_name(by: pd.Series, table: pd.DataFrame | None) -> str:
    name = by.name if isinstance(by.name, str) and by.name else "by"
    while table is not None and name in table:
        name += "_"
    return name


def _require_clusters(sampling: SamplingDesign, within_groups: bool) -> None:
    if (count := sampling.n_units if len(sampling) else 0) >= _FEWEST_CLUSTERS:
        return
    remedy = (
        "If they are the sampling units of a survey, numbered anew in each stratum, give the "
        "strata as {option:strata}. Pass so few sites or batches among the covariates instead."
    )
    raise refusal(
        "few_clusters",
        "The {option:groups} name only {count} cluster(s)"
        + " with two or more rows" * within_groups
        + ", too few to measure sampling error by. "
        + remedy,
        count=count,
    )


def _refuse_within(study: Study, family: Family) -> None:
    if study.clusters is None:
        raise refusal(
            "within_needs_groups",
            "{option:within_groups=True} needs the person of each row. Give it as {option:groups}.",
        )
    lacking = {
        f"the {family.name} model": family.name != "linear",
        "a slope for each level": study.by is not None,
        "a stratified survey": study.strata is not None,
        "replicates, sparse times or Dask arrays": not all(
            isinstance(each.store, np.ndarray) for each in by_name(study.curves).values()
        ),
    }
    for what in filter(lacking.get, lacking):
        raise refusal(
            "within_not_built",
            "Effects within groups are not built for {what}. They need the linear model, with one "
            "curve a row in memory. Otherwise leave {option:within_groups} out: {option:groups} "
            "alone still gives limits that allow for the clusters.",
            what=what,
        )


def _centred(values: Array, sampling: SamplingDesign) -> Array:
    """Each row less its group's mean, plus the mean of all. NaN stays as it is."""
    weights = sampling.weights[:, None] * ~np.isnan(values)
    add = adder(sampling.units, sampling.n_units)
    totals, masses = add @ (weights * np.nan_to_num(values)), add @ weights
    tiny = np.finfo(float).tiny
    overall = totals.sum(axis=0) / np.maximum(masses.sum(axis=0), tiny)
    return values - (totals / np.maximum(masses, tiny))[sampling.units] + overall


def _centred_curves(curves: Curves, sampling: SamplingDesign) -> Curves:
    values = _centred(np.asarray(curves, dtype=float), sampling)
    if np.nanstd(values[sampling.weights > 0], axis=0).max() <= 1e-12 * np.nanmax(np.abs(values)):
        raise _constant_within("The curves")
    return curves.with_values(values, curves.labels)


def _require_variation(before: Array, after: Array, names: list[str]) -> None:
    constant = after.std(axis=0) <= 1e-12 * np.abs(before).max(axis=0)
    if constant.any():
        raise refusal(
            "covariate_between_groups",
            "The covariates {covariates} do not vary within groups, so each group's own intercept "
            "already allows for them. Leave them out.",
            covariates=Listing([name for name, same in zip(names, constant, strict=True) if same]),
        )


def _constant_within(what: str) -> ValueError:
    return refusal(
        "constant_within_groups",
        "{what} do not vary within groups, so there is no effect within one. Leave "
        "{option:within_groups} out. If a subject has one response and several curves, pass those "
        "with {name:Curves.from_replicates}.",
        what=what,
    )
