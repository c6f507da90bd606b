"""Which measurement model a kind of data gets."""

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.curves.replicates import Replicates
from pyfme.measurement.base import Measurement
from pyfme.measurement.methods import Settings
from pyfme.measurement.replicates.measurement import measure_replicates
from pyfme.measurement.single import measure_single
from pyfme.measurement.sparse.times import is_sparse, measure_sparse


def measure(curves: Curves, weights: Array | None, settings: Settings) -> Measurement:
    if isinstance(curves.store, Replicates):
        return measure_replicates(curves, weights, settings)
    if is_sparse(curves):
        return measure_sparse(curves, weights, settings)
    return measure_single(curves, weights, settings)
