"""Predicted survival, and its limits.

A subject with the columns x has the cumulative hazard H = r Σ h_e over the events in its time at
risk. By `survival_baseline.py`, the logarithm of that has the variance

    Σ h_e² / m_e / (Σ h_e)²  +  (x − x̄)' V (x − x̄),      x̄ = Σ h_e x̄_e / Σ h_e,

where V is the covariance of the coefficients. The second term is averaged over the submodels, and
gains their spread. The limits are those of log H, turned into chances.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from pyfme._common import Array, one_thread
from pyfme.curves.container import Curves
from pyfme.inference.intervals import subjects_of
from pyfme.inference.survival_baseline import baseline_errors
from pyfme.inference.tables import checked_level
from pyfme.outcome.cox_baseline import Baseline, survival
from pyfme.outcome.cox_likelihood import frailty_variance, log_survival
from pyfme.outcome.fit import Fit


@dataclass(frozen=True)
class NewSubjects:
    """Their curves, fixed columns and strata's codes; and their entry, if that is not time 0."""

    curves: Mapping[str, Curves]
    fixed: Array
    stratum: Array
    entry: Array | None
    error_free: bool


def survival_chances(fit: Fit, new: NewSubjects, times: Array) -> pd.DataFrame:
    """A row a subject, and a column a time."""
    linear, variance = fit.predict(new.curves, new.fixed, new.error_free)
    log_hazard = fit.family.expected(linear, variance)[:, 0]
    chances = survival(fit.baseline, log_hazard, variance, times, new.stratum, new.entry)
    return pd.DataFrame(chances, subjects_of(new.curves), pd.Index(times, name="time"))


def survival_table(fit: Fit, new: NewSubjects, times: Array, level: float) -> pd.DataFrame:
    """A row for each subject and time: time, estimate, std_error, lower and upper."""
    reach = stdtrit(fit.prediction_covariance.freedom, (1 + checked_level(level)) / 2)
    linear, calibration_variance = fit.predict(new.curves, new.fixed, new.error_free)
    hazard = Baseline.of(fit.baseline).cumulative(new.stratum, times, new.entry)
    hazard *= np.exp(fit.family.expected(linear, calibration_variance))
    with one_thread():
        error = np.sqrt(_log_hazard_variance(fit, new, times))
    variance = frailty_variance(calibration_variance)[:, None]
    # A bound on the logarithm keeps an infinite estimate's limits at 0 and 1.
    estimate, lower, upper = (
        np.exp(log_survival(hazard * np.exp(np.minimum(sign * reach * error, 100)), variance))
        for sign in (0, 1, -1)
    )
    std_error = estimate * hazard / (1 + variance * hazard) * error
    found = {"time": np.tile(times, len(hazard)), "estimate": estimate, "std_error": std_error}
    found |= {"lower": lower, "upper": upper}
    index = subjects_of(new.curves).repeat(len(times))
    return pd.DataFrame({name: values.ravel() for name, values in found.items()}, index)


def _log_hazard_variance(fit: Fit, new: NewSubjects, times: Array) -> Array:
    """(n, times); 0 where no event has come yet."""
    kept, baseline = baseline_errors(fit), Baseline.of(fit.baseline)
    ends = baseline.places(new.stratum, times).clip(0)
    entry = np.full(len(ends), -1.0) if new.entry is None else new.entry
    starts = baseline.places(new.stratum, entry[:, None]).clip(0)
    variances, running = (np.append(0, kept[name]) for name in ("variance", "running"))
    # Before its first event, a stratum stands where the running hazard of those before it ended.
    first = np.searchsorted(baseline.stratum, new.stratum)[:, None]
    since, until = (running[np.maximum(x, first)] for x in (starts, ends))
    total = np.where(until > since, until - since, np.inf)
    found = np.maximum(variances[ends] - variances[starts], 0) / total**2
    own, moments = _errors(fit, new, kept["moments"])

    def moment(hazard: Array) -> Array:
        place = np.interp(hazard, kept["knots"], np.arange(len(moments)))
        low = np.minimum(place.astype(int), len(moments) - 2)
        return moments[low] + (place - low)[:, None] * (moments[low + 1] - moments[low])

    before = moment(since[:, 0])
    for place in range(len(times)):
        mean = (moment(until[:, place]) - before) / total[:, place, None]
        found[:, place] += np.sum((own - mean) ** 2, axis=1)
    return found * np.isfinite(total)


def _errors(fit: Fit, new: NewSubjects, moments: Array) -> tuple[Array, Array]:
    """The errors of x'b for the subjects, (n, t), and the same errors of the `moments` times b."""
    scorer = (fit.model.exact_scorer if new.error_free else fit.model.scorer)(new.curves)
    ends = np.cumsum([len(each.slope.coefficients) for each in fit.submodels])
    errors, estimates, weights = [], [], []
    for submodel, root, own in zip(
        fit.submodels, fit.prediction_covariance.errors, np.hsplit(moments, ends[:-1]), strict=True
    ):
        if weight := submodel.weight if new.error_free else submodel.prediction_weight:
            columns = submodel.slope.columns(fit.family, scorer(submodel.choice), new.fixed)[0]
            columns = np.vstack([columns, own])
            errors.append(np.sqrt(weight) * columns @ root[:, :, 0].T)
            estimates.append(columns @ submodel.slope.coefficients[:, 0])
            weights.append(weight)
    spread = np.sqrt(weights) * (np.array(estimates) - np.average(estimates, 0, weights)).T
    both = np.hstack([*errors, spread])
    return both[: len(new.fixed)], both[len(new.fixed) :]
