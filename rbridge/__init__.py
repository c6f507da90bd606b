"""R and fda objects, and fdapace, from Python.

Importing this package lets pyfme's estimators take R objects. R starts only when it is needed.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

# Before anything that loads NumPy.
from rbridge import _cxx_runtime  # noqa: F401

# isort: split
from pyfme.curves import foreign as _foreign
from rbridge import _reading
from rbridge._from_fd import from_fd
from rbridge._reading import load_gait, read_r
from rbridge._to_fd import to_fd

if TYPE_CHECKING:
    from rbridge._pace_fpca import PaceFPCA
    from rbridge._pace_regression import PaceRegression

__all__ = ["PaceFPCA", "PaceRegression", "from_fd", "load_gait", "read_r", "to_fd"]

# The estimators load on first use, so that reading a file does not wait for scikit-learn.
_HOMES = {"PaceFPCA": "rbridge._pace_fpca", "PaceRegression": "rbridge._pace_regression"}

_foreign.register_converter(_reading.convert)


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'rbridge' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
