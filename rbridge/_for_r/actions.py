"""What the R package can ask for. An action takes stored fits, then the request's entries."""

from collections.abc import Callable
from dataclasses import asdict
from functools import lru_cache
from typing import Any

import numpy as np

import pyfme
from pyfme._common import Array
from pyfme.data.study import response_values
from pyfme.estimators import layout
from pyfme.estimators.resampling import Bootstrap, covariates_for
from pyfme.estimators.storage import from_bytes, to_bytes
from rbridge._for_r import inputs
from rbridge._for_r.inputs import Parts, settings
from rbridge._for_r.wording import in_r_terms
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


def fit(kind: Array, options: Parts, data: Parts) -> dict[str, Any]:
    model = inputs.estimator_of(kind.item(), options)
    curves, response, covariates = inputs.study_of(data)
    model.fit(curves, response, **covariates_for(model, covariates))
    separation = model if response is None else getattr(model, "separation_", None)
    axes = {"grid": inputs.axis_of(data["curves"])}
    if isinstance(response, pyfme.Curves):
        axes["response_grid"] = inputs.axis_of(data["response"])
    return {
        "python": to_bytes(model),
        "axes": axes,
        "rank": model.rank_,
        "warnings": [in_r_terms(text) for text in getattr(model, "warnings_", [])],
        "separation": None if separation is None else _separation(separation),
        "regression": None if response is None else _regression(model, data),
    }


def _separation(model: Any) -> dict[str, Any]:
    names = "method rank bandwidth mean eigenvalues eigenfunctions error_variance error_share"
    found = {
        name: getattr(model, f"{name}_") for name in [*names.split(), "converged", "selection"]
    }
    evidence = model.rank_evidence_
    return found | {"rank_evidence": None if evidence is None else asdict(evidence)}


def _regression(model: Any, data: Parts) -> dict[str, Any]:
    curves, response, covariates = inputs.study_of(data)
    if hasattr(model, "classes_"):
        observed = np.where(response.isna(), np.nan, response == model.classes_[1])
    else:
        observed = response_values(response)
    # A subject without a response may lack covariates too, and then has no prediction.
    rows = np.flatnonzero(layout.answered_rows(observed))
    known = covariates_for(model, None if covariates is None else covariates.iloc[rows])
    link, fitted = np.full((2, *observed.shape), np.nan)
    link[rows], fitted[rows] = _predicted(model, curves[rows], **known)
    weights = response.weights if isinstance(response, pyfme.Curves) else None
    return {
        "slope": model.coef_,
        "intercept": model.intercept_,
        "covariates": getattr(model, "covariate_coef_", None),
        "covariate_names": getattr(model, "covariate_names_", []),
        "link": link,
        "fitted": fitted,
        "residuals": observed - fitted,
        "r2": layout.pooled_r2(observed, fitted, weights),
        "n_answered": len(rows),
    }


def _predicted(model: Any, curves: pyfme.Curves, **options: Any) -> tuple[Array, Array]:
    """The linear predictor, and the expected response."""
    if not hasattr(model, "classes_"):
        return (model.predict(curves, **options),) * 2
    link = model.decision_function(curves, **options)
    return link, model._expected(link)


def predict(model: Any, data: Parts, kind: Array, error_free: Array) -> Array:
    curves, _, covariates = inputs.study_of(data)
    separation = getattr(model, "separation_", model)
    if kind.item() == "scores":
        return separation.transform(curves)
    if kind.item() == "denoised":
        return separation.denoise(curves).values
    known = covariates_for(model, covariates)
    link, expected = _predicted(model, curves, error_free=error_free.item(), **known)
    return expected if kind.item() == "response" else link


def band(model: Any, term: Array, options: Parts) -> dict[str, Array]:
    """The columns of a term's table, each in the shape of the term."""
    name, shape = term.item(), getattr(model, f"{term.item()}_")
    if name in ("coef", "quadratic_coef"):
        table = model.slope_table(term=name, **settings(options))
        columns = ("estimate", "std_error", "lower", "upper")
        return {column: table[column].to_numpy().reshape(np.shape(shape)) for column in columns}
    table, found = model.coefficient_table(**settings(options)), {}
    for column in ("estimate", "std_error", "lower", "upper", "p_value"):
        by_term = table[column].to_numpy().reshape(-1, *np.shape(model.intercept_))
        found[column] = by_term[0] if name == "intercept" else by_term[1:].T
    return found


def surface(model: Any, part: Array) -> Array:
    if part.item() == "quadratic":
        return model.quadratic_coef_
    separation = getattr(model, "separation_", model)
    return separation.signal_covariance() if part == "signal" else separation.error_covariance()


def test(model: Any, hypothesis: Array, options: Parts) -> dict[str, Any]:
    name = hypothesis.item()
    owner = model if name.startswith("no_") else getattr(model, "separation_", model)
    return asdict(getattr(owner, f"test_{name}")(**settings(options)))


def summary(model: Any) -> dict[str, Any]:
    found = model.summary()
    return {
        "coefficients": found.coefficients,
        "tests": [asdict(each) for each in found.tests],
        "notes": [in_r_terms(note) for note in found.notes],
    }


def as_fd(model: Any, what: Array, data: Parts | None = None) -> dict[str, Any]:
    if data is None:
        return fd_parts(model, what.item())
    return fd_parts(getattr(model, "separation_", model).denoise(inputs.study_of(data)[0]))


def bootstrap(model: Any, data: Parts, options: Parts) -> dict[str, Any]:
    return vars(pyfme.bootstrap(model, *inputs.study_of(data), **settings(options)))


def bootstrap_band(estimate: Array, samples: Array, options: Parts) -> dict[str, Array]:
    found = Bootstrap({"term": estimate}, {"term": samples.reshape(-1, *estimate.shape)}, 0)
    lower, upper = found.conf_band(**settings(options))
    return {"estimate": estimate, "std_error": found.std_error(), "lower": lower, "upper": upper}


def compare(*models: Any, data: Parts, options: Parts) -> Any:
    table = pyfme.compare(dict(enumerate(models)), *inputs.study_of(data), **settings(options))
    return table.assign(warnings=table["warnings"].map(in_r_terms))


def gait() -> dict[str, Any]:
    data = pyfme.datasets.load_gait()
    angles = {"hip": data.hip.values, "knee": data.knee.values}
    return {"angles": angles, "grid": data.hip.grid, "subjects": data.hip.labels}


ACTIONS: dict[str, Callable[..., Any]] = {
    action.__name__: action
    for action in (
        *(inputs.evaluate_fd, inputs.stack_lists, gait),
        *(fit, predict, band, surface, test, summary, as_fd),
        *(bootstrap, bootstrap_band, compare),
    )
}
