"""The posterior of several curves' coefficients, from each curve's posterior given the others.

Under the priors N(0, σ² R_c R_c') of `backfitting.py`, side by side in R, the gain is

    Σ = R B⁻¹ R',    B = I + R' G R.

An error e in the coefficients of curve c is partly made up for by the others r, so all
coefficients move by T_c e, with T_c = (I, −Σ_r G_rc). The curves' priors are independent, so the
covariances C_c that they expect of such errors add up to Σ_c T_c C_c T_c'.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import cho_solve, cholesky, solve_triangular

from pyfme._common import Array
from pyfme.outcome.shrinkage import Posterior

# Keeps B positive definite where curves repeat each other and the response has no noise.
_ROUNDING = 1e-12

# y'y for each column, and its degrees of freedom; or None if the residual variance is 1.
Spread = tuple[Array, float] | None


def _runs(sizes: list[int]) -> list[slice]:
    return [slice(end - size, end) for size, end in zip(sizes, np.cumsum(sizes), strict=True)]


class Whitened:
    """B = LL', from G and each curve's root. Without `places`, the curves stand in a row."""

    def __init__(self, gram: Array, roots: list[Array], places: list[Array] | None = None) -> None:
        self.gram, self.roots = gram, roots
        self.places: Sequence[Array | slice] = places or _runs([len(root) for root in roots])
        self.runs = _runs([root.shape[1] for root in roots])
        precision = self.whitened(self.whitened(gram).T)
        np.fill_diagonal(precision, 1 + (1 + _ROUNDING) * precision.diagonal())
        self.factor = cholesky(precision, lower=True, overwrite_a=True, check_finite=False)

    def whitened(self, columns: Array) -> Array:
        """R' times them."""
        pairs = zip(self.roots, self.places, strict=True)
        return np.vstack([root.T @ columns[place] for root, place in pairs])

    def coloured(self, columns: Array) -> Array:
        """R times them."""
        found = np.empty((len(self.gram), columns.shape[1]))
        for root, place, run in zip(self.roots, self.places, self.runs, strict=True):
            found[place] = root @ columns[run]
        return found

    def half(self, columns: Array) -> Array:
        """L⁻¹ R' times them, whose inner products are those under Σ."""
        return solve_triangular(self.factor, self.whitened(columns), lower=True, check_finite=False)

    def log_evidence(self, moment: Array, spread: Spread) -> Array:
        fit = np.sum(self.half(moment) ** 2, axis=0)
        if spread is not None:
            total = np.maximum(spread[0], np.finfo(float).tiny ** 0.5)
            fit = -spread[1] * np.log(np.maximum(1 - fit / total, _ROUNDING))
        return fit / 2 - np.log(self.factor.diagonal()).sum()

    def solve(self, columns: Array) -> Array:
        return cho_solve((self.factor, True), columns, check_finite=False)

    @cached_property
    def inverse(self) -> Array:
        return self.solve(np.eye(len(self.factor)))

    def transfers(self) -> list[Array]:
        """T_c for each curve."""
        found, crossed = [], self.whitened(self.gram)
        for place, run in zip(self.places, self.runs, strict=True):
            others = crossed[:, place].copy()
            others[run] = 0
            moved = self.inverse @ others
            # That was with curve c free to move too; now it is held.
            moved -= self.inverse[:, run] @ np.linalg.solve(self.inverse[run, run], moved[run])
            found.append(transfer := -self.coloured(moved))
            transfer[place] = np.eye(transfer.shape[1])
        return found


@dataclass
class Part:
    """Of the response columns that share the priors in `whole`; `moment` is their D'y."""

    whole: Whitened
    given_others: list[Posterior]
    moment: Array
    log_evidence: Array

    @cached_property
    def coefficients(self) -> Array:
        if self.moment.shape[1] == 1:
            return self.whole.coloured(self.whole.solve(self.whole.whitened(self.moment)))
        found = np.empty_like(self.moment)
        for place, own in zip(self.whole.places, self.given_others, strict=True):
            found[place] = own.coefficients
        return found

    def gain(self) -> Array:
        return self.whole.coloured(self.whole.coloured(self.whole.inverse).T)

    def added(self, covariances: Callable[[Posterior], Array]) -> Array:
        transfers = self.whole.transfers()
        pairs = zip(transfers, self.given_others, strict=True)
        return (
            np.concatenate([x @ covariances(own) for x, own in pairs], 2) @ np.hstack(transfers).T
        )


@dataclass(frozen=True)
class JointPosterior:
    """It answers as a `Posterior` does. The `parts` have the response's columns, in order."""

    parts: list[Part]

    @property
    def coefficients(self) -> Array:
        return np.hstack([part.coefficients for part in self.parts])

    @property
    def log_evidence(self) -> Array:
        return np.concatenate([part.log_evidence for part in self.parts])

    @property
    def freedom(self) -> Array:
        return np.concatenate([sum(x.freedom for x in part.given_others) for part in self.parts])

    def gain(self, column: int = 0) -> Array:
        return self.parts[min(column, len(self.parts) - 1)].gain()

    def sensitivity(self, column: int = 0) -> Array:
        """Each curve's prior is taken as it was chosen."""
        return self.gain(column)

    def reference_covariance(self) -> Array:
        """Each curve's is as wide as if it were alone."""
        part = self.parts[0]
        found = np.zeros_like(part.whole.gram)
        for place, own in zip(part.whole.places, part.given_others, strict=True):
            rows = np.arange(len(found))[place]
            found[np.ix_(rows, rows)] = own.reference_covariance()
        return found

    def bias(self) -> Array:
        return np.concatenate([part.added(Posterior.bias) for part in self.parts])

    def spread(self) -> Array:
        return np.concatenate([part.added(Posterior.spread) for part in self.parts])
