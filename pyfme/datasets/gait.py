"""Hip and knee angles of 39 children through one gait cycle."""

from dataclasses import dataclass
from importlib.resources import files

import pandas as pd

from pyfme.curves.container import Curves


@dataclass(frozen=True)
class Gait:
    """Angles in degrees, each as 39 periodic curves of 20 points on [0, 1].

    Attributes
    ----------
    hip, knee : Curves
        Labelled by child, in the same order.

    Examples
    --------
    >>> from pyfme.datasets import load_gait
    >>> load_gait().knee.name
    'knee angle (degrees)'
    """

    hip: Curves
    knee: Curves


def load_gait() -> Gait:
    """The gait data that the paper analyses.

    They were collected at the Motion Analysis Laboratory of the Children's Hospital, San Diego.
    The numbers are those of `gait` in Ramsay, Hooker and Graves's R package fda 6.3.0.

    Returns
    -------
    Gait
        The hip and knee angles of 39 children.

    References
    ----------
    Olshen, Biden, Wyatt and Sutherland (1989). Gait analysis and the bootstrap. Annals of
    Statistics 17.

    Examples
    --------
    >>> from pyfme.datasets import load_gait
    >>> gait = load_gait()
    >>> gait.hip.shape, gait.hip.periodic
    ((39, 20), True)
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
