"""Pictures of a fit, in matplotlib.

Each function draws on the axes that it is given, or on a new figure, and returns them.
"""

from pyfme.plots.covariances import covariance
from pyfme.plots.covariates import covariate_effects
from pyfme.plots.panels import overview
from pyfme.plots.predictions import observed_predicted
from pyfme.plots.selection import evidence
from pyfme.plots.signal import denoised, eigenfunctions, error_variance, reliability
from pyfme.plots.slopes import quadratic_kernel, slope
from pyfme.plots.typical import typical_curves

__all__ = [
    "covariance",
    "covariate_effects",
    "denoised",
    "eigenfunctions",
    "error_variance",
    "evidence",
    "observed_predicted",
    "overview",
    "quadratic_kernel",
    "reliability",
    "slope",
    "typical_curves",
]
