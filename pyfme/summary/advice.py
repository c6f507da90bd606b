"""Notes that point to a better analysis than the one that was made."""

from collections.abc import Iterator

import numpy as np

from pyfme.messages import Diagnostic, note
from pyfme.outcome.fit import Fit
from pyfme.sampling.mean_zero import HypothesisTest
from pyfme.summary import terms
from pyfme.summary.wording import p_text

# Every summary makes this test, so it takes more than the usual 5% to suggest another model.
_CLEAR = 1e-3
# With fewer clusters than this, a test between clusters has little power.
_FEW_CLUSTERS = 30


def try_quadratic(fit: Fit, test: HypothesisTest | None) -> Iterator[Diagnostic]:
    possible = len(fit.slopes) == 1 and fit.layout.response is None and not fit.model.within_groups
    if test is not None and test.p_value < _CLEAR and possible and fit.family.name == "linear":
        yield note(
            "try_quadratic",
            f"The curve's effect is clearly not linear ({p_text(test.p_value)}), so a quadratic "
            "model may well predict better. Try {name:CalibratedQuadraticRegression}, and compare "
            "the two cross-validated errors.",
            p_value=test.p_value,
        )


def try_within_groups(fit: Fit) -> Iterator[Diagnostic]:
    model, count = fit.model, terms.n_clusters(fit)
    if not 0 < count < _FEW_CLUSTERS or model.within_groups or model.levels is not None:
        return
    design, methods = fit.fitted_design(), {x.method for x in model.signals.values()}
    if (
        fit.family.name != "linear"
        or terms.row(fit) == "subject"
        or methods & {"replicates", "sparse"}
    ):
        return
    units, response = design.sampling.units, design.outcome[:, 0]
    if len(np.unique(np.column_stack([units, response]), axis=0)) > count:
        yield note(
            "try_within_groups",
            "With only {count} clusters, differences between them make the limits wide and the "
            "tests weak. If the question is how the response changes within one person or "
            "cluster, fit with {option:within_groups=True}, which has much more power.",
            count=count,
        )
