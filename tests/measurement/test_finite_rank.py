"""The rule for whether a signal ends, on spectra whose answer is known, and what rests on it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyfme import CalibratedRegression
from pyfme.measurement.finite_rank import likeliest_end


def judged(spectrum, error, n=400):
    """With the variance `error` along every component."""
    spectrum = np.asarray(spectrum)
    uncertainty = spectrum * error / (spectrum + error)
    return likeliest_end(spectrum, uncertainty, n, np.arange(2, len(spectrum)))


@settings(max_examples=25)
@given(st.integers(2, 6), st.floats(0.5, 0.95), st.floats(-30, 30))
def test_a_cliff_is_found_in_any_units(rank, fall, power):
    spectrum = fall ** np.arange(9) * np.where(np.arange(9) < rank, 1, 0.02)
    end, probability = judged(10**power * spectrum, 10**power * 1e-4)
    assert end == rank
    assert probability > 0.99


@pytest.mark.parametrize("spectrum", [(np.arange(12) + 0.5) ** -2, 0.4 ** np.arange(12)])
def test_brownian_and_geometric_spectra_trail_off(spectrum):
    assert judged(spectrum, 1e-3)[1] < 0.15


def test_a_cliff_counts_for_less_when_the_error_could_hide_a_component():
    spectrum = [1, 0.7, 0.5, 0.01, 0.005]
    assert judged(spectrum, 2, n=40)[1] < 0.1 < 0.99 < judged(spectrum, 0.01, n=40)[1]


@pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
def test_a_small_sample_of_one_component_under_a_large_error():
    errors = []
    for seed in range(12):
        random, n = np.random.default_rng(seed), 30 + 10 * (seed % 2)
        scores, sums = random.normal(0, 1.2, n), np.cumsum(random.normal(0, 0.58, (n, 106)), axis=1)
        W, y = scores[:, None] + sums[:, 6:] - sums[:, :-6], random.normal(scores)
        errors.append(np.mean((CalibratedRegression().fit(W, y).coef_ - 1) ** 2))
    # Least squares on the true scores has 0.02.
    assert np.mean(errors) < 0.15
