"""The path under which `Summary` was released. It lives in `pyfme.summary`, a layer above."""

from importlib import import_module
from typing import Any


def __getattr__(name: str) -> Any:
    if name in ("Summary", "SEPARATION", "summarise", "summarise_separation"):
        return getattr(import_module("pyfme.summary.building"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
