"""Which of several curves have finite rank, each by its own evidence given the others.

Every split of a trailing signal begins with the scores of the signal's components. So on the
likeliest of them, a finite rank is taken as one more kind of prior, whose slope is zero beyond the
components. One regression then gives each curve its Bayes factor.
"""

from dataclasses import replace

import numpy as np
from scipy.special import expit, logit, logsumexp

from pyfme.constants import LEAST_TRAILING_WEIGHT
from pyfme.measurement.splits import Splits
from pyfme.outcome.design import Design
from pyfme.outcome.joint_posterior import JointPosterior
from pyfme.outcome.model import Model, Scorer
from pyfme.outcome.priors import Prior, span_priors
from pyfme.outcome.regression import regress

# A finite rank with less prior probability is not worth the regression.
_UNLIKELY = 0.01


def updated_splits(model: Model, scorer: Scorer, design: Design) -> list[Splits]:
    """Each curve's, with the posterior probability of finite rank in place of the prior one."""
    splits = list(model.splits.values())
    undecided = [
        curve
        for curve, (first, *others) in enumerate(own.members for own in splits)
        if others and first.in_span and first.weight > _UNLIKELY
    ]
    if len(splits) == 1 or not undecided:
        return splits
    choice = tuple(_likeliest_trailing(own) for own in splits)
    parts = scorer(choice)
    priors = model.priors(choice, parts)
    if priors is None:
        return splits
    counts = [len(own) for own in priors]
    for curve in undecided:
        beyond = (0, parts[curve].values.shape[1] - len(parts[curve].eigenvalues)), (0, 0)
        in_span = [Prior(np.pad(x.root, beyond)) for x in span_priors(parts[curve].eigenvalues)]
        finite = splits[curve].members[0].weight
        priors[curve] = _weighing(priors[curve], 1 - finite) + _weighing(in_span, finite)
    posterior = regress(model.family, parts, priors, design, model.membership)[1].posterior
    assert isinstance(posterior, JointPosterior)
    for curve in undecided:
        first, *others = splits[curve].members
        weights = np.hstack([x.given_others[curve].weights.sum(axis=1) for x in posterior.parts])
        weights += np.finfo(float).tiny
        odds = np.log(weights[counts[curve] :].sum(0)) - np.log(weights[: counts[curve]].sum(0))
        finite = float(expit(logit(first.weight) + np.sum(odds - logit(first.weight))))
        finite = min(finite, 1 - LEAST_TRAILING_WEIGHT)
        others = [replace(x, weight=x.weight * (1 - finite) / (1 - first.weight)) for x in others]
        splits[curve] = replace(splits[curve], members=(replace(first, weight=finite), *others))
    return splits


def _likeliest_trailing(splits: Splits) -> int:
    weights = [x.weight * (not x.in_span and not x.for_prediction) for x in splits.members]
    return int(np.argmax(weights))


def _weighing(priors: list[Prior], total: float) -> list[Prior]:
    """With weights that add up to `total`."""
    shift = np.log(total) - logsumexp([each.log_weight for each in priors])
    return [replace(each, log_weight=each.log_weight + shift) for each in priors]
