"""Which columns of a wide table are the curves."""

import re
from difflib import SequenceMatcher
from typing import Any

import numpy as np

from pyfme._common import Array
from pyfme.io.files.tables.cells import is_missing
from pyfme.io.files.tables.table import Table
from pyfme.io.parsing.headers import GROUPED, NameSequence, find_sequences, sole_sequence
from pyfme.messages import Diagnostic, Listing, refusal, warning

# Letters that are typed or scanned for digits.
_LOOKALIKES = str.maketrans("OoIlSB", "001158")


def curve_columns(
    table: Table, free: list[int], value: Any
) -> tuple[list[int], NameSequence | None]:
    """The columns of the curves, in order, and the sequence that their names form."""
    chosen = isinstance(value, list | tuple | range)
    if chosen:
        free = table.find_all(value, "value")
    if table.names is None:
        return free, None
    names = [table.names[column] for column in free]
    sequences = find_sequences(names, table.decimal)
    if chosen:
        sequence = sole_sequence(names, table.decimal)
    else:
        sequence = _choose_sequence(sequences, names, value)
        _refuse_strays(table, free, sequence, sequences, value)
    if sequence is None:
        return free, None
    order = (
        np.argsort(sequence.points, kind="stable")
        if sequence.counts
        else range(len(sequence.columns))
    )
    return [free[sequence.columns[place]] for place in order], sequence


def _choose_sequence(
    sequences: list[NameSequence], names: list[str], value: Any
) -> NameSequence | None:
    sequences = [sequence for sequence in sequences if len(sequence.columns) > 1]
    firsts = [names[sequence.columns[0]] for sequence in sequences]
    if value is not None:
        for sequence in sequences:
            own = [
                sequence.stem.strip(" ._-"),
                sequence.unit,
                *(names[column] for column in sequence.columns),
            ]
            if value in own:
                return sequence
        raise refusal(
            "no_such_curves",
            "{option:value={value!r}} names no set of curves. Give the first column of one{known}, "
            "or a list of all its columns.",
            value=value,
            known=f" ({Listing(firsts)})" if firsts else "",
        )
    if len(sequences) > 1 and len(sequences[1].columns) > min(4, len(sequences[0].columns) / 2):
        raise refusal(
            "choose_curves",
            "The header holds several sets of curves, starting at {firsts}. "
            "Choose one, as in {option:value={first!r}}.",
            firsts=Listing(firsts),
            first=firsts[0],
        )
    return sequences[0] if sequences else None


def _refuse_strays(
    table: Table,
    free: list[int],
    sequence: NameSequence | None,
    sequences: list[NameSequence],
    value: Any,
) -> None:
    """A slip in a header would otherwise take a point from every curve, unseen."""
    names = [(table.names or [])[column] for column in free]
    strays = [place for place, name in enumerate(names) if is_missing(name)]
    if sequence is None:
        grouped = [place for place, name in enumerate(names) if GROUPED.match(name)]
        strays += grouped or [place for place, name in enumerate(names) if name[:1].isdigit()]
    elif value is None:
        first, last = sequence.columns[0], sequence.columns[-1]
        strays += sorted(set(range(first, last)) - set(sequence.columns))
        kin = {
            place for other in sequences if other.stem == sequence.stem for place in other.columns
        }
        for place, end in ((first - 1, sequence.points[:2]), (last + 1, sequence.points[:-3:-1])):
            if 0 <= place < len(names) and (place in kin or _is_slip(names[place], end, sequence)):
                strays.append(place)
    if formulas := [place for place, name in enumerate(names) if name.startswith("=")]:
        raise ValueError(
            f"The header of column {table.column_numbers[free[formulas[0]]]} is a formula with no "
            "stored result. Open the workbook in a spreadsheet and save it."
        )
    if strays:
        raise refusal(
            "stray_header",
            "The header of column {column}, {header}, is not a position written like the others, "
            "without thousands separators. Correct it, or list the columns of the curves with "
            "{option:value}.",
            column=table.column_numbers[free[min(strays)]],
            header=Listing([names[min(strays)]]),
        )


def _is_slip(name: str, end: Array, sequence: NameSequence) -> bool:
    """Whether the name beside a sequence's `end` is a damaged position, rather than a covariate."""
    if re.match(r"[-+]?\d|-?inf$|#[A-Z/0]+[!?]$", name):
        return True
    due = 2 * end[0] - end[1]
    digits = (
        name.removeprefix(sequence.stem).removesuffix(sequence.unit).strip().translate(_LOOKALIKES)
    )
    if re.fullmatch(r"[\d.:]*\d", digits) and name != name.translate(_LOOKALIKES):
        return ":" in digits or digits.lstrip("0") == f"{due:g}".lstrip("0")
    match = re.fullmatch(r"(.*?)(\d*\.?\d+)\D*", name)
    if match is None or not np.isclose(float(match[2]), due):
        return False
    # "hpi_0" before "hip_4". Small whole numbers also end names such as "score1".
    alike = SequenceMatcher(None, match[1].lower(), sequence.stem.lower()).ratio() > 0.6
    return alike or "." in match[2] or len(match[2]) > 2


def lost_points(table: Table, columns: list[int], others: list[int]) -> list[Diagnostic]:
    """A warning for a column beside the curves that goes on as they do, whatever its header."""
    found = []
    for end, step in ((0, -1), (-1, 1)) if len(table) >= 8 and len(columns) > 2 else ():
        if (beside := columns[end] + step) in others:
            outer, last, inner = (
                table.floats(i) for i in (beside, columns[end], columns[end - step])
            )
            seen = np.isfinite(outer) & np.isfinite(last + inner)
            leap, usual = (np.sum((each - last)[seen] ** 2) for each in (outer, inner))
            if seen.any() and leap < min(3 * usual, seen.sum() * np.var(last[seen]) / 2):
                template = (
                    "The column {column!r} was left out of the curves, but goes on as they do. If "
                    "it is one of their points, correct its header. If not, name the curves with "
                    "{option:value={first!r}}."
                )
                names = {"column": table.name(beside), "first": table.name(columns[0])}
                found.append(warning("point_left_out", template, **names))
    return found
