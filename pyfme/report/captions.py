"""What each picture shows, for a reader who is no statistician. An empty text leaves it out."""

from pyfme.measurement.measured import Measured
from pyfme.messages import Diagnostic
from pyfme.outcome.fit import Fit
from pyfme.plots.fits import is_quadratic, is_replicated, is_sparse, response_name
from pyfme.plots.selection import has_evidence, rank_evidence
from pyfme.summary.wording import percent


def _target(fit: Fit) -> str:
    return fit.layout.response_name or "the response"


def _said(fit: Fit, code: str, curve: str) -> Diagnostic | None:
    own = (x for x in fit.diagnostics if x.code == code and x.numbers.get("curve", "") == curve)
    return next(own, None)


def slope(fit: Fit, curve: str) -> str:
    held = "the true slope"
    if finite := _said(fit, "finite_rank", curve):
        held = (
            f"the part of the true slope that the curves' {finite.numbers['rank']} pattern(s) of "
            "variation can show; of any other part, the data say nothing"
        )
    if fit.layout.response is not None:
        text = (
            "Red means that a higher curve at that place (across) goes with a higher value of "
            f"{_target(fit)} at that place (up); blue, with a lower one. Dots, if any, mark where "
            f"the 95% confidence band excludes zero. It is for the whole picture, and holds {held}."
        )
    elif is_quadratic(fit):
        text = (
            "This is the proportional part of the curve's effect. It is the effect near a curve of "
            "zero, so read it together with the next picture, not alone. The shaded 95% confidence "
            f"band is for the whole line, and holds {held}."
        )
    else:
        text = (
            f"Where the line is above zero, a higher curve goes with {_higher(fit)}; below zero, "
            "with a lower one. Where the shaded confidence band includes zero, the direction is "
            f"uncertain. With 95% confidence, and at all places at once, it holds {held}."
        )
    if flat := _said(fit, "no_variance", curve):
        text += (
            f" On {flat.numbers['share']:.0%} of the domain the curves hardly vary, so the slope "
            "is undetermined there, whatever the picture shows."
        )
    others = ["other curves"] * (len(fit.slopes) > 1) + ["covariates"] * bool(fit.coding.names)
    text += f" The {' and the '.join(others)} are held fixed." * bool(others)
    return text + " This shows association, not cause."


def _higher(fit: Fit) -> str:
    if fit.layout.classes is not None:
        return f"a higher chance that {response_name(fit.layout)} is {fit.layout.classes[1]}"
    if fit.baseline is not None:
        return "a higher hazard, and so an earlier event"
    return f"a higher {'rate' if fit.has_exposure else 'value'} of {_target(fit)}"


def typical(fit: Fit) -> str:
    if fit.layout.response is not None:
        return (
            "Types A and B are the typical curves of subjects at either end of the main difference "
            "between predictions, one standard deviation from the average. The second picture has "
            "the response that each predicts."
        )
    return (
        "These are the typical curves of subjects whose prediction is one standard deviation above "
        "the average, and one below it. They show what such subjects look like. A place where the "
        "two differ need not matter itself: it may only go together with one that does."
    )


def covariates(fit: Fit) -> str:
    return (fit.layout.response is not None and bool(fit.coding.names)) * (
        f"Each line shows how {_target(fit)} differs, at each place, with one unit more of a "
        "covariate or between two of its levels, with the rest held fixed. The limits hold for "
        "each place by itself."
    )


def kernel(fit: Fit) -> str:
    return is_quadratic(fit) * (
        f"Red means that being high at both of two places adds more to {_target(fit)} than the "
        "two would add apart; blue, less. Dots, if any, mark where this is clear of chance."
    )


def hazard_ratios() -> str:
    return (
        "A hazard ratio above 1 means that the event tends to come sooner. Each is for one unit "
        "more of a covariate, or of a curve along its whole length, with the rest held fixed. The "
        "limits are at 95%. The model takes each ratio to stay the same over time."
    )


def prediction(fit: Fit) -> str:
    caution = " These subjects were used to build the model, so expect less for new ones."
    if fit.layout.classes is not None:
        return (
            "Subjects are grouped by their predicted chance. If those chances are right, the "
            "share observed in each group lies near the dashed line." + caution
        )
    if fit.baseline is not None:
        return (
            "Subjects are split into thirds by their predicted risk. The steps are each third's "
            "observed survival (Kaplan–Meier), and the dashed lines the model's. Of two subjects, "
            f"it tells who has the event first in {fit.score:.0%} of pairs." + caution
        )
    dot = "a subject" if fit.layout.response is None else "a subject at one point of the response"
    what = "differences between subjects" if fit.family.additive else "deviance of the counts"
    return (
        f"Each dot is {dot}; the nearer to the dashed line, the better the prediction. The model "
        f"accounts for {max(fit.score, 0):.0%} of the {what}." + caution
    )


def denoised(measured: Measured) -> str:
    raw = {"replicates": "the thin lines are the replicates", "sparse": "the dots are measurements"}
    return (
        "Each colour is one subject: "
        f"{raw.get(measured.signal.method, 'the thin line is what was measured')}, and the thick "
        "line is what remains once the estimated error is removed. It can also smooth away a sharp "
        "feature that is real."
    )


def variance(measured: Measured) -> str:
    return (
        "The higher the line, the noisier the measurements at that place. In all, "
        f"{percent(measured.signal.error_share)} of the variation between "
        f"{'single replicates' if is_replicated(measured) else 'the measured curves'} is put down "
        "to error."
    )


def reliability(measured: Measured) -> str:
    return is_replicated(measured) * (
        "Reliability is the share of the variation that is due to real differences between "
        "subjects. The table is for planning a study: for each number of replicates, it gives how "
        "many subjects have that number, the reliability of their mean, and the share of the "
        "signal that calibration recovers."
    )


def patterns(measured: Measured) -> str:
    return (
        "Each line is a pattern by which a subject's curve departs from the average, in either "
        "direction. The percentages say how much of the differences each pattern accounts for."
    )


def covariance(measured: Measured) -> str:
    text = (
        "The first picture shows how strongly the values at two places rise and fall together. The "
        "second is the part put down to real differences, and the third, on its own scale, "
    )
    if is_replicated(measured):
        return text + "how one subject's replicates differ."
    if is_sparse(measured):
        return text + "the error, which is taken to link only places within the dashed error band."
    return text + (
        "the rest. Error is taken to link only nearby places, within the dashed error band; strong "
        "patterns outside it would mean that the model has missed something."
    )


def evidence(measured: Measured) -> str:
    if not has_evidence(measured):
        return ""
    text, found = "The rank is the number of patterns kept", rank_evidence(measured)
    if found is None:
        return text + (
            ", and the bandwidth is how far along the curve an error reaches. Lower points are "
            "better supported by the data; a difference under about 10 is not decisive."
        )
    text += ". Enough are needed to bring the misfit under the dashed cut-off; "
    if found.condition_numbers is None:
        return text + "this was tried on random subsets of the points, which then voted."
    return text + "the rule takes the most that stay under the limit of stability."
