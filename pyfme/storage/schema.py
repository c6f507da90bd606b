"""Format 2: a tree of dicts, lists, numbers and arrays, in which each type below appears by name.

Only what is listed here is stored. To rename an attribute, write `stored=attribute`, which is no
change of format. Any other change raises `FORMAT`, and needs a migration like `format1.py`.
"""

from dataclasses import is_dataclass, replace
from typing import Any

import numpy as np

from pyfme.curves.container import Curves
from pyfme.curves.grid import Grid
from pyfme.curves.replicates import Replicates
from pyfme.curves.sparse import Observations
from pyfme.data.covariates import Coding
from pyfme.data.layout import Layout
from pyfme.measurement.measured import Measured
from pyfme.measurement.splits import Split, Splits
from pyfme.messages import Diagnostic, Listing
from pyfme.outcome.conditioning import Conditioning
from pyfme.outcome.cox import Cox
from pyfme.outcome.design import Design, Origin
from pyfme.outcome.families import Binomial, Gaussian, Poisson
from pyfme.outcome.fit import Fit, Forecast, Model, Submodel
from pyfme.outcome.quadratic import Quadratic
from pyfme.outcome.regression import Slope
from pyfme.storage.measurement_types import MEASUREMENT_TYPES

FORMAT = 2
# A stored fit keeps the curves it was fitted on, for bands and tests, up to this many values.
STORED_VALUES = 2**25

SCHEMA: dict[str, tuple[type, str]] = {
    "Diagnostic": (Diagnostic, "code template numbers level"),
    "Grid": (Grid, "points domain periodic"),
    "Curves": (
        Curves,
        """values=store grid=axis labels=_labels name grid_name grid_given reordered column_names
        numbered taken_rows timed""",
    ),
    "Replicates": (Replicates, "rows order counts"),
    "Observations": (Observations, "counts times values n_points"),
    "Layout": (Layout, "curves response response_name classes"),
    "Coding": (Coding, "columns levels"),
    **MEASUREMENT_TYPES,
    "Measured": (
        Measured,
        "measurement settings template curves fingerprint weights clusters diagnostics",
    ),
    "Split": (Split, "weight in_span turn eigenvalues uncertainty for_prediction"),
    "Splits": (Splits, "members functions summary doubt"),
    "Gaussian": (Gaussian, ""),
    "Quadratic": (Quadratic, ""),
    "Binomial": (Binomial, ""),
    "Poisson": (Poisson, ""),
    "Cox": (Cox, ""),
    "Model": (Model, "family measured splits slope_prior"),
    "Design": (Design, "rows fixed outcome weights offset clusters"),
    "Origin": (Origin, "response_mean response_functions covariate_mean covariate_scale"),
    "Conditioning": (Conditioning, "components effects covariance"),
    "Slope": (Slope, "coefficients conditioning"),
    "Reading": (Submodel, "choice slope weight prediction_weight"),
    "Forecast": (Forecast, "errors variance unknown=calibration_variance freedom"),
    "Fit": (
        Fit,
        """model layout coding origin design readings=submodels slopes scalars score
        n_missing_response seed diagnostics baseline has_exposure forecast looks""",
    ),
}
_NAMES = {kind: name for name, (kind, _) in SCHEMA.items()}
_SEQUENCES: dict[str, type] = {"list": list, "tuple": tuple, "Listing": Listing}


def attributes_of(name: str) -> dict[str, str]:
    """For each stored field of a type, its attribute."""
    return {(x := field.split("="))[0]: x[-1] for field in SCHEMA[name][1].split()}


def encode(value: Any) -> Any:
    if isinstance(value, Measured) and value.curves is not None and _too_large(value.curves):
        value = replace(value, curves=None)
    if isinstance(value, Replicates):
        value = value.compact()
    if (name := _NAMES.get(type(value))) is not None:
        fields = {k: encode(getattr(value, own)) for k, own in attributes_of(name).items()}
        return {"type": name, "fields": fields}
    if type(value) is dict:
        return {"dict": {key: encode(entry) for key, entry in value.items()}}
    if type(value) in _SEQUENCES.values():
        return {type(value).__name__: [encode(entry) for entry in value]}
    return value


def decode(value: Any) -> Any:
    if type(value) is not dict:
        return value
    if "dict" in value:
        return {key: decode(entry) for key, entry in value["dict"].items()}
    if "type" not in value:
        ((name, entries),) = value.items()
        return _SEQUENCES[name](map(decode, entries))
    kind, names = SCHEMA[value["type"]][0], attributes_of(value["type"])
    fields = {names[name]: decode(entry) for name, entry in value["fields"].items()}
    if is_dataclass(kind):
        return kind(**fields)
    made: Any = object.__new__(kind)
    made.__setstate__(fields)
    return made


def _too_large(curves: Curves) -> bool:
    if isinstance(curves.store, Observations):
        return len(curves.store.values) > STORED_VALUES
    store = Replicates.of(curves.store)
    size = len(store.order) * store.shape[1]
    return not isinstance(store.rows, np.ndarray) or size > STORED_VALUES
