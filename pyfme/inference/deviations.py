"""The error of a fit's terms, from all its sources, and how far a confidence band must reach."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from pyfme._common import Array, one_thread, require_memory
from pyfme.inference.jackknife import groups_of, jackknife
from pyfme.inference.sandwich import forecast
from pyfme.outcome.coefficients import SCALARS, Surface, Term, combination, surfaces
from pyfme.outcome.fit import Fit
from pyfme.outcome.priors import smooth_priors

_BATCHES, _BATCH_DRAWS = 80, 50
# A band's critical value is found on about this many points: slopes are smooth.
_BAND_POINTS = 1024
# The jackknife of a measurement model is slow, and below this weight adds next to nothing.
_WORTH_REFITTING = 0.05
# From here on a sandwich is right for any model, and steadier than a jackknife of groups.
_LARGE_SAMPLE = 500
_NUMBERS_AT_ONCE = 2**20


@dataclass(frozen=True)
class Deviations:
    """The error is like the sum of the matrices in `stacks`, each times a standard normal.

    `splitting` has one more stack for some terms: the error from not knowing how a trailing signal
    is split. It is in proportion to the slope, so a test of no effect has no use for it.
    `jackknifed` says that so few of them make up the sampling error that their own noise matters.
    """

    stacks: list[dict[Term, Surface]]
    splitting: list[dict[Term, Surface]]
    freedom: float
    seed: int
    jackknifed: bool

    def _all(self, term: Term) -> list[Surface]:
        return [stack[term] for stack in self.stacks + self.splitting if term in stack]

    def standard_error(self, term: Term) -> Array:
        size = int(np.prod(self.stacks[0][term].shape))
        require_memory(6.0 * size, "This confidence band", "Use a coarser grid.")
        total, step = np.zeros(self.stacks[0][term].shape), 1 + _NUMBERS_AT_ONCE // size
        for stack in self._all(term):
            for first in range(0, len(stack), step):
                part = stack.at(stack=slice(first, first + step))
                total += np.einsum("tij,tij->ij", part, part)
        return np.sqrt(total)

    def of(self, term: Term, before: Array, after: Array, under_null: bool = False) -> Array:
        """(t, a × b): the errors of `before` (a, rows) @ the term @ `after` (columns, b)."""
        stacks = [stack[term] for stack in self.stacks] if under_null else self._all(term)
        found = np.concatenate([stack.between(before, after).at() for stack in stacks])
        return found.reshape(len(found), -1)

    def critical_value(self, term: Term, level: float, simultaneous: bool) -> float:
        """How many standard errors a confidence band reaches on each side."""
        pointwise = float(stdtrit(self.freedom, (1 + level) / 2))
        if not simultaneous:
            return pointwise
        rows, columns = self.stacks[0][term].shape
        n_rows = min(rows, int(np.sqrt(_BAND_POINTS)))
        place = _spread(rows, n_rows), _spread(columns, min(columns, _BAND_POINTS // n_rows))
        errors = np.concatenate([stack.at(*place) for stack in self._all(term)])
        errors = errors.reshape(len(errors), -1)
        errors /= np.maximum(np.linalg.norm(errors, axis=0), np.finfo(float).tiny)
        random = np.random.default_rng(self.seed)
        simulate = _studentised_maxima if self.jackknifed else _maxima
        return max(pointwise, float(np.quantile(simulate(errors, self.freedom, random), level)))


def _spread(size: int, count: int) -> Array:
    return np.linspace(0, size - 1, count).round().astype(int)


def _maxima(errors: Array, freedom: float, random: np.random.Generator) -> Array:
    """Of a multivariate t with the correlation `errors' errors`."""
    wide = len(errors) < errors.shape[1]
    sizes, axes = np.linalg.eigh(errors @ errors.T if wide else errors.T @ errors)
    kept = np.flatnonzero(sizes > 1e-5 * sizes[-1])[::-1]
    root = axes[:, kept].T @ errors if wide else (axes[:, kept] * np.sqrt(sizes[kept])).T
    # Neither the signs of the eigenvectors nor their number may change the leading draws.
    root *= np.sign(root @ np.sqrt(1 + np.arange(root.shape[1])))[:, None]
    scale = np.sqrt(random.chisquare(freedom, _BATCHES * _BATCH_DRAWS) / freedom)
    normals = random.spawn(1)[0].standard_normal((len(root), len(scale)), dtype=np.float32)
    return np.abs(root.T.astype(np.float32) @ normals).max(axis=0) / scale


def _studentised_maxima(errors: Array, freedom: float, random: np.random.Generator) -> Array:
    """Each point's standard error is itself an estimate, and they do not all err together. So a
    batch of draws is divided by standard errors that are estimated from further draws."""
    single, largest = errors.astype(np.float32), []
    for _ in range(_BATCHES):
        size = int(freedom) + _BATCH_DRAWS, len(single)
        draws = random.standard_normal(size, dtype=np.float32) @ single
        error = np.sqrt(np.mean(draws[_BATCH_DRAWS:] ** 2, axis=0)) + np.finfo(np.float32).tiny
        largest.append(np.max(np.abs(draws[:_BATCH_DRAWS]) / error, axis=1))
    return np.array(largest)


def deviations(fit: Fit) -> Deviations:
    if "deviations" not in fit.cache:
        design = fit.fitted_design()
        if whole := fit.model.slope_prior == "components":
            stacks = list(jackknife(fit, fit.submodels[0], whole=True))
            groups = len(np.unique(groups_of(fit, whole=True)))
            freedom = float(min(groups, len(design) - design.fixed.shape[1]) - 1)
        else:
            with one_thread():
                stacks, freedom = list(_of_average(fit)), forecast(fit).freedom
        fit.cache["deviations"] = Deviations(
            stacks, list(_of_splitting(fit)), freedom, fit.seed, whole
        )
    return fit.cache["deviations"]


def _of_average(fit: Fit) -> Iterator[dict[Term, Surface]]:
    """Each submodel's own error, and how far it lies from the average, by its weight."""
    model, average = fit.model, fit.estimates()
    sandwich_fails = not fit.family.linear and len(fit.fitted_design()) < _LARGE_SAMPLE
    for submodel, errors in zip(fit.submodels, forecast(fit).errors, strict=True):
        if not (weight := np.sqrt(submodel.weight)):
            continue
        place = model.functions(submodel.choice), model.signals, fit.origin
        splits = [split for *_, split in model.chosen(submodel.choice)]
        refitted = submodel.weight > _WORTH_REFITTING and any(x.turn is None for x in splits)
        whole = refitted and sandwich_fails and all(x.in_span for x in splits)
        if not whole:
            yield surfaces(weight * errors, *place)
        estimate = surfaces(submodel.slope.coefficients[None], *place)
        yield combination([(weight, estimate), (-weight, average)])
        if refitted:
            yield from (combination([(weight, x)]) for x in jackknife(fit, submodel, whole))


def _of_splitting(fit: Fit) -> Iterator[dict[Term, Surface]]:
    """For each curve, a smooth random function whose size is a share of the slope's."""
    for place, (name, splits) in enumerate(fit.model.splits.items()):
        trailing = sum(
            x.weight for x in fit.submodels if not splits.members[x.choice[place]].in_span
        )
        if not splits.doubt * trailing:
            continue
        functions = splits.slope_functions(signal := fit.model.signals[name])
        root = next(smooth_priors(functions, signal.grid)).root
        shapes = root.T[:, None, :] / np.linalg.norm(root)
        norms = np.sqrt(trailing * fit.slopes[name] ** 2 @ signal.grid.weights)[:, None]
        level = -shapes @ functions @ (signal.mean * signal.grid.weights)[:, None]
        size, intercept = splits.doubt * norms, np.eye(1, fit.scalars.shape[1])
        yield {
            ("coef", name): Surface(((size, shapes, functions),)),
            SCALARS: Surface(((size, level, intercept),)),
        }
        if (kernel := fit.estimates().get(term := ("quadratic_coef", name))) is not None:
            yield combination([(splits.doubt * np.sqrt(trailing), {term: kernel})])
