"""The path of release 0.1.0, for its pickles."""

from pyfme.measurement.completion.completion import Completion

__all__ = ["Completion"]
