"""How well a fit predicts subjects that it has not seen."""

import numpy as np

from pyfme._common import Array
from pyfme.outcome.fit import Fit
from pyfme.summary import terms
from pyfme.summary.result import Answer
from pyfme.summary.wording import number, percent, series


def held_out_scores(fit: Fit) -> dict[str, float]:
    """By five-fold cross-validation. `sd` is the error of predicting the mean for everyone."""
    design, observed, _, expected = fit.cross_validated
    weights, response = design.sampling.unequal_weights, fit.layout.response
    quadrature = None if response is None else response.weights
    score = fit.family.score(observed, expected, weights, quadrature)
    if fit.baseline is not None:
        return {"concordance": score}
    if fit.layout.classes is not None:
        return {"auc": auc(observed, expected, design.weights), "r2": score}

    def size(errors: Array) -> float:
        return float(np.sqrt(np.average(np.average(errors**2, 0, weights), weights=quadrature)))

    return {
        "r2" if fit.family.additive else "d2": score,
        "rmse": size(observed - expected),
        "sd": size(observed - np.average(observed, 0, weights)),
    }


def auc(cases: Array, risk: Array, weights: Array) -> float:
    """The weighted share of pairs in which the case has the higher risk; a tie counts a half."""
    ranks = np.unique(risk, return_inverse=True)[1]
    of_cases, of_others = (np.bincount(ranks, weights * each) for each in (cases, 1 - cases))
    pairs = of_cases.sum() * of_others.sum()
    return float(of_cases @ (np.cumsum(of_others) - of_others / 2) / pairs) if pairs else np.nan


def prediction_answer(fit: Fit, scores: dict[str, float]) -> Answer:
    """With no `scores`, all that is known is how well it fits its own sample."""
    clustered = terms.n_clusters(fit)
    units = f"{terms.cluster(fit) if clustered and terms.row(fit) != 'subject' else 'subject'}s"
    question = f"How well does it predict new {units}?"
    own = f"{fit.family.score_name} in the sample itself is {_score(fit.score)}"
    if not scores:
        why = "" if fit.has_subjects else ", since this fit was stored without its subjects"
        text = f"That is not known{why}. The {own}, which flatters the fit."
        return Answer("prediction", question, text)
    inputs = series(terms.curves(fit) + ["the covariates"] * bool(terms.covariates(fit)))
    held = f"whole {terms.cluster(fit)}s" if clustered else "subjects"
    how = f"These figures are from five-fold cross-validation, which holds out {held} in turn."
    return Answer("prediction", question, f"From {inputs}, {_quality(fit, scores)}", caveat=how)


def _quality(fit: Fit, scores: dict[str, float]) -> str:
    if "rmse" not in scores:
        name, value = ("AUC", scores["auc"]) if "auc" in scores else next(iter(scores.items()))
        task = "which of two subjects has the event first"
        if fit.layout.classes is not None:
            task = "the two classes apart"
        return (
            f"the model tells {task} in {percent(value)} of pairs ({name} {_score(value)}, where "
            "0.5 is guessing and 1 is perfect)."
        )
    score, unit = scores.get("r2", scores.get("d2", np.nan)), terms.response_unit(fit)
    what = f"the {'variance' if fit.family.additive else 'deviance'} of {terms.response(fit)}"
    what += " within a subject" * fit.model.within_groups
    text = f"the model explains {percent(score)} of {what}"
    if not score >= 0.01:
        better = "hardly" if score > 0 else "no"
        text = f"the model predicts {terms.response(fit)} {better} better than its average does"
    error, spread = (terms.amount(number(scores[key]), unit) for key in ("rmse", "sd"))
    return (
        f"{text} ({fit.family.score_name} {_score(score)}, against {_score(fit.score)} in the "
        f"sample itself). Its typical error (root mean square) is {error}, where guessing the "
        f"average gives {spread}."
    )


def _score(value: float) -> str:
    return f"{value:.{4 if value > 0.999 else 3 if value > 0.99 or abs(value) < 0.01 else 2}f}"
