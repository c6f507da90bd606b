"""Sampling weights in the separation: against NumPy, dropped rows and a known population."""

from dataclasses import replace

import dask.array
import numpy as np
import pytest

from pyfme.curves.grid import Grid
from pyfme.measurement.common.sample import Sample, survey
from pyfme.measurement.completion.covariance import sample_covariance
from pyfme.measurement.likelihood.significance import rank_test, uncorrelated_error_test
from pyfme.measurement.methods import Settings, refitter, separate
from pyfme.sampling.design import SamplingDesign


def curves(n, size=40, seed=0, gaps=False):
    random, t = np.random.default_rng(seed), (np.arange(size) + 0.5) / size
    scores = random.standard_normal((n, 2)) * [2, 1]
    values = scores @ [np.ones(size), 2**0.5 * np.sin(2 * np.pi * t)]
    values += 0.5 * random.standard_normal((n, size))
    if gaps:
        values[random.random(values.shape) < 0.1] = np.nan
    return values, scores


def fit(values, weights=None, method="likelihood", rank=2, bandwidth=0.05):
    grid = Grid.midpoints(values.shape[1], False)
    return separate(*survey(values, grid, weights), Settings(method, rank, bandwidth, 0))


def assert_same(first, second):
    for name in ("mean", "eigenvalues", "eigenfunctions", "error_variance", "variance"):
        np.testing.assert_allclose(getattr(first, name), getattr(second, name), 1e-4, 1e-6)


CASES = [("likelihood", False), ("likelihood", True), ("completion", False)]


@pytest.mark.parametrize("size", [40, 1100])
def test_moments_are_numpys_also_without_some_rows(size):
    values, weights = curves(30, size)[0], np.random.default_rng(1).exponential(size=30)
    sample = survey(values, Grid.midpoints(size, False), 1e9 * weights)[0]
    np.testing.assert_allclose(sample.mean, np.average(values, 0, weights))
    assert sample.n == pytest.approx(weights.sum() ** 2 / (weights @ weights))
    whole, vectors = sample_covariance(sample), np.eye(size)[:, :3]
    np.testing.assert_allclose(whole.times(vectors), np.cov(values.T, aweights=weights)[:, :3])
    rest = whole.without(sample, np.arange(4))
    expected = np.cov(values[4:].T, aweights=weights[4:], ddof=0)[:, :3] * rest.n / (rest.n - 1)
    np.testing.assert_allclose(rest.times(vectors), expected)


@pytest.mark.parametrize(("method", "gaps"), CASES)
def test_a_weight_of_zero_drops_the_row(method, gaps):
    values, kept = curves(90, gaps=gaps)[0], np.arange(90) % 3 > 0
    values[~kept] *= 50
    weighted, plain = fit(values, 7.0 * kept, method), fit(values[kept], None, method)
    assert_same(weighted, plain)
    one, other = Sample.of_fit(values, weighted, 7.0 * kept), Sample.of_fit(values[kept], plain)
    for test in (uncorrelated_error_test, lambda *both: rank_test(*both, 2)):
        assert test(weighted, one).p_value == pytest.approx(test(plain, other).p_value, rel=1e-3)
    functions, scores = refitter(weighted, values, 7.0 * kept)(np.array([0, 1, 2]))
    expected = refitter(plain, values[kept])(np.array([0, 1]))
    np.testing.assert_allclose(functions, expected[0], atol=1e-4)
    np.testing.assert_allclose(scores.values[kept], expected[1].values, atol=1e-3)


@pytest.mark.parametrize(("method", "gaps"), CASES)
def test_weights_undo_selection(method, gaps):
    values, scores = curves(4000, gaps=gaps)
    noisy = np.arange(4000) % 2 == 0
    values[noisy] += np.random.default_rng(1).standard_normal((2000, 40))
    chance = np.where(np.abs(scores[:, 0]) > 2, 1, 0.4) * np.where(noisy, 1, 0.4)
    kept = np.random.default_rng(2).random(4000) < chance
    found = fit(values[kept], 1 / chance[kept], method)
    np.testing.assert_allclose(found.eigenvalues, [4, 1], rtol=0.1)
    assert found.error_variance.mean() == pytest.approx(0.75, rel=0.06)


def test_dask_chunks_get_their_own_weights():
    values, weights = curves(100)[0], np.random.default_rng(1).exponential(size=100)
    chunked = dask.array.from_array(values, chunks=((13, 50, 7, 30), 25))
    assert_same(fit(chunked, weights), fit(values, weights / 1000))


def test_copies_in_a_cluster_add_no_evidence():
    values = curves(60)[0]
    separation, copies = fit(values), np.repeat(np.arange(60), 5)
    once = uncorrelated_error_test(separation, Sample.of_fit(values, separation))
    clustered = replace(
        Sample.of_fit(values[copies], separation), sampling=SamplingDesign.of(300, clusters=copies)
    )
    assert uncorrelated_error_test(separation, clustered).p_value == pytest.approx(once.p_value)
    assert rank_test(separation, clustered, 2).p_value > 0.01


def test_weights_that_leave_too_few_curves_are_refused():
    with pytest.raises(ValueError, match=r"worth 1\.1"):
        fit(curves(50)[0], np.append(1000, np.ones(49)))
