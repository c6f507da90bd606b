"""A fitted regression: all that estimators, plots, reports and stored files know of it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.data.covariates import Coding
from pyfme.data.layout import Layout
from pyfme.measurement.measured import Measured
from pyfme.measurement.scores import Scores, exact_scores
from pyfme.measurement.signal import Signal
from pyfme.measurement.splits import Split, Splits
from pyfme.messages import Diagnostic
from pyfme.outcome.coefficients import Surface, Term, combination, surfaces
from pyfme.outcome.design import Design, Origin
from pyfme.outcome.families import Family
from pyfme.outcome.priors import Prior, prediction_priors, smooth_priors, span_priors
from pyfme.outcome.regression import Slope

# From the place of a split among each curve's, to each curve's scores.
Scorer = Callable[[tuple[int, ...]], list[Scores]]


@dataclass(frozen=True, eq=False)
class Submodel:
    """One split of each curve, by its place in `choice`, and the regression on that.

    Its `weight` is its share in the slope.
    """

    choice: tuple[int, ...]
    slope: Slope
    weight: float = 1.0
    prediction_weight: float = 1.0


@dataclass(frozen=True)
class Forecast:
    """What intervals for new subjects need, none of which is about any one subject.

    `errors` has, for each submodel, draws (t, K, m) whose squares add up to its coefficients'
    covariance. `variance`, (L_y,), is that of the residuals, which have `freedom` degrees of
    freedom; `calibration_variance` is the part that measurement error makes, on average.
    """

    errors: tuple[Array, ...]
    variance: Array
    calibration_variance: float
    freedom: float


@dataclass(frozen=True)
class Model:
    """The curves as measured, the splits of each, and the family: all but the response."""

    family: Family
    measured: dict[str, Measured]
    splits: dict[str, Splits]
    slope_prior: str

    @property
    def signals(self) -> dict[str, Signal]:
        return {name: each.signal for name, each in self.measured.items()}

    @property
    def shrinking(self) -> bool:
        return all(each.settings.method != "completion" for each in self.measured.values())

    def chosen(self, choice: tuple[int, ...]) -> Iterator[tuple[Measured, Splits, Split]]:
        for name, place in zip(self.measured, choice, strict=True):
            yield self.measured[name], self.splits[name], self.splits[name].members[place]

    def functions(self, choice: tuple[int, ...]) -> list[Array]:
        return [splits.functions_of(split, x.signal) for x, splits, split in self.chosen(choice)]

    def scorer(
        self, curves: Mapping[str, Curves], own: Mapping[str, Scores] | None = None
    ) -> Scorer:
        """`own` are the measurements' scores of these curves, if they are at hand."""
        each = [
            self.splits[name].scorer(
                x.measurement,
                curves[name],
                own[name] if own else x.measurement.scores(curves[name]),
            )
            for name, x in self.measured.items()
        ]
        return lambda choice: [
            score(split) for score, (*_, split) in zip(each, self.chosen(choice), strict=True)
        ]

    def exact_scorer(self, curves: Mapping[str, Curves]) -> Scorer:
        """For curves without error."""
        return lambda choice: [
            exact_scores(curves[name].values, signal, functions)
            for (name, signal), functions in zip(
                self.signals.items(), self.functions(choice), strict=True
            )
        ]

    def fitted_curves(self) -> dict[str, Curves]:
        return {name: each.fitted_curves() for name, each in self.measured.items()}

    def slope_scorer(self) -> Scorer:
        """For the curves of the fit, as its slope saw them."""
        curves = self.fitted_curves()
        own = {name: x.measurement.slope_scores(curves[name]) for name, x in self.measured.items()}
        return self.scorer(curves, own)

    def priors(
        self,
        choice: tuple[int, ...],
        parts: list[Scores],
        functions: list[Array],
        known: dict[int, list[Prior]],
    ) -> list[list[Prior]] | None:
        """Each curve's. Its smooth ones are worked out once, and kept in `known` by its place."""
        if not self.shrinking:
            return None
        found = []
        for place, (x, splits, split) in enumerate(self.chosen(choice)):
            scores, own = parts[place], functions[place]
            if not split.in_span and place not in known:
                own = splits.slope_functions(x.signal) if split.for_prediction else own
                known[place] = list(smooth_priors(own, x.signal.grid))
            priors = span_priors(scores.eigenvalues) if split.in_span else known[place]
            if split.for_prediction:
                priors = prediction_priors(priors, scores.values)
            found.append(self.family.priors(priors, scores.eigenvalues, split.in_span))
        return found


