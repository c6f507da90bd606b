"""The response, against what the model predicts."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from scipy.special import betaincinv

from pyfme._common import Array
from pyfme.data.responses import answered_rows
from pyfme.data.study import as_study
from pyfme.outcome.cox import survival
from pyfme.outcome.families import Gaussian, with_offset
from pyfme.outcome.fit import Fit
from pyfme.plots import canvas
from pyfme.plots.fits import fit_of, regression_layout, response_name

# Of more subjects, values or dots than these, an even part is drawn.
_SUBJECTS, _VALUES, _DOTS = 2000, 2**21, 10_000
_RISKS = ("low risk", "middle", "high risk")


@dataclass(frozen=True)
class _Shown:
    """Some of `total` subjects. `unknown` is what their data leave open of the linear predictor."""

    observed: Array
    expected: Array
    unknown: Array
    weights: Array
    total: int
    independent: bool = True


def observed_predicted(
    model: Any,
    W: Any = None,
    y: Any = None,
    covariates: Any = None,
    *,
    ax: Axes | None = None,
    exposure: Any = None,
) -> Axes:
    """The observed response against the predicted one.

    For a curve response each dot is a subject at one point, less the mean curve there: that the
    mean curve is predicted well says nothing of the model. For a binary response, subjects are
    grouped by their predicted probability, and each group's share of cases is shown. For survival
    times, each third of the subjects by risk has its Kaplan–Meier and its predicted curve.

    Parameters
    ----------
    model : fitted regression
    W, y, covariates, exposure : optional
        As in `fit`; pass held-out subjects for a fair picture. By default, those of the fit.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n=80, n_points=20)
    >>> model = pyfme.CalibratedRegression().fit(data.W, data.y)
    >>> new = pyfme.datasets.simulate(n=50, n_points=20, random_state=1)
    >>> pyfme.plots.observed_predicted(model, new.W, new.y).get_title()
    'Observed and predicted'
    """
    layout, fit = regression_layout(model), fit_of(model)
    own = all(part is None for part in (W, y, covariates, exposure))
    shown = _of_fit(model) if own else _of_data(model, W, y, covariates, exposure)
    (ax,) = canvas.panels(ax, 1)
    name, observed, expected = response_name(layout), shown.observed, shown.expected
    if layout.classes is not None:
        _calibration(ax, shown)
        case = f"{name} = {layout.classes[1]}"
        labels = f"predicted probability of {case}", f"observed share of {case}"
    elif fit is not None and fit.baseline is not None:
        _survival(ax, shown, fit.baseline)
        labels = layout.response_name or "time", "share without the event"
    elif layout.response is not None:
        mean = observed.mean(axis=0)
        columns = canvas.spread(len(mean), max(1, _DOTS // len(observed)))
        _scatter(ax, (observed - mean)[:, columns].ravel(), (expected - mean)[:, columns].ravel())
        labels = f"predicted − mean curve\n{name}", f"{name}\nobserved − mean curve"
    else:
        _scatter(ax, observed, expected)
        labels = f"predicted {name}", f"observed {name}"
    remarks = ["in the sample"] * own
    remarks += [f"{len(observed):,} of {shown.total:,}"] * (len(observed) < shown.total)
    gap = "\n" if len(remarks) > 1 else " "
    title = "Observed and predicted" + f"{gap}({', '.join(remarks)})" * bool(remarks)
    canvas.label(ax, title, *labels)
    return ax


def _some(n: int, model: Any) -> Array:
    size = sum(each.shape[1] for each in model.layout_.curves.values())
    return canvas.spread(n, min(_SUBJECTS, max(100, _VALUES // size)))


def _expected(fit: Fit, curves: Any, fixed: Array, offset: Array | None) -> tuple[Array, Array]:
    linear, unknown = fit.predict(curves, fixed)
    return fit.shaped(fit.family.expected(with_offset(linear, offset), unknown), 1), unknown


def _of_fit(model: Any) -> _Shown:
    if (fit := fit_of(model)) is None:
        raise ValueError(f"{type(model).__name__} does not keep its data. Pass W and y.")
    total = len(fit.fitted_design())
    design = fit.fitted_design().take(_some(total, model))
    curves = {name: each[design.rows] for name, each in fit.model.fitted_curves().items()}
    observed = design.outcome
    if fit.baseline is None:
        observed = fit.shaped(fit.origin.response(observed), 1)
    weights = design.weights
    expected = _expected(fit, curves, design.fixed, design.offset)
    return _Shown(observed, *expected, weights, total, not design.sampling.clustered)


def _of_data(model: Any, W: Any, y: Any, covariates: Any, exposure: Any) -> _Shown:
    if W is None or y is None:
        raise ValueError("Pass both W and y, or neither for the subjects of the fit.")
    study, fit, layout = as_study(W, y, covariates, exposure=exposure), fit_of(model), model.layout_
    if (exposure is not None) != (fit is not None and fit.has_exposure):
        raise ValueError("Pass an exposure if the fit had one, and only then.")
    observed = (Gaussian() if fit is None else fit.family).read(study.response, layout.classes)[0]
    layout.check_response(study.response)
    rows = np.flatnonzero(answered_rows(observed))
    if not len(rows):
        raise ValueError("No subject has a response, so there is nothing to draw.")
    part = study.take(some := rows[_some(len(rows), model)])
    if fit is None:
        expected = model.predict(part.curves), np.zeros(len(some))
    else:
        fixed = fit.origin.fixed(fit.coding.numbers(part.covariates, len(some)))
        offset = None if part.exposure is None else np.log(part.exposure)
        expected = _expected(fit, layout.placed(part.curves, type(model).__name__), fixed, offset)
    return _Shown(observed[some], *expected, np.ones(len(some)), len(rows))


def _diagonal(ax: Axes, low: float, high: float) -> tuple[Any, str]:
    (drawn,) = ax.plot([low, high], [low, high], "--", color=canvas.GREY, linewidth=1)
    return drawn, "observed = predicted"


def _scatter(ax: Axes, observed: Array, predicted: Array) -> None:
    many = len(observed) > 500
    size, alpha = (6, 0.35) if many else (18, 0.7)
    ax.scatter(predicted, observed, size, canvas.BLUE, alpha=alpha, linewidths=0, rasterized=many)
    both = np.concatenate([observed, predicted])
    canvas.legend(ax, [_diagonal(ax, both.min(), both.max())], loc="upper left")


def _groups(shown: _Shown, count: int) -> list[Array]:
    order = np.argsort(shown.expected, kind="stable")
    return np.array_split(order, min(count, len(order)))


def _calibration(ax: Axes, shown: _Shown) -> None:
    groups, weights = _groups(shown, np.clip(len(shown.observed) // 20, 2, 10)), shown.weights
    share, middles = (
        np.array([np.average(values[group], weights=weights[group]) for group in groups])
        for values in (shown.observed, shown.expected)
    )
    sizes = np.array([weights[group].sum() ** 2 / np.sum(weights[group] ** 2) for group in groups])
    # Jeffreys' interval, which holds for small groups and for shares near 0 or 1.
    low, high = (
        betaincinv(share * sizes + 0.5, (1 - share) * sizes + 0.5, p) for p in (0.025, 0.975)
    )
    reach = np.maximum([share - low, high - share], 0) if shown.independent else None
    marks = ax.scatter(
        shown.expected, shown.observed, 40, canvas.GREY, marker="|", alpha=0.5, linewidths=1
    )
    bars = ax.errorbar(middles, share, reach, fmt="o", color=canvas.BLUE)
    entries = [(marks, "subjects"), (bars, "groups" + ", 95% limits" * shown.independent)]
    canvas.legend(ax, [*entries, _diagonal(ax, 0, 1)], loc="upper left", bbox_to_anchor=(0, 0.93))


def _survival(ax: Axes, shown: _Shown, baseline: Array) -> None:
    entries: list[tuple[Any, str]] = []
    for number, group in enumerate(_groups(shown, len(_RISKS))):
        (time, event), weights = shown.observed[group].T, shown.weights[group]
        times, place = np.unique(np.append(time, 0), return_inverse=True)
        at_risk = np.cumsum(np.bincount(place[:-1], weights)[::-1])[::-1]
        observed = np.cumprod(1 - np.bincount(place[:-1], weights * event) / at_risk)
        colour = (canvas.BLUE, canvas.GREEN, canvas.RED)[number]
        entries.append((ax.step(times, observed, where="post", color=colour)[0], _RISKS[number]))
        even = np.linspace(0, times[-1], canvas.IMAGE_POINTS)
        chances = survival(baseline, shown.expected[group], shown.unknown[group], even)
        ax.plot(even, np.average(chances, 0, weights), "--", color=colour, linewidth=1)
    entries.append((Line2D([], [], color=canvas.GREY, linestyle="--", linewidth=1), "predicted"))
    ax.set(xlim=(0, None), ylim=(0, 1.12), yticks=np.linspace(0, 1, 6))
    canvas.legend(ax, entries, ncols=4, loc="upper center", columnspacing=1, handlelength=1.5)
