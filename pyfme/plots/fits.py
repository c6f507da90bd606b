"""What a plot may ask of a fit."""

from typing import Any

from sklearn.utils.validation import check_is_fitted

from pyfme.estimators.separation import CovarianceSeparation


def separation_of(fitted: Any) -> CovarianceSeparation:
    check_is_fitted(fitted)
    separation = getattr(fitted, "separation_", fitted)
    if not isinstance(separation, CovarianceSeparation):
        raise TypeError(
            f"{type(fitted).__name__} does not separate signal from error. Pass a fitted "
            "CovarianceSeparation, or one of the calibrated regressions."
        )
    return separation


def check_regression(model: Any) -> None:
    check_is_fitted(model)
    if not hasattr(model, "_response_template"):
        raise TypeError(
            f"{type(model).__name__} has no slope along a curve. Pass one of pyfme's fitted "
            "regressions; of a search or a pipeline, its best_estimator_ or last step."
        )


def has_curves(fitted: Any) -> bool:
    """False for a fit that was stored without the curves that it was fitted on."""
    return separation_of(fitted)._curves is not None


def is_widened(fitted: Any) -> bool:
    """Whether the signal is principal components, so that the rest is no banded error."""
    return separation_of(fitted).method_ == "principal"


def response_name(model: Any) -> str:
    return model._response_name or "response"
