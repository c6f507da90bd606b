"""The tuned constants of the measurement models, each with its reason.

A constant stands here if another reasonable value would change an estimate or a warning. Limits
that only guard against rounding, or bound memory and time, stand beside the code that needs them.
"""

# ---- Is the rank finite? (finite_rank.py) ----
# These were set on benchmarks/accuracy.py and the `usual` designs of benchmarks/realistic.py.

# The prior odds that a signal ends with component r are this over r³. With r², trailing signals
# lose 3% at n = 1000; with r⁴, M1 and M3 lose 4% under a moving-average error.
ODDS_OF_RANK_ONE = 0.5
# In a spectrum that trails off, the second eigenvalue is typically this share of the first. With
# no earlier fall to go by, the logarithm of that share has a wide spread.
USUAL_FIRST_FALL, SPREAD_OF_FIRST_FALL = 0.25, 0.8
# The standard deviation of the logarithm of one fall about the mean fall before it. At 0.6 the
# cliffs of M4 and M6 are missed, which costs 7%; at 0.4, small samples of trailing signals lose 4%.
SPREAD_OF_FALLS = 0.5
# The search by BIC misses a component with less than this many times e / √n, where e is the
# error's variance along it. At 6, trailing signals lose 2% to 3%.
DETECTABLE = 9.0
# A major component has this share of the first's variance. Among smaller ones, real spectra fall
# so irregularly that a cliff in one sample means nothing.
MAJOR_SHARE = 0.04

# ---- One sample, by likelihood (likelihood/) ----

# Below this share of the variance, it matters to no one how well the error is described.
NEGLIGIBLE_ERROR = 1e-3

# ---- Outliers (outliers.py) ----

# A squared distance is far out at this multiple of what nine in ten stay within, and glaring at
# the second. For one normal score these are 5 and 8 standard deviations.
FAR, GLARING = 9.0, 23.0
# Real curves have long tails, so one that is only far out must also hold this share of the sum.
WEIGHTY_SHARE = 0.05
# Outliers matter once they hold this share together, however precise a large sample is.
DOMINANT_SHARE = 0.15
# With fewer subjects, there is no telling what is usual.
FEWEST_FOR_OUTLIERS = 15