@dataclass(frozen=True)
class Fit:
    """`slopes`, each (L_y, L), and `scalars`, (L_y, 1 + q), are the estimates; the intercept first.

    `score` is the family's, in the sample. `baseline` is what else the family keeps. A fit that
    was stored without its subjects' data has no `design`, and a `forecast` instead. `looks` is 2
    in a fit of format 1 whose response helped to choose the scores, and doubles its p-value.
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
    diagnostics: tuple[Diagnostic, ...]
    baseline: Array | None = None
    has_exposure: bool = False
    forecast: Forecast | None = None
    looks: int = 1
    # What inference has worked out, which is never stored.
    cache: dict[str, Any] = field(default_factory=dict, init=False, compare=False, repr=False)

    @property
    def family(self) -> Family:
        return self.model.family

    def fitted_design(self) -> Design:
        # Raises if the subjects' data were left out.
        self.model.fitted_curves()
        assert self.design is not None
        return self.design

    def estimates(self) -> dict[Term, Surface]:
        return estimates(self.model, self.origin, self.submodels)

    def shaped(self, values: Array, axis: int = 0) -> Array:
        """Without the response's axis, if that is a scalar."""
        return values if self.layout.response is not None else np.take(values, 0, axis)

    def predict(
        self, curves: Mapping[str, Curves], fixed: Array, error_free: bool = False
    ) -> tuple[Array, Array]:
        """The linear predictor, (n, L_y), without any offset; and what stays unknown of it."""
        scorer = self.model.exact_scorer(curves) if error_free else self.model.scorer(curves)
        return self.predicted(scorer, fixed, error_free)

    def predicted(self, scorer: Scorer, fixed: Array, error_free: bool) -> tuple[Array, Array]:
        linear, calibration_variance = averaged(
            self.family, self.submodels, scorer, fixed, error_free
        )
        return self.origin.response(linear), calibration_variance

    def fitted(self, some: Array | slice = slice(None)) -> tuple[Array, Array, Array]:
        """Observed, linear and expected response of `some` of the subjects in the regression."""
        design, curves = self.fitted_design(), self.model.fitted_curves()
        design = design.take(np.arange(len(design))[some])
        taken = {k: x if len(design) == len(x) else x[design.rows] for k, x in curves.items()}
        linear, calibration_variance = self.predict(taken, design.fixed)
        linear += 0 if design.offset is None else design.offset[:, None]
        observed = design.outcome
        if self.layout.response is not None or observed.shape[1] == 1:
            observed = self.shaped(self.origin.response(observed), 1)
        expected = self.family.expected(linear, calibration_variance)
        return observed, self.shaped(linear, 1), self.shaped(expected, 1)


def averaged(
    family: Family, submodels: tuple[Submodel, ...], scorer: Scorer, fixed: Array, error_free: bool
) -> tuple[Array, Array]:
    """The submodels' mean linear predictor, (n, m), and unknown variance, (n,)."""
    linear, calibration_variance = np.zeros((len(fixed), 1)), np.zeros(len(fixed))
    for submodel in submodels:
        if weight := submodel.weight if error_free else submodel.prediction_weight:
            columns, own = submodel.slope.columns(family, scorer(submodel.choice), fixed)
            linear = linear + weight * (columns @ submodel.slope.coefficients)
            calibration_variance += weight * own
    return linear, calibration_variance


def estimates(model: Model, origin: Origin, submodels: tuple[Submodel, ...]) -> dict[Term, Surface]:
    return combination(
        (
            x.weight,
            surfaces(x.slope.coefficients[None], model.functions(x.choice), model.signals, origin),
        )
        for x in submodels
        if x.weight
    )
