"""The response as it was read, checked and made ready for the chosen model."""

import numpy as np
import pandas as pd

from pyfme.command.sources import Source
from pyfme.curves.container import Curves
from pyfme.messages import listed

_CONSTANT = "does not differ between subjects, so there is nothing to explain. Check RESPONSE."


def response_curves(response: Curves, curves: Curves, source: Source) -> Curves:
    """A response on the grid of the curves runs along the same thing, unless its flags differ."""
    if np.array_equal(response.values, curves.values, equal_nan=True):
        raise ValueError(
            f"The response read from {source.name} is the curves themselves. Choose another with "
            "--response-column, --response-value, --response-sheet or --response-object."
        )
    if not np.any(np.fmax.reduce(response.values) > np.fmin.reduce(response.values)):
        raise ValueError(f"The response in {source.name} {_CONSTANT}")
    alike = response.grid_given and curves.grid_given and response.axis.same_points(curves.axis)
    name, grid_name = response.name, response.grid_name
    if alike and not {"domain", "periodic"} & set(source.flags):
        if curves.periodic or source.arguments.domain:
            response = response.on_grid_of(curves)
        grid_name = source.arguments.grid_name or grid_name
    response.name = source.arguments.response_name or name
    response.grid_name = source.arguments.response_grid_name or grid_name
    return response


def response_values(
    response: pd.Series, model: str, event: str | None, notes: list[str]
) -> pd.Series:
    """`notes` gets what the user should know of the result."""
    values = list(response.dropna().unique())
    if len(values) < 2:
        raise ValueError(f"The response {response.name!r} {_CONSTANT}")
    if model == "logistic":
        return _classes(response, event, notes) if len(values) == 2 else response
    if response.dtype.kind not in "fiub":
        raise ValueError(
            f"The response {response.name!r} holds categories: {listed(values)}. For two "
            "classes, pass --model logistic; otherwise choose a column of numbers."
        )
    if len(values) == 2:
        notes.append("It has two values only, for which --model logistic is the usual choice.")
    return response


def _classes(response: pd.Series, event: str | None, notes: list[str]) -> pd.Series:
    """As two categories, of which the second is the one that is modelled."""
    labels = response.astype("category").cat.remove_unused_categories()
    if response.dtype.kind == "f" and all(v.is_integer() for v in labels.cat.categories):
        # So that the classes are shown as 0 and 1, not 0.0 and 1.0.
        labels = labels.cat.rename_categories(int)
    names = [str(level) for level in labels.cat.categories]
    if event is None:
        notes.append(f"The chance of {names[1]!r} is modelled. For {names[0]!r}, set --event.")
    elif event not in names:
        raise ValueError(f"--event {event} is no class of the response. Give {' or '.join(names)}.")
    elif event == names[0]:
        return labels.cat.reorder_categories(labels.cat.categories[::-1])
    return labels
