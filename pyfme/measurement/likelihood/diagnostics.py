"""What a separation by likelihood has to say. Only what calls for action is a warning."""

from pyfme.measurement.constants import (
    NOTABLE_MISFIT,
    NOTABLE_SHORTFALL,
    WEAK_STRENGTH,
    WIDEST_BAND,
)
from pyfme.measurement.likelihood.search import Selection
from pyfme.messages import Diagnostic, note, warning


def diagnose(selection: Selection, misfit: float, seldom_together: bool) -> tuple[Diagnostic, ...]:
    (rank, bandwidth, _), fit, found = selection.choice, selection.fit, []
    if misfit > NOTABLE_MISFIT:
        template = (
            "The curves are not well described as rank {rank} plus banded error: their covariance "
            "departs from it {misfit:.1f} times as much as chance would make it. Part of what is "
            "called error may be signal, so take its size as approximate."
        )
        found.append(note("poor_fit", template, rank=rank, misfit=misfit))
    if selection.band_at_limit:
        template = (
            "The error band is at its limit ({bandwidth:.3g} of the domain; at most {widest} is "
            "tried). The error may reach further, or part of the signal may have been taken for "
            "error. If you know the error's range, set {option:bandwidth}."
        )
        found.append(note("error_band_at_limit", template, bandwidth=bandwidth, widest=WIDEST_BAND))
    if selection.rank_at_limit:
        template = (
            "The rank is at its limit ({rank}) for this sample and error band, so smaller "
            "components of the signal may have been taken for error."
        )
        found.append(note("rank_at_limit", template, rank=rank))
    if (strength := fit.strengths[rank - 1]) < WEAK_STRENGTH:
        template = (
            "Component {rank} of the signal is no larger than the error's own variation, so it is "
            "poorly determined."
        )
        found.append(note("weak_component", template, rank=rank, strength=strength))
    if not fit.converged and not fit.shortfall < NOTABLE_SHORTFALL:
        template = (
            "The likelihood did not converge, so signal and error may be poorly separated. "
            "Try a lower rank or a narrower error band."
        )
        found.append(warning("likelihood_not_converged", template, rank=rank, bandwidth=bandwidth))
    if seldom_together:
        template = (
            "Some parts of the domain are never, or hardly ever, measured on the same subject, so "
            "their covariance is extrapolated and the slope may be wrong. Restrict the curves to "
            "the part that most subjects share."
        )
        found.append(warning("never_seen_together", template))
    return tuple(found)
