"""Curves held one by one: lists and dicts of them, and fdapace's `Ly` and `Lt`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pyfme.curves.checks import as_numbers, checked_labels, one_curve
from pyfme.curves.container import Curves
from pyfme.curves.foreign import entries, is_default
from pyfme.curves.long import on_common_grid
from pyfme.io.objects.frames import from_wide_frame
from pyfme.io.objects.long import as_times
from pyfme.messages import listed, refusal


def from_items(items: list[Any], labels: list[Any] | None) -> Curves:
    """Stack arrays, Series indexed by time, or `Curves`."""
    if any(isinstance(item, Curves) for item in items):
        return _joined(items, labels)
    timed = [isinstance(item, pd.Series) and not is_default(item.index) for item in items]
    if not any(timed):
        # Stacking would drop the mask of a masked array.
        rows = [as_numbers(item, "curves") if np.ma.isMA(item) else item for item in items]
        return Curves(rows, labels=labels)
    if not all(isinstance(item, pd.Series) for item in items):
        raise ValueError(
            "Some of these curves are Series indexed by time and others have no times. "
            "Give them all as Series, or all as arrays."
        )
    if all(item.index.equals(items[0].index) for item in items):
        values = np.array([one_curve(item, place) for place, item in enumerate(items)])
        curves = from_wide_frame(pd.DataFrame(values, columns=items[0].index))
        return curves.with_values(curves.values, checked_labels(labels, len(items)))
    return from_times(items, [item.index for item in items], labels)


def _joined(items: list[Any], labels: list[Any] | None) -> Curves:
    first = items[0]
    for place, item in enumerate(items):
        if not isinstance(item, Curves):
            raise ValueError(f"Item {place} of this list is not Curves, as others are. Convert it.")
        same_domain = np.allclose(
            item.domain, first.domain, rtol=0, atol=1e-6 * np.ptp(first.domain)
        )
        if not (
            same_domain
            and item.axis.same_points(first.axis)
            and (item.periodic, item.column_names) == (first.periodic, first.column_names)
        ):
            raise refusal(
                "grids_differ",
                "Item {index:{place}}, {item}, is on another grid than the first, {first}. "
                "Put them on one grid first; {name:Curves.from_cycles} does that for cycles.",
                place=place,
                item=repr(item),
                first=repr(first),
            )
    labelled = [item.labels is not None for item in items]
    if labels is None and any(labelled):
        if not all(labelled):
            raise ValueError(
                f"Item {labelled.index(False)} has no labels, and others do. Label all or none."
            )
        labels = [label for item in items for label in item.labels]
    stacked = Curves(np.concatenate([np.asarray(item) for item in items]), labels=labels)
    return first.with_values(stacked.values, stacked.labels)


def from_pace(lists: Mapping[str, Any]) -> Curves:
    """fdapace's input: values in "Ly", their times in "Lt", and perhaps subjects in "Lid"."""
    if not {"Ly", "Lt"} <= set(lists):
        raise ValueError(f"Found {listed(list(lists))}. Give values as 'Ly' and times as 'Lt'.")
    (values, labels), (times, time_labels) = entries(lists["Ly"]), entries(lists["Lt"])
    if len(values) != len(times):
        raise ValueError(
            f"Ly has {len(values)} entries and Lt {len(times)}. Give the times of each curve."
        )
    if labels is not None and time_labels is not None and labels != time_labels:
        by_label = dict(zip(time_labels, times, strict=True))
        if lone := sorted(set(labels) ^ set(by_label), key=str):
            raise ValueError(f"Only one of Ly and Lt names {listed(lone)}. Name them alike.")
        if len(by_label) < len(times):
            raise ValueError("Ly and Lt repeat subjects, in different orders. Order them alike.")
        times = [by_label[label] for label in labels]
    labels = labels or time_labels
    if labels is None and lists.get("Lid") is not None:
        labels = [np.asarray(label).item() for label in entries(lists["Lid"])[0]]
    return from_times(values, times, labels)


def from_times(values: Sequence[Any], times: Sequence[Any], labels: list[Any] | None) -> Curves:
    """Curves that each have their own times, on the union of those if they make a grid."""
    names = list(range(len(values))) if labels is None else labels
    if len(values) == 0 or len(names) != len(values):
        raise ValueError(f"Found {len(values)} curves and {len(names)} subjects. Give one each.")
    values = [one_curve(item, name) for item, name in zip(values, names, strict=True)]
    times = [as_times(t, f"The times of curve {n!r}") for t, n in zip(times, names, strict=True)]
    for name, own_values, own_times in zip(names, values, times, strict=True):
        if own_values.shape != own_times.shape:
            raise ValueError(
                f"Curve {listed([name])} has {own_values.size} values and {own_times.size} "
                "times. Give one time for each value."
            )
    rows = np.repeat(np.arange(len(values)), [len(item) for item in values])
    points, matrix = on_common_grid(rows, np.concatenate(times), np.concatenate(values), names)
    curves = Curves(matrix, points, labels=labels)
    curves.timed = True
    return curves
