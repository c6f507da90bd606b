"""Other packages' parsers: importing them, and wording their failures."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from pyfme.messages import diagnostic_of, refusal


def library(module: str, kind: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise refusal(
            "package_needed",
            "Reading {kind} files needs the package {package}. Install it with: pip install "
            "{package}",
            kind=kind,
            package=module.partition(".")[0],
        ) from None


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Whatever a parser raises becomes one plain error. Our own refusals pass through."""
    try:
        with warnings.catch_warnings():
            # The parsers warn of fragmented frames, and of features that do not touch the values.
            warnings.simplefilter("ignore")
            yield
    except Exception as error:
        if isinstance(error, MemoryError) or diagnostic_of(error).level == "error":
            raise
        cause = str(error).partition("\n")[0] or type(error).__name__
        raise ValueError(
            f"This {kind} file is damaged, or of a kind that cannot be read ({cause}). "
            "Save it again, or export it as CSV."
        ) from error
