"""Messages name their remedies in Python's terms. These are the same remedies in R's."""

import re

_PHRASES = {
    r"If (.+) names the subjects, use frame\.set_index\(.+\); otherwise leave it out with "
    r"frame\.drop\(.+?\)\.": r"If \1 names the subjects, make it the row names; else drop it.",
    r" For one row a measurement, use Curves\.from_long\(.*?\)\.": "",
    r", or, for cycles of different lengths, use Curves\.from_cycles": "",
    r"X has \d+ features, but \w+ is expecting (\d+) features as input: the new": (
        r"The fit has curves of \1 points, and the new"
    ),
    r"W\[~np\.isnan\(W\)\.all\(axis=1\)\]": "W[rowSums(!is.na(W)) > 0, ]",
    r"Pass them as Curves\(values, grid\)": "Name their columns by the grid",
    r"CovarianceSeparation\(\)\.fit\(y\)\.denoise\(y\)": "fitted(fme_separate(y))",
    r"Fit CovarianceSeparation": "Run fme_separate()",
    r"use CalibratedRegression": 'use model = "linear"',
    r"CalibratedRegression handles": "fme_lm() handles",
    r"Use conf_band|use conf_band": "call confint() on the fit",
    r"a SubgridRank or EssentialRank": "an fme_rank_rule()",
    r"the scores from transform\(\)": 'the scores from predict(type = "scores")',
    r"see the coefficient table": 'see as.data.frame(fit, term = "intercept")',
    r"belongs in the index": "belongs in the row names",
    r"\b(SpectralTruncation|Simex)\b": "fme_baseline()",
    r"\b(grid|rank_evidence|error_variance|eigenvalues|eigenfunctions)_(?![\w'])": r"$\1",
    r"error_free=False": "error_free = FALSE",
    r"\brank=(?=\d)": "rank = ",
    r"\b(method|rank)='(\w+)'": r'\1 = "\2"',
    r" or None\b": " or NULL",
    r" NaN\b|(?<=\()NaN\b": lambda found: found[0].replace("NaN", "NA"),
    r"(\d+) \(counting from 0\)": lambda found: str(int(found[1]) + 1),
    r"(?<=the fit: point )\d+": lambda found: str(int(found[0]) + 1),
}


def in_r_terms(message: str) -> str:
    for phrase, replacement in _PHRASES.items():
        message = re.sub(phrase, replacement, message)  # type: ignore[call-overload]
    return message
