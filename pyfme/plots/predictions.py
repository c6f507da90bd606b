"""The response, against what the model predicts."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.special import betaincinv

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.data.study import as_study, response_values
from pyfme.estimators import layout
from pyfme.estimators.resampling import covariates_for
from pyfme.plots import canvas
from pyfme.plots.fits import check_regression, response_name
from pyfme.separation.scores import calibrated_scores

_SUBJECTS = 2000
_VALUES = 2**23
_DOTS = 10_000


def observed_predicted(
    model: Any, W: Any = None, y: Any = None, covariates: Any = None, *, ax: Axes | None = None
) -> Axes:
    """The observed response against the predicted one.

    For a curve response each dot is a subject at one point, less the mean curve there: that the
    mean curve is predicted well says nothing of the model. For a binary response, subjects are
    grouped by their predicted probability, and each group's share of cases is shown.

    Parameters
    ----------
    model : fitted regression
    W, y, covariates : optional
        As in `fit`; pass held-out subjects for a fair picture. By default, those of the fit.
    ax : Axes, optional
    """
    check_regression(model)
    own = W is None and y is None and covariates is None
    observed, predicted, n = _of_fit(model) if own else _of_data(model, W, y, covariates)
    (ax,) = canvas.panels(ax, 1)
    name, remarks = response_name(model), ["in the sample"] * own
    remarks += [f"{len(observed):,} of {n:,}"] * (len(observed) < n)
    if hasattr(model, "classes_"):
        _calibration(ax, observed, predicted)
        case = f"{name} = {model.classes_[1]}"
        labels = f"predicted probability of {case}", f"observed share of {case}"
    elif observed.ndim == 2:
        mean = observed.mean(axis=0)
        columns = canvas.spread(len(mean), max(1, _DOTS // len(observed)))
        _scatter(ax, (observed - mean)[:, columns].ravel(), (predicted - mean)[:, columns].ravel())
        labels = f"predicted − mean curve\n{name}", f"{name}\nobserved − mean curve"
    else:
        _scatter(ax, observed, predicted)
        labels = f"predicted {name}", f"observed {name}"
    title = "Observed and predicted" + f" ({', '.join(remarks)})" * bool(remarks)
    canvas.label(ax, title, *labels)
    return ax


def _some(n: int, model: Any) -> Array:
    return canvas.spread(n, min(_SUBJECTS, max(100, _VALUES // len(model.grid_))))


def _of_fit(model: Any) -> tuple[Array, Array, int]:
    if not hasattr(model, "separation_"):
        raise ValueError(f"{type(model).__name__} does not keep its data. Pass W and y.")
    design, separation = model._design, model.separation_
    some, outcome = _some(len(design.rows), model), design.outcome
    values = separation._fitted_curves().values[design.rows[some]]
    scores = calibrated_scores(values, separation._separation)
    predicted = model._expected(model._apply(scores, design.fixed[some]))
    observed = outcome.mean + outcome.values[some] @ outcome.functions
    return observed.reshape(predicted.shape), predicted, len(design.rows)


def _of_data(model: Any, W: Any, y: Any, covariates: Any) -> tuple[Array, Array, int]:
    if W is None or y is None:
        raise ValueError("Pass both W and y, or neither for the subjects of the fit.")
    study, binary = as_study(W, y, covariates), hasattr(model, "classes_")
    observed = _cases(study.response, model) if binary else response_values(study.response)
    rows = np.flatnonzero(layout.answered_rows(observed))
    if not len(rows):
        raise ValueError("No subject has a response, so there is nothing to draw.")
    some = rows[_some(len(rows), model)]
    part = study.take(some)
    extra = covariates_for(model, part.covariates)
    if binary:
        return observed[some], model.predict_proba(part.curves, **extra)[:, 1], len(rows)
    predicted = model.predict(part.curves, **extra)
    # It refuses a response of another shape or grid.
    layout.score_prediction(part.response, predicted, model)
    return observed[some], predicted, len(rows)


def _cases(response: pd.Series | Curves, model: Any) -> Array:
    labels = np.asarray(response, dtype=object)
    codes = pd.Index(model.classes_, dtype=object).get_indexer(
        pd.Index(labels.ravel(), dtype=object)
    )
    if labels.ndim > 1 or np.any((codes < 0) & pd.notna(labels)):
        raise ValueError(f"The response must hold the fit's classes, {model.classes_.tolist()}.")
    return np.where(codes < 0, np.nan, codes)


def _diagonal(ax: Axes, low: float, high: float) -> tuple[Any, str]:
    (drawn,) = ax.plot([low, high], [low, high], "--", color=canvas.GREY, linewidth=1)
    return drawn, "observed = predicted"


def _scatter(ax: Axes, observed: Array, predicted: Array) -> None:
    many = len(observed) > 500
    size, alpha = (6, 0.35) if many else (18, 0.7)
    ax.scatter(predicted, observed, size, canvas.BLUE, alpha=alpha, linewidths=0, rasterized=many)
    both = np.concatenate([observed, predicted])
    canvas.legend(ax, [_diagonal(ax, both.min(), both.max())], loc="upper left")


def _calibration(ax: Axes, observed: Array, predicted: Array) -> None:
    count = min(int(np.clip(len(observed) // 20, 2, 10)), len(observed))
    groups = np.array_split(np.argsort(predicted, kind="stable"), count)
    sizes = np.array([len(group) for group in groups])
    cases = np.array([observed[group].sum() for group in groups])
    # Jeffreys' interval, which holds for small groups and for shares near 0 or 1.
    low, high = (betaincinv(cases + 0.5, sizes - cases + 0.5, p) for p in (0.025, 0.975))
    share = cases / sizes
    reach = np.maximum([share - low, high - share], 0)
    marks = ax.scatter(predicted, observed, 40, canvas.GREY, marker="|", alpha=0.5, linewidths=1)
    middles = [predicted[group].mean() for group in groups]
    bars = ax.errorbar(middles, share, reach, fmt="o", color=canvas.BLUE)
    entries = [(marks, "subjects"), (bars, "groups, 95% limits"), _diagonal(ax, 0, 1)]
    canvas.legend(ax, entries, loc="upper left", bbox_to_anchor=(0, 0.93))
