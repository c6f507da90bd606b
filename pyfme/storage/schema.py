"""Format 3: a tree of dicts, lists, numbers and arrays, in which each type below appears by name.

Only what is listed here is stored. To rename an attribute, write `stored=attribute`, which is no
change of format. Any other change raises `FORMAT`, and needs a migration like `format2.py`.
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
from pyfme.inference.retention import retaining
from pyfme.measurement.measured import Measured
from pyfme.measurement.splits import Split, Splits
from pyfme.messages import Diagnostic, Listing
from pyfme.outcome.coefficients import Surface
from pyfme.outcome.conditioning import Conditioning
from pyfme.outcome.cox import Cox
from pyfme.outcome.design import Design, Origin
from pyfme.outcome.families import Binomial, Gaussian, Poisson
from pyfme.outcome.fit import Fit, Retained
from pyfme.outcome.levels import Levels
from pyfme.outcome.model import Model
from pyfme.outcome.quadratic import Quadratic
from pyfme.outcome.regression import Calibrator, Slope
from pyfme.outcome.submodels import Submodel
from pyfme.outcome.training_span import TrainingSpan
from pyfme.outcome.uncertainty.covariance import (
    EstimateCovariance,
    PredictionCovariance,
    Uncertainty,
)
from pyfme.sampling.design import SamplingDesign
from pyfme.sampling.mean_zero import HypothesisTest
from pyfme.storage.measurement_types import MEASUREMENT_TYPES

FORMAT = 3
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
    "Layout": (Layout, "curves response response_name classes of_levels"),
    "Coding": (Coding, "columns levels"),
    **MEASUREMENT_TYPES,
    "SamplingDesign": (SamplingDesign, "weights clusters strata stratum_sizes keys"),
    "HypothesisTest": (HypothesisTest, "hypothesis statistic df p_value"),
    "Measured": (Measured, "measurement settings template curves fingerprint sampling diagnostics"),
    "Split": (
        Split,
        "weight in_span projection eigenvalues uncertainty error_share for_prediction",
    ),
    "Splits": (Splits, "members functions summary unidentified_share"),
    "Gaussian": (Gaussian, ""),
    "Quadratic": (Quadratic, ""),
    "Binomial": (Binomial, "averaging"),
    "Poisson": (Poisson, ""),
    "Cox": (Cox, "strata"),
    "Levels": (Levels, "name labels added membership curves codes"),
    "Model": (
        Model,
        "family measured offered_splits slope_prior correction sampling levels within_groups",
    ),
    "Design": (Design, "rows fixed outcome weights sampling offset"),
    "Origin": (
        Origin,
        "response_mean response_functions covariate_mean covariate_scale membership",
    ),
    "Conditioning": (Conditioning, "components effects covariance"),
    "Calibrator": (Calibrator, "conditionings membership"),
    "Slope": (Slope, "coefficients calibrator"),
    "Submodel": (
        Submodel,
        "choice slope weight prediction_weight contrast_weight orthogonal_shift",
    ),
    "Surface": (Surface, "parts"),
    "EstimateCovariance": (
        EstimateCovariance,
        "estimate sampling measurement_model shrinkage model_choice unidentified_split",
    ),
    "Uncertainty": (Uncertainty, "reported debiased freedom scalar_freedom"),
    "PredictionCovariance": (PredictionCovariance, "errors variance calibration_variance freedom"),
    "TrainingSpan": (TrainingSpan, "mean axes variances ranks residual freedom limits least_range"),
    "Retained": (
        Retained,
        "prediction uncertainty no_effect no_quadratic corrections survival spans by_point",
    ),
    "Fit": (
        Fit,
        """model layout coding origin design submodels slopes scalars score n_missing_response seed
        version diagnostics baseline has_exposure infinite retained looks counts_gaps""",
    ),
}
_NAMES = {kind: name for name, (kind, _) in SCHEMA.items()}
_SEQUENCES: dict[str, type] = {"list": list, "tuple": tuple, "Listing": Listing}


def attributes_of(name: str) -> dict[str, str]:
    """For each stored field of a type, its attribute."""
    return {(x := field.split("="))[0]: x[-1] for field in SCHEMA[name][1].split()}


def encode(value: Any) -> Any:
    if isinstance(value, Fit) and _loses_curves(value):
        value = retaining(value)
    if (
        isinstance(value, Measured | Levels)
        and value.curves is not None
        and _too_large(value.curves)
    ):
        value = replace(value, curves=None)
    if isinstance(value, Replicates):
        value = value.compact()
    if (name := _NAMES.get(type(value))) is not None:
        fields = {k: encode(getattr(value, own)) for k, own in attributes_of(name).items()}
        return {"type": name, "fields": fields}
    if type(value) is dict and any(type(key) is tuple for key in value):
        return {"pairs": [encode(pair) for pair in value.items()]}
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
        return (dict if name == "pairs" else _SEQUENCES[name])(map(decode, entries))
    kind, names = SCHEMA[value["type"]][0], attributes_of(value["type"])
    fields = {names[name]: decode(entry) for name, entry in value["fields"].items()}
    if is_dataclass(kind):
        return kind(**fields)
    made: Any = object.__new__(kind)
    made.__setstate__(fields)
    return made


def _loses_curves(fit: Fit) -> bool:
    holders = (*fit.model.measured.values(), fit.model.levels)
    return any(x is not None and x.curves is not None and _too_large(x.curves) for x in holders)


def _too_large(curves: Curves) -> bool:
    if isinstance(curves.store, Observations):
        return len(curves.store.values) > STORED_VALUES
    store = Replicates.of(curves.store)
    size = len(store.order) * store.shape[1]
    return not isinstance(store.rows, np.ndarray) or size > STORED_VALUES
