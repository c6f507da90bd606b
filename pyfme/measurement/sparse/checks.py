"""What sparse curves cannot determine."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.grid import Grid
from pyfme.curves.sparse import Observations
from pyfme.measurement.completion.rank_rules import RankRule
from pyfme.measurement.constants import FEWEST_CURVES
from pyfme.measurement.methods import Settings
from pyfme.measurement.outliers import named, standing_out
from pyfme.messages import Diagnostic, refusal, warning

# Coverage is judged on this many equal parts of the domain.
_PARTS = 4
# A value is compared with the median of about so many from the same stretch of time.
_NEIGHBOURS = 50


def refuse_empty(seen: Observations, labels: Array | None) -> None:
    if (rows := np.flatnonzero(seen.counts == 0)).size:
        who, fields = named(rows, labels)
        subject = f"Subject {who} has" if len(rows) == 1 else f"Subjects {who} have"
        template = subject + " no values at all. Leave such subjects out."
        raise refusal("empty_curves", template, **fields)


def require_data(seen: Observations, weights: Array, settings: Settings, most: int) -> int | None:
    """Gives the rank that was asked for, which may be up to `most`."""
    if settings.method != "likelihood" or isinstance(settings.rank, RankRule):
        raise refusal(
            "completion_with_own_times",
            "The paper's completion and its rank rules need complete curves on a common grid, and "
            "these subjects have times of their own. Use {option:method='likelihood'}, with "
            "{option:rank='auto'} or a number.",
        )
    if (settings.rank or 1) > most:
        template = "These sparse curves have at most {most} components. Lower {option:rank}."
        raise refusal("rank_too_high", template, most=most)
    if (count := weights[seen.counts > 1].sum()) < FEWEST_CURVES:
        raise refusal(
            "too_few_pairs",
            "Signal is told from error by subjects with two or more measurements. There are "
            "{count:.3g}, allowing for any weights, and at least {needed} are needed. Check that "
            "the subjects are named by the right column.",
            count=count,
            needed=FEWEST_CURVES,
        )
    if not np.ptp(seen.values[weights[seen.rows] > 0]):
        template = "All values of the curves are the same. Check that the right column was passed."
        raise refusal("constant_curves", template)
    return settings.rank


def outlying_values(
    seen: Observations, weights: Array, labels: Array | None
) -> Iterator[Diagnostic]:
    """Judged without the fit, which would hide an outlier by raising the error's variance there."""
    counted = np.flatnonzero(weights[seen.rows] > 0)
    times, values = seen.times[counted], seen.values[counted]
    edges = np.quantile(times, np.linspace(0, 1, 2 + len(times) // _NEIGHBOURS)[1:-1])
    stretch = np.searchsorted(edges, times)
    usual = pd.Series(values).groupby(stretch).transform("median").to_numpy()
    places, matter = standing_out((values - usual)[:, None] ** 2)
    if matter:
        rows = seen.rows[counted[places]]
        who, fields = named(rows[np.sort(np.unique(rows, return_index=True)[1])], labels)
        template = (
            f"Subject {who} has a value that lies far from all others"
            if len(fields["rows"]) == 1
            else f"Subjects {who} have values that lie far from all others"
        )
        yield warning(
            "outlying_value",
            template + " (the farthest is {value:.4g}, at {time:.4g}), which distorts the fit. "
            "Check for a mistake or a code for a missing value; if the values are skewed, take "
            "their logarithms.",
            value=values[places[0]],
            time=times[places[0]],
            **fields,
        )


def cautions(seen: Observations, grid: Grid, converged: bool) -> Iterator[Diagnostic]:
    if not converged:
        template = "The likelihood did not converge, so signal and error may be poorly separated."
        yield warning("likelihood_not_converged", template + " Try setting {option:bandwidth}.")
    edges = np.linspace(*grid.domain, _PARTS + 1)
    visited = np.zeros((len(seen), _PARTS))
    visited[seen.rows, np.searchsorted(edges[1:-1], seen.times)] = 1
    together = visited.T @ visited
    if together.min() < FEWEST_CURVES:
        thin = together.diagonal().min() < FEWEST_CURVES
        least = together.diagonal().argmin() * (_PARTS + 1) if thin else together.argmin()
        one, other = divmod(int(least), _PARTS)
        yield warning(
            "never_seen_together",
            "Only {count} subject(s) are measured from {times[0]:g} to {times[1]:g}"
            + " and also from {times[2]:g} to {times[3]:g}" * (not thin)
            + ", so the covariance is extrapolated there and the slope may be wrong. Restrict the "
            "measurements and {option:domain} to the part that most subjects share.",
            count=int(together[one, other]),
            times=tuple(edges[[one, one + 1, other, other + 1]].tolist()),
        )
