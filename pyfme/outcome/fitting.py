"""From a study to a `Fit`: measure each curve, regress on each submodel of them, and average."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from pyfme._common import Array, one_thread, require_memory
from pyfme.data.covariates import Coding, standardisation
from pyfme.data.curve_set import by_name, leading
from pyfme.data.door import usable_rows
from pyfme.data.layout import Layout
from pyfme.data.responses import answered_rows
from pyfme.data.study import Study
from pyfme.measurement.measured import measure_curves
from pyfme.measurement.methods import Settings
from pyfme.measurement.replicates.error import correlated_errors
from pyfme.measurement.splits import splits_of
from pyfme.messages import Diagnostic, refusal, warning
from pyfme.outcome import averaging
from pyfme.outcome.cautions import about, error_predicts, limits_of_slope
from pyfme.outcome.coefficients import SCALARS
from pyfme.outcome.design import Design, Origin, response_components
from pyfme.outcome.families import Family, with_offset
from pyfme.outcome.fit import Fit, Model, Scorer, Submodel, averaged, estimates
from pyfme.outcome.joint import joined
from pyfme.outcome.pilot import Pilot
from pyfme.outcome.priors import Prior
from pyfme.outcome.regression import regress
from pyfme.outcome.solvers import Solution

_FEWEST_CLUSTERS = 5


def fit_study(
    study: Study,
    family: Family,
    settings: Mapping[str, Settings],
    slope_prior: str,
    at_the_door: Iterable[Diagnostic] = (),
) -> Fit:
    """`settings` has an entry for each curve. `at_the_door` is what was found of the input."""
    curves, (values, classes) = by_name(study.curves), family.read(study.response, None)
    layout = Layout.of(study, classes)
    coding, origin, design = _design(study, family, values, layout)
    found = {
        name: measure_curves(each, study.weights, study.clusters, settings[name])
        for name, each in curves.items()
    }
    measured, own = {k: x[0] for k, x in found.items()}, {k: x[1] for k, x in found.items()}
    splits = {name: splits_of(each, slope_prior) for name, each in measured.items()}
    model = Model(family, measured, splits, slope_prior)
    _require_subjects(model, design)

    scorer = model.scorer(curves, own)
    with one_thread():
        pilot = Pilot(family, [scores.take(design.rows) for scores in own.values()], design)
        design = pilot.tempered()
        solved = solve(model, scorer if model.shrinking else model.slope_scorer(), design)
    submodels = tuple(solved)
    linear, calibration_variance = averaged(
        family, submodels, of_rows(scorer, design.rows), design.fixed, False
    )
    linear = with_offset(linear, design.offset)
    expected = family.expected(origin.response(linear), calibration_variance)

    said = [*at_the_door]
    said += [about(name, each) for name in measured for each in measured[name].diagnostics]
    said += [*correlated_errors(curves, study.weights, study.clusters)]
    said += [*pilot.cautions(leading(study.curves).labels)]
    said += [*family.cautions(joined([x.take(design.rows) for x in own.values()]), design)]
    with one_thread():
        said += [*error_predicts(model, own, design), *limits_of_slope(model, submodels)]
    if not all(solution.converged for each, solution in solved.items() if each.weight > 0.01):
        said.append(warning("not_converged", "The regression did not converge. Try a lower rank."))

    terms, response = estimates(model, origin, submodels), layout.response
    size = sum(np.prod(terms["coef", name].shape, dtype=float) for name in curves)
    require_memory(2 * size, "The slope", "Use a coarser grid.")
    scalars = terms[SCALARS].at()[0]
    scalars[:, 0] += origin.response_mean
    fit = Fit(
        model=model,
        layout=layout,
        coding=coding,
        origin=origin,
        design=design,
        submodels=submodels,
        slopes={name: terms["coef", name].at()[0] for name in curves},
        scalars=scalars,
        score=family.score(
            values[design.rows],
            expected[:, 0] if response is None else expected,
            design.weights,
            None if response is None else response.weights,
        ),
        n_missing_response=int(np.sum(~answered_rows(values))),
        seed=next(iter(settings.values())).seed,
        diagnostics=tuple(said),
        baseline=family.baseline(design, linear, calibration_variance),
        has_exposure=study.exposure is not None,
    )
    fit.cache["solutions"] = list(solved.values())
    return fit


def _design(
    study: Study, family: Family, values: Array, layout: Layout
) -> tuple[Coding, Origin, Design]:
    rows = usable_rows(values, study.weights)
    table = None if study.covariates is None else study.covariates.iloc[rows]
    coding = Coding.of(table)
    numbers = coding.numbers(table, len(rows))
    standard = standardisation(numbers, coding.names)
    quadrature = None if layout.response is None else layout.response.weights
    outcome, mean, functions = response_components(values[rows], quadrature)
    family.check(outcome)
    origin = Origin(mean, functions, *standard)
    design = Design(rows, origin.fixed(numbers), outcome)
    if study.weights is not None:
        weights = study.weights[rows] / study.weights[rows].max()
        design = replace(design, weights=weights / weights.mean())
    if study.exposure is not None:
        design = replace(design, offset=np.log(study.exposure[rows]))
    if study.clusters is not None:
        design = replace(design, clusters=study.clusters[rows])
        if (count := design.units.max() + 1) < _FEWEST_CLUSTERS:
            raise refusal(
                "few_clusters",
                "The groups name only {count} cluster(s), too few to measure sampling error by. "
                "Pass so few sites or batches among the covariates, not as {option:groups}.",
                count=count,
            )
    return coding, origin, design


def _require_subjects(model: Model, design: Design) -> None:
    rank, columns = sum(signal.rank for signal in model.signals.values()), design.fixed.shape[1]
    # A prior keeps a slope on more components than subjects determined.
    if len(design) < (needed := (rank if model.slope_prior == "components" else 1) + columns + 1):
        raise ValueError(
            f"Found {len(design)} sample(s) with a response; rank {rank} and {columns - 1} "
            f"covariate columns need {needed}. Lower the rank."
        )


def of_rows(scorer: Scorer, rows: Array) -> Scorer:
    return lambda choice: [
        x if len(x.values) == len(rows) else x.take(rows) for x in scorer(choice)
    ]


def solve(model: Model, scorer: Scorer, design: Design) -> dict[Submodel, Solution]:
    """The submodels that have any weight."""
    prior, scorer = averaging.choices(list(model.splits.values())), of_rows(scorer, design.rows)
    known: dict[int, list[Prior]] = {}
    found = []
    for choice in prior:
        parts = scorer(choice)
        priors = model.priors(choice, parts, model.functions(choice), known)
        found.append(regress(model.family, parts, priors, design))
    weights = averaging.weigh(
        np.array(list(prior.values())),
        np.array([solution.log_evidence for _, solution in found]),
        design.outcome,
        [[split for *_, split in model.chosen(choice)] for choice in prior],
    )
    return {
        Submodel(choice, slope, *own.tolist()): solution
        for choice, (slope, solution), own in zip(prior, found, weights, strict=True)
        if own.any()
    }
