"""The former path of `pyfme.io.parsing.names`."""

from importlib import import_module

_moved = import_module("pyfme.io.parsing.names")
names_occasion = _moved.names_occasion
