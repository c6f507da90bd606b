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
from pyfme.data.study import Study, as_study, response_values
from pyfme.estimators.base import seed_of
from pyfme.estimators.layout import answered_rows, pooled_r2
from pyfme.estimators.logistic import binary_values
from pyfme.estimators.resampling import covariates_for, fit_clone


def compare(
    estimators: Any,
    W: Any,
    y: Any,
    covariates: Any = None,
    *,
    cv: Any = 5,
    n_jobs: int | None = None,
    random_state: Any = 0,
) -> pd.DataFrame:
    """Cross-validate several estimators on the same folds.

    Parameters
    ----------
    estimators : list, or dict by name
        They are not changed.
    W, y, covariates
        As in `fit`.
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
        For a binary response, the predictions are probabilities.
    """
    if not isinstance(estimators, Mapping):
        estimators = [(" ".join(repr(each).split()), each) for each in estimators]
    named = list(estimators.items() if isinstance(estimators, Mapping) else estimators)
    if not named:
        raise ValueError("There is nothing to compare. Pass a list of estimators.")
    study, binary = as_study(W, y, covariates), is_classifier(named[0][1])
    if any(is_classifier(estimator) != binary for _, estimator in named):
        raise ValueError("Classifiers and regressions cannot be compared. Pass one kind.")
    observed = binary_values(study.response)[0] if binary else response_values(study.response)
    rows, everyone = np.flatnonzero(answered_rows(observed)), np.arange(len(observed))
    if isinstance(cv, Integral):
        if not 2 <= int(cv) <= len(rows):
            raise ValueError(f"cv must be a number of folds from 2 to {len(rows)}, got {cv}.")
        splitter = StratifiedKFold if binary else KFold
        cv = splitter(int(cv), shuffle=True, random_state=seed_of(random_state))
    # Subjects without a response help every fit, and are never held out.
    unanswered = np.setdiff1d(everyone, rows)
    folds = [(np.union1d(rows[a], unanswered), rows[b]) for a, b in cv.split(rows, observed[rows])]
    held_out = observed[np.concatenate([test for _, test in folds])]
    weights = study.response.weights if isinstance(study.response, Curves) else None

    table = []
    for _, estimator in named:
        tasks = (delayed(_try)(estimator, study, *fold) for fold in [(everyone, rows), *folds])
        (fitted, facts), *others = Parallel(n_jobs)(tasks)
        predicted = np.concatenate([values for values, _ in others])
        squares = np.average(np.mean((held_out - predicted) ** 2, axis=0), weights=weights)
        scores = {
            "r2": pooled_r2(observed[rows], fitted, weights),
            "cv_r2": pooled_r2(held_out, predicted, weights),
            "cv_rmse": np.sqrt(squares),
        }
        table.append(scores | facts)
    return pd.DataFrame(table, index=pd.Index([name for name, _ in named], name="estimator"))


def _try(estimator: Any, study: Study, train: Array, test: Array) -> tuple[Array, dict[str, Any]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", FitWarning)
        start = time.perf_counter()
        fitted = fit_clone(estimator, study.take(train))
        seconds, new = time.perf_counter() - start, study.take(test)
        extra = covariates_for(estimator, new.covariates)
        if is_classifier(fitted):
            predicted = fitted.predict_proba(new.curves, **extra)[:, 1]
        else:
            predicted = fitted.predict(new.curves, **extra)
    messages = " ".join(dict.fromkeys(str(each.message) for each in caught))
    return predicted, {
        "rank": getattr(fitted, "rank_", None),
        "seconds": seconds,
        "warnings": messages,
    }
