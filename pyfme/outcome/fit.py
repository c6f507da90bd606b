"""A fitted regression: all that estimators, plots, reports and stored files know of it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

import pyfme
from pyfme._common import Array, one_thread, require_memory
from pyfme.curves.container import Curves
from pyfme.data.covariates import Coding
from pyfme.data.layout import Layout
from pyfme.measurement.scores import Scores
from pyfme.messages import Diagnostic, refusal
from pyfme.outcome.coefficients import SCALARS, Terms
from pyfme.outcome.design import Design, Origin
from pyfme.outcome.families import Family, with_offset
from pyfme.outcome.held_out import held_out
from pyfme.outcome.model import CORRECTIONS, Model, Scorer, of_rows
from pyfme.outcome.prediction_rule import PredictionRule, prediction_rules
from pyfme.outcome.submodels import Submodel, averaged, estimates, solve
from pyfme.outcome.training_span import TrainingSpan, is_own_copy, training_span
from pyfme.outcome.uncertainty.covariance import PredictionCovariance, Uncertainty
from pyfme.outcome.uncertainty.estimation import estimate_uncertainty
from pyfme.outcome.uncertainty.prediction import prediction_covariance
from pyfme.sampling.mean_zero import HypothesisTest


@dataclass(frozen=True)
class Retained:
    """What a fit that is stored without its subjects keeps of all that needs them.

    `survival` is what a Cox model needs for its limits of survival and its test of proportional
    hazards. If `by_point`, the `prediction` errors have a root for each point of the response,
    and no longer link the points. A file of format 2 has only the `prediction` covariance.
    """

    prediction: PredictionCovariance | None = None
    uncertainty: Uncertainty | None = None
    no_effect: HypothesisTest | None = None
    no_quadratic: HypothesisTest | None = None
    corrections: "dict[str, Fit] | None" = None
    survival: dict[str, Array] | None = None
    spans: dict[str, TrainingSpan] | None = None
    by_point: bool = False


@dataclass(frozen=True)
class Fit:
    """`slopes`, each (L_y, L), and `scalars`, (L_y, 1 + q), are the estimates; the intercept first.

    `score` is the family's, in the sample. `baseline` is what else the family keeps. A fit that
    was stored without its subjects has no `design`, and is `retained` instead. `version` is the
    release that made it. `infinite`, (1 + q,), marks scalars with no finite estimate. `looks` is 2
    in a fit of format 1 whose response helped to choose the scores, and doubles its p-value.
    Unless it `counts_gaps`, which format 2 did not, it calibrates a filled gap as a measured value.
    """

    model: Model
    layout: Layout
    coding: Coding
    origin: Origin
    design: Design | None
    submodels: tuple[Submodel, ...]
    slopes: dict[str, Array]
    scalars: Array
    score: float
    n_missing_response: int
    seed: int
    version: str
    diagnostics: tuple[Diagnostic, ...] = ()
    baseline: Array | None = None
    has_exposure: bool = False
    infinite: Array | None = None
    retained: Retained = Retained()
    looks: int = 1
    counts_gaps: bool = True

    @classmethod
    def of(
        cls,
        model: Model,
        scorer: Scorer,
        design: Design,
        layout: Layout,
        coding: Coding,
        origin: Origin,
    ) -> "Fit":
        """Regress on the scores of the model's own curves, and average."""
        family, response = model.family, layout.response
        with one_thread():
            submodels = solve(model, scorer if model.shrinking else model.slope_scorer(), design)
        scorer = of_rows(scorer, design.rows)
        linear, variance = averaged(family, submodels, scorer, design.fixed, False)
        linear, terms = with_offset(linear, design.offset), estimates(model, origin, submodels)
        size = sum(np.prod(terms["coef", name].shape, dtype=float) for name in model.measured)
        require_memory(2 * size, "The slope", "Use a coarser grid.")
        scalars = terms[SCALARS].at()[0]
        scalars[:, 0] += origin.response_mean
        observed, _, expected = _responses(family, layout, origin, design, linear, variance)
        quadrature = None if response is None else response.weights
        return cls(
            model=model,
            layout=layout,
            coding=coding,
            origin=origin,
            design=design,
            submodels=submodels,
            slopes={name: terms["coef", name].at()[0] for name in model.measured},
            scalars=scalars,
            score=family.score(observed, expected, design.sampling.unequal_weights, quadrature),
            n_missing_response=0,
            seed=next(iter(model.measured.values())).settings.seed,
            version=pyfme.__version__,
            baseline=family.baseline(design, linear, variance),
            has_exposure=design.offset is not None,
        )

    @property
    def family(self) -> Family:
        return self.model.family

    @property
    def has_subjects(self) -> bool:
        holders = (*self.model.measured.values(), self.model.levels)
        return all(each is None or each.curves is not None for each in holders)

    def fitted_design(self) -> Design:
        if not self.has_subjects or self.design is None:
            raise refusal(
                "stored_without_curves",
                "This fit was stored without its curves, by pyfme {version}, and lacks what this "
                "needs. Fit again.",
                version=self.version,
            )
        self.model.fitted_curves()  # which raises if they have changed
        return self.design

    @cached_property
    def uncertainty(self) -> Uncertainty:
        """The error of the estimates, in named parts. All limits and Wald tests read it."""
        return self.retained.uncertainty or estimate_uncertainty(
            self.model, self.fitted_design(), self.origin, self.submodels, self.seed
        )

    @cached_property
    def prediction_covariance(self) -> PredictionCovariance:
        return self.retained.prediction or prediction_covariance(
            self.model, self.fitted_design(), self.origin, self.submodels, self.seed
        )

    @cached_property
    def training_spans(self) -> dict[str, TrainingSpan]:
        """For each curve or level, what new curves are compared with."""
        if self.retained.spans is not None:
            return self.retained.spans
        return self._spans(self.fitted_design(), self.model.fitted_curves())

    def knowing_spans(self, given: Mapping[str, Curves]) -> "Fit":
        """Spans wait for their first use, unless the curves as `given` may be gone by then."""
        if not self.model.within_groups and all(map(is_own_copy, given.values())):
            return self
        curves = given if self.model.levels is None else self.model.fitted_curves()
        return replace(self, retained=Retained(spans=self._spans(self.fitted_design(), curves)))

    def _spans(self, design: Design, curves: Mapping[str, Curves]) -> dict[str, TrainingSpan]:
        found, levels = {}, self.model.levels
        for place, (name, each) in enumerate(self.model.measured.items()):
            own = design
            if levels is not None and levels.codes is not None:
                own = design.take(levels.codes[design.rows] == place)
            found[name] = training_span(each.measurement, curves[name], own.rows, own.sampling)
        return found

    @cached_property
    def prediction_rules(self) -> list[PredictionRule]:
        return prediction_rules(self.model, self.origin, self.coding, self.predict)

    def under(self, correction: str) -> "Fit":
        """The same model, priors and subjects, with another correction."""
        return self if correction == self.model.correction else self._corrections[correction]

    @cached_property
    def _corrections(self) -> dict[str, "Fit"]:
        if self.retained.corrections is not None:
            return self.retained.corrections
        design, curves, found = self.fitted_design(), self.model.fitted_curves(), {}
        own = {name: x.scores_of(curves[name]) for name, x in self.model.measured.items()}
        for correction in set(CORRECTIONS) - {self.model.correction}:
            model = replace(self.model, correction=correction)
            scorer = model.scorer(curves, own)
            found[correction] = Fit.of(model, scorer, design, self.layout, self.coding, self.origin)
        return found

    def estimates(self) -> Terms:
        return estimates(self.model, self.origin, self.submodels)

    def shaped(self, values: Array, axis: int = 0) -> Array:
        """Without the response's axis, if that is a scalar."""
        return values if self.layout.response is not None else np.take(values, 0, axis)

    def predict(
        self, curves: Mapping[str, Curves], fixed: Array, error_free: bool = False
    ) -> tuple[Array, Array]:
        """The linear predictor, (n, L_y), without any offset; and its calibration variance."""
        scorer = self.model.exact_scorer(curves) if error_free else self.model.scorer(curves)
        return self.predicted(scorer, fixed, error_free)

    def predicted(self, scorer: Scorer, fixed: Array, error_free: bool) -> tuple[Array, Array]:
        linear, variance = averaged(self.family, self.submodels, scorer, fixed, error_free)
        if not (self.counts_gaps or error_free):
            as_stored = partial(_without_gaps, self.model, scorer)
            linear, stored = averaged(self.family, self.submodels, as_stored, fixed, False)
            # With additive noise the variance only widens the limits, so they get the right one.
            variance = variance if self.family.additive else stored
        return self.origin.response(linear), variance

    def fitted(self, some: Array | slice = slice(None)) -> tuple[Array, Array, Array]:
        """Observed, linear and expected response of `some` of the subjects in the regression."""
        design, curves = self.fitted_design(), self.model.fitted_curves()
        design = design.take(np.arange(len(design))[some])
        taken = {k: x if len(design) == len(x) else x[design.rows] for k, x in curves.items()}
        scorer = self.model.scorer(taken)
        linear, variance = averaged(self.family, self.submodels, scorer, design.fixed, False)
        linear = with_offset(linear, design.offset)
        return _responses(self.family, self.layout, self.origin, design, linear, variance)

    @cached_property
    def cross_validated(self) -> tuple[Design, Array, Array, Array]:
        """The subjects that were held out in turn, and what `fitted` gives, for them."""
        design, linear, variance = held_out(self.model, self.fitted_design(), self.submodels)
        linear = with_offset(linear, design.offset)
        return design, *_responses(self.family, self.layout, self.origin, design, linear, variance)


def _without_gaps(model: Model, scorer: Scorer, choice: tuple[int, ...]) -> list[Scores]:
    return [
        own if split.uncertainty is None else replace(own, uncertainty=split.uncertainty[None])
        for own, (*_, split) in zip(scorer(choice), model.chosen(choice), strict=True)
    ]


def _responses(
    family: Family, layout: Layout, origin: Origin, design: Design, linear: Array, variance: Array
) -> tuple[Array, Array, Array]:
    """Observed, linear and expected response as the user has them, from the regression's."""
    observed, linear = design.outcome, origin.response(linear)
    expected = family.expected(linear, variance)
    if layout.response is not None:
        return origin.response(observed), linear, expected
    return observed[:, 0] if observed.shape[1] == 1 else observed, linear[:, 0], expected[:, 0]
