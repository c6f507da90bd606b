"""The test of proportional hazards: does an effect change with time?

Each coefficient b is allowed to be b + c g(t), where g is one minus the Kaplan–Meier estimate just
before t. With U and I the score and information at c = 0, the efficient score for c is

    U_c − I_cb I_bb⁻¹ U_b,   with the variance   I_cc − I_cb I_bb⁻¹ I_bc.

The second term of the score is 0 at a maximum of the likelihood; here it undoes the shrinking of b.
A curve is tested by its leading calibrated components. The likelihood has the frailty of
`cox_likelihood.py`, so the fading of an effect that measurement error causes is expected, and is
no departure. With clusters or unequal weights, the variance comes from the units' score residuals.

References: Grambsch and Therneau (1994), Biometrika 81, 515-526.
"""

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from pyfme._common import Array, one_thread
from pyfme.inference.survival_baseline import baseline_errors, fitted_likelihood, is_plain
from pyfme.outcome.cox_baseline import kaplan_meier
from pyfme.outcome.design import Design
from pyfme.outcome.fit import Fit
from pyfme.outcome.levels import of_own_level
from pyfme.sampling.mean_zero import mean_zero_test

# The usual least number of events for each coefficient.
_EVENTS_A_COMPONENT = 10
# An effect that changes shows in the leading components, and further ones only cost power.
_MOST_COMPONENTS = 6


def proportional_hazards(fit: Fit) -> pd.DataFrame:
    """A row for each curve, for each covariate and for all: term, statistic, df and p_value."""
    names = [
        f"curve in {name}" if fit.layout.of_levels else name or curves.name or "curve"
        for name, curves in fit.layout.curves.items()
    ]
    kept = fit.retained.survival
    rows = _tests(fit) if kept is None else kept["proportional_hazards"]
    table = pd.DataFrame(rows, columns=["statistic", "df", "p_value"], copy=True)
    table.insert(0, "term", [*names, *fit.coding.columns, "global"])
    return table


def retained_survival(fit: Fit) -> dict[str, Array] | None:
    """What a Cox fit that is stored without its subjects keeps for its limits and its test."""
    if fit.baseline is None:
        return None
    return baseline_errors(fit) | {"proportional_hazards": _tests(fit)}


def _tests(fit: Fit) -> Array:
    design, terms = fit.fitted_design(), _terms(fit)
    likelihood = fitted_likelihood(fit)[0]
    times, shares = kaplan_meier(design.outcome, None)
    event_times = likelihood.sets.times.time[likelihood.sets.subject]
    trend = 1 - np.append(1, shares)[np.searchsorted(times, event_times)]
    columns = np.hstack(terms)
    columns = (columns - columns.mean(axis=0)) / columns.std(axis=0)
    count = columns.shape[1]
    with one_thread():
        residuals, information = likelihood.with_trend(columns, (trend - trend.mean())[:, None])
    shared = information[:count, count:]
    overlap = np.linalg.pinv(information[:count, :count], 1e-10, hermitian=True) @ shared
    residuals = residuals[:, count:] - residuals[:, :count] @ overlap
    variance = information[count:, count:] - shared.T @ overlap
    ends = np.cumsum([own.shape[1] for own in terms])
    places = [*np.split(np.arange(count), ends[:-1]), np.arange(count)]
    return np.array([_tested(residuals[:, x], variance[np.ix_(x, x)], design) for x in places])


def _terms(fit: Fit) -> list[Array]:
    """The columns of each curve, and of each covariate."""
    design, curves, places = fit.fitted_design(), fit.model.fitted_curves(), fit.coding.places
    most = np.clip(int(design.outcome[:, 1].sum()) // _EVENTS_A_COMPONENT, 1, _MOST_COMPONENTS)
    parts = [x.scores_of(curves[name], True) for name, x in fit.model.measured.items()]
    parts = of_own_level([x.take(design.rows) for x in parts], design.fixed, fit.model.membership)
    found = [part.values[:, : min(most, len(part.eigenvalues))] for part in parts]
    return found + [design.fixed[:, 1 + places[name]] for name in fit.coding.columns]


def _tested(residuals: Array, variance: Array, design: Design) -> tuple[float, float, float]:
    """A term that has no information, as when all events share one time, gets NaN."""
    scale = design.weights.mean()
    sizes, axes = np.linalg.eigh(variance * scale)
    kept = sizes > 1e-9 * scale**2 * design.outcome[:, 1].sum()
    if not kept.any():
        return np.nan, 0.0, np.nan
    whitened = residuals @ axes[:, kept] / np.sqrt(sizes[kept])
    if not is_plain(design.sampling):
        test = mean_zero_test("", whitened, design.sampling)
        return test.statistic, test.df, test.p_value
    statistic = float(np.sum(whitened.sum(axis=0) ** 2))
    return statistic, float(kept.sum()), float(chdtrc(kept.sum(), statistic))
