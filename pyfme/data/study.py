"""Curves, a response and all else that is known of the subjects, lined up by subject."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array
from pyfme.curves.blocks import is_dask
from pyfme.curves.checks import as_numbers
from pyfme.curves.container import Curves
from pyfme.curves.foreign import entries, is_default
from pyfme.data.curve_set import CurveSet, as_curve_covariates, leading
from pyfme.data.matching import Part, in_order_of
from pyfme.data.responses import Response, survival_table
from pyfme.io.coercion import as_curves, from_foreign, holds_curves
from pyfme.messages import Listing, refusal
from pyfme.sampling.design import SamplingDesign


@dataclass(frozen=True)
class Study:
    """Row i of each part is the same subject, or with `clusters` the same trial.

    `clusters` are codes from 0. `weights` are sampling weights, on the user's scale. `strata` has
    a code in its column stratum, and in n_clusters how many the survey drew there. `by` has labels.
    """

    curves: Any
    response: Any = None
    covariates: pd.DataFrame | None = None
    clusters: Array | None = None
    weights: Array | None = None
    exposure: Array | None = None
    strata: pd.DataFrame | None = None
    by: pd.Series | None = None

    def __len__(self) -> int:
        return len(self.curves)

    def take(self, rows: Array) -> "Study":
        parts = vars(self).values()
        return Study(*(x if x is None else getattr(x, "iloc", x)[rows] for x in parts))

    @property
    def sampling(self) -> SamplingDesign:
        if self.strata is None:
            return SamplingDesign.of(len(self), self.weights, self.clusters)
        codes = self.strata["stratum"].to_numpy()
        sizes = np.zeros(codes.max() + 1, dtype=int)
        sizes[codes] = self.strata["n_clusters"]
        return SamplingDesign.of(len(self), self.weights, self.clusters, codes, sizes)

    @property
    def keywords(self) -> dict[str, Any]:
        """The parts that are present beside curves and response, as arguments of `fit`."""
        parts = {
            "covariates": self.covariates,
            "groups": self.clusters,
            "sample_weight": self.weights,
            "exposure": self.exposure,
            "strata": None if self.strata is None else self.strata.set_axis(self._index),
            "by": None if self.by is None else self.by.set_axis(self._index),
        }
        return {name: part for name, part in parts.items() if part is not None}

    @property
    def _index(self) -> pd.Index:
        """One that is matched with the curves again as it stands."""
        curves = leading(self.curves)
        if curves.labels is not None:
            return pd.Index(list(curves.labels), name="subject", tupleize_cols=False)
        return (
            pd.RangeIndex(len(self)) if curves.taken_rows is None else pd.Index(curves.taken_rows)
        )

    @property
    def predictors(self) -> dict[str, Any]:
        """Those of them that `predict` takes."""
        return {k: x for k, x in self.keywords.items() if k in ("covariates", "exposure", "by")}


def as_study(W: Any, y: Any, *parts: Any, **named: Any) -> Study:
    """As `line_up`, but there must be a response."""
    if y is None:
        raise ValueError("This estimator requires y to be passed, but the target y is None.")
    return line_up(W, y, *parts, **named)


def line_up(
    W: Any,
    y: Any = None,
    covariates: Any = None,
    groups: Any = None,
    sample_weight: Any = None,
    exposure: Any = None,
    strata: Any = None,
    by: Any = None,
) -> Study:
    curves = as_curve_covariates(W)
    parts = {} if y is None else {"response": _response(y)}
    parts |= {} if covariates is None else {"covariates": _table(covariates)}
    vectors = {"groups": groups, "weights": sample_weight, "exposure": exposure, "levels of by": by}
    if isinstance(strata, pd.DataFrame) and {"stratum", "n_clusters"} <= set(strata.columns):
        vectors |= {"strata": strata["stratum"], "sizes of the strata": strata["n_clusters"]}
    else:
        vectors |= {"strata": strata}
    parts |= {what: _vector(each, what) for what, each in vectors.items() if each is not None}
    found = dict(zip(parts, in_order_of(leading(curves), parts), strict=True))
    clusters = None if groups is None else _codes(found["groups"], "groups")
    if by is not None:
        _codes(found["levels of by"], "levels of by")
    if strata is not None:
        codes = _codes(found["strata"], "strata")
        strata = _strata(found["strata"], codes, clusters, found.get("sizes of the strata"))
    return Study(
        curves,
        found.get("response"),
        found.get("covariates"),
        clusters,
        None if sample_weight is None else _weights(found["weights"]),
        None if exposure is None else _exposure(found["exposure"]),
        strata,
        found.get("levels of by"),
    )


def as_response(y: Any, curves: Curves) -> Response:
    """The response, in the order of `curves`."""
    return as_study(curves, y).response


def as_covariates(covariates: Any, curves: Curves) -> pd.DataFrame | None:
    """The covariates, in the order of `curves`. Columns without names are x0, x1, …."""
    return line_up(curves, covariates=covariates).covariates


def _response(y: Any) -> Part:
    y = from_foreign(y)
    if (table := survival_table(y)) is not None:
        return Part.of(table) if isinstance(y, pd.DataFrame) else Part(table)
    if isinstance(y, pd.DataFrame) and y.shape[1] == 1:
        y = y.iloc[:, 0]
    if isinstance(y, Mapping) and "Ly" not in y and not holds_curves(y):
        y = pd.Series(y).rename_axis("subject")
    if isinstance(y, pd.Series) and not holds_curves(y):
        return Part.of(y)
    if isinstance(y, list | tuple) and all(np.shape(row) in ((), (1,)) for row in y):
        # NumPy would turn a NaN among class names into the text "nan".
        return Part(pd.Series([np.ravel(row)[0] if np.ndim(row) else row for row in y]))
    if not (isinstance(y, Curves | pd.DataFrame | Mapping) or holds_curves(y) or is_dask(y)):
        y = y if np.ma.isMA(y) else np.asarray(y)
        if y.ndim == 0:
            raise ValueError(f"The response is the single value {y.item()!r}. Give one a curve.")
    shape = getattr(y, "shape", ())
    if (len(shape) == 1 and not holds_curves(y)) or shape[1:] == (1,):
        return Part(pd.Series(np.asanyarray(y).reshape(-1)))
    return Part.of(as_curves(y))


def _table(covariates: Any) -> Part:
    data = from_foreign(covariates)
    pieces = list(data.values()) if isinstance(data, Mapping) else [data]
    if any(isinstance(piece, Curves | CurveSet) for piece in pieces):
        raise refusal(
            "curves_as_covariates",
            "The covariates hold curves, whose points would be taken as free of error. Pass "
            "several curves together, as in fit({{'hip': W1, 'knee': W2}}, y); or, if the points "
            "are meant as plain numbers, pass curves.to_frame().",
        )
    if np.isscalar(data) or len(getattr(data, "shape", ())) > 2:
        raise ValueError(
            "The covariates must be a table with one row a subject, such as frame[['age', 'sex']]."
        )
    series = [piece for piece in pieces if isinstance(piece, pd.Series | pd.DataFrame)]
    if not all(piece.index.equals(series[0].index) for piece in series):
        raise ValueError("The covariates have different indexes. Join them into one DataFrame.")
    table = pd.DataFrame(data)
    if is_default(table.columns):
        table = table.set_axis([f"x{column}" for column in table.columns], axis=1)
    named_rows = holds_curves(data) and not isinstance(data, Mapping) and entries(data)[1]
    return Part.of(table) if series or named_rows else Part(table)


def _vector(data: Any, what: str) -> Part:
    data = from_foreign(data)
    if isinstance(data, pd.DataFrame) and data.shape[1] == 1:
        data = data.iloc[:, 0]
    if isinstance(data, Mapping):
        data = pd.Series(data).rename_axis("subject")
    if isinstance(data, pd.Series):
        return Part.of(data)
    if isinstance(data, pd.Categorical | pd.CategoricalIndex):
        return Part(pd.Series(data))
    values = np.asarray(data, dtype=object if isinstance(data, list | tuple) else None)
    if values.ndim != 1:
        raise ValueError(f"The {what} have shape {values.shape}. Give one value for each curve.")
    return Part(pd.Series(values).infer_objects())


def _codes(labels: pd.Series, what: str) -> Array:
    codes = pd.factorize(labels)[0]
    _refuse_rows(codes < 0, f"The {what} have no value", "Give one for every row.")
    return codes


def _strata(
    labels: pd.Series, codes: Array, clusters: Array | None, given: pd.Series | None
) -> pd.DataFrame:
    sizes = SamplingDesign.of(len(codes), None, clusters, codes).stratum_sizes
    assert sizes is not None
    sizes = sizes[codes]
    if given is not None:
        whole = np.array(as_numbers(given, "n_clusters"), dtype=float)
        wrong = ~(whole >= sizes) | (whole != pd.Series(whole).groupby(codes).transform("max"))
        _refuse_rows(
            np.asarray(wrong | (whole % 1 > 0)),
            "n_clusters varies within a stratum, or is less than the clusters seen there,",
            "Give the number of clusters that the whole survey drew in each row's stratum.",
        )
        sizes = whole.astype(int)
    if (sizes < 2).any():
        raise refusal(
            "lonely_unit",
            "The strata {strata} have a single cluster each, so their sampling error cannot be "
            "measured. Merge each with a similar stratum, and keep its cluster apart there. If "
            "these rows are a subset of a survey, pass the whole survey and give the other rows a "
            "weight of 0.",
            strata=Listing(labels[sizes < 2].unique().tolist()),
        )
    return pd.DataFrame({"stratum": codes, "n_clusters": sizes})


def _weights(given: pd.Series) -> Array:
    weights = np.array(as_numbers(given, "weights"), dtype=float)
    remedy = "Sampling weights are 0 or more; 0 leaves a subject out."
    _refuse_rows(~np.isfinite(weights), "The weights are missing or infinite", remedy)
    _refuse_rows(weights < 0, "The weights are negative", remedy)
    if not weights.any():
        raise ValueError("The weights are all zero, so no subject counts. Give some a weight.")
    return weights


def _exposure(given: pd.Series) -> Array:
    exposure = np.array(as_numbers(given, "exposure"), dtype=float)
    _refuse_rows(
        ~(np.isfinite(exposure) & (exposure > 0)),
        "The exposure is missing, zero or negative",
        "Give the time or size at risk itself, not its logarithm, and leave out those with none.",
    )
    return exposure


def _refuse_rows(wrong: Array, fault: str, remedy: str) -> None:
    if wrong.any():
        template = fault + " in {count} row(s), first in row {index:{row}}. " + remedy
        raise refusal("bad_rows", template, count=wrong.sum(), row=np.argmax(wrong))
