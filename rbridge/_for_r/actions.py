"""What the R package can ask for. An action takes stored fits, then the request's entries."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

import pyfme
from pyfme._common import Array
from pyfme.estimators.resampling import Bootstrap
from pyfme.estimators.storage import from_bytes
from rbridge._for_r import answers, curves, exchange, fitting, predicting, subjects, terms
from rbridge._for_r.curves import Parts
from rbridge._for_r.inputs import chosen, separation_of, settings, study_of
from rbridge._for_r.wording import R
from rbridge._to_fd import fd_parts


# The last fit is kept, because its bands rest on a jackknife that it computes only once.
@lru_cache(maxsize=1)
def stored_fit(content: bytes) -> Any:
    try:
        return from_bytes(content)
    except MemoryError:
        raise
    except Exception as error:  # damaged bytes fail wherever the reader happens to be
        raise ValueError(f"The Python fit in this object cannot be read. {error}") from error


def band(model: Any, term: Array, options: Parts) -> dict[str, Array]:
    """The columns of a term's table, each in the shape of the term."""
    name, given = term.item(), settings(options)
    if name in ("coef", "quadratic_coef"):
        table = model.slope_table(term=name, **given)
        points = table["grid"].nunique()
        shape = (points,) if len(table) == points else (-1, points)
        columns = ("estimate", "std_error", "lower", "upper")
        return {column: table[column].to_numpy().reshape(shape) for column in columns}
    table, found = model.coefficient_table(**given), {}
    for column in ("estimate", "std_error", "lower", "upper", "p_value"):
        by_term = table[column].to_numpy().reshape(-1, *np.shape(model.intercept_))
        first = int(model.family.has_intercept)
        found[column] = by_term[0] if name == "intercept" else by_term[first:].T
    return found


def covariance(model: Any) -> Array:
    return model.covariance().to_numpy()


def slope_covariance(model: Any, curve: Array | None) -> Array:
    return model.slope_covariance(chosen(curve))


def residual_df(model: Any) -> float:
    """The design's degrees of freedom, less the effective number of coefficients."""
    return float(round(model.fit_.prediction_covariance.freedom))


def sigma(model: Any) -> Array:
    return np.sqrt(model.fit_.prediction_covariance.variance)


def surface(model: Any, part: Array, curve: Array | None) -> Array:
    if part.item() == "quadratic":
        return model.quadratic_coef_
    separation = separation_of(model, curve)
    return separation.signal_covariance() if part == "signal" else separation.error_covariance()


def as_fd(
    model: Any, what: Array, curve: Array | None = None, data: Parts | None = None
) -> dict[str, Any]:
    if data is None:
        return fd_parts(model, what.item(), chosen(curve))
    return fd_parts(separation_of(model, curve).denoise(study_of(data).curves))


def bootstrap(model: Any, data: Parts, options: Parts) -> dict[str, Any]:
    study = study_of(data)
    given = study.keywords | settings(options)
    return vars(pyfme.bootstrap(model, study.curves, study.response, **given))


def bootstrap_band(estimate: Array, samples: Array, options: Parts) -> dict[str, Array]:
    found = Bootstrap({"term": estimate}, {"term": samples.reshape(-1, *estimate.shape)}, 0)
    lower, upper = found.conf_band(**settings(options))
    return {"estimate": estimate, "std_error": found.std_error(), "lower": lower, "upper": upper}


def compare(*models: Any, data: list[Parts], options: Parts) -> pd.DataFrame:
    """Each fit on its own curves and covariates. One response and seed give them the same folds."""
    if (
        len({getattr(model, "family", pyfme.CalibratedRegression.family).scale for model in models})
        > 1
    ):
        raise ValueError("Models for different kinds of response cannot be compared.")
    rows = []
    for model, study in zip(models, map(study_of, data), strict=True):
        given = study.keywords | settings(options)
        row = pyfme.compare([model], study.curves, study.response, **given)
        said = " ".join(map(R.say, row.attrs.pop("diagnostics")[0]))
        rank = row["rank"].item()
        rows.append(
            row.assign(warnings=said, rank=sum(rank.values()) if isinstance(rank, dict) else rank)
        )
    return pd.concat(rows)


def gait() -> dict[str, Any]:
    data = pyfme.datasets.load_gait()
    angles = {"hip": data.hip.values, "knee": data.knee.values}
    return {"angles": angles, "grid": data.hip.grid, "subjects": data.hip.labels}


ACTIONS: dict[str, Callable[..., Any]] = {
    action.__name__: action
    for action in (
        *(curves.evaluate_fd, curves.stack_long, subjects.match, gait, fitting.fit),
        *(exchange.save, exchange.load, terms.terms),
        *(predicting.predict, predicting.predict_limits, predicting.applicability),
        *(predicting.survival, predicting.survival_limits, predicting.scores, predicting.denoised),
        predicting.prediction_rule,
        *(answers.contrast, answers.regions, answers.sensitivity, answers.uncorrected_slope),
        *(answers.hypothesis_test, answers.terms_test, answers.summary),
        *(band, covariance, slope_covariance, residual_df, sigma, surface, as_fd),
        *(bootstrap, bootstrap_band, compare),
    )
}
