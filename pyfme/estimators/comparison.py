"""Any estimators, side by side on the same folds."""

import time
import warnings
from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.base import is_classifier
from sklearn.model_selection import KFold, StratifiedKFold

from pyfme._common import Array, FitWarning
from pyfme.curves.container import Curves
from pyfme.data.responses import answered_rows
from pyfme.data.study import Study, as_study
from pyfme.estimators.base import fit_clone, seed_of
from pyfme.messages import diagnostic_of
from pyfme.outcome.families import Binomial, Family, Gaussian


def compare(
    estimators: Any,
    W: Any,
    y: Any,
    covariates: Any = None,
    *,
    cv: Any = 5,
    n_jobs: int | None = None,
    random_state: Any = 0,
    groups: Any = None,
    sample_weight: Any = None,
    exposure: Any = None,
    strata: Any = None,
    by: Any = None,
) -> pd.DataFrame:
    """Cross-validate several estimators on the same folds.

    Parameters
    ----------
    estimators : list, or dict by name
        They are not changed.
    W, y, covariates, groups, sample_weight, exposure, strata, by
        As in `fit`. Folds keep clusters whole.
    cv : int or scikit-learn splitter, default 5
        A number gives that many folds, drawn at random.
    n_jobs : int, optional
        joblib's workers.
    random_state : int, default 0

    Returns
    -------
    DataFrame
        A row an estimator: `r2` in the sample; `cv_r2` and `cv_rmse` of the held-out
        predictions, pooled; and the `rank`, `seconds` and `warnings` of the fit on all subjects.
        For a binary response, the predictions are probabilities. Counts have `d2` and `cv_d2`
        in place of R², and survival times `concordance` and `cv_concordance`.

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n_points=20)
    >>> models = {c: pyfme.CalibratedRegression(correction=c) for c in ("auto", "none")}
    >>> pyfme.compare(models, data.W, data.y, cv=2).columns.tolist()
    ['r2', 'cv_r2', 'cv_rmse', 'rank', 'seconds', 'warnings']
    """
    if not isinstance(estimators, Mapping):
        estimators = [(" ".join(repr(each).split()), each) for each in estimators]
    named = list(estimators.items() if isinstance(estimators, Mapping) else estimators)
    if not named:
        raise ValueError("There is nothing to compare. Pass a list of estimators.")
    study = as_study(W, y, covariates, groups, sample_weight, exposure, strata, by)
    families = [_family_of(estimator) for _, estimator in named]
    if len({each.scale for each in families}) > 1:
        raise ValueError(
            "Models for different kinds of response cannot be compared. Pass one kind."
        )
    family = families[0]
    observed = family.read(study.response, None)[0]
    rows, everyone = np.flatnonzero(answered_rows(observed)), np.arange(len(observed))
    # Subjects without a response help every fit, and are never held out.
    unanswered = np.setdiff1d(everyone, rows)
    clusters = None if study.clusters is None else study.sampling.clusters[rows]
    splits = _splits(cv, observed[rows], clusters, isinstance(family, Binomial), random_state)
    folds = [(np.union1d(rows[a], unanswered), rows[b]) for a, b in splits]
    tested = np.concatenate([test for _, test in folds])
    quadrature = study.response.weights if isinstance(study.response, Curves) else None
    measure = {"R²": "r2", "D²": "d2"}.get(family.score_name, family.score_name.lower())

    def weights(some: Array) -> Array | None:
        return None if study.weights is None else study.weights[some]

    table = []
    for _, estimator in named:
        tasks = (delayed(_try)(estimator, study, *fold) for fold in [(everyone, rows), *folds])
        (fitted, facts), *others = Parallel(n_jobs)(tasks)
        predicted = np.concatenate([values for values, _ in others])
        scores = {
            measure: family.score(observed[rows], fitted, weights(rows), quadrature),
            f"cv_{measure}": family.score(observed[tested], predicted, weights(tested), quadrature),
        }
        if predicted.shape == observed[tested].shape:
            squares = np.average((observed[tested] - predicted) ** 2, 0, weights(tested))
            scores["cv_rmse"] = np.sqrt(np.average(squares, weights=quadrature))
        table.append(scores | facts)
    found = pd.DataFrame(table, index=pd.Index([name for name, _ in named], name="estimator"))
    # For R, which words the warnings itself.
    found.attrs["diagnostics"] = found.pop("diagnostics").tolist()
    return found


def _family_of(estimator: Any) -> Family:
    return getattr(estimator, "family", Binomial() if is_classifier(estimator) else Gaussian())


def _splits(
    cv: Any, observed: Array, clusters: Array | None, stratified: bool, random_state: Any
) -> list[tuple[Array, Array]]:
    if not isinstance(cv, Integral):
        splits = list(cv.split(observed, observed, *([] if clusters is None else [clusters])))
        if clusters is not None and any(np.isin(clusters[b], clusters[a]).any() for a, b in splits):
            raise ValueError("This splitter parts clusters. Use GroupKFold, or a number of folds.")
        return splits
    units = observed if clusters is None else np.unique(clusters)
    if not 2 <= int(cv) <= len(units):
        raise ValueError(f"cv must be a number of folds from 2 to {len(units)}, got {cv}.")
    splitter = StratifiedKFold if stratified and clusters is None else KFold
    splits = list(
        splitter(int(cv), shuffle=True, random_state=seed_of(random_state)).split(units, units)
    )
    if clusters is None:
        return splits
    held_out = [np.isin(clusters, units[test]) for _, test in splits]
    return [(np.flatnonzero(~each), np.flatnonzero(each)) for each in held_out]


def _try(estimator: Any, study: Study, train: Array, test: Array) -> tuple[Array, dict[str, Any]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", FitWarning)
        start = time.perf_counter()
        fitted = fit_clone(estimator, study.take(train))
        seconds, new = time.perf_counter() - start, study.take(test)
        if is_classifier(fitted):
            predicted = fitted.predict_proba(new.curves, **new.predictors)[:, 1]
        else:
            predicted = fitted.predict(new.curves, **new.predictors)
    found = (diagnostic_of(each.message) for each in caught)
    said = {str(each): each for each in found if each.code != "outside_training"}
    facts = {"rank": getattr(fitted, "rank_", None), "seconds": seconds, "warnings": " ".join(said)}
    return predicted, facts | {"diagnostics": list(said.values())}
