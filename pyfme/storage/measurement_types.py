"""The stored fields of each measurement model. `schema.py` has the rules."""

from pyfme.measurement.completion.rank_rules import EssentialRank, SubgridRank
from pyfme.measurement.methods import Settings
from pyfme.measurement.replicates.measurement import Replicated
from pyfme.measurement.replicates.model import Basis, Levels
from pyfme.measurement.signal import BinnedModel, Calibration, RankEvidence, Separation, Signal
from pyfme.measurement.single import SingleSample
from pyfme.measurement.sparse.model import SparseModel
from pyfme.measurement.sparse.times import SparseTimes

_RULE = "size n_subgrids max_rank cutoff bandwidth"
_SIGNAL = """method grid mean eigenvalues eigenfunctions error_variance bandwidth n_curves n_missing
    converged diagnostics"""
MEASUREMENT_TYPES: dict[str, tuple[type, str]] = {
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
}
