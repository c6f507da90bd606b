"""scikit-fda's FPCARegression, for an environment that has scikit-fda and need not have pyfme.

Usage: python scikit_fda.py DRAWS.npz SLOPES.npy
"""

import sys

import numpy as np
from skfda import FDataGrid
from skfda.ml.regression import FPCARegression

draws, slopes = np.load(sys.argv[1]), []
grid, rank = draws["grid"], int(draws["rank"])
for values, y in zip(draws["W"], draws["y"], strict=True):
    fit = FPCARegression(n_components=rank).fit(FDataGrid(values, grid), y)
    # The slope is given in the basis of the principal components.
    slopes.append(fit.coef_[0].coefficients[0] @ fit.components_.data_matrix[:, :, 0])
np.save(sys.argv[2], slopes)
