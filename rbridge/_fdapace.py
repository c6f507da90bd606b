"""Calls to fdapace, with its results moved from its working grid to the user's."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.interpolate import make_interp_spline

from pyfme._common import Array, FitWarning
from pyfme.curves.checks import refuse_infinities
from pyfme.curves.container import Curves
from pyfme.curves.grid import TOLERANCE
from rbridge._objects import plain
from rbridge._serialized import parse
from rbridge._session import call, from_r, in_turn, is_r_object, to_bytes

FAIR_OPTIONS = {"methodMuCovEst": "smooth", "methodXi": "CE", "FVEthreshold": 0.95}
# Half of fdapace's bandwidth for the covariance, as a fraction of the grid's range. Across a
# longer step its kernel for dense data finds too few points, and it stops.
LONGEST_STEP = 0.05
# What fdapace puts, without a word, in the place of a negative error variance.
STAND_IN_VARIANCE = 1e-6
# fdapace counts grid points after rounding them to six digits, and widens its windows by 1e-6.
SHORTEST_RANGE = 1e-3

# The parts of an FPCA object that grow with the sample are not needed to score new curves.
PACK = """function(fit) {
  fit[c("inputData", "xiEst", "xiVar", "timings")] <- NULL
  serialize(fit, NULL, version = 2)
}"""
FPCA = f"function(W, options) ({PACK})(fdapace::FPCA(W$Ly, W$Lt, options))"
# FLM throws away the FPCA that prediction needs. Catching it saves smoothing a second time.
FLM = f"""function(W, y, options, response_options, permutations) {{
  fits <- list()
  keep <- function(...) (fits[[length(fits) + 1]] <<- fdapace::FPCA(...))
  flm <- fdapace::FLM
  environment(flm) <- list2env(list(FPCA = keep), parent = environment(flm))
  model <- flm(y, list(W), NULL, response_options, list(options), permutations)
  list(
    ({PACK})(fits[[1]]),
    list(
      slope = model$betaList[[1]], scores = model$estXi[[1]], fitted = model$yHat,
      grid = model$workGridY, p_value = model$pv
    )
  )
}}"""
SCORES = """function(packed, W, as_flm) {
  fit <- unserialize(packed)
  known <- fit$obsGrid
  edges <- (known[-1] + known[-length(known)]) / 2
  for (i in seq_along(W$Lt)) {
    t <- signif(W$Lt[[i]], 14)
    inside <- t >= max(min(known), min(fit$workGrid)) & t <= min(max(known), max(fit$workGrid))
    if (!any(inside)) stop("curve ", i - 1, " (counting from 0) lies outside the fitted range")
    t <- t[inside]
    y <- W$Ly[[i]][inside]
    # FPCA bins long curves and predict does not, so it would invert a singular covariance.
    nearest <- findInterval(t, edges) + 1
    if (anyDuplicated(nearest)) {
      t <- known[unique(nearest)]
      y <- as.vector(tapply(y, nearest, mean))
    }
    W$Lt[[i]] <- t
    W$Ly[[i]] <- y
  }
  # FLM predicts by conditional scores, but with no error their covariance is singular too.
  method <- if (as_flm && fit$optns$error) "CE" else fit$optns$methodXi
  # predict refuses to integrate sparse curves, even where FPCA has chosen to.
  if (method == "IN") fit$optns$dataType <- "DenseWithMV"
  stats::predict(fit, W$Ly, W$Lt, xiMethod = method)$scores
}"""


@dataclass(frozen=True)
class Components:
    """An FPCA object: its estimates on the working `grid`, and itself as R serialises it."""

    grid: Array
    mean: Array
    eigenvalues: Array
    eigenfunctions: Array
    covariance: Array
    error_variance: float
    packed: bytes

    @in_turn
    def scores(self, curves: Curves, as_flm: bool = False) -> Array:
        """(n, rank) scores: of the kind in the fit, or of the kind that `FLM` predicts from."""
        scores = plain(from_r(call("fdapace", SCORES, self.packed, _lists(curves), as_flm)))
        if not np.isfinite(scores).all():
            raise ValueError("fdapace's scores for these curves are not finite. Check its options.")
        return scores


@dataclass(frozen=True)
class LinearModel:
    """`level + scores @ effects` is the response: one column, or one a point of its grid."""

    components: Components
    level: Array
    effects: Array
    p_value: float | None


def chosen_options(options: Any, curves: Curves) -> dict[str, Any]:
    """The user's options alone, or if there are none the fair ones for this grid."""
    if options is not None:
        return checked_options(options, "options")
    coarse = np.diff(curves.grid).max() > (LONGEST_STEP - TOLERANCE) * np.ptp(curves.grid)
    return {**FAIR_OPTIONS, "kernel": "gauss"} if coarse else dict(FAIR_OPTIONS)


