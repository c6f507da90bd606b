"""The objects of xarray, polars and Dask, as pandas' own. None of them is imported for this."""

from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import require_memory
from pyfme.curves.blocks import is_dask, unmasked
from pyfme.curves.container import Curves
from pyfme.curves.foreign import holds_row_numbers, index_labels
from pyfme.io.objects.frames import from_wide_frame
from pyfme.io.parsing.names import may_name_time, names_occasion, names_subject
from pyfme.messages import listed


def _kind(data: Any, package: str) -> str | None:
    return type(data).__name__ if type(data).__module__.partition(".")[0] == package else None


def from_dask(data: Any) -> Any:
    """An array stays where it is. A frame is loaded, since its header and index are needed."""
    if is_dask(data):
        return unmasked(data)
    if (_kind(data, "dask") or _kind(data, "dask_expr")) not in ("DataFrame", "Series"):
        return None
    remedy = "Pass Curves(frame.to_dask_array(lengths=True), grid), which is read in blocks."
    require_memory(2.0 * data.size.compute(), "Loading this Dask frame", remedy)
    loaded = data.compute()
    # Each partition that was read from a file numbers its rows from 0.
    restarts = holds_row_numbers(loaded.index) and not data.known_divisions
    return loaded.reset_index(drop=True) if restarts and loaded.index.has_duplicates else loaded


def from_polars(data: Any) -> pd.Series | pd.DataFrame | None:
    """polars has no index, so a column such as "subject" becomes one."""
    kind = _kind(data, "polars")
    if kind == "Series":
        if type(data.dtype).__name__ == "Enum":
            values = pd.Categorical(data.to_list(), data.dtype.categories.to_list())
            return pd.Series(values, name=data.name or None)
        return pd.Series(
            list(data.to_numpy()) if data.dtype.is_nested() else data.to_numpy()
        ).rename(data.name or None)
    if kind not in ("DataFrame", "LazyFrame"):
        return None
    frame = pd.DataFrame({each.name: from_polars(each) for each in data.lazy().collect()})
    named = [name for name in frame if names_subject(name)]
    if not named or frame.shape[1] == 1:
        return frame
    return frame.set_index(max(named, key=lambda name: frame[name].nunique()))


def from_xarray(data: Any) -> pd.Series | pd.DataFrame | Curves | None:
    kind = _kind(data, "xarray")
    if kind == "Dataset":
        parts = {name: data[name] for name in data.data_vars}
        if len({part.dims for part in parts.values()}) == 1 == max(p.ndim for p in parts.values()):
            return pd.DataFrame({name: from_xarray(part) for name, part in parts.items()})
        if len(parts) != 1:
            raise ValueError(f"This Dataset holds {listed(list(parts))}. Pass one, as data[name].")
        return from_xarray(*parts.values())
    if kind != "DataArray":
        return None
    if data.ndim > 2:
        data = data.squeeze([dim for dim in data.dims if data.sizes[dim] == 1][2 - data.ndim :])
    if data.ndim == 1:
        return pd.Series(data.to_numpy(), _index(data, data.dims[0]), name=data.name)
    data = data.transpose(*sorted(data.dims, key=lambda dim: _depth(data, dim)))
    if data.ndim != 2 and not (data.ndim == 3 and names_occasion(data.dims[1])):
        raise ValueError(
            f"This array has the dimensions {listed(data.dims)}. Select one variable with sel(), "
            "or, if a dimension counts replicates, rename it 'replicate'."
        )
    subjects, points = _index(data, data.dims[0]), _index(data, data.dims[-1])
    if data.ndim == 2 and not is_dask(data.data):
        return pd.DataFrame(data.to_numpy(), subjects, points)
    # One row that holds the columns' places tells the grid, and the order that it puts them in.
    axis = from_wide_frame(pd.DataFrame([np.arange(len(points))], columns=points))
    values, grid = (
        data.data[..., axis.values[0].astype(int)],
        axis.grid if axis.grid_given else None,
    )
    build: Any = Curves if data.ndim == 2 else Curves.from_replicates
    return build(values, grid=grid, labels=index_labels(subjects), grid_name=axis.grid_name)


def _index(data: Any, dim: Any) -> pd.Index:
    """The coordinate of this dimension, or else a second one along it that names its entries."""
    along = [name for name, each in data.coords.items() if each.dims == (dim,)]
    named = [name for name in along if name == dim] or [
        name for name in along if names_subject(name) or may_name_time(name)
    ]
    if not named:
        return pd.RangeIndex(data.sizes[dim])
    name = max(named, key=names_subject)
    return pd.Index(data[name].to_numpy(), name=name)


def _depth(data: Any, dim: Any) -> int:
    """Subjects come first and times last. Dimensions of unknown kinds keep their order."""
    name = _index(data, dim).name or dim
    if names_subject(name):
        return 0
    return 2 if may_name_time(name) and not (data.ndim > 2 and names_occasion(name)) else 1
