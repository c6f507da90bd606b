"""The evidence behind the rank and the error band."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullFormatter, StrMethodFormatter

from pyfme._common import Array
from pyfme.measurement.completion.rank_rules import EssentialRank
from pyfme.measurement.measured import Measured
from pyfme.measurement.signal import RankEvidence
from pyfme.plots import canvas
from pyfme.plots.fits import is_widened, measured_of, titled


def evidence(fitted: Any, *, axes: Any = None, curve: str | None = None) -> Array:
    """Why this rank and error band were chosen.

    For the likelihood: the best BIC found at each rank, and at each bandwidth. For the paper's
    rules: the misfit against its cut-off, and the subgrids' votes or the condition numbers.

    Parameters
    ----------
    fitted : fitted separation or calibrated regression
    axes : two Axes, optional
    curve : str, optional
        Which of several curves.

    Returns
    -------
    Array of two Axes

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n=80, n_points=20)
    >>> separation = pyfme.CovarianceSeparation().fit(data.W)
    >>> [ax.get_title() for ax in pyfme.plots.evidence(separation)]
    ['Evidence for the rank', 'Evidence for the bandwidth']
    """
    measured = measured_of(fitted, curve)
    if not has_evidence(measured):
        raise ValueError(
            "This fit kept no comparison of ranks, so there is no evidence to show. Fit one curve "
            "a subject, on a common grid, with rank='auto'."
        )
    first, second = canvas.panels(axes, 2)
    if (found := rank_evidence(measured)) is not None:
        _scree(first, found)
        if found.condition_numbers is None:
            _votes(second, found)
        else:
            rule = measured.settings.rank
            limit = (rule if isinstance(rule, EssentialRank) else EssentialRank()).max_condition
            _conditions(second, found, found.condition_numbers, limit)
        second.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    else:
        _criterion(first, measured, "rank")
        _criterion(second, measured, "bandwidth")
    first.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    for ax in (first, second):
        ax.title.set_text(titled(ax.get_title(), fitted, curve))
    return np.array([first, second])


def rank_evidence(measured: Measured) -> RankEvidence | None:
    return getattr(measured.signal, "rank_evidence", None)


def has_evidence(measured: Measured) -> bool:
    table = measured.selection()
    compared = table is not None and len(table.groupby(["rank", "bandwidth"])) > 1
    return compared or rank_evidence(measured) is not None


def _chosen(ax: Axes, place: float, words: str = "chosen") -> tuple[Any, str]:
    drawn = ax.axvline(place, color=canvas.GREY, linestyle=":", zorder=1)
    return drawn, f"{words}: {place:.3g}"


def _criterion(ax: Axes, measured: Measured, column: str) -> None:
    table: Any = measured.selection()
    best = table.groupby(column)["bic"].min()
    taken, words = getattr(measured.signal, column), "chosen"
    if getattr(measured.settings, column) is not None:
        words = "given"
    elif is_widened(measured):
        taken, words = best.idxmin(), "before widening"
    elif not np.isclose(taken, best.idxmin()):
        words = "taken after a further check"
    ax.plot(best.index, best.to_numpy(), "o-", color=canvas.BLUE)
    if len(best) == 1:
        ax.set_xticks(best.index)
    # Differences under 10 are what decides, and others reach the thousands.
    ax.set_yscale("symlog", linthresh=10)
    ax.set_ylim(-1, max(12, 4 * best[np.isfinite(best)].max()))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    canvas.legend(ax, [_chosen(ax, taken, words)], loc="upper right")
    x = "rank" if column == "rank" else "bandwidth (fraction of the domain)"
    canvas.label(ax, f"Evidence for the {column}", x, "BIC above the best (lower is better)")


def _scree(ax: Axes, found: RankEvidence) -> None:
    ranks = np.arange(1, len(found.votes) + 1)
    # A perfect fit has no place on a logarithmic axis.
    scree = np.maximum(found.scree, 1e-6 * found.cutoff.min())
    low, middle, high = np.quantile(scree, [0.1, 0.5, 0.9], axis=0)
    entries: list[tuple[Any, str]] = [
        (ax.plot(ranks, middle, "o-", color=canvas.BLUE)[0], "misfit")
    ]
    if len(scree) > 1:
        area = ax.fill_between(ranks, low, high, color=canvas.BLUE, alpha=0.2, linewidth=0)
        entries.append((area, "80% of subgrids"))
    (cutoff,) = ax.plot(ranks, np.median(found.cutoff, axis=0), marker="_", **canvas.style(1))
    ax.set_yscale("log")
    canvas.legend(ax, [*entries, (cutoff, "cut-off"), _chosen(ax, found.rank)])
    canvas.label(ax, "Evidence for the rank", "rank", "squared misfit outside the error band")


def _votes(ax: Axes, found: RankEvidence) -> None:
    ax.bar(np.arange(1, len(found.votes) + 1), found.votes, color=canvas.BLUE, zorder=2)
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    canvas.legend(ax, [_chosen(ax, found.rank)])
    canvas.label(ax, "Votes for the rank", "rank", f"subgrids, of {len(found.scree)}")


def _conditions(ax: Axes, found: RankEvidence, numbers: Array, limit: float) -> None:
    ranks, failed = np.arange(1, len(numbers) + 1), ~np.isfinite(numbers)
    ax.plot(ranks, np.where(failed, np.nan, numbers), "o-", color=canvas.BLUE)
    entries = [(ax.axhline(limit, **canvas.style(1)), f"limit: {limit:g}"), _chosen(ax, found.rank)]
    if failed.any():
        top = np.full(failed.sum(), 2 * max(limit, numbers[~failed].max(initial=1)))
        entries.append((ax.plot(ranks[failed], top, "x", color="black")[0], "no valid completion"))
    ax.set_yscale("log")
    ax.yaxis.set_minor_formatter(NullFormatter())
    canvas.legend(ax, entries)
    canvas.label(ax, "Stability of each rank", "rank", "condition number")
