"""Whatever a user passes as curves, turned into `Curves`."""

from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pyfme.curves.container import Curves

# A converter returns Curves, a pandas object or an array for the foreign objects it knows, and
# None for all others.
Converter = Callable[[Any], Any]
_CONVERTERS: list[Converter] = []


def register_converter(converter: Converter) -> None:
    if converter not in _CONVERTERS:
        _CONVERTERS.append(converter)


def from_foreign(data: Any) -> Any:
    for converter in _CONVERTERS:
        if (converted := converter(data)) is not None:
            return converted
    return data


def as_curves(data: Any) -> Curves:
    data = from_foreign(data)
    if isinstance(data, Curves):
        return data
    if isinstance(data, pd.DataFrame):
        return _from_wide_frame(data)
    return Curves(data)


def index_labels(index: pd.Index) -> list[Any] | None:
    """The subjects that a pandas index names; the default 0, 1, 2, … names none."""
    return None if index.equals(pd.RangeIndex(len(index))) else list(index)


def _from_wide_frame(frame: pd.DataFrame) -> Curves:
    columns = list(frame.columns)
    numeric = all(isinstance(label, Real) for label in columns)
    has_grid = numeric and not np.array_equal(columns, np.arange(len(columns)))
    curves = Curves(frame, columns if has_grid else None, labels=index_labels(frame.index))
    if not numeric:
        curves._column_names = tuple(map(str, columns))
    return curves
