"""The paragraph for a paper's methods section, written from the fit that was made."""

from pyfme.measurement.measured import Measured
from pyfme.outcome.fit import Fit
from pyfme.summary import terms
from pyfme.summary.wording import counted, percent, series

_PAPER = 'Chakraborty and Panaretos ("Regression with genuinely functional errors-in-covariates")'
_MODELS = {
    "linear": "a functional linear model",
    "quadratic": "a functional quadratic model",
    "logistic": "functional logistic regression",
    "poisson": "functional Poisson regression",
    "cox": "a functional Cox model, with Efron's rule for ties",
}
_SEPARATIONS = {
    "likelihood": f"Following {_PAPER}, the covariance of {{curves}} was split into a smooth "
    "signal of low rank and an error of short range. The two were fitted by Gaussian likelihood, "
    "with {rank} and {reach}.",
    "completion": f"As in {_PAPER}, the covariance of {{curves}} was split into a signal of low "
    "rank and an error of short range by matrix completion, with {rank} and {reach}.",
    "replicates": "The covariances of signal and error in {curves} were estimated by moments from "
    "each subject's replicates, so the error could have any range along the curve. Each subject's "
    "curve was calibrated according to their number of replicates.",
    "sparse": "The mean, a smooth covariance with {rank}, and {error} were fitted to {curves} at "
    "each subject's own times by penalised Gaussian likelihood. Each subject's curve was predicted "
    "from their own measurements.",
    "principal": "{curves} were reduced to their leading principal components, with no correction.",
}


def methods_paragraph(fit: Fit) -> str:
    separations = [_separation(terms.slope(fit, k), x) for k, x in fit.model.measured.items()]
    if fit.model.correction == "none":
        separations = []
    return " ".join([_model(fit), *separations, _slope(fit), _limits(fit)])


def _model(fit: Fit) -> str:
    text = f"We related {terms.response(fit)} to {series(terms.curves(fit))} by "
    text += _MODELS.get(fit.family.name, fit.family.title)
    text += " with a curve as the response" * (fit.layout.response is not None)
    text += ", with the logarithm of the exposure as an offset" * fit.has_exposure
    if covariates := terms.covariates(fit):
        text += f", adjusted for {series(covariates)}"
    text += f" (pyfme {fit.version})."
    said = dict(fit.family.facts(fit.design)) if fit.design is not None else {}
    text += " Subjects were at risk from their time of entry." * ("Late entry" in said)
    text += " Each stratum had its own baseline hazard." * ("Baseline hazards" in said)
    if fit.model.levels is not None:
        groups = series([terms.level(fit, name) for name in fit.slopes])
        text += f" The slope and the measurement error were estimated separately for {groups}."
    if fit.model.within_groups:
        text += " Each subject had their own intercept, so effects are within subjects."
    if fit.model.correction == "none":
        return text + " The curves were taken as measured, with no correction for error."
    return text + " Measurement error in the curves was corrected by regression calibration."


def _separation(name: str, measured: Measured) -> str:
    signal, settings = measured.signal, measured.settings
    reach = f"an error band of {percent(signal.bandwidth)} of the domain"
    text = _SEPARATIONS[signal.method].format(
        curves=f"the curves for {name}" if name else "the curves",
        rank=counted(signal.rank, "component"),
        reach=reach if signal.bandwidth else "error that is uncorrelated along the curve",
        error="an error of short range" if signal.bandwidth else "an uncorrelated error",
    )
    if signal.method in ("likelihood", "completion"):
        text += f" {_choice(measured)}"
    if signal.n_missing and settings.method != "completion":
        text += " Missing values were predicted from the rest of each curve."
    return text[0].upper() + text[1:]


def _choice(measured: Measured) -> str:
    """How the rank was arrived at."""
    if evidence := getattr(measured.signal, "rank_evidence", None):
        return f"The number of components was chosen by their {evidence.rule} rule."
    parts = {"the number of components": "rank", "the error band": "bandwidth"}
    chosen = [words for words, key in parts.items() if getattr(measured.settings, key) is None]
    if not chosen or measured.signal.method == "completion":
        return "The number of components was set in advance."
    return f"A modified Bayesian information criterion chose {series(chosen)}."


def _slope(fit: Fit) -> str:
    if not fit.model.shrinking:
        return "The slope function was estimated within the signal's components, without shrinkage."
    if fit.model.slope_prior == "components":
        return (
            "The slope function was estimated within the signal's components, by Bayesian model "
            "averaging over shrinkage priors."
        )
    uncertain = any(
        sum(not each.in_span for each in splits.members) > 1 for splits in fit.model.splits.values()
    )
    return (
        "The slope function was estimated by Bayesian model averaging over smoothness priors"
        + " and over the share of the apparent error that is signal" * uncertain
        + "."
    )


def _limits(fit: Fit) -> str:
    text, sources = "", ["sampling error"]
    if fit.design is not None:
        sampling = fit.design.sampling
        text = "Sampling weights were used throughout. " * (sampling.unequal_weights is not None)
        if sampling.clustered:
            sources[0] += f" between {counted(sampling.n_units, terms.cluster(fit))}"
        if sampling.strata is not None:
            strata = "one stratum" if sampling.n_strata == 1 else f"{sampling.n_strata} strata"
            sources[0] += f" in {strata} (by Taylor linearisation)"
    sources += ["the shrinkage"] * fit.model.shrinking
    sources += ["the uncertainty of the correction"] * (fit.model.correction != "none")
    return (
        f"{text}Confidence limits (95%) allow for {series(sources)}. Regions are stretches on "
        "which the slope's mean differs from zero, with a family-wise error rate of 5%."
    )
