"""Which measurement model a kind of data gets. Each model answers all else for itself."""

from pyfme.curves.container import Curves
from pyfme.curves.replicates import Replicates
from pyfme.curves.sparse import Observations
from pyfme.measurement.base import Measurement
from pyfme.measurement.methods import Settings
from pyfme.measurement.replicates.measurement import measure_replicates
from pyfme.measurement.scores import Scores
from pyfme.measurement.single import measure_single
from pyfme.measurement.sparse.times import measure_sparse, mostly_missing
from pyfme.sampling.design import SamplingDesign


def measure(
    curves: Curves, sampling: SamplingDesign, settings: Settings
) -> tuple[Measurement, Scores]:
    """The fitted model, and the scores of the subjects that it was fitted on."""
    if isinstance(curves.store, Replicates):
        return measure_replicates(curves, sampling, settings)
    sparse = isinstance(curves.store, Observations) or mostly_missing(curves.store)
    measurement = (measure_sparse if sparse else measure_single)(curves, sampling, settings)
    return measurement, measurement.scores(curves)
