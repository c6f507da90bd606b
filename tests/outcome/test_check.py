import numpy as np
import pytest

from pyfme import CalibratedRegression, FitWarning, compare
from pyfme.baselines import SpectralTruncation
from pyfme.datasets import load_gait, simulate


@pytest.fixture(scope="module")
def spectra():
    """A smooth background and narrow peaks, of which one makes the response."""
    random, t = np.random.default_rng(0), np.linspace(0, 1, 300)
    peaks = np.exp(-(((t - np.linspace(0.1, 0.9, 6)[:, None]) / 0.01) ** 2))
    heights = random.normal(size=(160, 6))
    background = random.normal(size=(160, 2)) @ np.array([1 + 0 * t, t])
    values = background + 0.3 * heights @ peaks + random.normal(0, 0.005, (160, 300))
    return values, heights[:, 2] + random.normal(0, 0.1, 160)


def test_narrow_peaks_that_predict_are_not_left_as_error(spectra):
    W, y = spectra
    with pytest.warns(FitWarning, match="measurement error cannot do"):
        fit = CalibratedRegression(bandwidth=0.1).fit(W[:100], y[:100])
    assert fit.score(W[100:], y[100:]) > 0.97
    assert fit.separation_.method_ == "principal"
    with pytest.raises(ValueError, match="no error to test"):
        fit.separation_.test_rank()


@pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
def test_the_default_predicts_spectra_and_gait_as_well_as_truncation(spectra):
    gait = load_gait()
    for W, y in (spectra, (gait.hip, gait.knee)):
        table = compare([CalibratedRegression(), SpectralTruncation(n_splits=20)], W, y)
        assert table["cv_r2"].iloc[0] > table["cv_r2"].iloc[1] - 0.03


@pytest.mark.parametrize("method", ["likelihood", "completion"])
def test_a_rank_that_the_user_fixed_is_questioned_but_kept(method, spectra):
    with pytest.warns(FitWarning) as caught:
        fit = CalibratedRegression(method, 2, 0.1).fit(*spectra)
    assert fit.rank_ == 2
    assert any("slope may be biased" in str(each.message) for each in caught)


def test_true_error_raises_no_alarm():
    samples = (simulate("M2", 100, 50, bandwidth=0.1, random_state=seed) for seed in range(25))
    assert [CalibratedRegression().fit(each.W, each.y).rank_ for each in samples] == [5] * 25
