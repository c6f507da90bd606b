import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

import pyfme
from pyfme import CovarianceSeparation, EssentialRank, FitWarning, SubgridRank
from pyfme.curves.grid import Grid
from pyfme.datasets import load_gait, simulate
from pyfme.measurement.common.band import Outside
from pyfme.measurement.completion.covariance import DenseCovariance, FactoredCovariance
from pyfme.measurement.completion.subgrids import Scree, draw_subgrids


@pytest.mark.parametrize("model", ["M1", "M2", "M3"])
@pytest.mark.parametrize("error", ["triangular", "moving_average"])
def test_a_population_covariance_is_recovered_exactly(model, error):
    truth = simulate(model, error=error, bandwidth=0.1)
    signal = (truth.eigenfunctions.T * truth.eigenvalues) @ truth.eigenfunctions
    found = pyfme.complete_covariance(signal + truth.error_covariance(), truth.rank, 0.1)
    assert found.converged
    assert not found.escaped
    np.testing.assert_allclose(found, signal, atol=1e-6)
    np.testing.assert_allclose(found.error_variance, truth.error_variance, atol=1e-6)


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.integers(1, 4), st.integers(0, 3), st.integers(-6, 6))
def test_any_low_rank_matrix_is_recovered_in_any_units(seed, rank, lags, power):
    random = np.random.default_rng(seed)
    loadings = random.normal(size=(40, rank)) * 10.0**power
    root = np.triu(np.tril(random.normal(size=(40, 40))), -lags) * 0.3 * 10.0**power
    signal = loadings @ loadings.T
    found = pyfme.complete_covariance(signal + root @ root.T, rank, lags / 40)
    np.testing.assert_allclose(found, signal, atol=1e-6 * signal.max())


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(10, 200), st.floats(0, 0.3), st.booleans())
def test_sums_outside_the_band_equal_those_of_the_whole_matrix(seed, size, band, periodic):
    random = np.random.default_rng(seed)
    grid = Grid(np.sort(random.uniform(size=size)), (0.0, 1.0), periodic)
    gap = np.abs(grid.points[:, None] - grid.points)
    root, vectors = random.normal(size=(6, size)), random.normal(size=(size, 2))
    kept = root.T @ root * ((np.minimum(gap, 1 - gap) if periodic else gap) > band)
    for covariance in (FactoredCovariance(root, 6), DenseCovariance(root.T @ root, 6)):
        times, norm = covariance.off_band(Outside(grid, band))
        np.testing.assert_allclose(times(vectors), kept @ vectors, atol=1e-9)
        assert norm == pytest.approx(np.sum(kept**2))


def test_the_batch_reaches_the_minima_that_scipy_does():
    covariance = np.cov(simulate("M3").W.values.T)
    rule, random = SubgridRank(n_subgrids=5), np.random.default_rng(0)
    points, masks = draw_subgrids(rule, Grid.midpoints(100), 0.05, random)
    matrices = covariance[points[:, :, None], points[:, None, :]]
    for matrix, mask, ours in zip(matrices, masks, Scree(matrices, masks).misfit(5), strict=True):

        def objective(flat, matrix=matrix, mask=mask):
            residual = (flat.reshape(25, 5) @ flat.reshape(25, 5).T - matrix) * mask
            return np.sum(residual**2), 4 * (residual @ flat.reshape(25, 5)).ravel()

        values, vectors = np.linalg.eigh(matrix)
        start = (vectors[:, -5:] * np.sqrt(values[-5:])).ravel()
        assert ours <= 1.001 * minimize(objective, start, jac=True, method="L-BFGS-B").fun


def test_an_escape_into_the_band_is_reported():
    with pytest.warns(FitWarning) as caught:
        fit = CovarianceSeparation("completion", 7, 0.15).fit(load_gait().hip.values)
    assert any("escaped into the error band" in str(each.message) for each in caught)
    assert fit.error_variance_.min() == 0


@pytest.mark.parametrize("model", ["M1", "M2", "M3"])
@pytest.mark.parametrize("units", [1.0, 1e4])
def test_the_subgrid_rule_finds_the_rank_in_any_units(model, units):
    data = simulate(model)
    fit = CovarianceSeparation("completion", "subgrid", 0.05).fit(units * data.W.values)
    evidence = fit.rank_evidence_
    assert fit.rank_ == data.rank == np.argmax(evidence.votes) + 1
    assert evidence.votes.sum() == len(evidence.scree) == 100
    assert np.all(np.diff(evidence.scree, axis=1) < 0)


def test_the_printed_cutoff_stops_short_of_the_rank_of_m3():
    fit = CovarianceSeparation("completion", SubgridRank.as_printed(), 0.1)
    with pytest.warns(FitWarning, match="escaped"):
        fit.fit(simulate("M3").W)
    assert np.all(fit.rank_evidence_.cutoff == 0.01 * 25**2)
    assert fit.rank_ in (3, 4)


def test_the_essential_rank_of_gait_is_the_published_one():
    hip = load_gait().hip
    fit = CovarianceSeparation("completion", "essential", 0).fit(hip)
    assert fit.rank_ == 5
    conditions = fit.rank_evidence_.condition_numbers
    assert conditions[4] < 50 < conditions[5]
    assert (
        CovarianceSeparation("completion", EssentialRank(max_condition=100), 0).fit(hip).rank_ == 6
    )


def test_a_rank_past_the_papers_bound_is_reported():
    rule = SubgridRank(size=20, n_subgrids=10)
    with pytest.warns(FitWarning, match="paper's bound"):
        CovarianceSeparation("completion", rule, 0).fit(simulate("M3", error="iid").W)


def test_the_completion_takes_its_band_from_the_data():
    data = simulate("M1", 400, error="moving_average", bandwidth=0.08)
    fit = CovarianceSeparation("completion").fit(data.W)
    assert fit.rank_ == 3
    assert 0.05 <= fit.bandwidth_ <= 0.13
