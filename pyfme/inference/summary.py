"""The path under which `Summary` was released. It lives in `pyfme.summary`, a layer above."""

from importlib import import_module
from typing import Any


def __getattr__(name: str) -> Any:
    if name == "Summary":
        return import_module("pyfme.summary.result").Summary
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
