"""The gait data, and the paper's simulation models with their truth."""

from pyfme.datasets.gait import Gait, load_gait
from pyfme.datasets.simulation import Simulation, simulate

__all__ = ["Gait", "Simulation", "load_gait", "simulate"]
