"""The former path of `pyfme.io.files.description`."""

from importlib import import_module

_moved = import_module("pyfme.io.files.description")
account = _moved.describe
