"""Cycles of different lengths, stretched onto one grid from 0 to 1."""

from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array, require_memory
from pyfme.curves.checks import one_curve
from pyfme.curves.container import Curves
from pyfme.curves.foreign import entries, from_foreign
from pyfme.curves.grid import TOLERANCE
from pyfme.io.objects.long import as_times
from pyfme.messages import listed


def from_cycles(cycles: Any, n_points: int | None, labels: Any, periodic: bool) -> Curves:
    items, own_labels = entries(from_foreign(cycles))
    if not items:
        raise ValueError("Found no cycles. Pass a list with one array for each cycle.")
    if own_labels is None and all(isinstance(i, Curves) and i.labels is not None for i in items):
        own_labels = [item.labels[0] for item in items]
    names = own_labels or range(len(items))
    samples = [_samples(item, name) for item, name in zip(items, names, strict=True)]
    lengths = {len(values) for _, values in samples}
    if len(lengths) == 1 and any(np.isnan(values[-1]) for _, values in samples):
        raise ValueError(
            "These cycles have one length and some end in NaN, so they seem to be padded. Drop "
            "the padding from each; or, if those values are missing, use Curves(values, grid)."
        )
    if n_points is None:
        n_points = min(lengths)
    if not isinstance(n_points, Integral) or n_points < 2:
        raise ValueError(f"n_points must be a whole number, 2 or more, got {n_points!r}.")
    require_memory(2.0 * len(items) * n_points, "Resampling the cycles", "Lower n_points.")
    grid = np.linspace(0, 1, n_points)
    values = np.array([_interpolated(grid, *cycle) for cycle in samples])
    labels = own_labels if labels is None else labels
    return Curves(values, grid, (0, 1), periodic, labels=labels, grid_name="fraction of the cycle")


def _samples(item: Any, name: Any) -> tuple[Array, Array]:
    """The fractions of its cycle at which one curve was sampled, and its values."""
    cycle = f"Cycle {listed([name])}"
    values = one_curve(
        item.values[0] if isinstance(item, Curves) and len(item) == 1 else item, name
    )
    if len(values) < 2 or np.isinf(values).any():
        raise ValueError(f"{cycle} needs two or more values, none infinite. Correct or drop it.")
    if isinstance(item, pd.Series):
        times = as_times(item.index, f"The index of cycle {listed([name])}")
    else:
        times = item.grid if isinstance(item, Curves) else np.arange(len(values))
    if not (np.isfinite(times).all() and np.all(np.diff(times) > 0)):
        raise ValueError(f"{cycle} has times that do not increase. Sort it, and drop repeats.")
    return (times - times[0]) / (times[-1] - times[0]), values


def _interpolated(grid: Array, times: Array, values: Array) -> Array:
    """Linear between neighbouring samples; a gap stays a gap."""
    missing = np.isnan(values)
    in_gap = np.interp(grid, times, missing.astype(float)) > TOLERANCE
    if missing.all():
        return np.full(len(grid), np.nan)
    return np.where(in_gap, np.nan, np.interp(grid, times[~missing], values[~missing]))
