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
from pyfme.measurement.replicates.measurement import Replicated
from pyfme.measurement.replicates.model import Basis, Levels
from pyfme.measurement.single import SingleSample
from pyfme.measurement.sparse.model import SparseModel
from pyfme.measurement.sparse.times import SparseTimes
from pyfme.measurement.splits import Split, Splits
from pyfme.messages import Diagnostic, Listing
from pyfme.outcome.conditioning import Conditioning
from pyfme.outcome.cox import Cox
from pyfme.outcome.design import Design, Origin
from pyfme.outcome.families import Binomial, Gaussian, Poisson
from pyfme.outcome.fit import Fit, Forecast, Model, Reading
from pyfme.outcome.quadratic import Quadratic
from pyfme.outcome.regression import Slope
from pyfme.separation.methods import Settings
from pyfme.separation.rank_rules import EssentialRank, SubgridRank
from pyfme.separation.result import BinnedModel, Calibration, RankEvidence, Separation, Signal

FORMAT = 2
# A stored fit keeps the curves it was fitted on, for bands and tests, up to this many values.
STORED_VALUES = 2**25

_RULE = "size n_subgrids max_rank cutoff bandwidth"
_SIGNAL = """method grid mean eigenvalues eigenfunctions error_variance bandwidth n_curves n_missing
    converged diagnostics"""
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
    "SubgridRank": (SubgridRank, _RULE),
    "EssentialRank": (EssentialRank, f"{_RULE} max_condition"),
    "Settings": (Settings, "method rank bandwidth seed"),
    "Signal": (Signal, _SIGNAL),
    "Separation": (
        Separation,
        f"{_SIGNAL} variance calibration explained binned for_slope tried rank_evidence",
    ),
    "Calibration": (Calibration, "weights uncertainty"),
    "BinnedModel": (BinnedModel, "loadings error scatter bandwidth floor basis_size detail"),
    "RankEvidence": (RankEvidence, "rule rank scree cutoff votes condition_numbers"),
    "SingleSample": (SingleSample, "signal"),
    "Replicated": (Replicated, "signal basis levels used finite signal_variance subjects_with"),
    "ReplicateBasis": (Basis, "grid mean functions noise"),
    "ReplicateLevels": (Levels, "axes loadings signal error"),
    "SparseModel": (SparseModel, "mean loadings others band periodic"),
    "SparseTimes": (SparseTimes, "signal model penalties centre unit mean_count finite"),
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
    "Reading": (Reading, "choice slope weight prediction_weight"),
    "Forecast": (Forecast, "errors variance unknown freedom"),
    "Fit": (
        Fit,
        """model layout coding origin design readings slopes scalars score n_missing_response seed
        diagnostics baseline has_exposure forecast looks""",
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
