"""What a plot may ask of a fitted estimator: its `fit_`, or its `measured_`."""

from typing import Any

from sklearn.utils.validation import check_is_fitted

from pyfme.data.curve_set import SOLE
from pyfme.data.layout import Layout
from pyfme.measurement.measured import Measured
from pyfme.outcome.fit import Fit
from pyfme.summary import terms


def fit_of(fitted: Any) -> Fit | None:
    """None for a baseline or a separation."""
    check_is_fitted(fitted)
    return getattr(fitted, "fit_", None)


def calibrated_fit(model: Any) -> Fit:
    if (fit := fit_of(model)) is None:
        raise TypeError(f"This plot needs a calibrated regression, not {type(model).__name__}.")
    return fit


def all_measured(fitted: Any) -> dict[str, Measured]:
    if (fit := fit_of(fitted)) is not None:
        return fit.model.measured
    if not hasattr(fitted, "measured_"):
        raise TypeError(
            f"{type(fitted).__name__} does not separate signal from error. Pass a fitted "
            "CovarianceSeparation, or one of the calibrated regressions."
        )
    return {SOLE: fitted.measured_}


def measured_of(fitted: Any, curve: str | None) -> Measured:
    return all_measured(fitted)[fitted.layout_.name_of(curve)]


def regression_layout(model: Any) -> Layout:
    check_is_fitted(model)
    if not (hasattr(model, "layout_") and hasattr(model, "coef_")):
        raise TypeError(
            f"{type(model).__name__} has no slope along a curve. Pass one of pyfme's fitted "
            "regressions; of a search or a pipeline, its best_estimator_ or last step."
        )
    return model.layout_


def has_curves(fitted: Any) -> bool:
    """False for a fit that was stored without the curves that it was fitted on."""
    return all(each.curves is not None for each in all_measured(fitted).values())


def has_limits(fit: Fit) -> bool:
    """False for a fit that an earlier release stored without its curves."""
    return fit.has_subjects or fit.retained.uncertainty is not None


def is_quadratic(fit: Fit | None) -> bool:
    return fit is not None and fit.family.name == "quadratic"


def is_widened(measured: Measured) -> bool:
    """Whether a fit of format 1 took principal components, so that the rest is no banded error."""
    return measured.signal.method == "principal"


def is_replicated(measured: Measured) -> bool:
    return measured.signal.method == "replicates"


def is_sparse(measured: Measured) -> bool:
    return measured.signal.method == "sparse"


def response_name(layout: Layout) -> str:
    return layout.response_name or "response"


def slope_name(fitted: Any, curve: Any) -> str:
    """How a title names the curve or level that was asked for; empty if there is just one."""
    fit = fit_of(fitted)
    return "" if fit is None else terms.slope(fit, fit.layout.name_of(curve))


def titled(title: str, fitted: Any, curve: Any) -> str:
    curve = None if curve is None else slope_name(fitted, curve)
    return f"{curve}: {title[0].lower()}{title[1:]}" if curve else title