def checked_options(options: Any, what: str) -> dict[str, Any]:
    if is_r_object(options):
        options = plain(from_r(options)) or {}
    if not isinstance(options, Mapping):
        raise TypeError(
            f"{what} must be a dict of the options of fdapace::FPCA, such as "
            f"{{'FVEthreshold': 0.9}}, got {options!r}."
        )
    return dict(options)


@in_turn
def fit_components(curves: Curves, options: dict[str, Any]) -> Components:
    _warn_if_unresolved(curves.grid)
    return _components(call("fdapace", FPCA, _lists(curves), options), curves)


@in_turn
def fit_linear_model(
    curves: Curves,
    response: Array | Curves,
    options: dict[str, Any],
    response_options: dict[str, Any],
    n_permutations: int | None,
) -> LinearModel:
    _warn_if_unresolved(curves.grid)
    y: Any = response
    if isinstance(response, Curves):
        _warn_if_unresolved(response.grid)
        y = _lists(response)
    packed, rest = call(
        "fdapace", FLM, _lists(curves), y, options, response_options, n_permutations
    )
    components, model = _components(packed, curves), plain(from_r(rest))
    if not np.isfinite(model["slope"]).all():
        raise ValueError(
            "fdapace's scores are collinear, so its slope is undefined. Keep fewer components, "
            "with the option FVEthreshold or methodSelectK."
        )
    effects = np.linalg.lstsq(components.eigenfunctions.T, model["slope"], rcond=None)[0]
    level = np.mean(model["fitted"] - model["scores"] @ effects, axis=0)
    if isinstance(response, Curves):
        _warn_if_short(model["grid"], response.grid, "response")
        level, effects = (regrid(part, model["grid"], response.grid) for part in (level, effects))
    p_value = float(model["p_value"][0]) if n_permutations else None
    return LinearModel(components, level, effects, p_value)


def regrid(values: Array, source: Array, target: Array, outside: float = np.nan) -> Array:
    """Move the last axis from `source` to `target`, along straight lines as fdapace does."""
    line = make_interp_spline(source, values, k=1, axis=-1, check_finite=False)
    return np.where(_covered(source, target), line(np.clip(target, *source[[0, -1]])), outside)


def _covered(source: Array, target: Array) -> Array:
    # fdapace rounds positions to 14 digits.
    slack = TOLERANCE * np.ptp(source) + 1e-13 * np.abs(source).max()
    return (target >= source[0] - slack) & (target <= source[-1] + slack)


def _lists(curves: Curves) -> dict[str, list[Array]]:
    values = np.asarray(curves, dtype=float)
    refuse_infinities(values)
    seen = ~np.isnan(values)
    if (empty := ~seen.any(axis=1)).any():
        raise ValueError(
            f"{empty.sum()} curves are wholly missing, which fdapace does not take. Drop them."
        )
    return {
        "Ly": [row[kept] for row, kept in zip(values, seen, strict=True)],
        "Lt": [curves.grid[kept] for kept in seen],
    }


def _components(raw: Any, curves: Curves) -> Components:
    packed = to_bytes(raw)
    fit = plain(parse(packed))
    variance = 0.0 if fit.get("sigma2") is None else float(fit["sigma2"][0])
    if variance == STAND_IN_VARIANCE and fit["optns"].get("userSigma2") is None:
        _warn(
            f"fdapace found a negative error variance and used {variance:g} instead, whatever the "
            "units of the curves. Set the option userSigma2, or a smaller userBwCov."
        )
    _warn_if_short(fit["workGrid"], curves.grid, "curves")
    return Components(
        fit["workGrid"], fit["mu"], fit["lambda"], fit["phi"].T, fit["fittedCov"], variance, packed
    )


def _warn_if_unresolved(grid: Array) -> None:
    if np.ptp(grid) < SHORTEST_RANGE * max(1, np.abs(grid).max()):
        _warn(
            f"fdapace cannot tell apart the points of a grid from {grid[0]:.12g} to "
            f"{grid[-1]:.12g}, so its fit is too coarse. Shift and scale the grid to about [0, 1]."
        )


def _warn_if_short(source: Array, target: Array, what: str) -> None:
    if not _covered(source, target).all():
        _warn(
            f"fdapace kept only {source[0]:g} to {source[-1]:g} of the grid of the {what}, for "
            "lack of values or because of outPercent. Beyond that, curves have no effect on a "
            "prediction, and estimates are NaN."
        )


def _warn(message: str) -> None:
    warnings.warn(message, FitWarning, stacklevel=6)
