"""The family of censored survival times. `cox_likelihood.py` has its equations."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.data.responses import Response
from pyfme.data.study import Study
from pyfme.data.survival import not_survival
from pyfme.data.survival_cautions import survival_cautions
from pyfme.data.survival_times import SurvivalTimes, label_texts, survival_values
from pyfme.measurement.scores import Scores
from pyfme.messages import Diagnostic, Listing, refusal
from pyfme.outcome.cox_baseline import Baseline
from pyfme.outcome.cox_baseline import survival as survival
from pyfme.outcome.cox_concordance import concordance
from pyfme.outcome.cox_likelihood import PartialLikelihood
from pyfme.outcome.cox_risk_sets import RiskSets
from pyfme.outcome.design import Design
from pyfme.outcome.families.base import Family, feedback_of, few_events
from pyfme.outcome.solvers import Derivatives
from pyfme.sampling.design import adder


@dataclass(frozen=True)
class Cox(Family):
    """The outcome has the columns of `SurvivalTimes`. `strata` are the labels of its codes."""

    name, title, scale = "cox", "Calibrated Cox regression", "log hazard"
    score_name, has_intercept = "Concordance", False

    strata: tuple[str, ...] = ()

    def for_study(self, study: Study) -> tuple["Cox", list[Diagnostic]]:
        table = _table(study.response)
        labels = label_texts(table["stratum"])[1] if "stratum" in table else ()
        return Cox(tuple(labels)), list(survival_cautions(study))

    def read(self, response: Response, classes: Array | None) -> tuple[Array, None]:
        return survival_values(_table(response)), None

    def stratum_codes(self, stratum: pd.Series | None, n: int) -> Array:
        """For `n` new subjects, from their labels."""
        if stratum is None and len(self.strata) < 2:
            return np.zeros(n, dtype=int)
        if not self.strata:
            raise refusal("no_strata", "The model has no strata. Leave {option:stratum} out.")
        if stratum is None:
            raise refusal(
                "stratum_needed",
                "Each stratum has its own baseline hazard. Give the subjects' strata, from "
                "{strata}, as {option:stratum}.",
                strata=Listing(self.strata),
            )
        codes, labels = label_texts(stratum)
        codes = np.append(pd.Index(self.strata).get_indexer(labels), -1)[codes]
        if (codes < 0).any():
            raise refusal(
                "unseen_stratum",
                "The fit has no baseline hazard for the stratum {unseen}. Its strata are {strata}.",
                unseen=Listing([stratum.iloc[np.argmin(codes)]]),
                strata=Listing(self.strata),
            )
        return codes

    def check(self, outcome: Array) -> None:
        if not outcome[:, 1].any():
            raise refusal(
                "no_events",
                "There are no events: all {count} times are censored, so no hazard can be "
                "estimated. Check that event is 1 for an event, and 0 for a censored time.",
                count=len(outcome),
            )
        if outcome.shape[1] > 2 and np.array_equal(*RiskSets(outcome, None).comparisons()):
            raise refusal(
                "no_risk_sets",
                "At no event was another subject of the same stratum at risk, so there is nothing "
                "to compare. Check the entry times, and use fewer strata.",
            )

    def expected(self, linear: Array, calibration_variance: Array) -> Array:
        """The log hazard at entry, relative to a subject of average curve and covariates."""
        return linear + calibration_variance[:, None] / 2

    def likelihood(
        self, design: Design, linear: Array, calibration_variance: Array
    ) -> PartialLikelihood:
        log_hazard = self.expected(linear, calibration_variance)[:, 0]
        sets = RiskSets(design.outcome, design.weights)
        return PartialLikelihood(sets, log_hazard, calibration_variance)

    def derivatives(
        self, columns: Array, design: Design, linear: Array, calibration_variance: Array
    ) -> Derivatives:
        return self.likelihood(design, linear, calibration_variance).derivatives(columns)

    def calibration_feedback(
        self, scores: Scores, design: Design, coefficients: Array
    ) -> tuple[Array, Array] | None:
        return feedback_of(self, scores, design, coefficients)

    def score_terms(
        self, tested: Array, design: Design, linear: Array, inverse: Array
    ) -> tuple[Array, Array, Array]:
        """The columns, given the covariates and the strata, times the martingale residuals.

        Cox's own score residuals and information depend on how long each subject lasted. With
        them, a test of many columns would reject far too often.
        """
        found, both = (
            self.likelihood(design, linear, np.zeros(len(design))),
            np.hstack([tested, design.fixed]),
        )
        strata = found.sets.times.stratum
        add = adder(strata, strata.max() + 1)
        means = add @ design.weighted(both) / np.maximum(add @ design.weights, 1e-300)[:, None]
        rows, fixed = np.hsplit(both - means[strata], [tested.shape[1]])
        fixed[:, 0] = 1
        rows = replace(design, fixed=fixed).residuals(rows)
        martingale = design.weights * (found.sets.event - found.cumulative_hazard)
        return rows, martingale[:, None], design.weighted(rows).T @ rows

    def baseline(self, design: Design, linear: Array, calibration_variance: Array) -> Array:
        """The rows of a `Baseline`: time and hazard, and with strata their codes."""
        found = Baseline.estimated(self.likelihood(design, linear, calibration_variance))
        return np.vstack([found.time, found.hazard, found.stratum][: 2 + found.stratum.any()])

    def rising_rows(self, design: Design) -> Array:
        failed, at_risk = RiskSets(design.outcome, design.weights).comparisons()
        return design.fixed[failed] - design.fixed[at_risk]

    def score(
        self, observed: Array, expected: Array, weights: Array | None, quadrature: Array | None
    ) -> float:
        return concordance(SurvivalTimes.of(observed), expected, weights)

    def cautions(self, scores: Scores, design: Design) -> Iterator[Diagnostic]:
        return few_events(design.outcome[:, 1].sum(), "There are only {count} event(s)")

    def facts(self, design: Design) -> list[tuple[str, str]]:
        times = SurvivalTimes.of(design.outcome)
        found = [("Events", f"{times.event.sum():.0f} in {len(design)} subjects")]
        if late := np.sum(times.entry > 0):
            found.append(("Late entry", f"{late} subjects entered after time 0"))
        if (count := len(np.unique(times.stratum))) > 1:
            found.append(("Baseline hazards", f"one for each of {count} strata"))
        return found


def _table(response: Response) -> pd.DataFrame:
    if not isinstance(response, pd.DataFrame):
        raise not_survival(Listing(getattr(response, "column_names", None) or ()))
    return response
