"""A bootstrap of subjects, for any estimator."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from sklearn.base import clone
from tqdm.auto import tqdm

from pyfme._common import Array, FitWarning, one_thread, require_memory
from pyfme.curves.sparse import Observations
from pyfme.data.curve_set import by_name
from pyfme.data.study import Study, line_up
from pyfme.estimators.base import fit_clone, seed_of
from pyfme.estimators.calibrated import CalibratedModel
from pyfme.estimators.separation import CovarianceSeparation
from pyfme.inference.tables import checked_level
from pyfme.measurement.methods import Settings
from pyfme.outcome.families import Family
from pyfme.outcome.fitting import fit_study
from pyfme.sampling.design import SamplingDesign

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
        "error_share" and "mean". Of several curves, the slopes are "coef[hip]" and so on.
    samples : dict of arrays
        The same, with a first axis over the resamples.
    n_failed : int
        Resamples that could not be fitted, such as those that miss a rare category.

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n_points=20)
    >>> model = pyfme.CalibratedRegression(rank=3)
    >>> found = pyfme.bootstrap(model, data.W, data.y, n_resamples=3, progress=False)
    >>> list(found.estimates)
    ['coef', 'intercept', 'covariate_coef']
    """

    estimates: dict[str, Array]
    samples: dict[str, Array]
    n_failed: int

    def std_error(self, term: str | None = None) -> Array:
        """The standard deviation of an estimate over the resamples.

        Parameters
        ----------
        term : str, optional
            One of `estimates`; by default the first.

        Returns
        -------
        array shaped like the estimate

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CalibratedRegression(rank=3)
        >>> found = pyfme.bootstrap(model, data.W, data.y, n_resamples=3, progress=False)
        >>> found.std_error().shape
        (20,)
        """
        return self.samples[self._term(term)].std(axis=0, ddof=1)

    def conf_band(
        self, level: float = 0.95, simultaneous: bool = True, *, term: str | None = None
    ) -> tuple[Array, Array]:
        """Limits on both sides of an estimate that hold a share of the resamples.

        Parameters
        ----------
        level : float, default 0.95
        simultaneous : bool, default True
            Whether they hold that share of the resamples whole, or at each point singly.
        term : str, optional
            One of `estimates`; by default the first.

        Returns
        -------
        lower, upper : arrays shaped like the estimate

        Examples
        --------
        >>> import pyfme
        >>> data = pyfme.datasets.simulate(n_points=20)
        >>> model = pyfme.CalibratedRegression(rank=3)
        >>> found = pyfme.bootstrap(model, data.W, data.y, n_resamples=3, progress=False)
        >>> lower, upper = found.conf_band()
        >>> bool((lower < upper).all())
        True
        """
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
    groups: Any = None,
    sample_weight: Any = None,
    exposure: Any = None,
    strata: Any = None,
    by: Any = None,
) -> Bootstrap:
    """Refit an estimator on subjects drawn with replacement.

    The rank and the error band are chosen once, on the whole sample: a resample repeats subjects,
    which every rule for choosing them would take for structure.

    Parameters
    ----------
    estimator
        Any of this package's or rbridge's; it is not changed.
    W, y, covariates, sample_weight, exposure, strata, by
        As in its `fit`.
    n_resamples : int, default 200
    n_jobs : int, optional
        joblib's workers. The result does not depend on them.
    random_state : int, default 0
    progress : bool, default True
        Whether to show a progress bar.
    groups : array of shape (n,), optional
        Clusters, which are drawn whole.

    Returns
    -------
    Bootstrap
        The estimates and their resamples, with `std_error` and `conf_band`.

    References
    ----------
    Rao and Wu (1988), Journal of the American Statistical Association 83, 231-241, for strata.

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n_points=20)
    >>> model = pyfme.CalibratedRegression(rank=3)
    >>> found = pyfme.bootstrap(model, data.W, data.y, n_resamples=3, progress=False)
    >>> found.samples["coef"].shape
    (3, 20)
    """
    if not isinstance(n_resamples, Integral) or n_resamples < 2:
        raise ValueError(f"n_resamples must be a whole number of 2 or more, got {n_resamples!r}.")
    study = line_up(W, y, covariates, groups, sample_weight, exposure, strata, by)
    dense = [x for x in by_name(study.curves).values() if not isinstance(x.store, Observations)]
    size = sum(np.prod(curves.shape, dtype=float) for curves in dense)
    remedy = "Take the fit's own confidence band, which reads the curves in blocks."
    require_memory(2 * size, "A resample", remedy)
    fitted = fit_clone(estimator, study)
    estimates = _terms(fitted)
    needed = 2.0 * n_resamples * sum(values.size for values in estimates.values())
    require_memory(needed, "Keeping the resamples", "Use fewer, or the fit's own confidence band.")

    seeds = np.random.SeedSequence(seed_of(random_state)).spawn(n_resamples)
    held = _with_choices_held(fitted)
    # To priors that can fit any subject, copies would look like a response without noise.
    by_weight = (
        isinstance(fitted, CalibratedModel) and fitted.fit_.model.slope_prior != "components"
    )
    # A fit's own design has the units in an order that does not depend on that of the rows.
    sampling = isinstance(fitted, CalibratedModel) and fitted.fit_.model.sampling
    sampling = sampling or study.sampling
    tasks = (delayed(_refit)(held, study, sampling, by_weight, seed) for seed in seeds)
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


