"""The response, against what the model predicts."""

from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from scipy.special import betaincinv

from pyfme._common import Array
from pyfme.data.responses import answered_rows
from pyfme.data.study import as_study
from pyfme.data.survival_times import SurvivalTimes
from pyfme.outcome.cox import Cox
from pyfme.outcome.cox_baseline import kaplan_meier, survival
from pyfme.outcome.families import Gaussian, with_offset
from pyfme.plots import canvas
from pyfme.plots.fits import fit_of, regression_layout, response_name

# Of more subjects, values or dots than these, an even part is drawn.
_SUBJECTS, _VALUES, _DOTS = 2000, 2**21, 10_000
_RISKS = ("low risk", "middle", "high risk")


@dataclass(frozen=True)
class _Shown:
    """Some of `total` subjects. `linear` is their linear predictor."""

    observed: Array
    linear: Array
    expected: Array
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
    by: Any = None,
    cross_validated: bool = False,
) -> Axes:
    """The observed response against the predicted one.

    For a curve response each dot is a subject at one point, less the mean curve there: that the
    mean curve is predicted well says nothing of the model. For a binary response, subjects are
    grouped by their predicted probability, and each group's share of cases is shown. For survival
    times, each third of the subjects by risk has its Kaplan–Meier and its predicted curve.

    Parameters
    ----------
    model : fitted regression
    W, y, covariates, exposure, by : optional
        As in `fit`; pass held-out subjects for a fair picture. By default, those of the fit.
    ax : Axes, optional
    cross_validated : bool, default False
        Whether to predict each subject of the fit from a regression on the other folds, as the
        summary does.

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
    own = all(part is None for part in (W, y, covariates, exposure, by))
    if cross_validated and not own:
        raise ValueError("cross_validated is for the subjects of the fit. Pass no data with it.")
    shown = (
        _of_fit(model, cross_validated) if own else _of_data(model, W, y, covariates, exposure, by)
    )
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
    remarks = ["held out" if cross_validated else "in the sample"] * own
    remarks += [f"{len(observed):,} of {shown.total:,}"] * (len(observed) < shown.total)
    gap = "\n" if len(remarks) > 1 else " "
    title = "Observed and predicted" + f"{gap}({', '.join(remarks)})" * bool(remarks)
    canvas.label(ax, title, *labels)
    return ax


def _some(n: int, model: Any) -> Array:
    size = sum(each.shape[1] for each in model.layout_.curves.values())
    return canvas.spread(n, min(_SUBJECTS, max(100, _VALUES // size)))


def _of_fit(model: Any, cross_validated: bool) -> _Shown:
    if (fit := fit_of(model)) is None:
        raise ValueError(f"{type(model).__name__} does not keep its data. Pass W and y.")
    total = len(design := fit.fitted_design())
    if cross_validated:
        design, *responses = fit.cross_validated
        some = canvas.spread(len(design), _SUBJECTS)
        observed, linear, expected = (each[some] for each in responses)
    else:
        observed, linear, expected = fit.fitted(some := _some(total, model))
    independent = not design.sampling.clustered
    return _Shown(observed, linear, expected, design.weights[some], total, independent)


def _of_data(model: Any, W: Any, y: Any, covariates: Any, exposure: Any, by: Any) -> _Shown:
    if W is None or y is None:
        raise ValueError("Pass both W and y, or neither for the subjects of the fit.")
    study, fit, layout = (
        as_study(W, y, covariates, exposure=exposure, by=by),
        fit_of(model),
        model.layout_,
    )
    if (exposure is not None) != (fit is not None and fit.has_exposure):
        raise ValueError("Pass an exposure if the fit had one, and only then.")
    observed = (Gaussian() if fit is None else fit.family).read(study.response, layout.classes)[0]
    layout.check_response(study.response)
    rows = np.flatnonzero(answered_rows(observed))
    if not len(rows):
        raise ValueError("No subject has a response, so there is nothing to draw.")
    part = study.take(some := rows[_some(len(rows), model)])
    observed = observed[some]
    if fit is None:
        linear = expected = model.predict(part.curves)
        return _Shown(observed, linear, expected, np.ones(len(some)), len(rows))
    table, levels = part.covariates, fit.model.levels
    table = table if levels is None else levels.covariates(table, part.by)
    fixed = fit.origin.fixed(fit.coding.numbers(table, len(some)))
    curves = layout.placed(part.curves, type(model).__name__)
    curves = {k: fit.model.measured[k].measurement.placed(x) for k, x in curves.items()}
    linear, variance = fit.predict(curves, fixed)
    linear = with_offset(linear, None if part.exposure is None else np.log(part.exposure))
    if fit.baseline is not None:
        times, family = SurvivalTimes.of(observed), cast(Cox, fit.family)
        codes = family.stratum_codes(part.response.get("stratum"), len(some))
        observed = np.column_stack([times.time, times.event, times.entry, codes])
    expected = fit.shaped(fit.family.expected(linear, variance), 1)
    return _Shown(observed, fit.shaped(linear, 1), expected, np.ones(len(some)), len(rows))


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
        weights, log_hazard = shown.weights[group], shown.expected[group]
        times, observed = kaplan_meier(shown.observed[group], weights)
        colour = (canvas.BLUE, canvas.GREEN, canvas.RED)[number]
        entries.append((ax.step(times, observed, where="post", color=colour)[0], _RISKS[number]))
        even = np.linspace(0, times[-1], canvas.IMAGE_POINTS)
        # The expected log hazard is the linear predictor plus half the calibration variance.
        variance = 2 * (log_hazard - shown.linear[group])
        strata = SurvivalTimes.of(shown.observed[group]).stratum
        chances = survival(baseline, log_hazard, variance, even, strata)
        ax.plot(even, np.average(chances, 0, weights), "--", color=colour, linewidth=1)
    entries.append((Line2D([], [], color=canvas.GREY, linestyle="--", linewidth=1), "predicted"))
    ax.set(xlim=(0, None), ylim=(0, 1.12), yticks=np.linspace(0, 1, 6))
    canvas.legend(ax, entries, ncols=4, loc="upper center", columnspacing=1, handlelength=1.5)
