"""Other libraries' objects: who converts them, and what their indexes say of subjects."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

# A converter returns Curves, a pandas object or an array for the foreign objects it knows, and
# None for all others.
Converter = Callable[[Any], Any]
_CONVERTERS: list[Converter] = []


def register_converter(converter: Converter) -> None:
    if converter not in _CONVERTERS:
        _CONVERTERS.append(converter)


def from_foreign(data: Any) -> Any:
    if hasattr(data, "toarray"):
        # One of scipy's sparse formats is a dict, and would confuse all that follows.
        raise TypeError("Got a sparse matrix, which is not supported. Pass data.toarray().")
    for converter in _CONVERTERS:
        if (converted := converter(data)) is not None:
            return converted
    return data


def holds_row_numbers(index: pd.Index) -> bool:
    """Whether this may be pandas' own numbering of rows, perhaps shuffled or filtered since."""
    return index.name is None and pd.api.types.is_integer_dtype(index.dtype)


def is_default(index: pd.Index) -> bool:
    return holds_row_numbers(index) and index.equals(pd.RangeIndex(len(index)))


def index_labels(index: pd.Index) -> list[Any] | None:
    """The subjects that a pandas index names; the default 0, 1, 2, … names none."""
    return None if is_default(index) else list(index)


def entries(collection: Any) -> tuple[list[Any], list[Any] | None]:
    """The items of a collection, and the subjects that it names."""
    if isinstance(collection, Mapping):
        return list(collection.values()), list(collection)
    if isinstance(collection, pd.DataFrame):
        return list(collection.to_numpy()), index_labels(collection.index)
    if isinstance(collection, pd.Series):
        return list(collection), index_labels(collection.index)
    items = list(collection)
    names = [item.name if isinstance(item, pd.Series) else None for item in items]
    # Series cut from one column share its name, which is no subject's.
    named = len(set(names)) > 1 and all(name is not None for name in names)
    return items, names if named else None
