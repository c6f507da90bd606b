"""What a user can say about a file, to settle what the file itself leaves open."""

from dataclasses import dataclass
from typing import Any

LAYOUTS = ("rows", "columns", "long", "scalars")


@dataclass(frozen=True)
class Options:
    """See `read_curves`. The layout "scalars" reads every column as one value a subject."""

    layout: str | None = None
    subject: Any = None
    time: Any = None
    value: Any = None
    repeated: str = "error"
    grid: Any = None
    domain: Any = None
    periodic: bool = False
    header: int | None = None
    sheet: str | int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if self.layout not in (None, *LAYOUTS):
            raise ValueError(f"layout must be 'rows', 'columns' or 'long', got {self.layout!r}.")
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ',', got {self.decimal!r}.")
        separator = self.separator
        if separator is not None and not (isinstance(separator, str) and len(separator) == 1):
            raise ValueError(f"separator must be one character, such as ';', got {separator!r}.")
        for option, column in (("subject", self.subject), ("time", self.time)):
            counted = isinstance(column, int) and column is not True and column >= 1
            if not (counted or column is None or column is False or isinstance(column, str)):
                raise ValueError(
                    f"{option} must be a column's name, its number counting from 1, or False if "
                    f"there is none; got {column!r}."
                )
        # header=0 is pandas' first row, and must not pass for False.
        header = self.header
        if not (header is None or header is False or (isinstance(header, int) and header >= 1)):
            raise ValueError(
                "header must be the number of the header's row, counting from 1, or False if "
                f"there is none; got {header!r}."
            )
