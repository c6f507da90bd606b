"""The tuned constants of the measurement models, each with its reason.

A constant stands here if another reasonable value would change an estimate or a warning. Limits
that only guard against rounding, or bound memory and time, stand beside the code that needs them.
"""

# ---- Every kind of data ----

# A covariance from fewer subjects says nothing.
FEWEST_CURVES = 5
# The widest error band that is tried, as a fraction of the domain: the paper's. Beyond it, error
# and signal look alike.
WIDEST_BAND = 0.25
# A finding that is raised without being asked for must be this significant.
WARNING_LEVEL = 0.001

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

# ---- One sample, by likelihood (likelihood/; set on benchmarks/accuracy.py) ----

# From so many subjects on, so many bins. Finer bins tell error from signal better, but their
# covariance takes more subjects to estimate.
BIN_COUNTS = ((2000, 40), (150, 32), (70, 28), (40, 20), (0, 16))
# An error's covariance may be singular, as the paper's is. So every bin gets this share of the
# mean trailing eigenvalue as white noise.
FLOOR_SHARE = 0.01
# A few dozen bins determine no more components outside an error band.
HIGHEST_RANK = 12
# A band or a basis that is too large costs a little precision, while one too small biases the
# slope and passes for a further component. So a parameter costs only this much deviance, and BIC's
# log n is charged for components, so many times over.
PARAMETER_COST, RANK_COST = 3.0, 3
# Fewer than 8 splines would often win, yet miss even one sine wave by more than a band allows.
BASIS_SIZES = (8, 10, 12, 15, 19, 24)
# Below this share of the variance, it matters to no one how well the error is described.
NEGLIGIBLE_ERROR = 1e-3
# Heavy tails alone raise the misfit to about 1.2 times what chance gives.
NOTABLE_MISFIT = 1.35
# Error alone gives a component a strength of about 1.
WEAK_STRENGTH = 1.5
# A fit within this deviance of its best is within two standard errors of it, in any direction.
NOTABLE_SHORTFALL = 4.0

# ---- The paper's completion (completion/; set on benchmarks/accuracy.py) ----

# At the true rank the misfit scatters about the sampling noise, so the cut-off is this multiple.
NOISE_MARGIN = 2.0
# No rank fits eigenvalues that trail off; the essential rule may leave this share of the squares.
ESSENTIAL_SHARE = 1e-3
# Sampling noise alone can take a small error variance below zero, but not by this share of the
# whole variance at that point.
ESCAPE_SHARE = 0.1

# ---- Replicates (replicates/; set on benchmarks/replicates.py) ----

# The basis has this many functions for each root of the sample size, up to so many. A poorer one
# cannot tell signal from error, and a richer one finds signal by chance. From 1.5 to 3 the slopes
# hardly move.
REPLICATE_RICHNESS, MOST_REPLICATE_FUNCTIONS = 2, 64
# With fewer subjects repeated, the jackknife cannot show how unsure the error's covariance is.
FEWEST_REPEATED = 10
# As a share of its direction's variance, the least signal: it keeps every component defined.
LEAST_SIGNAL = 1e-4
# A drift matters if it takes this share from the signal's variance in its direction.
NOTABLE_DRIFT = 0.05
# The errors of two curves are compared in so many leading components of each. A correlation below
# this moves a slope by little.
CROSS_COMPONENTS, NOTABLE_CORRELATION = 4, 0.2

# ---- Sparse times (sparse/; set on benchmarks/sparse.py) ----

# On a common grid, the sparse model takes over when more than this share of the values is missing.
MOSTLY_MISSING = 0.5
# The mean and the loadings are sums of so many smooth functions, penalised by this derivative. The
# logarithm of the error's standard deviation has so many cosines. The penalties set the smoothness.
SPARSE_FUNCTIONS, SPARSE_PENALTY_ORDER, SPARSE_SPREAD_FUNCTIONS = 16, 3, 7
# The components that a fit starts with. The penalty removes those that are not needed.
SPARSE_FIRST_RANK = 6
# A subject with more measurements has them averaged within so many cells, which are still far
# shorter than any detail of the signal.
SPARSE_CELLS = 50
# The range of the signal's smooth tail stays between these, so that it cannot pass for the error.
TAIL_RANGE = 0.1, 0.5
# This share of the error stays white, so that two close times never give a singular covariance.
# At 0.01, an error that has no white part is underestimated by a quarter.
LEAST_WHITE = 1e-4
# Prior precisions: a vague one, of the logarithms of sizes and of the log odds of the white share;
# and one that makes the share which other log odds stand for nearly uniform.
LOG_PRECISION, ODDS_PRECISION = 0.1, 0.4
# The log odds of the evidence that correlated error needs. Signal that is mistaken for error
# inflates the slope without bound, whereas error mistaken for signal only shrinks it.
BAND_ODDS = 5.0
# Those that a rough tail needs before it may replace the error band. Without them, it does so in
# most samples of 200 subjects from M1, whose signal is smooth.
ROUGH_ODDS = 2.0
# Where the signal trails off, the components that are kept hold this share of it, up to so many.
KEPT_SHARE, MOST_KEPT = 0.995, 15

# ---- Outliers (outliers.py) ----

# A squared distance is far out at this multiple of what nine in ten stay within, and glaring at
# the second. For one normal score these are 5 and 8 standard deviations.
FAR, GLARING = 9.0, 23.0
# Real curves have long tails, so one that is only far out must also hold this share of the sum.
WEIGHTY_SHARE = 0.05
# Outliers matter once they hold this share together, however precise a large sample is.
DOMINANT_SHARE = 0.15
# What the major components leave is looked at if it is this share of the signal's variance.
NOTABLE_RESIDUAL = 0.01
# With fewer subjects, there is no telling what is usual.
FEWEST_FOR_OUTLIERS = 15