def _terms(fitted: Any) -> dict[str, Array]:
    names = _TERMS if hasattr(fitted, "coef_") else _SEPARATION_TERMS
    found = {name: getattr(fitted, f"{name}_", None) for name in names}
    if isinstance(slopes := found.get("coef"), dict):
        found = {f"coef[{name}]": slope for name, slope in slopes.items()} | found | {"coef": None}
    return {name: np.asarray(value) for name, value in found.items() if value is not None}


def _with_choices_held(fitted: Any) -> Callable[[Study], Any]:
    """What fits a resample."""
    fresh = clone(fitted)
    if isinstance(fitted, CalibratedModel):
        model = fitted.fit_.model
        held = {name: each.held_settings() for name, each in model.measured.items()}
        options = model.slope_prior, model.correction, model.within_groups
        return partial(_fit_held, fresh, model.family, held, options)
    if isinstance(fitted, CovarianceSeparation):
        settings = fitted.measured_.held_settings()
        width = "auto" if settings.bandwidth is None else settings.bandwidth
        fresh.set_params(rank=settings.rank, bandwidth=width)
    elif "rank" in fresh.get_params(deep=False) and hasattr(fitted, "rank_"):
        fresh.set_params(rank=fitted.rank_)
    return partial(fit_clone, fresh)


def _fit_held(
    fresh: Any,
    family: Family,
    settings: dict[str, Settings],
    options: tuple[str, str, bool],
    study: Study,
) -> Any:
    return clone(fresh).adopt(fit_study(study, family, settings, *options))


def _refit(
    fit: Callable[[Study], Any],
    study: Study,
    sampling: SamplingDesign,
    by_weight: bool,
    seed: np.random.SeedSequence,
) -> dict[str, Array] | str:
    """The estimates on one resample, or the reason why there are none."""
    times = sampling.resample(np.random.default_rng(seed))
    if by_weight or sampling.strata is not None:
        weights = times if study.weights is None else times * study.weights
        resample = replace(study, weights=weights).take(np.flatnonzero(times))
    else:
        resample = study.take(np.repeat(np.arange(len(study)), times))
    # One BLAS thread in any worker, so that rounding does not depend on their number.
    with warnings.catch_warnings(), one_thread():
        warnings.simplefilter("ignore", FitWarning)
        try:
            return _terms(fit(resample))
        except ValueError as error:
            return str(error)
