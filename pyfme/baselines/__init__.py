"""The estimators that the paper compares its own with."""

from pyfme.baselines.simex import Simex
from pyfme.baselines.truncation import SpectralTruncation

__all__ = ["Simex", "SpectralTruncation"]
