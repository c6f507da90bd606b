"""Coefficients of scores, as those of the model for the curves as the user gave them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pyfme._common import Array
from pyfme.data.curve_set import SOLE
from pyfme.measurement.signal import Signal
from pyfme.outcome.design import Origin
from pyfme.outcome.joint import places
from pyfme.outcome.quadratic import kernel_of

# A term and its curve: "coef" is (L_y, L), and "quadratic_coef" (L, L). "gradient" is how
# the response changes with the curve at the mean curve; in a linear model that is "coef".
Term = tuple[str, str]
# The intercept and the covariates' effects, (L_y, 1 + q).
SCALARS: Term = ("scalars", SOLE)


@dataclass(frozen=True)
class Surface:
    """A stack of t matrices that may be too large to keep.

    Each is the sum over `parts` of left @ core @ right, where `core` has a first axis of size t.
    """

    parts: tuple[tuple[Array, Array, Array], ...]

    def __len__(self) -> int:
        return len(self.parts[0][1])

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.parts[0][0]), self.parts[0][2].shape[1]

    def at(
        self,
        rows: Array | slice = slice(None),
        columns: Array | slice = slice(None),
        stack: slice = slice(None),
    ) -> Array:
        total = 0
        for left, core, right in self.parts:
            inner = left[rows] @ core[stack]
            flat = inner.reshape(-1, len(right)) @ right[:, columns]
            total = total + flat.reshape(*inner.shape[:2], -1)
        return np.asarray(total)

    def between(self, before: Array | None, after: Array) -> "Surface":
        parts = ((a if before is None else before @ a, x, b @ after) for a, x, b in self.parts)
        return Surface(tuple(parts))


Terms = dict[Term, Surface]


def combination(weighted: Iterable[tuple[float, Terms]]) -> Terms:
    parts: dict[Term, list[tuple[Array, Array, Array]]] = {}
    for weight, surfaces in weighted:
        for term, surface in surfaces.items():
            parts.setdefault(term, []).extend((a, weight * x, b) for a, x, b in surface.parts)
    return {term: Surface(tuple(each)) for term, each in parts.items()}


def surfaces(
    stack: Array, functions: Sequence[Array], signals: Mapping[str, Signal], origin: Origin
) -> Terms:
    """The terms of t sets of a slope's coefficients, (t, K, m). The map is linear, so it serves
    their errors too; the intercept lacks the response's mean.

    `functions` are those that each curve's scores are coordinates of.
    """
    count, sizes = len(origin.covariate_mean), [len(each) for each in functions]
    stack, response = stack.swapaxes(1, 2), origin.response_columns
    constant = stack.shape[2] - count - 1
    fixed, found = stack[:, :, constant:].copy(), {}
    # The fixed columns that add up to 1 for the subjects of each slope.
    ones = np.eye(count + 1)[[0] * len(sizes)] if origin.membership is None else origin.membership.T
    where = places([signal.rank for signal in signals.values()], sizes)
    for (name, signal), own, place, one in zip(
        signals.items(), functions, where, ones, strict=True
    ):
        # The scores are those of X, less these of the mean curve.
        shift, linear = own @ (signal.mean * signal.grid.weights), stack[:, :, place]
        fixed -= (linear @ shift)[:, :, None] * one
        found["gradient", name] = Surface(((response, linear, own),))
        if constant > sum(sizes):
            linear = linear.copy()
            kernel = kernel_of(stack[:, 0, sum(sizes) : constant])
            leading = slice(kernel.shape[1])
            pull = kernel @ shift[leading]
            linear[:, 0, leading] -= 2 * pull
            fixed += (pull @ shift[leading])[:, None, None] * one
            found["quadratic_coef", name] = Surface(((own[leading].T, kernel, own[leading]),))
        found["coef", name] = Surface(((response, linear, own),))
    effects = fixed[:, :, 1:] / origin.covariate_scale
    level = fixed[:, :, 0] - effects @ origin.covariate_mean
    scalars = np.concatenate([level[:, :, None], effects], axis=2)
    return found | {SCALARS: Surface(((response, scalars, np.eye(count + 1)),))}
