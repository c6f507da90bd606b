"""The regressions that a fit averages over: one for each choice of the curves' splits."""

from dataclasses import dataclass, field, replace

import numpy as np

from pyfme._common import Array
from pyfme.measurement.scores import Scores
from pyfme.outcome import averaging
from pyfme.outcome.coefficients import Terms, combination, surfaces
from pyfme.outcome.design import Design, Origin
from pyfme.outcome.families import Family
from pyfme.outcome.model import Model, Scorer, of_rows
from pyfme.outcome.orthogonal import of_covariates, removed
from pyfme.outcome.regression import Slope, regress
from pyfme.outcome.solvers import Solution


@dataclass(frozen=True, eq=False)
class Submodel:
    """One split of each curve, by its place in `choice`, and the regression on that.

    Its `weight` is its share in the slope. `orthogonal_shift`, (1 + q, m), takes the fixed effects
    that predict best to those that are reported. The `solution` is not stored.
    """

    choice: tuple[int, ...]
    slope: Slope
    weight: float = 1.0
    prediction_weight: float = 1.0
    orthogonal_shift: Array | None = None
    solution: Solution | None = field(default=None, repr=False)

    @property
    def reported(self) -> Array:
        """The coefficients of the model for true curves."""
        found = self.slope.coefficients.copy()
        if self.orthogonal_shift is not None:
            found[-len(self.orthogonal_shift) :] += self.orthogonal_shift
        return found

    def solved(self, model: Model, parts: list[Scores], design: Design) -> Solution:
        return self.solution or regress_on(model, self.choice, parts, design)[1]


def regress_on(
    model: Model, choice: tuple[int, ...], parts: list[Scores], design: Design
) -> tuple[Slope, Solution]:
    return regress(model.family, parts, model.priors(choice, parts), design, model.membership)


def solve(model: Model, scorer: Scorer, design: Design) -> tuple[Submodel, ...]:
    """The submodels that have any weight."""
    prior, scorer = averaging.choices(list(model.splits.values())), of_rows(scorer, design.rows)
    found = [regress_on(model, choice, scorer(choice), design) for choice in prior]
    weights = averaging.weigh(
        np.array(list(prior.values())),
        np.array([solution.log_evidence for _, solution in found]),
        design.outcome,
        [[split for *_, split in model.chosen(choice)] for choice in prior],
    )
    submodels = tuple(
        Submodel(choice, slope, weight, prediction_weight, solution=solution)
        for choice, (slope, solution), (weight, prediction_weight) in zip(
            prior, found, weights.tolist(), strict=True
        )
        if weight or prediction_weight
    )
    # Whoever fixes the components gets the plain regression on them, as in the paper.
    if design.fixed.shape[1] == 1 or model.slope_prior == "components":
        return submodels
    measured = model.unbiased_coordinates(design.rows)
    return tuple(
        _with_orthogonal_shift(x, model, scorer(x.choice), measured, design) if x.weight else x
        for x in submodels
    )


def _with_orthogonal_shift(
    submodel: Submodel,
    model: Model,
    parts: list[Scores],
    measured: list[Array | None],
    design: Design,
) -> Submodel:
    solution = submodel.solved(model, parts, design)
    features = model.family.features(submodel.slope.calibrator.scores(parts, design.fixed))
    error = removed(model, submodel.choice, measured, features, design.fixed)
    shift = -solution.overlap @ solution.debiasing
    shift -= design.on_fixed(error @ (solution.coefficients + solution.debiasing))
    return replace(submodel, orthogonal_shift=of_covariates(shift, design))


def averaged(
    family: Family, submodels: tuple[Submodel, ...], scorer: Scorer, fixed: Array, error_free: bool
) -> tuple[Array, Array]:
    """The submodels' mean linear predictor, (n, m), and calibration variance, (n,)."""
    linear, calibration_variance = np.zeros((len(fixed), 1)), np.zeros(len(fixed))
    for each in submodels:
        if weight := each.weight if error_free else each.prediction_weight:
            columns, own = each.slope.columns(family, scorer(each.choice), fixed)
            coefficients = each.reported if error_free else each.slope.coefficients
            linear = linear + weight * (columns @ coefficients)
            calibration_variance += weight * own
    return linear, calibration_variance


def estimates(model: Model, origin: Origin, submodels: tuple[Submodel, ...]) -> Terms:
    return combination(
        (x.weight, surfaces(x.reported[None], model.functions(x.choice), model.signals, origin))
        for x in submodels
        if x.weight
    )
