"""The former path of `pyfme.io.files.formats.compression`."""

from importlib import import_module

_moved = import_module("pyfme.io.files.formats.compression")
unpacked_name = _moved.unpacked_name
