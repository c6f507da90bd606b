"""What a user would run instead: R's own packages, each at its best."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyfme._common import Array
from rbridge._installation import package_version, rpy2_starts, rscript
from rbridge._session import call

_PFR = """function(W, y, t, new) {
  suppressMessages(library(refund))
  k <- min(30, ncol(W), nrow(W) - 2)
  model <- y ~ lf(W, argvals = t, k = k, bs = "ps", integration = "riemann")
  environment(model) <- list2env(list(W = W, y = y, t = t, k = k), parent = globalenv())
  fit <- refund::pfr(model, method = "REML")
  slope <- stats::coef(fit, coords = list(t))
  list(slope$value, slope$se, as.vector(stats::predict(fit, list(W = new))))
}"""
# Pointwise mixed models calibrate the curves. The regression on them is unpenalised, so its basis
# is chosen by BIC.
_MECFDA = """function(days, y, t) {
  suppressMessages(library(MECfda))
  X <- MECfda::MEM_X_hat(days, "UP_MEM", family.W = "gaussian")
  X <- MECfda::functional_variable(X, t_points = t)
  fits <- lapply(4:12, function(size) {
    MECfda::fcRegression(y, list(X), basis.type = "Bspline", basis.order = size)
  })
  best <- which.min(sapply(fits, function(x) stats::BIC(x$regression_result)))
  MECfda::fc.beta(fits[[best]], 1, t)
}"""

_GAM = """function(W, y, t) {
  t <- matrix(t, nrow(W), ncol(W), byrow = TRUE)
  model <- y ~ s(t, by = W, bs = "ps", k = 30)
  min(sapply(1:3, function(i) sum(system.time(mgcv::gam(model, method = "REML"))[1:2])))
}"""
# Conditional scores, and least squares on the first 1 to 6 of them.
_PACE = """function(value, time, subject, y, width) {
  options <- list(dataType = "Sparse", FVEthreshold = 0.999, userBwCov = width, userBwMu = width)
  seconds <- system.time(fit <- fdapace::FPCA(split(value, subject), split(time, subject), options))
  slopes <- sapply(seq_len(min(6, ncol(fit$xiEst))), function(k) {
    kept <- fit$xiEst[, 1:k, drop = FALSE]
    fit$phi[, 1:k, drop = FALSE] %*% stats::lm.fit(cbind(1, kept), y)$coefficients[-1]
  })
  list(fit$workGrid, slopes, seconds[[3]])
}"""


def require(*packages: str) -> None:
    if not (rscript() and rpy2_starts()):
        raise SystemExit("This benchmark needs R and rpy2. Run `make r-setup`.")
    if lacking := [name for name in packages if not package_version(name)]:
        names = ", ".join(f'"{name}"' for name in lacking)
        raise SystemExit(
            f"This benchmark needs more of R. There, run install.packages(c({names}))."
        )


def _midpoints(size: int) -> Array:
    return (np.arange(size) + 0.5) / size


@dataclass(frozen=True)
class Spline:
    coef: Array
    std_error: Array
    predicted: Array


def pfr(W: Array, y: Array, new: Array | None = None) -> Spline:
    """refund's penalised spline by REML, on an even grid over [0, 1]."""
    found = call("refund", _PFR, W, y, _midpoints(W.shape[1]), W[:2] if new is None else new)
    return Spline(*map(np.ravel, found))


def mecfda(days: Array, y: Array) -> Array:
    """The slope, from subjects × replicates × L."""
    return np.ravel(call("MECfda", _MECFDA, days.swapaxes(1, 2), y, _midpoints(days.shape[2])))


def gam_seconds(W: Array, y: Array) -> float:
    """mgcv's penalised spline, by its CPU time inside R."""
    return float(call("mgcv", _GAM, W, y, _midpoints(W.shape[1]))[0])


def pace(table: pd.DataFrame, y: Array, width: float, grid: Array) -> tuple[Array, float]:
    """fdapace's slopes on `grid`, a row a rank, at this smoothing bandwidth; and its seconds."""
    # With thousands of distinct times it runs for over twenty minutes, so they are rounded.
    table = table.round({"time": 2}).groupby(["subject", "time"], as_index=False).mean()
    columns = (table[name].to_numpy() for name in ("value", "time", "subject"))
    own, slopes, seconds = map(np.array, call("fdapace", _PACE, *columns, y, width))
    return np.array([np.interp(grid, own, each) for each in slopes.T]), float(seconds[0])
