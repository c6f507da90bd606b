"""The submodels' weights in contrasts and in the covariates' effects.

The slope's weights suit its squared error: they lean to too little correction, and the response's
evidence rewards whichever split makes the slope simple. But every split predicts the response
alike, so that evidence says nothing of how much is error, and an average of the slope is biased by
it. For such averages the weights are changed in two ways.

1. The split of finite rank gets no more than its prior weight.
2. With u the share of the correlated error that the prior expects to be real, the most corrected
   split gets the share u of what the trailing splits have, unless the residuals rule it out.
"""

from collections.abc import Callable, Mapping

import numpy as np

from pyfme.outcome.model import Choice, Model

# A lighter submodel is not worth a regression of its own.
_NEGLIGIBLE = 0.005


def contrast_weights(
    model: Model,
    prior: Mapping[Choice, float],
    posterior: Mapping[Choice, float],
    plausibility: Callable[[Choice], float],
) -> dict[Choice, float]:
    """From the `prior` and `posterior` weights in the slope. It may add one choice to those."""
    splits = list(model.splits.values())
    if not any(each.unidentified_share for each in splits):
        return dict(posterior)
    chosen = {choice: [split for *_, split in model.chosen(choice)] for choice in prior}
    candidates = [x for x, own in chosen.items() if not any(each.for_prediction for each in own)]
    finite = [x for x in candidates if all(each.in_span for each in chosen[x])]
    trailing = {x: posterior[x] + 1e-9 * prior[x] for x in candidates if x not in finite}
    if not trailing:
        return dict(posterior)
    found = {choice: min(posterior[choice], prior[choice]) for choice in finite}
    rest = 1 - sum(found.values())
    share = float(np.mean([each.real_error_share for each in splits]))
    likeliest = max(trailing, key=trailing.__getitem__)
    most = tuple(
        place if split.in_span else own.most_corrected
        for place, split, own in zip(likeliest, chosen[likeliest], splits, strict=True)
    )
    share = share * plausibility(most) if rest * share > _NEGLIGIBLE else 0.0
    found |= {x: rest * (1 - share) * own / sum(trailing.values()) for x, own in trailing.items()}
    found[most] = found.get(most, 0) + rest * share
    found = {choice: weight for choice, weight in found.items() if weight > _NEGLIGIBLE}
    return {choice: float(weight / sum(found.values())) for choice, weight in found.items()}
