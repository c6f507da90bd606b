"""The former path of `pyfme.summary.facts`."""

from importlib import import_module
from typing import Any


def __getattr__(name: str) -> Any:
    return getattr(import_module("pyfme.summary.facts"), name)
