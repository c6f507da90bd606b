"""Regression on curves measured with error that is correlated along the curve."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pyfme._common import FitWarning
    from pyfme.curves.container import Curves
    from pyfme.data.curve_set import CurveSet
    from pyfme.estimators.comparison import compare
    from pyfme.estimators.completion import complete_covariance
    from pyfme.estimators.cox import CalibratedCoxRegression
    from pyfme.estimators.logistic import CalibratedLogisticRegression
    from pyfme.estimators.poisson import CalibratedPoissonRegression
    from pyfme.estimators.regression import CalibratedQuadraticRegression, CalibratedRegression
    from pyfme.estimators.resampling import bootstrap
    from pyfme.estimators.saving import load
    from pyfme.estimators.separation import CovarianceSeparation
    from pyfme.io.files.reader import read_curves
    from pyfme.measurement.completion.rank_rules import EssentialRank, SubgridRank

__version__ = "0.2.0"

__all__ = [
    "CalibratedCoxRegression",
    "CalibratedLogisticRegression",
    "CalibratedPoissonRegression",
    "CalibratedQuadraticRegression",
    "CalibratedRegression",
    "CovarianceSeparation",
    "CurveSet",
    "Curves",
    "EssentialRank",
    "FitWarning",
    "SubgridRank",
    "bootstrap",
    "compare",
    "complete_covariance",
    "load",
    "read_curves",
]

# Names load on first use, so that `pyfme --help` does not wait for scikit-learn.
_HOMES = {
    "CalibratedCoxRegression": "pyfme.estimators.cox",
    "CalibratedLogisticRegression": "pyfme.estimators.logistic",
    "CalibratedPoissonRegression": "pyfme.estimators.poisson",
    "CalibratedQuadraticRegression": "pyfme.estimators.regression",
    "CalibratedRegression": "pyfme.estimators.regression",
    "CovarianceSeparation": "pyfme.estimators.separation",
    "CurveSet": "pyfme.data.curve_set",
    "Curves": "pyfme.io.coercion",  # which registers the converters of other libraries' objects
    "EssentialRank": "pyfme.measurement.completion.rank_rules",
    "FitWarning": "pyfme._common",
    "SubgridRank": "pyfme.measurement.completion.rank_rules",
    "bootstrap": "pyfme.estimators.resampling",
    "compare": "pyfme.estimators.comparison",
    "complete_covariance": "pyfme.estimators.completion",
    "load": "pyfme.estimators.saving",
    "read_curves": "pyfme.io.files.reader",
}
_SUBMODULES = {"baselines", "datasets", "plots"}


def __getattr__(name: str) -> Any:
    if name in _SUBMODULES:
        return import_module(f"pyfme.{name}")
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'pyfme' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
