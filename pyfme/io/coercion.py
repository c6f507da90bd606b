"""Whatever a user passes as curves, turned into `Curves`."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pyfme.curves.container import Curves
from pyfme.curves.foreign import entries, register_converter
from pyfme.curves.foreign import from_foreign as from_foreign
from pyfme.io.objects.cycles import from_cycles as from_cycles
from pyfme.io.objects.frames import from_wide_frame
from pyfme.io.objects.labelled import from_dask, from_polars, from_xarray
from pyfme.io.objects.lists import from_items, from_pace
from pyfme.io.objects.long import from_long as from_long
from pyfme.io.objects.replicates import from_replicates as from_replicates
from pyfme.io.objects.scikit_fda import from_scikit_fda
from pyfme.io.parsing.names import names_subject

for _converter in (from_scikit_fda, from_xarray, from_polars, from_dask):
    register_converter(_converter)


def as_curves(data: Any) -> Curves:
    data = from_foreign(data)
    if isinstance(data, Curves):
        return data
    if isinstance(data, pd.DataFrame):
        return from_wide_frame(data)
    if isinstance(data, str | os.PathLike):
        raise TypeError(f"Got the path or text {data!r}. Read a file with pyfme.read_curves(path).")
    if isinstance(data, Mapping) and ("Ly" in data or "Lt" in data):
        return from_pace(data)
    if holds_curves(data):
        items, labels = entries(data)
        return from_items([from_foreign(item) for item in items], labels)
    if isinstance(data, Mapping):
        raise TypeError("This dict holds no curves. Map each subject to a curve, or use Ly and Lt.")
    if isinstance(data, pd.Series):
        # An index of subjects is no grid.
        return Curves(data) if names_subject(data.index.name) else from_items([data], None)
    return Curves(data)


def holds_curves(data: Any) -> bool:
    """Whether this is a collection of whole curves, rather than of single values."""
    boxed = isinstance(data, pd.Series | np.ndarray) and data.ndim == 1 and data.dtype == object
    if not (boxed or isinstance(data, list | tuple | Mapping)):
        return False
    first = next(iter(data.values() if isinstance(data, Mapping) else data), None)
    return isinstance(first, list | tuple) or len(getattr(first, "shape", ())) > 0
