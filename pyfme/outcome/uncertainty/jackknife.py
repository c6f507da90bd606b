"""How the estimates move when the measurement model is estimated without a group of subjects.

A sandwich takes the calibrated curves D as given. Without group g they become D_g, which changes
the linear predictor by (D_g − D) b; `Linearisation` turns that into a change of the estimates. A
slope in the components' span also turns with them. This error is independent of the sandwich's,
as the residuals are of the curves.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pyfme._common import Array, require_memory
from pyfme.measurement.scores import Scores
from pyfme.measurement.splits import padded
from pyfme.outcome.coefficients import Terms, combination, surfaces
from pyfme.outcome.design import Origin
from pyfme.outcome.joint import places
from pyfme.outcome.model import Model
from pyfme.outcome.quadratic import rotated_products
from pyfme.outcome.regression import Calibrator, regress
from pyfme.outcome.uncertainty.linearisation import Errors, Linearisation

GROUPS = 23


@dataclass(frozen=True)
class Refit:
    """For each curve its eigenfunctions and all subjects' scores, without the rows `left_out`."""

    left_out: Array
    functions: dict[str, Array]
    scores: dict[str, Scores]


def _subjects_of(model: Model, name: str) -> Array:
    """A mask of those whom this curve's measurement model was fitted on."""
    assert model.sampling is not None
    if model.levels is None:
        return np.ones(len(model.sampling), dtype=bool)
    assert model.levels.codes is not None
    return np.equal(model.levels.codes, model.levels.names.index(name))


def _for_all_subjects(scores: Scores, own: Array) -> Scores:
    """Other levels' subjects get a neighbour's scores, which are never used."""
    return scores if own.all() else scores.take(np.cumsum(own) - 1)


def refits(model: Model, names: set[str]) -> list[Refit]:
    """Of the curves with these `names`: first with all subjects, then without each group."""
    assert model.sampling is not None
    folds, found = model.sampling.folds(GROUPS), []
    size = sum(
        model.signals[name].rank * (len(folds) + len(model.signals[name].grid)) for name in names
    )
    require_memory(1.0 * GROUPS * size, "A confidence band", "Use a coarser grid.")
    refitters = {name: each.refitter for name, each in model.measured.items() if name in names}
    for group in [None, *range(folds.max() + 1)]:
        refit = Refit(folds == group, {}, {})
        for name, refitter in refitters.items():
            own = _subjects_of(model, name)
            rows = np.flatnonzero(refit.left_out[own])
            refit.functions[name], scores = refitter(rows if rows.size else None)
            refit.scores[name] = _for_all_subjects(scores, own)
        found.append(refit)
    return found


def jackknife(
    linear: Linearisation, found: list[Refit], origin: Origin
) -> tuple[Errors, list[Terms]]:
    """A row of errors for each group; and for each, how a slope in the span turns."""
    model, design, predictors, rotated = linear.model, linear.design, [], []
    # The error grows with the slope, which shrinking would understate.
    slope = np.vstack(
        [linear.corrected(linear.debiased_slope), linear.submodel.reported[linear.size :]]
    )
    for refit in found:
        parts, functions, coefficients = _recalibrated(linear, refit, slope)
        kept = np.flatnonzero(~refit.left_out[design.rows])
        calibrator = Calibrator.of(
            [part.take(kept) for part in parts],
            design.take(kept),
            model.membership,
            as_published=not model.shrinking,
        )
        features = model.family.features(calibrator.scores(parts, design.fixed))
        predictors.append(features @ coefficients[: linear.size])
        rotated.append(surfaces(coefficients[None], functions, model.signals, origin))
    factor, count = np.sqrt(1 - 1 / (len(found) - 1)), len(found) - 1
    changes = factor * np.hstack([predictors[0] - each for each in predictors[1:]])
    if linear.removed is not None and linear.removed.any():
        # Orthogonal effects do not depend on what the calibration says of the covariates.
        changes = design.residuals(changes)
    scores = linear.score_change(changes).reshape(linear.columns.shape[1], count, -1)
    rotations = [combination([(factor, each), (-factor, rotated[0])]) for each in rotated[1:]]
    in_span = any(split.in_span for *_, split in model.chosen(linear.submodel.choice))
    return linear.moved(scores.swapaxes(0, 1)), rotations if in_span else []


def bias_corrected(model: Model) -> Refit | None:
    """The curves' scores less a known bias of their measurement models, if any has one."""
    assert model.sampling is not None
    found = Refit(np.zeros(len(model.sampling), dtype=bool), {}, {})
    for name, each in model.measured.items():
        if corrected := each.measurement.bias_corrected(each.fitted_curves(), each.weights):
            found.functions[name], scores = corrected
            found.scores[name] = _for_all_subjects(scores, _subjects_of(model, name))
    return found if found.scores else None


def correction(linear: Linearisation, refit: Refit) -> Array:
    """(k, k): times a slope, how it moves if the curves are calibrated as in `refit`."""
    model, design = linear.model, linear.design
    parts, _, rotation = _recalibrated(linear, refit, np.eye(linear.size))
    calibrator = Calibrator.of(parts, design, model.membership, as_published=not model.shrinking)
    features = model.family.features(calibrator.scores(parts, design.fixed))
    scores = linear.score_change(linear.features - features @ rotation)
    return linear.moved(scores.T[:, :, None]).debiased[:, : linear.size, 0].T


def _recalibrated(
    linear: Linearisation, refit: Refit, slope: Array | None = None
) -> tuple[list[Scores], list[Array], Array]:
    """The scores of a refit, the functions of the slope, and its coordinates on those.

    Beyond the span the slope stays where it is, so there the functions are zero.
    """
    model, choice = linear.model, linear.submodel.choice
    parts, functions = list(linear.parts), model.functions(choice)
    coefficients = np.array(linear.submodel.slope.coefficients if slope is None else slope)
    sizes = [len(each) for each in functions]
    where = places([signal.rank for signal in model.signals.values()], sizes)
    for curve, (name, (measured, _, split)) in enumerate(
        zip(model.measured, model.chosen(choice), strict=True)
    ):
        if split.projection is not None or name not in refit.scores:
            continue
        own, place = refit.functions[name], where[curve]
        rotation = (own * measured.signal.grid.weights) @ functions[curve].T
        coefficients[place[: len(own)]] = rotation @ coefficients[place]
        if (products := coefficients[sum(sizes) : linear.size]).size:
            products[:] = np.transpose([rotated_products(each, rotation) for each in products.T])
        parts[curve] = padded(refit.scores[name].take(linear.design.rows), sizes[curve])
        functions[curve] = own if split.in_span else np.zeros_like(functions[curve])
    return parts, functions, coefficients


def whole_jackknife(linear: Linearisation, found: list[Refit], origin: Origin) -> Iterator[Terms]:
    """All the error of an estimator that has no sandwich: the regression is repeated too."""
    model, design, estimates = linear.model, linear.design, []
    for refit in found:
        parts, functions, _ = _recalibrated(linear, refit)
        kept = np.flatnonzero(~refit.left_out[design.rows])
        parts = [part.take(kept) for part in parts]
        slope = regress(model.family, parts, None, design.take(kept), model.membership)[0]
        estimates.append(surfaces(slope.coefficients[None], functions, model.signals, origin))
    factor = np.sqrt(1 - 1 / (len(found) - 1))
    return (combination([(factor, each), (-factor, estimates[0])]) for each in estimates[1:])
