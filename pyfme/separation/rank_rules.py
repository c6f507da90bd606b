"""The path of release 0.1.0, for its pickles."""

from pyfme.measurement.completion.rank_rules import EssentialRank, SubgridRank

__all__ = ["EssentialRank", "SubgridRank"]
