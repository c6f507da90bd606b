"""scikit-fda's objects, known by their attributes, so that the package need not be installed."""

import warnings
from typing import Any

import numpy as np

from pyfme._common import FitWarning
from pyfme.curves.container import Curves
from pyfme.io.objects.lists import from_times

# Smoothing with d basis functions correlates the error over about 3 / d of the domain, and a band
# wider than a quarter of the domain leaves too little to identify the signal.
FEWEST_FUNCTIONS = 12


def from_scikit_fda(data: Any) -> Curves | None:
    """An FDataGrid, FDataBasis or FDataIrregular as Curves; None for anything else."""
    # A DataFrame has an attribute for each of its columns.
    if not hasattr(data, "domain_range") or hasattr(data, "iloc"):
        return None
    if len(data.domain_range) != 1:
        raise ValueError("These functions have several arguments. Pass curves, which have one.")
    if (n_variables := getattr(data, "dim_codomain", 1)) != 1:
        raise ValueError(
            f"These curves hold {n_variables} variables. Pass one, as in data.coordinates[0]."
        )
    domain = data.domain_range[0]
    periodic = type(getattr(data, "extrapolation", None)).__name__ == "PeriodicExtrapolation"
    names = list(getattr(data, "sample_names", None) or [None])
    labels = None if all(name is None for name in names) else names
    if hasattr(data, "data_matrix"):
        grid, values = data.grid_points[0], data.data_matrix[..., 0]
    elif hasattr(data, "coefficients"):
        _warn_if_unbanded(data.basis)
        periodic |= bool(np.isclose(getattr(data.basis, "period", 0) / np.ptp(domain), 1))
        grid = np.linspace(domain[0], domain[1], max(100, 4 * data.basis.n_basis) + 1)
        grid = grid[:-1] if periodic else grid
        values = np.asarray(data(grid))[..., 0]
    elif hasattr(data, "start_indices"):
        own = [np.split(part[:, 0], data.start_indices[1:]) for part in (data.values, data.points)]
        joined = from_times(own[0], own[1], labels)
        grid, values = joined.grid, joined.store
    else:
        return None
    return Curves(
        values,
        grid,
        domain,
        periodic,
        labels=labels,
        name=getattr(data, "coordinate_names", [None])[0] or getattr(data, "dataset_name", None),
        grid_name=getattr(data, "argument_names", [None])[0],
    )


def _warn_if_unbanded(basis: Any) -> None:
    kind = type(basis).__name__
    if kind.startswith(("Fourier", "Monomial", "Constant")):
        cause = f"Each function of a {kind} covers the whole domain"
    elif basis.n_basis < FEWEST_FUNCTIONS:
        cause = f"These curves were smoothed to {basis.n_basis} basis functions"
    else:
        return
    warnings.warn(
        f"{cause}, so any measurement error in them is no longer banded, and pyfme cannot tell "
        "it from signal. If these curves are the covariate, pass the raw measurements instead.",
        FitWarning,
        stacklevel=2,
    )
