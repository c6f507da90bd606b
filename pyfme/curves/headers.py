"""The former path of `pyfme.io.parsing.headers`."""

from importlib import import_module

_moved = import_module("pyfme.io.parsing.headers")
is_monotone = _moved.is_monotone
whole_run = _moved.sole_sequence
