"""Cox's partial likelihood, with Efron's rule for ties, late entry, strata and a frailty.

Subject i has the columns x_i, the weight w_i, the event indicator d_i and the relative hazard
r_i = exp(x_i'b + v_i / 2), where v_i is the calibration variance: what its data leave unknown of
its log hazard. That unknown part is a frailty. Ignored, it would draw b toward zero, since the
frail leave first. It is taken as gamma, with mean 1 at entry and variance θ_i. With R_e the risk
set of event e, and m_e its weight,

    risk set total       S_e = Σ_{i in R_e} w_i z_i r_i
    risk set mean        x̄_e = Σ_{i in R_e} w_i z_i r_i x_i / S_e
    hazard increment     h_e = m_e / S_e
    cumulative hazard    H_i = r_i Σ_{e: i in R_e} h_e
    expected frailty     z_i = (1 + θ_i d_i) / (1 + θ_i H_i)

are solved together by iteration. With the compensator a_i = w_i z_i r_i Σ_e h_e (x_i - x̄_e),

    score          U = Σ_i [w_i d_i (x_i - x̄ at i's event) - a_i]
    information    I = Σ_i w_i z_i H_i x_i x_i' - Σ_e m_e x̄_e x̄_e'
                       - Σ_i θ_i a_i a_i' / (w_i z_i (1 + θ_i H_i)).

The terms of U are the score residuals. The last sum of I is what estimating the frailties costs,
to first order in θ. Where θ = 0, z = 1 and all this is the ordinary Cox model.

References: Therneau and Grambsch (2000), Modeling Survival Data, chapters 3, 4 and 9.
"""

from collections.abc import Callable

import numpy as np

from pyfme._common import Array
from pyfme.outcome.cox_risk_sets import RiskSets
from pyfme.outcome.solvers import Derivatives

_FRAILTY_STEPS = 30


def frailty_variance(calibration_variance: Array) -> Array:
    """Of a gamma variable with mean 1 whose logarithm has about this variance."""
    return calibration_variance / (1 + calibration_variance / 2)


def log_survival(cumulative_hazard: Array, variance: Array) -> Array:
    """Averaged over a gamma frailty of this variance, which multiplies the hazard."""
    variance = np.maximum(variance, 1e-100)
    return -np.log1p(variance * cumulative_hazard) / variance


class PartialLikelihood:
    """At given log relative hazards, (n,), with the baseline hazard and frailties solved for."""

    def __init__(self, sets: RiskSets, log_hazard: Array, calibration_variance: Array) -> None:
        self.sets, self.log_hazard = sets, log_hazard
        self.variance = variance = frailty_variance(calibration_variance)
        relative, frailty = np.exp(log_hazard), np.ones(len(log_hazard))
        for _ in range(_FRAILTY_STEPS):
            self.frailty, self.risk = frailty, sets.weights * frailty * relative
            # With late entry a total is a difference, which rounding must not take to zero.
            self.risk_set_total = np.maximum(
                sets.over_risk_sets(self.risk[:, None]),
                (self.risk[sets.subject] / sets.ties)[:, None],
            )
            self.increments = sets.event_weight[:, None] / self.risk_set_total
            self.baseline_at_risk = np.maximum(sets.over_time_at_risk(self.increments)[:, 0], 0)
            self.cumulative_hazard = relative * self.baseline_at_risk
            frailty = (1 + variance * sets.event) / (1 + variance * self.cumulative_hazard)
            if np.abs(frailty / self.frailty - 1).max() < 1e-8:
                break

    def risk_set_means(self, columns: Array) -> Array:
        """(events, K)."""
        return self.sets.over_risk_sets(self.risk[:, None] * columns) / self.risk_set_total

    def value(self) -> float:
        """The log likelihood, up to a constant."""
        sets, hazard = self.sets, self.cumulative_hazard
        terms = sets.event * (self.log_hazard - np.log1p(self.variance * hazard))
        terms += log_survival(hazard, self.variance)
        return float(sets.weights @ terms + sets.event_weight @ np.log(self.increments[:, 0]))

    def derivatives(self, columns: Array) -> Derivatives:
        means, ones = self.risk_set_means(columns), np.ones_like(self.increments)
        compensator, score_residuals = self._residuals(columns, means, ones)
        information = self._covariances(columns, means, ones) - self._frailty_cost(compensator)
        # A subject's share of the information, were the risk sets' mean constant in its time.
        expected = self.risk * self.baseline_at_risk * (1 + self.variance * self.cumulative_hazard)
        shares = compensator / np.sqrt(np.where(expected > 0, expected, np.inf))[:, None]
        residual = np.ones((len(columns), 1))
        return Derivatives(self.value(), information, score_residuals, residual, shares)

    def with_trend(self, columns: Array, trend: Array) -> tuple[Array, Array]:
        """The score residuals, (n, 2K), and the information, of the columns beside their products
        with a function of time. `trend`, (events, 1), holds its values.
        """
        means = self.risk_set_means(columns)
        both = [self._residuals(columns, means, trend**power) for power in range(2)]
        compensator, score_residuals = (np.hstack(parts) for parts in zip(*both, strict=True))
        own, shared, other = (self._covariances(columns, means, trend**power) for power in range(3))
        information = np.block([[own, shared], [shared, other]]) - self._frailty_cost(compensator)
        return score_residuals, information

    def martingales(self, factors: Array) -> Array:
        """(n, k): each subject's events less those expected, each times `factors`, (events, k)."""
        sets = self.sets
        observed = sets.weights[:, None] * sets.over_own_event(factors / sets.ties[:, None])
        return observed - self.risk[:, None] * sets.over_time_at_risk(factors * self.increments)

    def _residuals(self, columns: Array, means: Array, factor: Array) -> tuple[Array, Array]:
        """The compensators and the score residuals, with each event's terms times `factor`."""
        sets = self.sets

        def deviations(summed: Callable[[Array], Array], steps: Array) -> Array:
            return columns * summed(steps) - summed(steps * means)

        expected = self.risk[:, None] * deviations(sets.over_time_at_risk, factor * self.increments)
        observed = deviations(sets.over_own_event, factor / sets.ties[:, None])
        return expected, sets.weights[:, None] * observed - expected

    def _covariances(self, columns: Array, means: Array, factor: Array) -> Array:
        """The columns' covariance in each event's risk set, times `factor`, summed over events."""
        expected = self.risk[:, None] * self.sets.over_time_at_risk(factor * self.increments)
        weights = factor * self.sets.event_weight[:, None]
        return columns.T @ (expected * columns) - means.T @ (weights * means)

    def _frailty_cost(self, compensator: Array) -> Array:
        cost = self.variance / (1 + self.variance * self.cumulative_hazard)
        return compensator.T @ ((cost / (self.sets.weights * self.frailty))[:, None] * compensator)
