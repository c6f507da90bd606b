"""What a user can say about a file, to settle what the file itself leaves open."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

from pyfme.messages import refusal

LAYOUTS = ("rows", "columns", "long", "scalars")
RULES = ("error", "mean", "first", "last", "rows")
_COLUMN = "a column's name, its number counting from 1, or {name:False} if there is none"


@dataclass(frozen=True)
class Options:
    """See `read_curves`. The layout "scalars" reads every column as one value a subject.

    `scalars` are columns, by name or number, that the caller knows to hold one value a subject.
    Those that the file lacks are ignored.
    """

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
    replicate: Any = None
    missing: Any = None
    progress: bool = False
    scalars: tuple[str | int, ...] = ()

    def __post_init__(self) -> None:
        self._need("layout", self.layout in (None, *LAYOUTS), "'rows', 'columns' or 'long'")
        self._need("repeated", self.repeated in RULES, "'error', 'mean', 'first', 'last' or 'rows'")
        self._need("decimal", self.decimal in (None, ".", ","), "'.' or ','")
        mark = self.separator
        single = mark is None or (isinstance(mark, str) and len(mark) == 1)
        self._need("separator", single, "one character, such as ';'")
        for option in ("subject", "time"):
            column = getattr(self, option)
            self._need(
                option, isinstance(column, str) or (_counts(column) and column is not True), _COLUMN
            )
        known = all(isinstance(each, str) or _counts(each) for each in self.replicate_columns)
        self._need("replicate", known, _COLUMN)
        row = "the number of the header's row, counting from 1, or {name:False} if there is none"
        self._need("header", _counts(self.header), row)
        plain = all(isinstance(code, str | Real) and code is not True for code in self.codes)
        self._need("missing", plain, "numbers or words, or {name:False} if there are none")

    @property
    def codes(self) -> list[Any]:
        """The numbers and words that mean a missing value."""
        if self.missing is None or self.missing is False:
            return []
        several = hasattr(self.missing, "__iter__") and not isinstance(self.missing, str)
        return list(self.missing) if several else [self.missing]

    @property
    def replicate_columns(self) -> list[Any]:
        """The columns that `replicate` names, which may be none, one or several."""
        if self.replicate is None or isinstance(self.replicate, bool):
            return []
        several = isinstance(self.replicate, list | tuple)
        return list(self.replicate) if several else [self.replicate]

    def _need(self, option: str, holds: bool, what: str) -> None:
        if not holds:
            template = "Set {option:{which}} to " + what + "; got {given}."
            raise refusal("bad_option", template, which=option, given=repr(getattr(self, option)))


def _counts(place: Any) -> bool:
    # 0 is pandas' first row, and must not pass for False.
    return place is None or place is False or (isinstance(place, int) and place >= 1)
