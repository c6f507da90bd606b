"""The former path of `pyfme.io.files.layouts.repeats`."""

from importlib import import_module

_moved = import_module("pyfme.io.files.layouts.repeats")
settle = _moved.settle
