"""The one test behind all score tests: do these vectors, one a unit, have mean zero?

The statistic is Q = Σ uᵢ·uⱼ over pairs of different units. If each uᵢ is as likely as −uᵢ, then Q
has mean 0, variance 2 tr A² and third cumulant 8 tr A³, where A is the Gram matrix of the uᵢ less
its diagonal. Matching those to a χ² needs no assumption of equal variances or light tails.

Units of a stratified survey have mean zero only all together. There |Σuᵢ|² over the trace of its
design-based variance V is referred to F(d, dν), with d = (tr V)² / tr V² and ν the design's
degrees of freedom (Rao and Scott, 1984).

Several tests of one hypothesis are combined by Cauchy's rule, p = ½ − arctan(T) / π with T the
mean of cot(π pₖ), which holds for small p however they are correlated (Liu and Xie, 2020). At 5%,
the nested tests that are used here have a size of up to 5.7%.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, chdtri, fdtrc

from pyfme._common import Array
from pyfme.sampling.design import SamplingDesign

# With this many units all changes of sign are listed. Fewer could never give p < 0.05.
_ENUMERATED = range(6, 15)
_SMALLEST_P = 1e-300


@dataclass(frozen=True)
class HypothesisTest:
    """The result of a test.

    Attributes
    ----------
    hypothesis : str
        The null hypothesis, as a sentence.
    statistic, df : float
        Under the hypothesis, `statistic` is about χ² with `df` degrees of freedom. Where the
        p-value comes from elsewhere, this is the χ² that has the same p-value.
    p_value : float

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n_points=20)
    >>> pyfme.CalibratedRegression().fit(data.W, data.y).test_no_effect().p_value < 0.001
    True
    """

    hypothesis: str
    statistic: float
    df: float
    p_value: float

    @classmethod
    def of_p_value(cls, hypothesis: str, df: float, p_value: float) -> "HypothesisTest":
        statistic = chdtri(df, max(p_value, _SMALLEST_P))
        return cls(hypothesis, float(statistic), float(df), float(p_value))

    def __str__(self) -> str:
        result = f"χ²({self.df:.1f}) = {self.statistic:.1f}, p = {self.p_value:.3g}"
        return f"Null hypothesis: {self.hypothesis}. {result}"


def mean_zero_test(
    hypothesis: str, terms: Array, sampling: SamplingDesign | None = None
) -> HypothesisTest:
    """`terms` has a weighted row for each row of `sampling`; without that, one for each unit."""
    if sampling is not None:
        terms = sampling.totals(terms)
    lengths = np.einsum("nd,nd->n", terms, terms)
    if np.count_nonzero(lengths) < 2:
        return HypothesisTest(hypothesis, 0.0, 1.0, 1.0)
    terms, lengths = terms / np.sqrt(lengths.mean()), lengths / lengths.mean()
    if sampling is not None and sampling.strata is not None:
        return _survey_test(hypothesis, terms, sampling)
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


def _survey_test(hypothesis: str, totals: Array, sampling: SamplingDesign) -> HypothesisTest:
    deviations, freedom = sampling.deviations(totals), max(sampling.degrees_of_freedom, 2)
    variance = deviations.T @ deviations
    trace, size = max(np.trace(variance), np.finfo(float).eps), totals.shape[1]
    # The square of an estimated variance is too large by a known amount.
    square = (np.vdot(variance, variance) - trace**2 / freedom) * freedom**2
    square /= (freedom - 1) * (freedom + 2)
    df = max(trace**2 / max(square, trace**2 / size), 1.0)
    p_value = fdtrc(df, df * freedom, np.sum(totals.sum(axis=0) ** 2) / trace)
    return HypothesisTest.of_p_value(hypothesis, df, p_value)


def combined(tests: Sequence[HypothesisTest]) -> HypothesisTest:
    """Cauchy's combination, with the hypothesis and degrees of freedom of the strongest test."""
    best = min(tests, key=lambda test: test.p_value)
    if len(tests) == 1:
        return best
    # A p-value of 1 would have the weight −∞, and hide any other.
    p_values = np.clip([test.p_value for test in tests], _SMALLEST_P, 1 - 1 / (2 * len(tests)))
    p_value = np.arctan2(1, np.mean(1 / np.tan(np.pi * p_values))) / np.pi
    return HypothesisTest.of_p_value(best.hypothesis, best.df, p_value)


def adaptive_test(
    hypothesis: str, candidates: Sequence[Array], sampling: SamplingDesign
) -> HypothesisTest:
    """Test that all the `candidates`, each (n, k), have mean zero, with the power of the best.

    Few units allow the exact answer: the least p-value, among all changes of the units' signs.
    """
    tests = [mean_zero_test(hypothesis, terms, sampling) for terms in candidates]
    count = sampling.n_units
    if count not in _ENUMERATED or sampling.strata is not None:
        return combined(tests)
    # The first row changes no sign, and the last unit's sign makes no difference.
    signs = 1 - 2 * (np.arange(2 ** (count - 1))[:, None] >> np.arange(count) & 1)
    totals = [sampling.totals(terms) for terms in candidates]
    sizes = np.array([np.sum(signs @ (each @ each.T) * signs, axis=1) for each in totals])
    ranks = np.min([np.searchsorted(np.sort(-each), -each, "right") for each in sizes], axis=0)
    df = min(tests, key=lambda test: test.p_value).df
    return HypothesisTest.of_p_value(hypothesis, df, np.mean(ranks <= ranks[0]))


def whitened(columns: Array) -> Array:
    """An orthonormal basis of the columns, so that a test weighs every direction alike."""
    sizes = np.maximum(np.linalg.norm(columns, axis=0), np.finfo(float).tiny)
    left, singular, _ = np.linalg.svd(columns / sizes, full_matrices=False)
    return left[:, singular > 1e-7]
