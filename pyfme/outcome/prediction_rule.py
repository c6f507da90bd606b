"""What a fit predicts from whole measured curves, as one linear formula.

Calibration and regression are both linear in a whole curve W and in the covariates z, so

    linear predictor = intercept + ∫ coef(t) W(t) dt + z' covariate_coef.

The coefficients are read off the predictions themselves, one point and one covariate at a time, so
they hold for any measurement model and any average of submodels.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from pyfme._common import Array
from pyfme.curves.blocks import BLOCK_SIZE
from pyfme.curves.container import Curves
from pyfme.curves.replicates import Replicates
from pyfme.data.covariates import Coding
from pyfme.outcome.design import Origin
from pyfme.outcome.levels import Levels
from pyfme.outcome.model import Model
from pyfme.outcome.quadratic import Quadratic

Predict = Callable[[Mapping[str, Curves], Array], tuple[Array, Array]]


@dataclass(frozen=True)
class PredictionRule:
    """`coef`, (L_y, L) for each curve that counts; `intercept`, (L_y,); and (L_y, q)."""

    coef: dict[str, Array]
    intercept: Array
    covariate_coef: Array


def why_no_rule(model: Model) -> str | None:
    if isinstance(model.family, Quadratic):
        return "A quadratic model is not linear in the curve"
    if any(signal.method == "sparse" for signal in model.signals.values()):
        return "With sparse times, each subject's values are weighed by the times that they have"
    if any(len(_replicate_counts(x.measurement)) > 1 for x in model.measured.values()):
        return "The subjects have different numbers of replicates, and each number has its own"
    return None


def prediction_rules(
    model: Model, origin: Origin, coding: Coding, predict: Predict
) -> list[PredictionRule]:
    """One for all subjects, or one for each level."""
    if (levels := model.levels) is None:
        fixed = np.eye(1, 1 + len(origin.covariate_mean))[0]
        return [_rule(model, origin, predict, list(model.measured), fixed, 1.0)]
    # A change of the covariates must be too small to move a subject to another level.
    step, found = 0.1 / np.abs(levels.membership).max(), []
    for place, name in enumerate(levels.names):
        fixed = _of_level(levels, place)
        rule = _rule(model, origin, predict, [name], fixed, step)
        if levels.added:
            own = coding.places[levels.name]
            indicators = (origin.covariate_mean + origin.covariate_scale * fixed[1:])[own].round()
            rule.intercept[:] += rule.covariate_coef[:, own] @ indicators
            rule.covariate_coef[:, own] = 0
        found.append(rule)
    return found


def _rule(
    model: Model, origin: Origin, predict: Predict, names: list[str], fixed: Array, step: float
) -> PredictionRule:
    """About the mean curves and the row `fixed`."""

    def at(changes: dict[str, Array], rows: Array) -> tuple[Array, Array]:
        curves = {}
        for name, each in model.measured.items():
            values = each.signal.mean + changes.get(name, np.zeros((len(rows), 1)))
            count, order = _replicate_counts(each.measurement)[0], np.arange(len(rows))
            repeated = Replicates(values, order.repeat(count), np.full(len(rows), count))
            curves[name] = each.template.with_values(repeated if count > 1 else values, None)
        return predict(curves, rows)

    linear, variance = at({}, fixed + step * np.eye(len(fixed)) * (np.arange(len(fixed)) > 0))
    effects = (linear[1:] - linear[0]).T / (step * origin.covariate_scale)
    intercept = linear[0] - effects @ (origin.covariate_mean + origin.covariate_scale * fixed[1:])
    # A rate or a hazard is averaged over the unknown true curve, which adds half its variance.
    zero, expected = np.zeros((1, 1)), model.family.expected
    if expected(zero, np.ones(1)) > expected(zero, np.zeros(1)):
        intercept += variance[0] / 2
    coef, most = {}, max(len(signal.grid) for signal in model.signals.values())
    for name in names:
        signal, parts = model.signals[name], []
        size, height = len(signal.grid), np.sqrt(signal.eigenvalues[0] / signal.grid.weights.mean())
        for first in range(0, size, count := max(BLOCK_SIZE // most, 64)):
            spikes = height * np.eye(min(count, size - first), size, first)
            parts.append(at({name: spikes}, np.tile(fixed, (len(spikes), 1)))[0] - linear[0])
        by_point = np.concatenate(parts).T / height
        coef[name], intercept = by_point / signal.grid.weights, intercept - by_point @ signal.mean
    factor = model.family.attenuation(variance)[0, 0]
    coef = {name: factor * each for name, each in coef.items()}
    return PredictionRule(coef, factor * intercept, factor * effects)


def _of_level(levels: Levels, place: int) -> Array:
    """A row of the fixed columns that belongs to this level."""
    wanted = np.eye(len(levels.labels))[place] - levels.membership[0]
    return np.append(1, np.linalg.lstsq(levels.membership[1:].T, wanted, rcond=1e-8)[0])


def _replicate_counts(measurement: object) -> Array:
    return np.flatnonzero(getattr(measurement, "subjects_with", [0, 1]))
