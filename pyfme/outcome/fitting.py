"""From a study to a `Fit`: measure each curve, regress on each split of them, and average."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from pyfme._common import one_thread
from pyfme.data.curve_set import SOLE, leading
from pyfme.data.responses import answered_rows
from pyfme.data.study import Study
from pyfme.measurement.measured import Measured, measure_curves
from pyfme.measurement.methods import Settings
from pyfme.measurement.replicates.error import cross_error_cautions
from pyfme.measurement.scores import Scores
from pyfme.messages import Diagnostic, diagnostic_of, refusal, warning
from pyfme.outcome.carriers import few_carriers, infinite_estimates
from pyfme.outcome.cautions import error_predicts, limits_of_slope, of_measurements
from pyfme.outcome.design import Design
from pyfme.outcome.families import Family
from pyfme.outcome.fit import Fit
from pyfme.outcome.joint import joined
from pyfme.outcome.model import Model
from pyfme.outcome.pilot import Pilot
from pyfme.outcome.preparation import Prepared, prepare


def fit_study(
    study: Study,
    family: Family,
    settings: Mapping[str, Settings],
    slope_prior: str,
    correction: str = "auto",
    within_groups: bool = False,
    at_the_door: Iterable[Diagnostic] = (),
) -> Fit:
    """`settings` has an entry for each curve or level. `at_the_door` was found of the input."""
    family, of_study = family.under(slope_prior).for_study(study)
    values, classes = family.read(study.response, None)
    data = prepare(study, family, values, classes, within_groups)
    found = {name: _measure(data, name, settings) for name in data.curves}
    measured, own = {k: x[0] for k, x in found.items()}, {k: x[1] for k, x in found.items()}
    sampling = replace(data.sampling, keys=next(iter(own.values())).values[:, 0] ** 2)
    design = replace(data.design, sampling=sampling.take(data.design.rows))
    splits = {name: each.splits(slope_prior) for name, each in measured.items()}
    if data.levels is None:
        measured = {name: each.summarised(splits[name]) for name, each in measured.items()}
    model = Model(
        family, measured, splits, slope_prior, correction, sampling, data.levels, within_groups
    )
    _require_subjects(model, design)

    with one_thread():
        parts = [scores.take(design.rows) for scores in own.values()]
        pilot = Pilot(family, parts, design, model.membership)
        design = pilot.tempered()
    fit = Fit.of(
        model, model.scorer(data.curves, own), design, data.layout, data.coding, data.origin
    )
    infinite = family.monotone_columns(design, data.origin)

    said = [*at_the_door, *of_study]
    said += of_measurements(model, pilot)
    if data.levels is None:
        said += [*cross_error_cautions(data.curves, sampling)]
    said += [*pilot.cautions(leading(study.curves).labels)]
    said += [*family.cautions(joined(pilot.parts), design)]
    with one_thread():
        said += [*infinite_estimates(data.coding.names, infinite[1:])]
        said += [*few_carriers(data.coding.names, design), *_unconverged(fit)]
        said += [*error_predicts(model, own, design), *limits_of_slope(model, fit.submodels)]
    missing = int(np.sum(~answered_rows(values)))
    return replace(fit, diagnostics=tuple(said), n_missing_response=missing, infinite=infinite)


def _measure(
    data: Prepared, name: str, settings: Mapping[str, Settings]
) -> tuple[Measured, Scores]:
    """With the scores of all subjects."""
    curves, levels = data.curves[name], data.levels
    if levels is None:
        return measure_curves(curves, data.sampling, settings[name])
    rows = np.flatnonzero(levels.codes == levels.names.index(name))
    try:
        own = settings.get(name) or settings[SOLE]
        measured = measure_curves(curves[rows], data.sampling.take(rows), own)[0]
    except ValueError as error:
        template = "In the level {label!r} of {option:by}: {cause}"
        raise refusal("in_level", template, label=name, cause=diagnostic_of(error)) from error
    return measured, measured.measurement.scores(curves)


def _require_subjects(model: Model, design: Design) -> None:
    rank, columns = sum(signal.rank for signal in model.signals.values()), design.fixed.shape[1]
    # A prior keeps a slope on more components than subjects determined.
    if len(design) < (needed := (rank if model.slope_prior == "components" else 1) + columns + 1):
        raise ValueError(
            f"Found {len(design)} sample(s) with a response; rank {rank} and {columns - 1} "
            f"covariate columns need {needed}. Lower the rank."
        )


def _unconverged(fit: Fit) -> Iterator[Diagnostic]:
    if any(x.solution and not x.solution.converged for x in fit.submodels if x.weight > 0.01):
        yield warning("not_converged", "The regression did not converge. Try a lower rank.")
