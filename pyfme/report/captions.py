"""What each picture shows, for a reader who is no statistician. An empty text leaves it out."""

from pyfme.inference.error_left import error_share_range
from pyfme.measurement.measured import Measured
from pyfme.messages import Diagnostic
from pyfme.outcome.fit import Fit
from pyfme.plots.fits import is_quadratic, is_replicated, is_sparse, response_name
from pyfme.plots.selection import has_evidence, rank_evidence
from pyfme.summary import terms
from pyfme.summary.facts import share_text


def _said(fit: Fit, code: str, curve: str) -> Diagnostic | None:
    own = (x for x in fit.diagnostics if x.code == code and x.numbers.get("curve", "") == curve)
    return next(own, None)


def slope(fit: Fit, curve: str, has_regions: bool, with_uncorrected: bool) -> str:
    if fit.layout.response is not None:
        text = (
            "Red means that a higher curve at that place (across) goes with a higher value of "
            f"{terms.response(fit)} at that place (up); blue, with a lower one. Dots, if any, mark "
            "single points that are clearly apart from zero."
        )
    elif is_quadratic(fit):
        text = (
            "This is the proportional part of the curve's effect. It is the effect near a curve of "
            "zero, so read it together with the quadratic kernel, not alone."
        )
    else:
        text = (
            f"Where the line is above zero, a higher curve goes with {_higher(fit)}; below zero, "
            "with a lower one. The blue 95% confidence band holds the whole slope at once. It is "
            "often wide, since single points are much harder to judge than stretches."
        )
    marks = "shaded" if fit.layout.response is None else "boxed"
    text += f" On the {marks} regions, the sign of the slope's mean is clear." * has_regions
    if has_regions and fit.layout.response is None:
        text += " The black crosses give those means, with their limits."
    text += " The dashed line is the slope without the correction." * with_uncorrected
    if _said(fit, "finite_rank", curve):
        text += " Only the part of the slope that the curves' main patterns can show is estimated."
    if flat := _said(fit, "no_variance", curve):
        text += (
            f" On {flat.numbers['share']:.0%} of the domain the curves hardly vary, so the slope "
            "is undetermined there, whatever the picture shows."
        )
    others = ["other curves"] * (len(terms.curves(fit)) > 1)
    others += ["covariates"] * bool(fit.coding.names)
    text += f" The {' and the '.join(others)} are held fixed." * bool(others)
    return text + " This shows association, not cause."


def _higher(fit: Fit) -> str:
    if fit.layout.classes is not None:
        return f"a higher chance that {response_name(fit.layout)} is {fit.layout.classes[1]}"
    if fit.baseline is not None:
        return "a higher hazard, and so an earlier event"
    return f"a higher {'rate' if fit.has_exposure else 'value'} of {terms.response(fit)}"


def typical(fit: Fit) -> str:
    if fit.layout.response is not None:
        return (
            "The first picture has the typical curves at either end of the main difference between "
            "predictions, one standard deviation from the average. The second has the response "
            "that each of them predicts."
        )
    return (
        "These are the typical curves behind a prediction of one standard deviation above the "
        "average, and of one below it. A place where the two differ need not matter itself: it may "
        "only go together with one that does."
    )


def covariates(fit: Fit) -> str:
    return (fit.layout.response is not None and bool(fit.coding.names)) * (
        f"Each line shows how {terms.response(fit)} differs, at each place, with one unit more "
        "of a covariate or between two of its levels, with the rest held fixed. The limits hold "
        "for each place by itself."
    )


def kernel(fit: Fit) -> str:
    return is_quadratic(fit) * (
        f"Red means that being high at both of two places adds more to {terms.response(fit)} "
        "than the two would add apart; blue, less. Dots, if any, mark where this is clear."
    )


def prediction(fit: Fit, held_out: bool) -> str:
    rows = f"{terms.row(fit).capitalize()}s"
    how = " The same data were used to build the model, so expect less for new ones."
    if held_out:
        how = " Each prediction is from a regression that had not seen that "
        how += f"{terms.cluster(fit) if terms.n_clusters(fit) else 'subject'}."
    if fit.layout.classes is not None:
        return (
            f"{rows} are grouped by their predicted chance. If those chances are right, the share "
            "observed in each group lies near the dashed line." + how
        )
    if fit.baseline is not None:
        return (
            f"{rows} are split into thirds by their predicted risk. The steps are each third's "
            "observed survival (Kaplan–Meier), and the dashed lines the model's." + how
        )
    dot = f"a {terms.row(fit)}" + " at one point of the response" * (
        fit.layout.response is not None
    )
    within = " Differences between subjects' means are removed." * fit.model.within_groups
    return (
        f"Each dot is {dot}; the nearer to the dashed line, the better the prediction.{how}{within}"
    )


def denoised(measured: Measured) -> str:
    raw = {"replicates": "the thin lines are the replicates", "sparse": "the dots are measurements"}
    return (
        "Each colour is one curve: "
        f"{raw.get(measured.signal.method, 'the thin line is what was measured')}, and the thick "
        "line is what remains once the estimated error is removed. It can also smooth away a sharp "
        "feature that is real."
    )


def variance(fit: Fit, curve: str) -> str:
    low, high = error_share_range(fit, curve)
    what = (
        "single replicates" if is_replicated(fit.model.measured[curve]) else "the measured curves"
    )
    text = (
        "The higher the line, the noisier the measurements at that place. In all, error makes up "
        f"{share_text(low, high)} of the variance of {what}."
    )
    return text + " The line shows the upper end of that range." * bool(low < high)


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
