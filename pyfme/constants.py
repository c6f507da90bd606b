"""The regression's tuned constants, each with its reason and the benchmark that set it.

None has units. Those of the measurement models are in `measurement/constants.py`. Limits on memory
and tolerances of rounding, which do not move a result, stand where they are used.
"""

# ---- Splits of one sample into signal and error (benchmarks.trailing, benchmarks.replicates) ----

# The shares ρ of the separated "error" that go back to the signal, within the span of its
# components and beyond it. Returning none beyond it doubled the slope's error at n = 100. Three
# splits in place of five raised it by 14% under real day-to-day error. Leaving the white noise in
# what goes back raised it by 4% overall, and more than doubled it in the worst design.
RETURNED_SHARES = ((0.0, 0.65), (0.25, 0.65), (0.5, 0.75), (0.75, 0.9), (1.0, 1.0))
# A signal that trails off leaves, by itself, a correlated "error" of up to this share of the
# variance. Beyond it, the prior mean of 1 − ρ grows at this rate, with this standard deviation.
TRAILING_SHARE, CORRECTION_GROWTH, CORRECTION_SPREAD = 0.17, 3.0, 0.15
# However clear the cliff in the spectrum, the response can still show that the signal goes on.
LEAST_TRAILING_WEIGHT = 1e-4
# A split is ruled out only if its error would leave this many times the residual variance that is
# seen, since both are estimates. Without the rule, error-free smooth curves on 24 points gave a
# contrast far from the truth when the response had little noise.
RESIDUAL_SLACK = 3.0
# Contrasts ignore the evidence between splits that predict alike. That ends at this ratio of their
# residual variances.
WORSE_FIT = 1.1
# Beyond the signal's components, a slope has so many cosines and principal components.
SMOOTH_FUNCTIONS, SLOPE_COMPONENTS = 24, 16
# Calibrating a score on the covariates divides by its reliability, so below this it is not done.
# Without this, covariates beside replicates had standard errors three times as large.
LEAST_RELIABLE = 0.2
# With several curves, each takes so many quantiles of its splits.
SPLIT_QUANTILES = 5
# Each curve's weights move so far to the mean of all. Beside a curve with a wide error band, no
# pooling cost 7 to 24%; full pooling cost 5% beside one with white error.
ALIKE_SPLITS = 0.5

# ---- Priors on the slope, with their log weights (benchmarks.trailing, benchmarks.real) ----

# A cost is the rise in the slope's mean squared error when that part alone is removed.
# Cubic splines, by the variance of their bends over that of a line. They serve slopes as simple as
# a line or an arch, where removing both cost 19%, and either one 6%.
SPLINE_PRIORS = ((0.001, 0.0), (0.07, -0.5))
# By their range on a domain of 1. Removing both cost 7 to 9%; one of range 0.2 for both, up to 7%.
SQUARED_EXPONENTIAL_PRIORS = ((0.25, 0.0), (0.15, 0.0))
# The Matérn 5/2 prior, by its range, that confidence bands lean on. The evidence favours smoother
# ones wherever the data cannot see detail, which does not show that the slope has none.
CAUTIOUS_PRIOR = (0.1, -1.5)
# A rougher Matérn prior, and white noise. They serve spectra: on one set each, predictions lost 7%
# without the Matérn prior, and the slope 25% without the white one.
ROUGH_PRIOR, WHITE_PRIOR = (0.04, -4.0), -6.0
# In the signal's span, prior variances are these powers of the eigenvalues. The power 0 alone cost
# 20% on M4 and M6.
SPAN_POWERS = (0.0, 0.5, 1.0)
# There the slope may stop before any component with less than this share of the first's variance.
# Never stopping cost 4% on M4 and M6, and 40% in the worst design.
WEAK_COMPONENT = 0.05
# The chances that one of several curves has their common shape of prior, and their common strength.
# With two curves, choosing each one's prior alone cost 10 to 15%.
ALIKE_SHAPE, ALIKE_STRENGTH = 0.9, 0.5
# The further prior weight of no effect, for one of several curves. With a tenth of it, a curve
# without effect got several times the error where the others had a strong one.
NO_EFFECT_WEIGHT = 0.3
# The weight of cross-validation in predictions, since no prior is true of real curves. Removing it
# cost 2.5% there. It cannot judge a fit that leaves less than this share of the degrees of freedom;
# letting it do so cost 4%.
VALIDATED_WEIGHT, SPARE_FREEDOM = 0.5, 0.2

# ---- Limits (benchmarks.questions, benchmarks.trailing) ----

# For each unit of variance that one sample may have put on the wrong side of the split: the
# standard deviation of the slope's attenuation, and that of its hidden part over its own size.
# The first was set by covariates that follow the curve, and the second by windows.
ATTENUATION_SD, HIDDEN_SLOPE_SD = 0.2, 0.75
# How closely the allowance for a jump is confined to the steepest stretch of the slope. With no
# allowance, a band held a step in one sample of ten; with 0, it was a sixth wider on smooth slopes.
JUMP_FOCUS = 4
# A contrast undoes the shrinking under a prior in which the curves explain this many times the
# residual variance: as much as the noise.
REFERENCE_RATIO = 1.0
# The weight of the cautious prior in judging the bias of shrinking, whatever its evidence. The
# evidence favours smooth priors wherever the data cannot see detail, which shows no lack of it.
CAUTIOUS_WEIGHT = 0.15
