"""What one sample leaves open about the error: its share, and what it could pass to a covariate."""

from collections.abc import Iterator

import numpy as np

from pyfme.inference.tables import coefficient_table
from pyfme.messages import Diagnostic, Listing, note
from pyfme.outcome.fit import Fit

# Real day-to-day error hides up to about this share of a curve's effect from one measurement.
_HIDDEN_SHARE = 0.4


def error_share_range(fit: Fit, name: str) -> tuple[float, float]:
    """The least and the most of a curve's variance that the default's splits take for error."""
    whole, place = fit.model.signals[name].error_share, list(fit.slopes).index(name)
    if fit.model.correction != "auto" and not (fit.has_subjects or fit.retained.corrections):
        return whole, whole
    default = fit.under("auto")
    members = default.model.splits[name].members
    splits = [(members[each.choice[place]], each.weight) for each in default.submodels]
    if sum(weight for split, weight in splits if split.error_share is not None) < 0.05:
        return whole, whole
    shares = (split.error_share for split, weight in splits if weight)
    return min(each for each in shares if each is not None), whole


def long_range_confounding(fit: Fit) -> Iterator[Diagnostic]:
    """A note on significant covariates that error of long range could have made so.

    If the fit finds only the share 1 − h of the curves' effect η, a covariate takes over about
    h / (1 − h) times the coefficient of η on it.
    """
    unseen = [k for k, x in fit.model.measured.items() if not x.measurement.sees_long_range]
    if not (unseen and fit.coding.names and fit.has_subjects) or fit.layout.response is not None:
        return
    design, model = fit.fitted_design(), fit.model
    submodel = max(fit.submodels, key=lambda each: each.weight)
    parts = [part.take(design.rows) for part in model.slope_scorer()(submodel.choice)]
    features = fit.family.features(submodel.slope.calibrator.scores(parts, design.fixed))
    effect = features @ submodel.slope.coefficients[: features.shape[1], 0]
    follows = design.on_fixed(effect)[1:] / fit.origin.covariate_scale
    table = coefficient_table(fit).iloc[int(fit.family.has_intercept) :]
    nearest = np.where(table["estimate"] > 0, table["lower"], table["upper"])
    reach = follows * _HIDDEN_SHARE / (1 - _HIDDEN_SHARE)
    explained = (table["p_value"] < 0.05) & (nearest * reach > 0) & (abs(nearest) < abs(reach))
    if explained.any():
        yield note(
            "long_range_confounding",
            "The effect of {covariates} is significant, but may be the curve's own: it follows the "
            "curve closely, and error of long range, such as a whole day being high or low, would "
            "pass that much of the curve's effect on to it. One curve a subject cannot show such "
            "error. Replicates would settle it.",
            covariates=Listing(table["term"][explained].tolist()),
        )
