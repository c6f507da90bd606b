"""One input file or folder, read as its flags say."""

import warnings
from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pyfme.command import r_objects
from pyfme.command.console import step
from pyfme.command.flags import READER_FLAGS
from pyfme.command.wording import of_file
from pyfme.io.files import limits
from pyfme.io.files.contents import Contents
from pyfme.io.files.formats.compression import unpacked_name
from pyfme.io.files.options import Options
from pyfme.io.files.reader import no_curves, read_file
from pyfme.messages import diagnostic_of, refusal

ReadR = Callable[[Path, Any], Any]
# The reader shows how far it is through these. Of other files, only the time so far can be shown.
_TEXT = (".csv", ".tsv", ".txt")


@dataclass(frozen=True)
class Source:
    """`name` is the file as the user wrote it. `role` starts its flags, and is "" for CURVES."""

    name: str
    role: str
    arguments: Namespace
    read_r: ReadR
    folder: Path

    @property
    def path(self) -> Path:
        return self.folder / self.name

    @property
    def exists(self) -> bool:
        try:
            return bool(self.name) and self.path.exists()
        except (OSError, ValueError):  # a column's name may be no valid path
            return False

    @property
    def is_r(self) -> bool:
        return self.path.suffix.lower() in (".rds", ".rdata", ".rda")

    @property
    def flags(self) -> dict[str, Any]:
        """Those that were given."""
        prefix = f"{self.role}_" if self.role else ""
        values = {name: getattr(self.arguments, prefix + name) for name in READER_FLAGS}
        values["periodic"] = values["periodic"] or None
        return {name: value for name, value in values.items() if value is not None}

    def refusal(self, error: Any) -> ValueError:
        return ValueError(of_file(error, self.role, self.name))

    def read(self, **defaults: Any) -> Contents:
        return self._read(defaults | self.flags)

    def with_column(self, column: str, **defaults: Any) -> Contents:
        """As `read`. Of a matrix with a subject in each row, any column may be the one wanted."""
        flags = {"layout": "scalars"} | defaults | self.flags
        contents = self._read(flags)
        if flags["layout"] == "rows" and column not in contents.columns:
            return self._read(flags | {"layout": "scalars"})
        return contents

    def curves(self, **changes: Any) -> Contents:
        """As `read`, of a file that must have curves. `changes` overrule its flags."""
        contents = self._read(self.flags | changes)
        if contents.curves is None:
            raise self.refusal(no_curves(contents))
        return contents

    def _read(self, flags: dict[str, Any]) -> Contents:
        if not self.exists:
            raise ValueError(f"{self.name} does not exist.")
        quiet = self.arguments.quiet
        has_bar = self.path.is_dir() or unpacked_name(self.path).suffix.lower() in _TEXT
        try:
            with step(f"Reading {self.name}", quiet or has_bar):
                contents = self._contents(flags | {"progress": has_bar and not quiet})
        except (ValueError, TypeError) as error:
            raise self.refusal(error) from None
        notes = [of_file(x, self.role, self.name * (x.level == "warning")) for x in contents.notes]
        faults = {name: of_file(x, self.role, self.name) for name, x in contents.faults.items()}
        return replace(contents, notes=notes, faults=faults)

    def _contents(self, flags: dict[str, Any]) -> Contents:
        wanted = flags.pop("object", None)
        if len(value := flags.get("value", ())) == 1:
            # In a wide table, a number is the header of the curves' first column.
            long = flags.get("layout") == "long" or "time" in flags
            flags["value"] = int(value[0]) if long and value[0].isdecimal() else value[0]
        if flags.get("missing") == [False]:
            flags["missing"] = False
        if getattr(self.arguments, "groups", None) and not flags.get("replicate"):
            flags.setdefault("repeated", "rows")
        flags["scalars"] = tuple(flags.get("scalars", ()))
        options = Options(**flags)
        if not self.is_r:
            if wanted is not None:
                raise refusal("object_of_table", "{option:object} is for .rds and .RData files.")
            return read_file(self.path, options)
        limits.check_bytes(self.path.stat().st_size)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            everything = self.read_r(self.path, options.grid)
        chosen, place = r_objects.choose(everything, wanted)
        contents = r_objects.as_contents(chosen, place, options)
        # The warnings are of all objects in the file, and smoothing does harm only to a covariate.
        if r_objects.is_curves(chosen) and self.role in ("", "more"):
            doubts = [diagnostic_of(each.message) for each in caught]
            contents.notes.extend(each for each in doubts if each.code != "maybe_transposed")
        return contents
