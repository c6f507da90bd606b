"""The regression's tuned constants, each with its reason and the benchmark that set it.

None has units. Those of the measurement models are in `measurement/constants.py`. Limits on memory
and tolerances of rounding, which do not move a result, stand where they are used.
"""

# ---- Splits of one sample into signal and error (benchmarks.trailing, benchmarks.replicates) ----

# The shares ρ of the separated "error" that go back to the signal, within the span of its
# components and beyond it. Returning none beyond it doubled the slope's error at n = 100.
RETURNED_SHARES = ((0.0, 0.65), (0.25, 0.65), (0.5, 0.75), (0.75, 0.9), (1.0, 1.0))
# A signal that trails off leaves, by itself, a correlated "error" of up to this share of the
# variance. Beyond it, the prior mean of 1 − ρ grows at this rate, with this standard deviation.
TRAILING_SHARE, CORRECTION_GROWTH, CORRECTION_SPREAD = 0.17, 3.0, 0.15
# However clear the cliff in the spectrum, the response can still show that the signal goes on.
LEAST_TRAILING_WEIGHT = 1e-4
# Removing white noise shrinks no direction by more than this, so each stays estimable.
LEAST_KEPT = 0.1
# Beyond the signal's components, a slope has so many cosines and principal components.
SMOOTH_FUNCTIONS, SLOPE_COMPONENTS = 24, 16

# ---- Limits (benchmarks.questions, benchmarks.trailing) ----

# For each unit of variance that one sample may have put on the wrong side of the split: the
# standard deviation of the slope's attenuation, and that of its hidden part over its own size.
# The first was set by covariates that follow the curve, and the second by windows.
ATTENUATION_SD, HIDDEN_SLOPE_SD = 0.2, 0.8
# How closely the allowance for a jump is confined to the steepest stretch of the slope. With no
# allowance, a band held a step in one sample of ten; with 0, it was a sixth wider on smooth slopes.
JUMP_FOCUS = 4
# A contrast undoes the shrinking under a prior in which the curves explain this many times the
# residual variance: as much as the noise.
REFERENCE_RATIO = 1.0
# The weight of the cautious prior in judging the bias of shrinking, whatever its evidence. The
# evidence favours smooth priors wherever the data cannot see detail, which shows no lack of it.
CAUTIOUS_WEIGHT = 0.25
