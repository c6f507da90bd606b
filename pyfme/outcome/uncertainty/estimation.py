"""A fit's `Uncertainty`: each part of the error, for each submodel, and then for their average."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pyfme._common import Array, one_thread
from pyfme.outcome.coefficients import SCALARS, Surface, Terms, combination, surfaces
from pyfme.outcome.design import Design, Origin
from pyfme.outcome.joint import places
from pyfme.outcome.model import Model, of_rows
from pyfme.outcome.submodels import Submodel
from pyfme.outcome.uncertainty import jackknife
from pyfme.outcome.uncertainty.covariance import EstimateCovariance, Uncertainty, compressed
from pyfme.outcome.uncertainty.jumps import jump_errors
from pyfme.outcome.uncertainty.linearisation import RESPONSE_GROUPS, Errors, Linearisation
from pyfme.outcome.uncertainty.mixture import Mixture
from pyfme.outcome.uncertainty.unidentified import unidentified

# Lighter submodels count only in the spread.
_WORTH_LINEARISING = 0.02
# A jackknife is slow, and enters with the square of its submodels' weight.
_WORTH_REFITTING = 0.3
# The slope's degrees of freedom are those of this many leading components, in the worst curve.
_LEADING = 3


def estimate_uncertainty(
    model: Model, design: Design, origin: Origin, submodels: tuple[Submodel, ...], seed: int
) -> Uncertainty:
    with one_thread():
        return _Estimation(model, design, origin, submodels, seed).uncertainty()


def _halved(correction: Errors) -> Errors:
    """A correction of second order is taken to be right to within half its size."""
    return Errors(correction.reported / 2, correction.debiased / 2)


class _Estimation:
    def __init__(
        self,
        model: Model,
        design: Design,
        origin: Origin,
        submodels: tuple[Submodel, ...],
        seed: int,
    ) -> None:
        self.model, self.design, self.origin = model, design, origin
        self.scorer = of_rows(model.slope_scorer(), design.rows)
        self.random = np.random.default_rng(seed)
        self.submodels = [each for each in submodels if each.weight or each.debiased_weight]
        self.heaviest = max(self.submodels, key=lambda each: each.weight)
        orthogonal = self.heaviest.orthogonal_shift is not None
        self.measured = model.unbiased_coordinates(design.rows) if orthogonal else None
        least = min(_WORTH_LINEARISING, self.heaviest.weight)
        self.linear = {
            each: Linearisation(model, design, each, self.scorer(each.choice), self.measured)
            for each in self.submodels
            if max(each.weight, each.debiased_weight) >= least
        }
        self.mixture = Mixture(model, self.linear)

    def uncertainty(self) -> Uncertainty:
        linear, model = self.linear, self.model
        estimate, spread = self._estimates()
        biases: list[Errors] = []
        if corrected := jackknife.bias_corrected(model):
            biases = [self._correct(corrected)]
            estimate = replace(estimate, debiased=estimate.debiased + biases[0].debiased)
        freedom, scalar_freedom, shortfall = self._precision()
        sampling = self.mixture.shared({each: own.sampling() for each, own in linear.items()})
        shrinkage = self.mixture.independent(
            {each: own.shrinkage(self.random) for each, own in linear.items()}
        )
        choice = self.mixture.independent(
            {each: own.prior_choice(self.random) for each, own in linear.items()}
        )
        measurement, rotations = self._measurement()
        splits = self._unidentified(estimate.debiased[0])
        jumps = list(self._jumps(self._terms(estimate.reported)))
        heaviest, whole = linear[self.heaviest], None
        if not model.shrinking and heaviest.size > sum(map(len, model.slope_functions)):
            # The paper's quadratic estimator is made of moments, and minimises nothing.
            refits = jackknife.refits(model, set(model.measured))
            whole = tuple(jackknife.whole_jackknife(heaviest, refits, self.origin))
            freedom = min(freedom, len(whole) - 1)

        def covariance(which: str) -> EstimateCovariance:
            def terms(errors: Errors) -> Terms:
                return self._terms(compressed(getattr(errors, which)))

            sandwich, measured = terms(sampling), []
            sandwich[SCALARS] = sandwich[SCALARS].between(None, np.diag(np.sqrt(shortfall)))
            if measurement is not None and not whole:
                measured = [self._terms(getattr(measurement, which))]
            if measured and rotations:
                measured = [
                    combination([(1.0, self._terms(row[None])), *(x[group] for x in rotations)])
                    for group, row in enumerate(getattr(measurement, which))
                ]
            return EstimateCovariance(
                estimate=terms(estimate),
                sampling=whole or (sandwich,),
                measurement_model=(*measured, *(terms(_halved(each)) for each in biases)),
                shrinkage=(terms(shrinkage), *(each[which] for each in jumps)),
                model_choice=(terms(choice), terms(spread)),
                unidentified_split=splits,
            )

        return Uncertainty(covariance("reported"), covariance("debiased"), freedom, scalar_freedom)

    def _terms(self, stack: Array) -> Terms:
        return surfaces(stack, self.model.slope_functions, self.model.signals, self.origin)

    def _estimates(self) -> tuple[Errors, Errors]:
        """Their mean, and their spread about it."""
        each, mixture = {}, Mixture(self.model, self.submodels)
        for submodel in self.submodels:
            solution = submodel.solution or submodel.solved(
                self.model, self.scorer(submodel.choice), self.design
            )
            debiased = submodel.reported
            debiased[: len(solution.debiasing)] += solution.debiasing
            each[submodel] = Errors(submodel.reported[None], debiased[None])
        return mixture.shared(each), mixture.spread(each)

    def _correct(self, refit: jackknife.Refit) -> Errors:
        """Free the debiased slope of a bias of the measurement model; this gives its shift."""
        shifts = {}
        for submodel, linear in self.linear.items():
            linear.correction = jackknife.correction(linear, refit)
            shift = np.zeros((1, *submodel.slope.coefficients.shape))
            shift[0, : linear.size] = linear.correction @ linear.debiased_slope
            shifts[submodel] = Errors(0 * shift, shift)
        return self.mixture.shared(shifts)

    def _measurement(self) -> tuple[Errors | None, list[Sequence[tuple[float, Terms]]]]:
        """The jackknife's errors; and for each submodel in the span, its weighted rotations."""
        model = self.model
        own = {
            each: {
                name
                for name, (*_, split) in zip(model.measured, model.chosen(each.choice), strict=True)
                if split.projection is None
            }
            for each in self.linear
        }
        if sum(each.weight for each in own if own[each]) < _WORTH_REFITTING:
            return None, []
        refits = jackknife.refits(model, set().union(*own.values()))
        found = {x: jackknife.jackknife(self.linear[x], refits, self.origin) for x in own if own[x]}
        rotations: list[Sequence[tuple[float, Terms]]] = [
            [(self.mixture.weights[x][0], rotation) for rotation in each]
            for x, (_, each) in found.items()
            if each
        ]
        return self.mixture.shared({each: errors for each, (errors, _) in found.items()}), rotations

    def _unidentified(self, estimate: Array) -> tuple[Terms, ...]:
        model = self.model
        if not any(each.unidentified_share for each in model.splits.values()):
            return ()
        measured: list[Array | None] = [None] * len(model.measured)
        if self.design.fixed.shape[1] > 1:
            measured = self.measured or model.unbiased_coordinates(self.design.rows)
        stacks = unidentified(self.linear[self.heaviest], estimate, measured)
        return tuple(map(self._terms, stacks))

    def _jumps(self, estimate: Terms) -> Iterator[dict[str, Terms]]:
        """For each slope of a scalar response that may leave the span: reported, and debiased."""
        model, ranks = self.model, [each.rank for each in self.model.signals.values()]
        for curve, (name, signal) in enumerate(model.signals.items()):
            members = model.splits[name].members
            free = [each for each in self.linear if not members[each.choice[curve]].in_span]
            if not free or len(slope := estimate["coef", name].at()[0]) > 1:
                continue
            linear = self.linear[max(free, key=lambda each: each.weight)]
            functions = model.functions(linear.submodel.choice)
            place = places(ranks, [len(each) for each in functions])[curve]
            learnt = np.sum(linear.gain[place] * linear.solution.gram[place])
            weight = sum(self.mixture.weights[each][0] for each in free)
            shapes = jump_errors(slope[0], signal.grid, learnt, weight)
            on_grid = Surface(((np.ones((1, 1)), np.eye(len(shapes))[:, None], shapes),))
            direct = np.zeros((len(shapes), linear.size, 1))
            direct[:, place, 0] = shapes * signal.grid.weights @ functions[curve].T
            moved = linear.moved(np.zeros((len(shapes), linear.columns.shape[1], 1)), direct)
            debiased = self._terms(self.mixture.embedded(linear.submodel, moved).debiased)
            yield {"reported": {("coef", name): on_grid}, "debiased": debiased}

    def _precision(self) -> tuple[float, Array, Array]:
        """The slope's degrees of freedom; and the scalars', with the sandwich's shortfall."""
        linear, model = self.linear[self.heaviest], self.model
        identity, ranks = np.eye(linear.columns.shape[1]), [x.rank for x in model.signals.values()]
        functions = model.functions(self.heaviest.choice)
        origin = replace(self.origin, response_functions=np.ones((1, 1)))
        scalars = surfaces(identity[:, :, None], functions, model.signals, origin)[SCALARS]
        each = [place[:_LEADING] for place in places(ranks, ranks)]
        leading, ends = np.concatenate(each), np.cumsum(list(map(len, each)))
        contrasts = np.hstack([identity[:, leading], scalars.at()[:, 0]])
        # In the sandwich's coordinates, the features are taken given the fixed columns.
        contrasts[: linear.size] -= linear.solution.overlap.T @ contrasts[linear.size :]
        found, count = linear.sandwich.precision(contrasts), len(leading)
        most = RESPONSE_GROUPS - 1 if linear.at.residual.shape[1] > 1 else np.inf
        freedom = np.minimum(found.freedom, most)
        least = min(own.mean() for own in np.split(freedom[:count], ends[:-1]))
        return float(least), freedom[count:], found.shortfall[count:]
