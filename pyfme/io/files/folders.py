"""A folder with one file a subject."""

import re
from collections import Counter
from pathlib import Path

import pandas as pd

from pyfme.io.files import limits
from pyfme.io.files.contents import Contents, in_file, told
from pyfme.io.files.formats.compression import opened, progress_bar, size_of, unpacked_name
from pyfme.io.files.formats.detection import is_text_file, load
from pyfme.io.files.layouts.measurements import as_contents
from pyfme.io.files.layouts.recordings import joined, read_recording
from pyfme.io.files.layouts.subjects import as_labels, without_row_numbers
from pyfme.io.files.options import Options
from pyfme.messages import Diagnostic, Listing, refusal, warning


def read_folder(folder: Path, options: Options) -> Contents:
    if options.layout is not None or options.subject not in (None, False):
        template = (
            "In a folder, each file is one subject, with time running down. Drop {option:layout} "
            "and {option:subject}."
        )
        raise refusal("layout_of_folder", template)
    paths, notes = _files(folder)
    _check_size(paths)
    labels = as_labels([unpacked_name(path).stem for path in paths])
    parts, cells = [], 0
    for path, label in progress_bar(
        options.progress, iterable=list(zip(paths, labels, strict=True))
    ):
        try:
            table, own, description = load(path, options)
            limits.check_cells(cells := cells + len(table) * table.width)
            part, more = read_recording(without_row_numbers(table), label, own, alone=False)
        except ValueError as error:
            raise ValueError(in_file(error, path.name)) from None
        parts.append(part)
        # One file's description stands for all.
        kept = [each for each in description + more if each.level == "warning" or path == paths[0]]
        notes += [in_file(each, path.name) for each in kept]
    notes.append(
        told(f"Each of {len(paths)} files is one curve, of {parts[0].name or 'values'!r}.")
    )
    return as_contents(joined(parts), Contents(None, pd.DataFrame(), {}, notes), options)


def _files(folder: Path) -> tuple[list[Path], list[Diagnostic]]:
    """The files of the commonest kind, with s2 before s10."""
    paths = [
        path
        for path in folder.iterdir()
        if path.is_file() and not re.match(r"[.~]|(readme|thumbs|desktop)\b", path.name.lower())
    ]
    if not paths:
        raise ValueError(
            "The folder has no files. Give the one that holds a file for each subject."
        )
    paths.sort(key=lambda path: re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.name))
    kinds = [unpacked_name(path).suffix.lower() for path in paths]
    usual = Counter(kinds).most_common(1)[0][0]
    others = Listing(path.name for path, kind in zip(paths, kinds, strict=True) if kind != usual)
    template = (
        "Only the {kind} files were read, and not {others}. Move other files out of the folder."
    )
    notes = [warning("files_left_out", template, kind=usual, others=others)] if others else []
    return [path for path, kind in zip(paths, kinds, strict=True) if kind == usual], notes


def _check_size(paths: list[Path]) -> None:
    """The limits hold for all the files together, and are checked before any is parsed."""
    limits.check_bytes(sum(path.stat().st_size for path in paths), what="folder")
    size, cells = 0, 0.0
    for path in paths:
        try:
            with opened(path) as stream:
                own = size_of(stream)
                cells += limits.text_cells(stream, own) if is_text_file(path, stream) else 0
        except ValueError as error:
            raise ValueError(in_file(error, path.name)) from None
        limits.check_bytes(size := size + own, "unpacks to", "folder")
        limits.check_cells(cells)
