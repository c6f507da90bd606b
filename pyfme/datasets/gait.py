"""Hip and knee angles of 39 children through one gait cycle."""

from dataclasses import dataclass
from importlib.resources import files

import pandas as pd

from pyfme.curves.container import Curves


@dataclass(frozen=True)
class Gait:
    """Angles in degrees, each as 39 periodic curves of 20 points on [0, 1]."""

    hip: Curves
    knee: Curves


def load_gait() -> Gait:
    """The gait data that the paper analyses.

    Collected at the Motion Analysis Laboratory of the Children's Hospital, San Diego, and
    described by Olshen, Biden, Wyatt and Sutherland (1989), *Gait analysis and the bootstrap*,
    Annals of Statistics 17. The numbers are those of `gait` in Ramsay, Hooker and Graves's R
    package fda 6.3.0.
    """
    with files("pyfme.datasets").joinpath("gait.csv").open() as source:
        table = pd.read_csv(source, index_col=["joint", "subject"])

    def angles(joint: str) -> Curves:
        rows = table.loc[joint]
        return Curves(
            rows.to_numpy(),
            [float(time) for time in table.columns],
            domain=(0, 1),
            periodic=True,
            labels=rows.index,
            name=f"{joint} angle (degrees)",
            grid_name="fraction of the gait cycle",
        )

    return Gait(angles("hip"), angles("knee"))
