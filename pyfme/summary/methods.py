"""The paragraph for a paper's methods section, written from the fit that was made."""

from pyfme.measurement.measured import Measured
from pyfme.measurement.signal import Signal
from pyfme.outcome.cautions import split_is_open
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
    "with {sizes}.",
    "completion": f"As in {_PAPER}, the covariance of {{curves}} was split into a signal of low "
    "rank and an error of short range by matrix completion, with {sizes}.",
    "replicates": "The covariances of signal and error in {curves} were estimated by moments from "
    "each subject's replicates, so the error could have any range along the curve. Each subject's "
    "curve was calibrated according to their number of replicates.",
    "sparse": "The mean and covariance of {curves} were fitted to the values at each subject's own "
    "times by penalised Gaussian likelihood, with {sizes}. Each subject's curve was predicted from "
    "their own measurements.",
    "principal": "We reduced {curves} to their leading principal components, with no correction.",
}


def methods_paragraph(fit: Fit) -> str:
    methods = dict.fromkeys(signal.method for signal in fit.model.signals.values())
    separations = [_separation(fit, each) for each in methods if fit.model.correction != "none"]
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


def _separation(fit: Fit, method: str) -> str:
    """Of all curves or levels that were measured by this method."""
    own = {
        terms.slope(fit, name): each
        for name, each in fit.model.measured.items()
        if each.signal.method == method
    }
    sizes = [_sizes(each.signal) + f" for {name}" * bool(name) for name, each in own.items()]
    which = "" if len(own) == len(fit.slopes) else f" for {series(list(own))}"
    sentences = [_SEPARATIONS[method].format(curves=f"the curves{which}", sizes="; ".join(sizes))]
    if method in ("likelihood", "completion"):
        sentences += dict.fromkeys(map(_choice, own.values()))
    if any(each.signal.n_missing for each in own.values()):
        sentences.append("Missing values were predicted from the rest of each curve.")
    return " ".join(sentences)


def _sizes(signal: Signal) -> str:
    error = f"an error band of {percent(signal.bandwidth)} of the domain"
    error = error if signal.bandwidth else "uncorrelated error"
    return f"{counted(signal.rank, 'component')} and {error}"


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
    uncertain = any(split_is_open(fit.model, name) for name in fit.slopes)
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
