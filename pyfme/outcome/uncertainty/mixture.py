"""The errors of several submodels, as those of their weighted average.

With weights w, an error that all submodels share, as of one unit's residual, is Σ w eₛ. An error
that each has under its own assumptions has the covariance Σ w Cₛ, and the spread of their
estimates adds Σ w (bₛ − b)(bₛ − b)'. The reported slope has the slope's weights; the debiased
slope and the orthogonal effects have those of contrasts.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import reduce

import numpy as np

from pyfme._common import Array
from pyfme.outcome.joint import places
from pyfme.outcome.model import Model
from pyfme.outcome.submodels import Submodel
from pyfme.outcome.uncertainty.linearisation import Errors


def _total(stacks: Sequence[Array]) -> Array:
    return reduce(np.add, stacks)


class Mixture:
    """`weights` has each submodel's two, in the slope and in contrasts."""

    def __init__(self, model: Model, submodels: Collection[Submodel]) -> None:
        weights = np.array([(each.weight, each.debiased_weight) for each in submodels])
        self.model = model
        self.weights = dict(zip(submodels, weights / weights.sum(axis=0), strict=True))
        shifts = (each.orthogonal_shift for each in submodels)
        self.n_orthogonal = max(0 if shift is None else len(shift) - 1 for shift in shifts)

    def embedded(self, submodel: Submodel, errors: Errors) -> Errors:
        """In the coordinates that all submodels share, those of the model's `slope_functions`."""
        ranks = [signal.rank for signal in self.model.signals.values()]
        own = [len(each) for each in self.model.functions(submodel.choice)]
        shared = [len(each) for each in self.model.slope_functions]
        if own == shared:
            return errors
        count, width, columns = errors.reported.shape
        target = np.arange(width) + sum(shared) - sum(own)
        for source, place in zip(places(ranks, own), places(ranks, shared), strict=True):
            target[source] = place[: len(source)]
        found = Errors(*np.zeros((2, count, target[-1] + 1, columns)))
        found.reported[:, target], found.debiased[:, target] = errors.reported, errors.debiased
        return found

    def shared(self, errors: Mapping[Submodel, Errors]) -> Errors:
        """Of stacks whose rows have the same cause in every submodel."""
        each = [self._scaled(self.embedded(x, own), self.weights[x]) for x, own in errors.items()]
        return Errors(*map(_total, zip(*each, strict=True)))

    def independent(self, errors: Mapping[Submodel, Errors]) -> Errors:
        each = [
            self._scaled(self.embedded(x, own), np.sqrt(self.weights[x]))
            for x, own in errors.items()
        ]
        # A response curve has independent random draws, which may simply be added.
        pool: Callable[[Sequence[Array]], Array] = (
            _total if each[0][0].shape[2] > 1 else np.concatenate
        )
        return Errors(*(pool(stacks) for stacks in zip(*each, strict=True)))

    def spread(self, estimates: Mapping[Submodel, Errors]) -> Errors:
        """About their mean. The slope's weights lean to one side, so both kinds count for it."""
        mean, found = self.shared(estimates), []
        for submodel, estimate in estimates.items():
            own, weights = self.embedded(submodel, estimate), self.weights[submodel]
            distance = Errors(own.reported - mean.reported, own.debiased - mean.debiased)
            found.append(self._scaled(distance, np.sqrt([weights.mean(), weights[1]])))
        return Errors(*map(np.concatenate, zip(*found, strict=True)))

    def _scaled(self, errors: Errors, factors: Array) -> list[Array]:
        width = errors.reported.shape[1]
        reported = np.where(np.arange(width) < width - self.n_orthogonal, factors[0], factors[1])
        return [reported[:, None] * errors.reported, factors[1] * errors.debiased]
