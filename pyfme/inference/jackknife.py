"""How the coefficients move when the measurement model is estimated without a group of subjects."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pyfme._common import Array, one_thread, require_memory
from pyfme.inference.sandwich import draws, with_effects
from pyfme.measurement.splits import extended, padded
from pyfme.outcome.coefficients import Surface, Term, combination, surfaces
from pyfme.outcome.fit import Fit, Submodel
from pyfme.outcome.regression import regress
from pyfme.outcome.solvers import Solution

# Prime, so that groups of every so many rows do not follow a pattern in the order of the subjects.
_GROUPS, _MEASUREMENT_GROUPS = 47, 23


def groups_of(fit: Fit, whole: bool) -> Array:
    """For each curve of the fit, its group. A cluster stays together."""
    measured, most = (
        next(iter(fit.model.measured.values())),
        _GROUPS if whole else _MEASUREMENT_GROUPS,
    )
    units = np.arange(len(measured.fitted_curves()))
    if measured.clusters is not None:
        units = np.unique(measured.clusters, return_inverse=True)[1]
    return units if units.max() + 1 < 1.25 * most else units % most


def jackknife(fit: Fit, submodel: Submodel, whole: bool) -> Iterator[dict[Term, Surface]]:
    """Errors whose squares add up to a covariance.

    If `whole`, each group is left out of the regression too, and the bias expected of shrinking is
    added: that is all of the error. Otherwise it is the part that a sandwich misses, which is
    independent of the rest, as the residuals are of the curves.
    """
    model, design, groups = fit.model, fit.fitted_design(), groups_of(fit, whole)
    count, chosen = int(groups.max()) + 1, list(model.chosen(submodel.choice))
    size = sum(each.size for each in model.functions(submodel.choice))
    require_memory(2.0 * count * size, "A confidence band", "Use a coarser grid.")
    refits = [
        None if split.turn is not None else x.measurement.refitter(x.fitted_curves(), x.weights)
        for x, _, split in chosen
    ]
    unchanged = model.slope_scorer()(submodel.choice) if None in refits else []

    def fit_without(group: int | None) -> tuple[dict[Term, Surface], Solution, list[Array]]:
        functions, parts = model.functions(submodel.choice), []
        for place, (refit, (measured, _, split)) in enumerate(zip(refits, chosen, strict=True)):
            if refit is None:
                parts.append(unchanged[place])
                continue
            own, scores = refit(None if group is None else np.flatnonzero(groups == group))
            functions[place] = own if split.in_span else extended(own, measured.signal)
            parts.append(padded(scores, len(functions[place])))
        kept = groups[design.rows] != group
        used, axes = design.take(kept) if whole else design, None
        if whole and group is not None and fit.layout.response is not None:
            # A response curve is shrunk along its principal components, which are estimates too.
            centred = used.outcome - used.outcome.mean(axis=0)
            axes = np.linalg.eigh(centred.T @ centred)[1]
            used = replace(used, outcome=used.outcome @ axes)
        parts = [part.take(used.rows) for part in parts]
        priors = model.priors(submodel.choice, parts, functions, {})
        slope, solution = regress(fit.family, parts, priors, used, None if whole else kept)
        found = slope.coefficients if axes is None else slope.coefficients @ axes.T
        return surfaces(found[None], functions, model.signals, fit.origin), solution, functions

    with one_thread():
        (centre, solution, functions), weight = fit_without(None), np.sqrt(1 - 1 / count)
        others = [fit_without(group)[0] for group in range(count)]
    yield from (combination([(weight, other), (-weight, centre)]) for other in others)
    if whole and model.shrinking:
        bias = draws(solution.posterior.bias(), fit.seed).swapaxes(1, 2)
        stack = with_effects(bias, solution).swapaxes(1, 2)
        yield surfaces(stack, functions, model.signals, fit.origin)
