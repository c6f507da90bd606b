"""Which measurement model a kind of data gets."""

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.measurement.base import Measurement
from pyfme.measurement.single import measure_single
from pyfme.separation.methods import Settings


def measure(curves: Curves, weights: Array | None, settings: Settings) -> Measurement:
    return measure_single(curves, weights, settings)
