"""All of a regression but the response: the curves as measured, their splits, and the priors."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.measurement.measured import Measured
from pyfme.measurement.scores import Scores, exact_scores
from pyfme.measurement.signal import Signal
from pyfme.measurement.splits import Split, Splits
from pyfme.outcome.families import Family
from pyfme.outcome.levels import Levels
from pyfme.outcome.priors import Prior, prediction_priors, smooth_priors, span_priors
from pyfme.sampling.design import SamplingDesign

# The place of a split among each curve's; and what gives each curve's scores under it.
Choice = tuple[int, ...]
Scorer = Callable[[Choice], list[Scores]]
CORRECTIONS = ("none", "auto", "full")


@dataclass(frozen=True)
class Model:
    """There is a slope for each entry of `measured`: for each curve, or for each of the `levels`.

    `offered_splits` are the measurements' own, which the `correction` selects from. `sampling` has
    a row for each subject, also those without a response; it is None in a fit without subjects.
    """

    family: Family
    measured: dict[str, Measured]
    offered_splits: dict[str, Splits]
    slope_prior: str
    correction: str = "auto"
    sampling: SamplingDesign | None = None
    levels: Levels | None = None
    within_groups: bool = False

    @cached_property
    def splits(self) -> dict[str, Splits]:
        return {
            name: each.under(self.correction, self.signals[name])
            for name, each in self.offered_splits.items()
        }

    @property
    def signals(self) -> dict[str, Signal]:
        return {name: each.signal for name, each in self.measured.items()}

    @property
    def shrinking(self) -> bool:
        return all(each.settings.method != "completion" for each in self.measured.values())

    @property
    def membership(self) -> Array | None:
        return None if self.levels is None else self.levels.membership

    def chosen(self, choice: tuple[int, ...]) -> Iterator[tuple[Measured, Splits, Split]]:
        for name, place in zip(self.measured, choice, strict=True):
            yield self.measured[name], self.splits[name], self.splits[name].members[place]

    def functions(self, choice: tuple[int, ...]) -> list[Array]:
        return [splits.functions_of(split, x.signal) for x, splits, split in self.chosen(choice)]

    @property
    def slope_functions(self) -> list[Array]:
        """For each curve, functions that begin with those of any split in the slope."""
        return [self.splits[name].slope_functions(x) for name, x in self.signals.items()]

    def scorer(
        self, curves: Mapping[str, Curves], own: Mapping[str, Scores] | None = None
    ) -> Scorer:
        """`own` are the measurements' scores of these curves, if they are at hand."""
        each = []
        for name, measured in self.measured.items():
            measurement, splits, summaries = measured.measurement, self.splits[name], None
            scores = own[name] if own else measured.scores_of(curves[name])
            if splits.summary is not None:
                summaries = measured.summaries_of(curves[name], splits.summary)
            gaps = measurement.gap_uncertainty(scores) * (self.correction != "none")
            each.append(splits.scorer(measured.signal, scores, summaries, gaps))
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
        """Of all subjects, also for the slope of one level."""
        own = {name: each.fitted_curves() for name, each in self.measured.items()}
        return own if self.levels is None else dict.fromkeys(own, self.levels.fitted_curves())

    def slope_scorer(self) -> Scorer:
        """For the curves of the fit, as its slope saw them."""
        curves = self.fitted_curves()
        own = {name: x.scores_of(curves[name], True) for name, x in self.measured.items()}
        return self.scorer(curves, own)

    def unbiased_coordinates(self, rows: Array) -> list[Array | None]:
        """Of these subjects of the fit on the `slope_functions`, for each curve that has any."""
        curves = self.fitted_curves()
        found = (
            each.coordinates_of(curves[name], functions)
            for (name, each), functions in zip(
                self.measured.items(), self.slope_functions, strict=True
            )
        )
        return [None if each is None else each[rows] for each in found]

    @cached_property
    def _smooth_priors(self) -> list[list[Prior]]:
        return [
            list(smooth_priors(functions, signal.grid))
            for functions, signal in zip(self.slope_functions, self.signals.values(), strict=True)
        ]

    def priors(self, choice: tuple[int, ...], parts: list[Scores]) -> list[list[Prior]] | None:
        """Each curve's; None for the paper's estimator, which has none."""
        if not self.shrinking:
            return None
        found = []
        for place, (scores, (*_, split)) in enumerate(zip(parts, self.chosen(choice), strict=True)):
            priors = (
                span_priors(scores.eigenvalues) if split.in_span else self._smooth_priors[place]
            )
            if split.for_prediction:
                priors = prediction_priors(priors, scores.values.shape[1])
            found.append(self.family.priors(priors, scores.eigenvalues, split.in_span))
        return found


def of_rows(scorer: Scorer, rows: Array) -> Scorer:
    return lambda choice: [
        x if len(x.values) == len(rows) else x.take(rows) for x in scorer(choice)
    ]
