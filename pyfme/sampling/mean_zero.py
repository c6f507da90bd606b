"""The one test behind all others: do these vectors, one a subject, have mean zero?"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from pyfme._common import Array


@dataclass(frozen=True)
class HypothesisTest:
    """Under `hypothesis`, `statistic` is about χ² with `df` degrees of freedom."""

    hypothesis: str
    statistic: float
    df: float
    p_value: float

    def __str__(self) -> str:
        return (
            f"{self.hypothesis}: χ²({self.df:.1f}) = {self.statistic:.1f}, p = {self.p_value:.3g}"
        )


def mean_zero_test(hypothesis: str, terms: Array) -> HypothesisTest:
    """Compare Σ uᵢ·uⱼ over pairs of rows with its spread when each row's sign is drawn at random.

    That needs no assumption of equal variances or light tails. The spread is matched to a χ² by
    its second and third moments, which are traces of the rows' Gram matrix less its diagonal.
    """
    lengths = np.einsum("nd,nd->n", terms, terms)
    if not lengths.any():
        return HypothesisTest(hypothesis, 0.0, 1.0, 1.0)
    terms, lengths = terms / np.sqrt(lengths.mean()), lengths / lengths.mean()
    squares = terms.T @ terms
    observed = np.sum(terms.sum(axis=0) ** 2) - lengths.sum()
    second = max(2 * (np.vdot(squares, squares) - lengths @ lengths), 1e-12)
    paths = np.einsum("nd,nd->n", terms @ squares, terms)
    third = 8 * (np.vdot(squares @ squares, squares) - 3 * lengths @ paths + 2 * np.sum(lengths**3))
    # Many subjects give at most one degree of freedom a column; few leave the skewness unsure.
    most = 2 * terms.shape[1] + 10
    df = 8 * second**3 / max(third**2, 8 * second**3 / most)
    statistic = max(df + observed * np.sqrt(2 * df / second), 0.0)
    return HypothesisTest(hypothesis, float(statistic), float(df), float(chdtrc(df, statistic)))


def whitened(columns: Array) -> Array:
    """An orthonormal basis of the columns, so that a test weighs every direction alike."""
    sizes = np.maximum(np.linalg.norm(columns, axis=0), np.finfo(float).tiny)
    left, singular, _ = np.linalg.svd(columns / sizes, full_matrices=False)
    return left[:, singular > 1e-7]
