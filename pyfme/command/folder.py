"""The folder of results: it gets all the new files or none, and loses only pyfme's own."""

import json
import os
import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

# Its entry "files" lists what a run wrote, which is all that a later run may replace.
MANIFEST = "summary.json"


def file_names(names: Iterable[str]) -> list[str]:
    """The user's names as stems that any file system takes, and tells apart."""
    found: list[str] = []
    for name in names:
        stem = plain = re.sub(r"[^\w-]+", "-", name)[:80].strip("-")
        number = 1
        while stem.casefold() in map(str.casefold, found):
            stem = f"{plain}-{(number := number + 1)}"
        found.append(stem)
    return found


def earlier_results(out: Path) -> list[str]:
    try:
        record = json.loads((out / MANIFEST).read_text(encoding="utf-8"))
        listed = set(record["files"]) if "pyfme" in record else set()
    except (OSError, ValueError, KeyError, TypeError):
        return []
    return sorted(p.name for p in out.iterdir() if p.name in listed and not p.is_dir())


def check_folder(
    out: Path, names: Iterable[str], overwrite: bool, inputs: Iterable[str] = ()
) -> list[str]:
    """Refuse a folder that cannot take files of these names. Returns those to be replaced."""
    if not (nearest := _nearest(out)).is_dir():
        raise ValueError(f"{nearest} is a file. Give --out a folder.")
    earlier = earlier_results(out)
    if earlier and not overwrite:
        raise ValueError(
            f"{out} holds earlier results. Pass --overwrite to replace them, or another --out."
        )
    for name in names:
        if os.path.lexists(out / name) and name not in earlier:
            raise ValueError(
                f"{out / name} is not among the results that pyfme wrote there, so it will not be "
                "replaced, even with --overwrite. Move it, or pass another --out."
            )
    for path in map(Path, filter(os.path.exists, inputs)):
        if path.is_dir() and out.exists() and path.samefile(out):
            raise ValueError(
                f"The results would lie among the curves in {path}. Pass another --out."
            )
        if any((out / name).exists() and path.samefile(out / name) for name in earlier):
            raise ValueError(f"The input {path} would be replaced. Pass another --out.")
    return earlier


@contextmanager
def publishing(out: Path, overwrite: bool) -> Iterator[Path]:
    """Yield an empty folder to write to. If all goes well, its files then move to `out`."""
    try:
        # On the same file system, where a move is a single step.
        scratch = Path(tempfile.mkdtemp(prefix=".pyfme-", dir=_nearest(out)))
    except OSError as error:
        raise ValueError(f"Cannot write to {out}: {error.strerror}.") from None
    new, old = scratch / "new", scratch / "old"
    try:
        new.mkdir()
        yield new
        if out.exists():
            names = sorted(path.name for path in new.iterdir())
            _exchange(out, new, old, names, check_folder(out, names, overwrite))
        else:
            out.parent.mkdir(parents=True, exist_ok=True)
            new.rename(out)
    finally:
        # If earlier results could not be put back, this is their only copy.
        if not old.exists():
            shutil.rmtree(scratch, ignore_errors=True)


def _nearest(out: Path) -> Path:
    return next(path for path in (out, *out.absolute().parents) if path.exists())


def _exchange(out: Path, new: Path, old: Path, names: list[str], earlier: list[str]) -> None:
    """The manifest leaves first and comes last, so that it never describes a mixture."""
    moves = [(out / name, old / name) for name in sorted(earlier, key=MANIFEST.__ne__)]
    moves += [(new / name, out / name) for name in sorted(names, key=MANIFEST.__eq__)]
    old.mkdir()
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            source.rename(target)
    except BaseException:
        for source, target in reversed(begun):
            if not os.path.lexists(source):
                target.rename(source)
        old.rmdir()
        raise
    shutil.rmtree(old)
