"""Messages in R's terms."""

import json
from typing import Any

from pyfme.messages import Dialect

_OPTIONS = {"groups": "cluster", "sample_weight": "weights", "exposure": "offset"}
_NAMES = {
    "CalibratedRegression": "the linear model of fme_lm()",
    "CalibratedQuadraticRegression": 'model = "quadratic"',
    "CalibratedLogisticRegression": "family = binomial",
    "CalibratedPoissonRegression": "family = poisson",
    "CalibratedCoxRegression": "Surv(time, event) as the response",
    "CovarianceSeparation": "fme_separate()",
    "CovarianceSeparation().fit(W).denoise(W)": "fitted(fme_separate(W))",
    "CovarianceSeparation().fit(y).denoise(y)": "fitted(fme_separate(y))",
    "Curves.from_replicates": "fme_curves(W, subject = id)",
    "SpectralTruncation": "fme_baseline()",
    "Simex": "fme_baseline()",
    "(start, end)": "c(start, end)",
    "applicability": "fme_applicability()",
    "NaN": "NA",
    "None": "NULL",
    "a SubgridRank or EssentialRank": "an fme_rank_rule()",
    "astype('category')": "factor()",
    "pandas.to_numeric": "as.numeric()",
    "grid_": "$grid",
    "rank_evidence_": "$rank_evidence",
    "see the coefficient table": 'see as.data.frame(fit, term = "intercept")',
    "the labels or the index": "the row names",
}
_NOT_A_POINT = "If {column} names the subjects, make it the row names; else drop it."
_TEMPLATES = {
    "few_clusters": "`cluster` names only {count} usable cluster(s), too few to measure sampling "
    "error by. If they are the sampling units of a survey, numbered anew in each stratum, give "
    "`strata` too. Make so few sites or batches a covariate instead.",
    "quadratic_by_not_built": "A quadratic model for each level is not built. Leave out the "
    'interaction, or model = "quadratic".',
    "lonely_unit": "The strata {strata} have a single cluster each, so their sampling error cannot "
    "be measured. Merge each with a similar stratum, and keep its cluster apart there. If these "
    "rows are a part of a survey, pass the whole of it, with `subset` or subset(design, ...).",
    "several_by_not_built": "A slope for each level is built for one curve, not for several. Keep "
    "one curve in the formula, or leave the interaction out.",
    "binomial_counts": "The response seems to hold counts of successes and failures. For a "
    "logistic model, give each trial a row, with family = binomial and cluster = id. For a rate, "
    "use successes ~ W + offset(log(trials)) with family = poisson. If it is a curve, give it a "
    "response_grid.",
    "column_beside_curves": "Columns such as {point} are points of a curve, but not {others}. "
    + _NOT_A_POINT,
    "column_of_subjects": "The column {column} is not a point of a curve. "
    + _NOT_A_POINT
    + " For one row a measurement, use fme_curves(table, subject, time, value).",
    "match_by_position": "Name both by subject. If the rows are already in the same order, "
    "remove the names or row names of the {what}.",
    "other_grid_size": "The fit has curves of {size} points, and the new curves have {shape[1]}. "
    "Put them on the fit's $grid, one curve a row; if they are in columns, transpose them.",
    "unclear_column_order": "The grid of the fit had to be sorted, so the column order of the "
    "{what} is ambiguous. Name their columns by the grid.",
}


def _option(name: str, *values: Any) -> str:
    if name == "by":
        return "the factor that the curve interacts with"
    name = _OPTIONS.get(name, name)
    return f"{name} = {_literal(values[0])}" if values else f"`{name}`"


def _literal(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"c({', '.join(map(_literal, value))})"
    if isinstance(value, bool | None):
        return "NULL" if value is None else str(value).upper()
    return json.dumps(value)


R = Dialect(_option, names=_NAMES, templates=_TEMPLATES)
