"""The error of the baseline hazard, in a form that can be stored without the subjects.

In the notation of `outcome/cox_likelihood.py`, the estimate Σ h_e of the cumulative baseline hazard
has two errors. With the coefficients known, its variance is Σ h_e² / m_e. An error δ in the
coefficients changes it by −δ' Σ h_e x̄_e (Tsiatis, 1981, Annals of Statistics 9, 93-108).

With clusters or unequal weights, the first is multiplied by a design effect: the variance of the
units' totals of Σ_e w_i (dN_ie − z_i r_i h_e) / S_e, over what independent subjects would give.
"""

from itertools import pairwise

import numpy as np

from pyfme._common import Array, one_thread
from pyfme.outcome.cox import Cox
from pyfme.outcome.cox_baseline import Baseline, baseline_rows
from pyfme.outcome.cox_likelihood import PartialLikelihood
from pyfme.outcome.fit import Fit
from pyfme.outcome.model import of_rows
from pyfme.sampling.design import SamplingDesign

# Smooth sums are kept at no more than this many knots, beside the ends of the strata.
_KNOTS = 40
# Nothing is kept of fewer events or subjects than this, so that no one's values can be read off.
_FEWEST = 5


def fitted_likelihood(fit: Fit) -> tuple[PartialLikelihood, list[Array]]:
    """At the log hazards of a Cox fit's own subjects; and each submodel's columns for them."""
    family, design = fit.family, fit.fitted_design()
    assert isinstance(family, Cox)
    scorer = of_rows(fit.model.scorer(fit.model.fitted_curves()), design.rows)
    columns = [x.slope.columns(family, scorer(x.choice), design.fixed)[0] for x in fit.submodels]
    return family.likelihood(design, *fit.predicted(scorer, design.fixed, False)), columns


def baseline_errors(fit: Fit) -> dict[str, Array]:
    """For each row of the `Baseline`: the `variance` of its hazard, and the `running` hazard
    through all strata. At `knots` of that: the `moments` Σ h_e x̄_e of all submodels side by side.
    """
    if fit.retained.survival is not None:
        return fit.retained.survival
    with one_thread():
        likelihood, columns = fitted_likelihood(fit)
    sets, sampling = likelihood.sets, fit.fitted_design().sampling
    increments, (_, start, end) = likelihood.increments[:, 0], baseline_rows(sets)
    squares = np.append(0, np.cumsum(increments**2 / sets.event_weight * sets.weights.mean()))
    variance = squares[end] - squares[start]
    if not is_plain(sampling):
        variance *= _design_effects(likelihood, sampling, Baseline.of(fit.baseline), variance)
    step, knots = max(_FEWEST, len(increments) // _KNOTS), [0]
    for first, last in pairwise(np.unique([*start, len(increments)])):
        knots.extend(np.linspace(first, last, max((last - first) // step, 1) + 1, dtype=int)[1:])
    large = np.bincount(sets.times.stratum)[sets.times.stratum[sets.subject]] >= _FEWEST
    terms = (large * increments)[:, None] * np.hstack([*map(likelihood.risk_set_means, columns)])
    running = np.append(0, np.cumsum(increments))
    return {
        "variance": variance,
        "running": running[end],
        "knots": running[knots],
        "moments": np.cumsum(np.pad(terms, ((1, 0), (0, 0))), axis=0)[knots],
    }


def is_plain(sampling: SamplingDesign) -> bool:
    """Whether the likelihood's own variances hold."""
    return sampling.unequal_weights is None and not sampling.clustered


def _design_effects(
    likelihood: PartialLikelihood, sampling: SamplingDesign, baseline: Baseline, variance: Array
) -> Array:
    """For each row of the baseline. They are worked out at a few times, and are smooth between."""
    sets, effects = likelihood.sets, np.ones(len(variance))
    event_times, stratum = (x[sets.subject] for x in (sets.times.time, sets.times.stratum))
    for code in np.unique(stratum):
        rows = np.flatnonzero((baseline.stratum == code) & (variance > 0))
        some = rows[np.unique(np.linspace(0, len(rows) - 1, _KNOTS).astype(int))]
        counted = (stratum == code)[:, None] & (event_times[:, None] <= baseline.time[some])
        totals = sampling.totals(likelihood.martingales(counted / likelihood.risk_set_total))
        found = np.sum(sampling.deviations(totals) ** 2, axis=0) / variance[some]
        # A stratum that lies within few units shows too little of its error.
        effects[rows] = np.interp(rows, some, np.maximum(found, 1))
    return effects
