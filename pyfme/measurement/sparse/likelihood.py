"""The normal likelihood of a few measurements a subject, and its derivatives.

For values w with mean m and covariance V, let `a = V⁻¹(w − m)`. A parameter that moves V by D has
the gradient `tr((aa' − V⁻¹)D) / 2`, and two such have the information `tr(V⁻¹D₁V⁻¹D₂) / 2`. For
the loading of function j on component k, D is `bⱼlₖ' + lₖbⱼ'`, so the traces are products of the
entries of `B'V⁻¹B`, and no D need be formed.
"""

import numpy as np

from pyfme._common import Array
from pyfme.measurement.sparse.batches import Batch
from pyfme.measurement.sparse.model import FLOOR, SparseModel


def log_likelihood(model: SparseModel, data: list[Batch], weights: Array) -> float:
    total = 0.0
    for batch in data:
        _, covariance, centred = model.parts(batch)
        # The last pivot of this bordered matrix gives the quadratic form, with no solve.
        n, m = centred.shape
        bordered = np.empty((n, m + 1, m + 1))
        bordered[:, :m, :m] = covariance
        bordered[:, m, :m] = bordered[:, :m, m] = centred
        bordered[:, m, m] = 1 + 2 * (centred**2 * batch.counts).sum(axis=1) / FLOOR
        root = np.linalg.cholesky(bordered)
        pivots = np.log(np.einsum("nii->ni", root)[:, :m]).sum(axis=1)
        total -= weights[batch.rows] @ (pivots + (root[:, m, :m] ** 2).sum(axis=1) / 2)
    return float(total)


def derivatives(
    model: SparseModel, data: list[Batch], weights: Array
) -> tuple[Array, Array, Array]:
    """The gradient, the information, and the (q, q) gradient with respect to ΘΘ'."""
    (q, r), k = model.loadings.shape, len(model.others)
    for_mean, for_others, for_covariance = np.zeros(q), np.zeros(k), np.zeros((q, q))
    of_mean, of_others, between = np.zeros((q, q)), np.zeros((k, k)), np.zeros((q, k * r))
    straight, crossed = np.zeros((q * q, r * r)), np.zeros((q * r, q * r))
    for batch in data:
        loadings, covariance, centred = model.parts(batch)
        (n, m), own = centred.shape, weights[batch.rows]
        basis, inverse = batch.design[..., :q], np.linalg.inv(covariance)
        dual, solved = inverse @ centred[..., None], inverse @ basis
        pulls, seen = (dual.swapaxes(1, 2) @ basis)[:, 0], basis.swapaxes(1, 2) @ solved
        summed = np.tensordot(own, seen, 1)
        for_mean += own @ pulls
        for_covariance += ((own * pulls.T) @ pulls - summed) / 2
        of_mean += summed

        half = (seen.reshape(-1, q) @ model.loadings).reshape(n, q, r)
        inner, half = (
            (model.loadings.T @ half).reshape(n, -1),
            half.reshape(n, -1) * own[:, None] ** 0.5,
        )
        straight += seen.reshape(n, -1).T @ (own[:, None] * inner)
        crossed += half.T @ half

        changes = model.changes(batch)
        surplus = (dual * dual.swapaxes(1, 2) - inverse).reshape(n, -1, 1)
        for_others += own @ (changes.reshape(n, k, -1) @ surplus)[..., 0] / 2
        relative = changes.reshape(n, k * m, m) @ inverse
        square = relative.reshape(n, k, m, m)
        products = square.reshape(n, k, -1) @ square.swapaxes(2, 3).reshape(n, k, -1).swapaxes(1, 2)
        of_others += np.tensordot(own, products, 1) / 2
        moved = (relative @ loadings).reshape(n, k, m, r).swapaxes(1, 2).reshape(n * m, -1)
        between += (own[:, None, None] * solved).reshape(-1, q).T @ moved

    of_loadings = straight.reshape(q, q, r, r).transpose(0, 2, 1, 3)
    of_loadings = of_loadings + crossed.reshape(q, r, q, r).transpose(0, 3, 2, 1)
    between = between.reshape(q, k, r).swapaxes(1, 2).reshape(-1, k)
    information = np.zeros((len(model.vector),) * 2)
    information[:q, :q] = of_mean
    information[q:, q:] = np.block(
        [[of_loadings.reshape(q * r, -1), between], [between.T, of_others]]
    )
    for_loadings = 2 * for_covariance @ model.loadings
    return np.concatenate([for_mean, for_loadings.ravel(), for_others]), information, for_covariance
