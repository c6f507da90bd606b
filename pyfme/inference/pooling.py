"""Roots of covariances in a form whose rows belong to no subject.

A sandwich's root R has a row for each unit, and a jackknife's for each group that was left out. For
any orthogonal U, the root UR gives the same covariance R'R. With the left singular vectors of R in
U, it is a function of that covariance alone, which is a sum over all subjects.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pyfme._common import Array
from pyfme.outcome.coefficients import Surface, Terms
from pyfme.outcome.uncertainty.covariance import EstimateCovariance


def pooled_covariance(covariance: EstimateCovariance) -> EstimateCovariance:
    sampling, measured = _pooled(covariance.sampling), _pooled(covariance.measurement_model)
    return replace(covariance, sampling=sampling, measurement_model=measured)


def pooled_roots(roots: Sequence[Array]) -> list[Array]:
    """Stacks whose rows belong together, all turned alike."""
    rows = np.hstack([root.reshape(len(root), -1) for root in roots])
    rows = rows / np.maximum(np.linalg.norm(rows, axis=0), np.finfo(float).tiny)
    turn = np.linalg.eigh(rows @ rows.T)[1].T
    return [np.tensordot(turn, root, 1) for root in roots]


def _pooled(stacks: tuple[Terms, ...]) -> tuple[Terms, ...]:
    if not stacks:
        return ()
    lefts, cores, rights = zip(
        *(_joined([stack[term] for stack in stacks]) for term in stacks[0]), strict=True
    )
    parts = zip(stacks[0], lefts, pooled_roots(cores), rights, strict=True)
    return ({term: Surface(((left, core, right),)) for term, left, core, right in parts},)


def _joined(surfaces: list[Surface]) -> tuple[Array, Array, Array]:
    """One stack of one part. A refit's own eigenfunctions give way to a basis for all."""
    parts = [part for surface in surfaces for part in surface.parts]
    left, right = _basis([a.T for a, _, _ in parts]), _basis([b for _, _, b in parts])

    def core(a: Array, own: Array, b: Array) -> Array:
        own = own if left is None else left @ a @ own
        return own if right is None else own @ (b @ right.T)

    cores = np.concatenate([sum(core(*part) for part in surface.parts) for surface in surfaces])
    return parts[0][0] if left is None else left.T, cores, parts[0][2] if right is None else right


def _basis(matrices: list[Array]) -> Array | None:
    """Orthonormal rows that span those of all; None if the matrices are the same."""
    if all(np.array_equal(each, matrices[0]) for each in matrices):
        return None
    distinct = np.vstack(list({each.tobytes(): each for each in matrices}.values()))
    # LAPACK is quicker on a tall matrix.
    axes, sizes, _ = np.linalg.svd(distinct.T, full_matrices=False)
    return axes.T[sizes >= 1e-14 * sizes[0]]
