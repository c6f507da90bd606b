"""The path of release 0.1.0, for its pickles."""

from pyfme.sampling.mean_zero import HypothesisTest

__all__ = ["HypothesisTest"]
