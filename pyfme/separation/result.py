"""The path of release 0.1.0, for its pickles."""

from pyfme.measurement.signal import RankEvidence

__all__ = ["RankEvidence"]
