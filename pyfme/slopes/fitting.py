"""From a separation and a response to the final separation and its slope."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from pyfme._common import Array, one_thread
from pyfme.separation.band import largest_rank
from pyfme.separation.bins import Bins
from pyfme.separation.likelihood import separate_by_likelihood
from pyfme.separation.methods import Settings
from pyfme.separation.moments import Sample
from pyfme.separation.principal import as_principal, principal_components
from pyfme.separation.result import Separation
from pyfme.separation.scores import Scores, slope_scores
from pyfme.slopes.cautions import cautions
from pyfme.slopes.check import Verdict, check_error
from pyfme.slopes.conditioning import condition
from pyfme.slopes.features import features
from pyfme.slopes.regression import Slope, fit_slope
from pyfme.slopes.response import Outcome

# The log Bayes factor, 20 to 1, from which a rank or method that the user chose is questioned.
_CLEAR = 3.0


@dataclass(frozen=True)
class Design:
    """The `rows` of the curves that have a response; for those, `fixed` and the `outcome`."""

    kind: str
    rows: Array
    fixed: Array
    outcome: Outcome


@dataclass(frozen=True)
class Regression:
    """`scores` are those that the slope was fitted on; `widened`, whether the response asked for
    more signal than the curves alone did."""

    separation: Separation
    slope: Slope
    scores: Scores
    warnings: tuple[str, ...]
    widened: bool = False


def regress(
    separation: Separation, sample: Sample, design: Design, settings: Settings
) -> Regression:
    """Fit the slope. If the "error" predicts the response, warn; if allowed, widen the signal."""
    fit = regress_as_given(separation, sample, design)
    verdict = _check(fit, sample, design)
    may_widen = settings.method == "likelihood" and settings.rank is None
    clear, rank = verdict.log_bayes_factor > _CLEAR, separation.rank
    if not verdict.error_predicts or not (may_widen or clear):
        return fit
    finding = (
        f'The "error" that is left at rank {rank} and bandwidth {separation.bandwidth:.3g} '
        f"{'predicts' if clear else 'seems to predict'} the response (it would add about "
        f"{min(verdict.gain, 1):.2f} to R²), which measurement error cannot do. "
    )
    if not may_widen:
        advice = (
            "Part of the signal has been taken for error, so the slope may be biased. Try a "
            "higher rank, a narrower band, or method='likelihood' with rank='auto'."
        )
        return replace(fit, warnings=(*fit.warnings, finding + advice))
    for richer in _richer_separations(separation, sample, design, settings):
        richer = replace(richer, doubtful=True)
        fit = regress_as_given(richer, Sample.of_fit(sample.values, richer), design)
        if not _check(fit, sample, design).error_predicts:
            action = (
                f"So rank {richer.rank} and bandwidth {richer.bandwidth:.3g} were taken instead, "
                "where it does not."
            )
            break
    else:
        fit = regress_on_components(separation, sample, design)
        action = (
            f"So the signal was widened to {fit.separation.rank} principal components, with the "
            "slope shrunk on the small ones; it is not corrected for error within them. To keep "
            f"the correction, set rank={rank}."
        )
    return replace(fit, warnings=(finding + action, *fit.warnings), widened=True)


def _check(fit: Regression, sample: Sample, design: Design) -> Verdict:
    outcome, rank = design.outcome.values, fit.separation.rank
    if design.kind == "quadratic":
        scores = condition(fit.scores, design.fixed, fit.slope.conditioning)
        outcome = outcome - features(scores, True)[:, rank:] @ fit.slope.coefficients[rank:]
    with one_thread():
        return check_error(fit.separation, sample, design.rows, fit.scores, design.fixed, outcome)


def _richer_separations(
    separation: Separation, sample: Sample, design: Design, settings: Settings
) -> Iterator[Separation]:
    """Sound fits that leave less as error: a component or two more, then uncorrelated error."""
    bins = Bins(sample.grid, len(separation.binned.error))
    highest = min(len(design.rows) // 3, largest_rank(bins.band(settings.bandwidth or 0.0)))
    options: list[tuple[int | None, float | None]] = []
    if not separation.doubtful:
        ranks = range(separation.rank + 1, min(separation.rank + 2, highest) + 1)
        options += [(rank, settings.bandwidth) for rank in ranks]
    if settings.bandwidth is None and separation.binned.bandwidth > 0:
        options.append((None, 0.0))
    for option in options:
        richer = separate_by_likelihood(sample, separation.n_missing, *option)
        if not richer.diagnostics and richer.rank <= highest:
            yield richer


def regress_on_components(separation: Separation, sample: Sample, design: Design) -> Regression:
    richer = as_principal(separation, sample, *principal_components(sample))
    return regress_as_given(richer, sample, design)


def regress_as_given(separation: Separation, sample: Sample, design: Design) -> Regression:
    scores = slope_scores(sample.values, separation).take(design.rows)
    shrinking, outcome = separation.method != "completion", design.outcome.values
    with one_thread():
        slope = fit_slope(design.kind, scores, design.fixed, outcome, shrinking=shrinking)
        found = tuple(cautions(slope, scores.values, design.fixed, outcome, design.rows))
    return Regression(separation, slope, scores, separation.warnings + found)
