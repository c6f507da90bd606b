"""The curves of the study: which files hold them, and what they are called."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from pyfme.command.joining import File, Files
from pyfme.command.sources import Source
from pyfme.curves.container import Curves
from pyfme.curves.grid import TOLERANCE
from pyfme.data.curve_set import SOLE, CurveSet
from pyfme.io.files.contents import told
from pyfme.io.files.formats.compression import unpacked_name
from pyfme.messages import Diagnostic, Listing, listed, warning


def add_curves(files: Files, used: Collection[str]) -> dict[str, File]:
    """The files of the curves, by the names that their results go under."""
    first = files.own.source
    if not (entries := first.arguments.more_curves):
        return {SOLE: files.own}
    choice, found = "object" if first.is_r else "value", {}
    for entry in entries:
        source = replace(first, name=entry, role="more")
        if source.exists:
            found[_name(source, False)] = files.add(source, source.curves(), used)
            continue
        try:
            contents = first.curves(**{choice: entry if first.is_r else [entry]})
        except ValueError as error:
            raise ValueError(f"--more-curves {entry} is no file, nor a channel. {error}") from None
        channel = replace(source, name=f"{first.name} ({entry})")
        found[entry] = files.add(channel, replace(contents, notes=[]), used)
    found = {_name(first, not set(found).isdisjoint(entries)): files.own} | found
    if len(found) <= len(entries):
        raise ValueError("Each curve is named after its file or channel, so those must differ.")
    return found


def _name(source: Source, by_channel: bool) -> str:
    flags = source.flags
    channel = flags.get("object") or " ".join(flags.get("value", [])[:2])
    return (by_channel and channel) or unpacked_name(source.path.resolve()).stem


def take_curves(files: Files, found: dict[str, File]) -> Curves | CurveSet:
    """Once the files are lined up."""
    arguments, named = files.own.source.arguments, {}
    for name, file in found.items():
        curves = file.contents.curves
        assert curves is not None
        curves.grid_name = getattr(arguments, "grid_name", None) or curves.grid_name
        files.said += _of_period(curves, name, file.source) + _fragments(curves, file.source.name)
        named[name] = curves
    if SOLE in named:
        return named[SOLE]
    files.said.append(told(f"The curves are called {listed(list(named), 12)}."))
    return CurveSet(named)


def _of_period(curves: Curves, name: str, source: Source) -> list[Diagnostic]:
    if not curves.periodic:
        cause = f"The curves {name!r} are not periodic. If they should be, pass --more-periodic."
        return [told(cause)] * source.arguments.periodic
    # Rounding can leave 3e-18 where the domain starts at 0.
    start, end = (x if abs(x) > TOLERANCE * curves.axis.length else 0 for x in curves.domain)
    remedy = "" if source.arguments.domain else " For another period, set --domain."
    which = f"The curves {name!r}" if name else "The curves"
    return [told(f"{which} are periodic: {end:g} is the same place as {start:g}.{remedy}")]


def _fragments(curves: Curves, file: str) -> list[Diagnostic]:
    """In a long table, one mistyped label makes a new subject with a single point."""
    if curves.labels is None or not isinstance(curves.store, np.ndarray):
        return []
    counts = np.isfinite(curves.store).sum(axis=1)
    subjects = Listing(curves.labels[counts < np.median(counts) / 4].tolist())
    template = (
        "{file}: These subjects have under a quarter of the usual number of values: {subjects}. "
        "Check that their labels are not mistyped."
    )
    return [warning("few_values", template, file=file, subjects=subjects)] if subjects else []
