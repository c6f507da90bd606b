"""The regressions that a fit averages over: one for each choice of the curves' splits."""

from dataclasses import dataclass, field, replace

import numpy as np

from pyfme._common import Array
from pyfme.measurement.scores import Scores
from pyfme.outcome import averaging
from pyfme.outcome.coefficients import Terms, combination, surfaces
from pyfme.outcome.contrast_weights import contrast_weights
from pyfme.outcome.design import Design, Origin
from pyfme.outcome.families import Family
from pyfme.outcome.finite_given_others import updated_splits
from pyfme.outcome.model import Model, Scorer, of_rows
from pyfme.outcome.orthogonal import of_covariates, removed
from pyfme.outcome.regression import Slope, regress
from pyfme.outcome.residual_bound import Rivals
from pyfme.outcome.solvers import Solution


@dataclass(frozen=True, eq=False)
class Submodel:
    """One split of each curve, by its place in `choice`, and the regression on that.

    Its `weight` is its share in the slope, and its `contrast_weight`, if that differs, in contrasts
    and in orthogonal effects. `orthogonal_shift`, (1 + q, m), takes the fixed effects that predict
    best to those. The `solution` is not stored.
    """

    choice: tuple[int, ...]
    slope: Slope
    weight: float = 1.0
    prediction_weight: float = 1.0
    contrast_weight: float | None = None
    orthogonal_shift: Array | None = None
    solution: Solution | None = field(default=None, repr=False)

    @property
    def debiased_weight(self) -> float:
        return self.weight if self.contrast_weight is None else self.contrast_weight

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
    scorer = of_rows(scorer, design.rows)
    prior = averaging.choices(updated_splits(model, scorer, design))
    rivals = Rivals(model, design, scorer, lambda x: regress_on(model, x, scorer(x), design), prior)
    prior = rivals.with_least_corrected(prior)
    evidence = np.array([rivals.solved(choice)[1].log_evidence for choice in prior])
    evidence += np.array([[rivals.log_penalty(choice)] for choice in prior]) / evidence.shape[1]
    chosen = [[split for *_, split in model.chosen(choice)] for choice in prior]
    weights = averaging.weigh(np.array(list(prior.values())), evidence, chosen)
    posterior, predicting = (dict(zip(prior, own, strict=True)) for own in weights.T.tolist())
    debiased = contrast_weights(model, prior, posterior, rivals.plausibility)
    submodels = tuple(
        Submodel(
            choice,
            rivals.solved(choice)[0],
            weight=posterior.get(choice, 0.0),
            prediction_weight=predicting.get(choice, 0.0),
            contrast_weight=debiased.get(choice, 0.0),
            solution=rivals.solved(choice)[1],
        )
        for choice in posterior | debiased
        if any(own.get(choice) for own in (posterior, predicting, debiased))
    )
    # Whoever fixes the components gets the plain regression on them, as in the paper.
    if design.fixed.shape[1] == 1 or model.slope_prior == "components":
        return submodels
    measured = model.unbiased_coordinates(design.rows)
    return tuple(
        _with_orthogonal_shift(x, model, scorer(x.choice), measured, design)
        if x.weight or x.debiased_weight
        else x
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
    return replace(submodel, orthogonal_shift=of_covariates(shift))


def reported(submodels: tuple[Submodel, ...]) -> dict[Submodel, Array]:
    """The coefficients for true curves of those in the slope, to be averaged by their `weight`.

    All have the same orthogonal effects, which are the average by the contrasts' weights.
    """
    found = {each: each.reported for each in submodels if each.weight}
    shifted = [(x, len(x.orthogonal_shift)) for x in submodels if x.orthogonal_shift is not None]
    if shifted:
        effects = sum(each.debiased_weight * each.reported[1 - size :] for each, size in shifted)
        for coefficients in found.values():
            coefficients[1 - shifted[0][1] :] = effects
    return found


def averaged(
    family: Family, submodels: tuple[Submodel, ...], scorer: Scorer, fixed: Array, error_free: bool
) -> tuple[Array, Array]:
    """The submodels' mean linear predictor, (n, m), and calibration variance, (n,)."""
    linear, calibration_variance = np.zeros((len(fixed), 1)), np.zeros(len(fixed))
    for_true_curves = reported(submodels) if error_free else {}
    for each in submodels:
        if weight := each.weight if error_free else each.prediction_weight:
            columns, own = each.slope.columns(family, scorer(each.choice), fixed)
            coefficients = for_true_curves.get(each, each.slope.coefficients)
            linear = linear + weight * (columns @ coefficients)
            calibration_variance += weight * own
    return linear, calibration_variance


def estimates(model: Model, origin: Origin, submodels: tuple[Submodel, ...]) -> Terms:
    return combination(
        (x.weight, surfaces(own[None], model.functions(x.choice), model.signals, origin))
        for x, own in reported(submodels).items()
    )
