"""R's serialisation format, as a tree of vectors with attributes. Nothing in it is evaluated."""

import dataclasses
import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pyfme._common import Array


@dataclass(frozen=True)
class Node:
    """An R object: a flat array for an atomic vector, a list of nodes for a list, else None."""

    values: "Array | list[Node] | None"
    attributes: "dict[str, Node]" = field(default_factory=dict)

    def attribute(self, name: str) -> list[Any]:
        node = self.attributes.get(name)
        return [] if node is None or node.values is None else list(node.values)


def parse(content: bytes) -> Node:
    """The object in the bytes of an .rds file; for an .RData file, a named list of its objects."""
    from rdata.parser import DEFAULT_ALTREP_MAP, parse_data

    compact = {**DEFAULT_ALTREP_MAP, b"compact_intseq": _integer_sequence}
    with warnings.catch_warnings():
        # The content says which kind of file this is, so its name does not matter.
        warnings.filterwarnings("ignore", "Wrong extension|Unknown file type")
        parsed = parse_data(content, altrep_constructor_dict=compact)
    return _node(parsed.object, parsed.extra.encoding or "utf-8")


def _integer_sequence(state: Any) -> tuple[Any, Array]:
    """Expand `a:b`. rdata's own expansion loses the end of a descending sequence."""
    from rdata.parser import RObjectType

    length, start, step = (int(number) for number in state.value)
    return dataclasses.replace(state.info, type=RObjectType.INT), start + step * np.arange(length)


def _node(item: Any, encoding: str) -> Node:
    kind = item.info.type.name
    values: Array | list[Node]
    if kind == "LIST":
        entries = _pairs(item, encoding)
        names = Node(np.array([name for name, _ in entries], dtype=object))
        return Node([node for _, node in entries], {"names": names})
    if kind == "VEC":
        values = [_node(entry, encoding) for entry in item.value]
    elif kind == "STR":
        values = np.array([_text(entry, encoding) for entry in item.value], dtype=object)
    elif kind in ("LGL", "INT", "CPLX"):
        values = np.array(item.value)
        if np.ma.is_masked(item.value):
            values = np.where(item.value.mask, np.nan, values)
    elif kind == "REAL":
        # R's NA is a signalling NaN, on which NumPy's arithmetic would warn.
        values = np.where(np.isnan(item.value), np.nan, item.value)
    else:
        return Node(None)
    return Node(values, dict(_pairs(item.attributes, encoding)))


def _pairs(item: Any, encoding: str) -> list[tuple[str, Node]]:
    entries = []
    while item is not None and item.info.type.name == "LIST":
        symbol = item.tag and (item.tag.referenced_object or item.tag)
        name = _text(symbol.value, encoding) if symbol else None
        entries.append((name or "", _node(item.value[0], encoding)))
        item = item.value[1]
    return entries


def _text(item: Any, encoding: str) -> str | None:
    from rdata.parser import CharFlags

    if item.value is None:
        return None
    if item.info.gp & CharFlags.LATIN1:
        return item.value.decode("latin-1")
    try:
        return item.value.decode("utf-8" if item.info.gp & CharFlags.UTF8 else encoding)
    except (UnicodeDecodeError, LookupError):
        return item.value.decode("utf-8", "backslashreplace")
