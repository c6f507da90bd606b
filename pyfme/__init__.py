"""Regression on curves measured with error that is correlated along the curve."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pyfme._common import FitWarning
    from pyfme.curves.container import Curves
    from pyfme.curves.files.reader import read_curves

__version__ = "0.1.0"

__all__ = [
    "Curves",
    "FitWarning",
    "read_curves",
]

# Names load on first use, so that `pyfme --help` does not wait for scikit-learn.
_HOMES = {
    "Curves": "pyfme.curves.container",
    "FitWarning": "pyfme._common",
    "read_curves": "pyfme.curves.files.reader",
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
