"""One input file, read as its flags say."""

import warnings
from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pyfme.command import r_objects
from pyfme.command.arguments import READER_FLAGS
from pyfme.command.wording import as_flags
from pyfme.io.files import limits
from pyfme.io.files.contents import Contents
from pyfme.io.files.options import Options
from pyfme.io.files.reader import read_file

ReadR = Callable[[Path, Any], Any]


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
            return self.path.exists() and not self.path.is_dir()
        except OSError:  # a column's name may be no valid path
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

    def read(self, **defaults: Any) -> Contents:
        if not self.exists:
            cause = "is a folder, not a file" if self.path.is_dir() else "does not exist"
            raise ValueError(f"{self.name} {cause}.")
        try:
            contents = self._contents(defaults | self.flags)
        except (ValueError, TypeError) as error:
            raise ValueError(self._worded(str(error))) from None
        return replace(
            contents,
            notes=[as_flags(note, self.role) for note in contents.notes],
            faults={name: self._worded(fault) for name, fault in contents.faults.items()},
        )

    def _worded(self, message: str) -> str:
        message = message.removeprefix(str(self.path)).removeprefix(":").lstrip()
        return f"{self.name}: {as_flags(message, self.role)}"

    def _contents(self, flags: dict[str, Any]) -> Contents:
        wanted = flags.pop("object", None)
        if len(value := flags.get("value", ())) == 1:
            # In a wide table, a number is the header of the curves' first column.
            long = flags.get("layout") == "long" or "time" in flags
            flags["value"] = int(value[0]) if long and value[0].isdecimal() else value[0]
        options = Options(**flags)
        if not self.is_r:
            if wanted is not None:
                raise ValueError("object= is for .rds and .RData files only.")
            return read_file(self.path, options)
        limits.check_bytes(self.path.stat().st_size)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            everything = self.read_r(self.path, options.grid)
        chosen, place = r_objects.choose(everything, wanted)
        # The warnings are of all objects in the file. A table's layout is settled below, and
        # smoothing does harm only to the covariate.
        if r_objects.is_curves(chosen) and not self.role:
            for each in caught:
                if "transpose" not in str(each.message):
                    warnings.warn(f"{self.name}: {each.message}", each.category, stacklevel=1)
        return r_objects.as_contents(chosen, place, options)
