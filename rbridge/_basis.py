"""fda's bases, evaluated in NumPy so that an `fd` can be read without R."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.interpolate import BSpline

from pyfme._common import Array
from pyfme.curves.grid import TOLERANCE

LOCAL_KINDS = ("bspline", "polygonal")
KINDS = (*LOCAL_KINDS, "fourier", "const", "expon", "monom", "power")
# The fewest points of a default grid: enough for integrals of smooth curves to about 1e-4.
MIN_POINTS = 100


def numbers(entry: Any) -> Array:
    """R writes an absent vector as NULL, list() or numeric(0), and has no scalars."""
    return np.ravel(np.asarray([] if entry is None else entry, dtype=float))


@dataclass(frozen=True)
class Basis:
    """A `basisfd`. `size` counts the `dropped` functions, whose positions start at 0."""

    kind: str
    domain: tuple[float, float]
    size: int
    parameters: Array
    dropped: tuple[int, ...] = ()

    @classmethod
    def from_parts(cls, parts: Mapping[str, Any]) -> "Basis":
        kind = str(np.ravel(parts["type"])[0])
        if kind not in KINDS:
            raise ValueError(
                f"fda's eval.fd cannot evaluate a basis of type {kind!r}, and nor can rbridge. "
                f"Use one of {', '.join(KINDS)}."
            )
        start, end = numbers(parts["rangeval"])
        dropped = tuple(int(place) - 1 for place in numbers(parts.get("dropind")))
        size = int(numbers(parts["nbasis"])[0])
        return cls(kind, (float(start), float(end)), size, numbers(parts.get("params")), dropped)

    def parts(self) -> dict[str, Any]:
        """The arguments of fda's `basisfd`."""
        return {
            "type": self.kind,
            "rangeval": np.array(self.domain),
            "nbasis": self.size,
            "params": self.parameters,
            "dropind": np.array(self.dropped, dtype=float) + 1,
        }

    @property
    def cycles(self) -> float:
        """How many periods of a Fourier basis fit in the domain."""
        return (self.domain[1] - self.domain[0]) / self.parameters[0]

    @property
    def periodic(self) -> bool:
        return self.kind == "fourier" and bool(
            abs(self.cycles - round(self.cycles)) <= TOLERANCE * self.cycles
        )

    @property
    def breaks(self) -> Array:
        """The distinct knots of a local basis, with the ends of the domain."""
        return np.unique([*self.domain, *(self.parameters if self.kind in LOCAL_KINDS else [])])

    def default_grid(self) -> Array:
        if self.kind == "polygonal":
            return self.parameters
        # Midpoints keep clear of jumps at repeated knots, and of a power's pole at the boundary.
        wanted = 2 * self.size * self.cycles if self.kind == "fourier" else 0
        edges = self.breaks
        widths = np.diff(edges)
        shares = np.round(max(MIN_POINTS, wanted) * widths / widths.sum(), 6)
        counts = np.maximum(2, np.ceil(shares)).astype(int)
        cells = zip(edges, widths, counts, strict=False)
        return np.concatenate([a + width * (np.arange(n) + 0.5) / n for a, width, n in cells])

    def design(self, points: Array) -> Array:
        """(points, functions kept): the value of each basis function at each point."""
        return np.delete(self._full_design(points), list(self.dropped), axis=1)

    def _full_design(self, points: Array) -> Array:
        if self.kind in LOCAL_KINDS:
            inner = self.parameters[1:-1] if self.kind == "polygonal" else self.parameters
            order = self.size - len(inner)
            knots = np.concatenate([[self.domain[0]] * order, inner, [self.domain[1]] * order])
            return BSpline.design_matrix(np.clip(points, *self.domain), knots, order - 1).toarray()
        if self.kind == "fourier":
            # The phase is measured from 0, not from the start of the domain.
            period, columns = self.parameters[0], np.arange(self.size | 1)
            angles = np.outer(2 * np.pi / period * points, (columns + 1) // 2)
            waves = np.where(columns % 2, np.sin(angles), np.cos(angles))
            return waves * np.sqrt(np.where(columns, 2, 1) / period)
        if self.kind == "expon":
            return np.exp(np.outer(points, self.parameters))
        if self.kind == "const":
            return np.ones((len(points), 1))
        with np.errstate(divide="ignore", invalid="ignore"):
            return points[:, None] ** self.parameters
