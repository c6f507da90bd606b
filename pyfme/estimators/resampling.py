"""A bootstrap of subjects, for any estimator."""

import warnings
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.base import clone
from tqdm.auto import tqdm

from pyfme._common import Array, FitWarning, one_thread, require_memory
from pyfme.curves.container import Curves
from pyfme.data.study import Study, as_study
from pyfme.estimators.base import seed_of
from pyfme.estimators.calibrated import CalibratedModel
from pyfme.estimators.inference import checked_level
from pyfme.io.coercion import as_curves

_TERMS = ("coef", "intercept", "covariate_coef", "quadratic_coef")
_SEPARATION_TERMS = ("eigenvalues", "error_variance", "error_share", "mean")


@dataclass(frozen=True, repr=False)
class Bootstrap:
    """The estimates of a fit, and of its refits on resampled subjects.

    Attributes
    ----------
    estimates : dict of arrays
        By the name of the attribute, without its underscore: "coef", "intercept",
        "covariate_coef", "quadratic_coef"; or for a separation "eigenvalues", "error_variance",
        "error_share" and "mean".
    samples : dict of arrays
        The same, with a first axis over the resamples.
    n_failed : int
        Resamples that could not be fitted, such as those that miss a rare category.
    """

    estimates: dict[str, Array]
    samples: dict[str, Array]
    n_failed: int

    def std_error(self, term: str | None = None) -> Array:
        """The standard error of `term`, by default the first of `estimates`."""
        return self.samples[self._term(term)].std(axis=0, ddof=1)

    def conf_band(
        self, level: float = 0.95, simultaneous: bool = True, *, term: str | None = None
    ) -> tuple[Array, Array]:
        """Limits on both sides of the estimate that hold this share of the resamples."""
        term = self._term(term)
        estimate, error = self.estimates[term], self.std_error(term)
        ratios = np.abs(self.samples[term] - estimate) / np.where(error > 0, error, np.inf)
        if simultaneous:
            ratios = ratios.reshape(len(ratios), -1).max(axis=1, initial=0)
        reach = error * np.quantile(ratios, checked_level(level), axis=0, method="weibull")
        return estimate - reach, estimate + reach

    def _term(self, term: str | None) -> str:
        if term is not None and term not in self.estimates:
            raise ValueError(f"term must be one of {list(self.estimates)}, got {term!r}.")
        return term or next(iter(self.estimates))

    def __repr__(self) -> str:
        return f"Bootstrap({len(self.samples[self._term(None)])} resamples of {list(self.samples)})"


def bootstrap(
    estimator: Any,
    W: Any,
    y: Any = None,
    covariates: Any = None,
    *,
    n_resamples: int = 200,
    n_jobs: int | None = None,
    random_state: Any = 0,
    progress: bool = True,
) -> Bootstrap:
    """Refit an estimator on subjects drawn with replacement.

    The rank and the band are chosen once, on the whole sample: a resample repeats subjects, which
    every rule for choosing them would take for structure.

    Parameters
    ----------
    estimator
        Any of this package's or rbridge's; it is not changed.
    W, y, covariates
        As in its `fit`.
    n_resamples : int, default 200
    n_jobs : int, optional
        joblib's workers. The result does not depend on them.
    random_state : int, default 0
    progress : bool, default True
        Whether to show a progress bar.
    """
    if not isinstance(n_resamples, Integral) or n_resamples < 2:
        raise ValueError(f"n_resamples must be a whole number of 2 or more, got {n_resamples!r}.")
    data = as_curves(W) if y is None else as_study(W, y, covariates)
    curves = data if isinstance(data, Curves) else data.curves
    remedy = "Use conf_band, which reads the curves in blocks."
    require_memory(2 * np.prod(curves.shape, dtype=float), "A resample", remedy)
    fitted = fit_clone(estimator, data)
    estimates = _terms(fitted)
    needed = 2.0 * n_resamples * sum(values.size for values in estimates.values())
    require_memory(needed, "Keeping the resamples", "Use fewer, or use conf_band.")

    seeds = np.random.SeedSequence(seed_of(random_state)).spawn(n_resamples)
    held = _with_choices_held(fitted)
    tasks = (delayed(_refit)(held, data, seed) for seed in seeds)
    running = Parallel(n_jobs, return_as="generator")(tasks)
    results = list(tqdm(running, total=n_resamples, desc="Bootstrap", disable=not progress))
    shapes = {name: values.shape for name, values in estimates.items()}
    good = [r for r in results if not isinstance(r, str) and {k: r[k].shape for k in r} == shapes]
    if failed := n_resamples - len(good):
        cause = next((r for r in results if isinstance(r, str)), "A category was missing.")
        message = f"{failed} of {n_resamples} resamples could not be fitted. {cause}"
        if len(good) < max(2, n_resamples / 2):
            raise ValueError(message)
        warnings.warn(f"{message} They were left out.", FitWarning, stacklevel=2)
    samples = {name: np.stack([result[name] for result in good]) for name in estimates}
    return Bootstrap(estimates, samples, failed)


def fit_clone(estimator: Any, data: Curves | Study) -> Any:
    fresh = clone(estimator)
    if getattr(estimator, "_always_principal", False):
        fresh._always_principal = True
    if isinstance(data, Curves):
        return fresh.fit(data)
    return fresh.fit(data.curves, data.response, **covariates_for(estimator, data.covariates))


def covariates_for(estimator: Any, covariates: pd.DataFrame | None) -> dict[str, Any]:
    if covariates is not None and not isinstance(estimator, CalibratedModel):
        raise ValueError(f"{type(estimator).__name__} takes no covariates. Leave them out.")
    return {} if covariates is None else {"covariates": covariates}


def _with_choices_held(fitted: Any) -> Any:
    held = clone(fitted)
    if "rank" in held.get_params(deep=False) and hasattr(fitted, "rank_"):
        held.set_params(rank=fitted.rank_)
    separation = getattr(getattr(fitted, "separation_", fitted), "_separation", None)
    if separation is not None:
        binned = separation.binned
        held.set_params(rank=binned.loadings.shape[1], bandwidth=binned.bandwidth)
        if separation.method == "principal":
            held._always_principal = True
    return held


def _terms(fitted: Any) -> dict[str, Array]:
    names = _TERMS if hasattr(fitted, "coef_") else _SEPARATION_TERMS
    found = {name: getattr(fitted, f"{name}_", None) for name in names}
    return {name: np.asarray(value) for name, value in found.items() if value is not None}


def _refit(
    estimator: Any, data: Curves | Study, seed: np.random.SeedSequence
) -> dict[str, Array] | str:
    """The estimates on one resample, or the reason why there are none."""
    n = len(data if isinstance(data, Curves) else data.curves)
    rows = np.sort(np.random.default_rng(seed).integers(n, size=n))
    # One BLAS thread in any worker, so that rounding does not depend on their number.
    with warnings.catch_warnings(), one_thread():
        warnings.simplefilter("ignore", FitWarning)
        try:
            return _terms(
                fit_clone(estimator, data[rows] if isinstance(data, Curves) else data.take(rows))
            )
        except ValueError as error:
            return str(error)
