"""Replicates with missing values, against the conditional normal law and the simulated truth."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from pyfme import CovarianceSeparation, Curves
from pyfme.curves.grid import Grid
from pyfme.curves.replicates import Replicates
from pyfme.datasets import simulate
from pyfme.measurement.replicates.model import Basis, Levels


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.integers(1, 3))
def test_gaps_get_the_conditional_moments_given_all_of_a_subjects_replicates(seed, count):
    random, size = np.random.default_rng(seed), 5
    loadings = random.normal(size=(size, size)) + 3 * np.eye(size)
    levels = Levels(np.linalg.inv(loadings), loadings, *random.uniform(0.2, 1, (2, size)))
    # With cells of width 1, a curve's coefficients are its values.
    basis = Basis(Grid(np.arange(size) + 0.5, (0, size)), np.zeros(size), np.eye(size), 0.0)
    rows, gaps = random.normal(size=(count, size)), random.random((count, size)) < 0.4
    gaps[:, 0], gaps[0, 1] = False, True
    replicates = Replicates(np.where(gaps, np.nan, rows), np.arange(count), np.array([count]))
    (part,) = basis.coefficients(replicates, levels)

    signal, error = (loadings.T * x @ loadings for x in (levels.signal, levels.error))
    joint, seen = np.kron(np.ones((count, count)), signal), ~gaps.ravel()
    joint += np.kron(np.eye(count), error)
    gain = np.linalg.solve(joint[seen][:, seen], joint[seen]).T
    left = (joint - gain @ joint[seen]).reshape(count, size, count, size)
    of_mean = left.mean(axis=(0, 2))
    assert_allclose(part.rows.ravel(), gain @ rows[~gaps], atol=1e-3)
    assert_allclose(part.open_mean[0], of_mean, atol=1e-3)
    assert_allclose(part.open_within[0], np.einsum("jajb->ab", left) - count * of_mean, atol=1e-3)


@pytest.fixture(scope="module")
def study():
    """Three in four subjects lack half of the domain: the same in both replicates, or not."""
    data, random = simulate("M3", 1000, 12, error="offset", replicates=2), np.random.default_rng(0)
    whole = data.W.store.rows[data.W.store.order].reshape(1000, 2, 12)
    starts = random.integers(0, 12, (1000, 2, 1))
    starts[::2, 1] = starts[::2, 0]
    gaps = ((np.arange(12) - starts) % 12 < 6) & (np.arange(1000) >= 250)[:, None, None]
    W = Curves.from_replicates(np.where(gaps, np.nan, whole))
    return data, W, CovarianceSeparation().fit(W)


def test_gaps_take_no_variance_from_the_signal_or_the_error(study):
    data, _, separation = study
    assert separation.eigenvalues_.sum() == pytest.approx(data.scores.var(axis=0).sum(), rel=0.04)
    levels = separation.measured_.measurement.levels
    error = np.trace(levels.covariance(levels.error))
    assert error == pytest.approx(data.error_variance.mean(), rel=0.06)
    assert_allclose(separation.error_covariance(), data.error_covariance(), atol=0.45)


def test_the_scores_are_as_uncertain_as_they_are_wrong(study):
    data, W, separation = study
    scores = separation.measured_.measurement.scores(W)
    true = (data.X.values - separation.mean_) @ separation.eigenfunctions_.T / 12
    actual = np.sum((scores.values - true) ** 2, axis=1)
    claimed = scores.by_subject(np.einsum("krr->k", scores.uncertainty))
    for subjects in (slice(250, None, 2), slice(251, None, 2)):
        assert claimed[subjects].mean() == pytest.approx(actual[subjects].mean(), rel=0.15)
