"""R and fda objects, and fdapace, from Python.

Importing this package lets pyfme's estimators take R objects. R starts only when it is needed.
"""

from pyfme.curves import coercion as _coercion
from rbridge import _reading
from rbridge._from_fd import from_fd
from rbridge._reading import load_gait, read_r
from rbridge._to_fd import to_fd

__all__ = ["from_fd", "load_gait", "read_r", "to_fd"]

_coercion.register_converter(_reading.convert)
