"""What pyfme has to say, as data: a stable code, a sentence with blanks, and what fills them.

A template is a `str.format` string. Whatever came from the user goes into a field, never into the
template. Three blanks are filled by the `Dialect`, so that a remedy suits whoever reads it:

    {option:sheet}, {option:header={line}}     an argument, with or without a Python literal
    {name:CalibratedRegression}                something that goes by another name outside Python
    {index:{row}}                              a position, counted from 0

A field may hold another `Diagnostic`, which is worded in the same dialect.
"""

import ast
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pyfme._common import FitWarning


@dataclass(frozen=True, repr=False)
class Diagnostic:
    """One thing that a fit has to say.

    Attributes
    ----------
    code : str
        What kind of finding this is. It stays the same between releases; the sentence may not.
    message : str
    numbers : dict
        The numbers and subjects behind it.
    level : {"warning", "note"}
        A warning asks you to act, and is also raised as a `FitWarning`.
    """

    code: str
    template: str
    numbers: Mapping[str, Any] = field(default_factory=dict)
    level: str = "warning"

    @property
    def message(self) -> str:
        return PYTHON.say(self)

    def __str__(self) -> str:
        return self.message

    def __repr__(self) -> str:
        return f"Diagnostic({self.code!r}, {self.level}: {self.message})"


def warning(code: str, template: str, /, **numbers: Any) -> Diagnostic:
    return Diagnostic(code, template, _plain(numbers))


def note(code: str, template: str, /, **numbers: Any) -> Diagnostic:
    return Diagnostic(code, template, _plain(numbers), "note")


def refusal(code: str, template: str, /, **numbers: Any) -> ValueError:
    """An error to raise. It is a plain ValueError, whose one argument is a `Diagnostic`."""
    return ValueError(Diagnostic(code, template, _plain(numbers), "error"))


def announce(diagnostics: Iterable[Diagnostic], stacklevel: int = 3) -> None:
    """Raise the warnings among these. Each `FitWarning` has its `Diagnostic` as its argument."""
    for each in diagnostics:
        if each.level == "warning":
            warnings.warn(FitWarning(each), stacklevel=stacklevel)


def diagnostic_of(source: Any) -> Diagnostic:
    """The `Diagnostic` in an exception or a warning; any other text gets the code "other"."""
    found = source.args[0] if isinstance(source, Exception) and source.args else source
    return found if isinstance(found, Diagnostic) else warning("other", "{text}", text=str(source))


class Listing(tuple[Any, ...]):
    """Names or subjects as a field: all are kept, and a sentence shows the first few."""

    def __format__(self, most: str) -> str:
        return listed(self, int(most or 5))


def listed(names: Any, most: int = 5) -> str:
    """The first few names, for a message."""
    plain = [name.item() if isinstance(name, np.generic) else name for name in names[:most]]
    shown = ", ".join(text if len(text := repr(name)) <= 60 else text[:59] + "…" for name in plain)
    return shown + (f" and {len(names) - most} more" if len(names) > most else "")


def _plain(numbers: dict[str, Any]) -> dict[str, Any]:
    return {k: v.item() if isinstance(v, np.generic) else v for k, v in numbers.items()}


@dataclass(frozen=True)
class Dialect:
    """How one kind of reader is spoken to.

    `option` takes an argument's name, and its value if one is given. `templates` replaces whole
    sentences by their code, and `names` what stands in `{name:…}`.
    """

    option: Callable[..., str]
    index: Callable[[int], str] = lambda place: str(place + 1)
    names: Mapping[str, str] = field(default_factory=dict)
    templates: Mapping[str, str] = field(default_factory=dict)

    def say(self, source: Any) -> str:
        """The sentence for a `Diagnostic`, an exception, a warning or plain text."""
        found = diagnostic_of(source)
        fields: dict[str, Any] = {
            name: self.say(value) if isinstance(value, Diagnostic) else value
            for name, value in found.numbers.items()
        }
        fields["option"] = _Blank(self._option)
        fields["name"] = _Blank(lambda name: self.names.get(name, name))
        fields["index"] = _Blank(lambda place: self.index(int(place)))
        return self.templates.get(found.code, found.template).format_map(fields)

    def _option(self, spelled: str) -> str:
        name, _, literal = spelled.partition("=")
        return self.option(name, ast.literal_eval(literal)) if literal else self.option(name)


@dataclass(frozen=True)
class _Blank:
    fill: Callable[[str], str]

    def __format__(self, spelled: str) -> str:
        return self.fill(spelled)


PYTHON = Dialect(
    option=lambda name, *value: f"{name}={''.join(map(repr, value))}",
    index=lambda place: f"{place} (counting from 0)",
)
