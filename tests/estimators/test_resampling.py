import numpy as np
import pytest
from sklearn.model_selection import KFold, cross_val_predict

import pyfme
from pyfme import CalibratedRegression, bootstrap, compare
from pyfme.baselines import Simex, SpectralTruncation
from pyfme.datasets import simulate

DATA = simulate("M1", 200, 25, error="iid")


def test_the_bootstrap_agrees_with_the_jackknife(capsys):
    found = bootstrap(CalibratedRegression(), DATA.W, DATA.y, n_resamples=100)
    assert "100/100" in capsys.readouterr().err
    table = CalibratedRegression().fit(DATA.W, DATA.y).slope_table()
    assert np.mean(found.std_error() / table["std_error"]) == pytest.approx(1, abs=0.25)
    lower, upper = found.conf_band(0.99)
    assert np.all((lower < DATA.coef) & (DATA.coef < upper))


@pytest.mark.parametrize(
    ("estimator", "y"),
    [
        (CalibratedRegression("completion"), DATA.y),
        (pyfme.CalibratedQuadraticRegression(), DATA.y),
        (pyfme.CalibratedLogisticRegression(), DATA.y > 0),
        (pyfme.CovarianceSeparation(), None),
        (SpectralTruncation(n_splits=5), DATA.y),
        (Simex(rank=3, n_simulations=2), DATA.y),
    ],
    ids=lambda each: type(each).__name__,
)
def test_the_result_does_not_depend_on_the_workers(estimator, y):
    one, two = (
        bootstrap(estimator, DATA.W, y, n_resamples=6, n_jobs=n_jobs, progress=False)
        for n_jobs in (1, 2)
    )
    assert np.all(one.std_error() > 0)
    for term, samples in one.samples.items():
        np.testing.assert_allclose(two.samples[term], samples, rtol=1e-9, atol=1e-12)


@pytest.mark.filterwarnings("ignore:The effect of:pyfme.FitWarning")
def test_resamples_that_miss_a_category_are_counted():
    site = {"site": ["rare"] * 2 + ["a", "b"] * 99}
    with pytest.warns(pyfme.FitWarning, match="resamples could not be fitted"):
        found = bootstrap(CalibratedRegression(), DATA.W, DATA.y, site, n_resamples=30)
    assert len(found.samples["coef"]) + found.n_failed == 30


def test_a_comparison_equals_scikit_learns_cross_validation():
    estimators, folds = {"ours": CalibratedRegression(), "naive": SpectralTruncation(2)}, KFold(3)
    table = compare(estimators, DATA.W, DATA.y, cv=folds)
    for name, estimator in estimators.items():
        squares = np.mean((cross_val_predict(estimator, DATA.W, DATA.y, cv=folds) - DATA.y) ** 2)
        assert table.loc[name, "cv_r2"] == pytest.approx(1 - squares / DATA.y.var())
    assert table["rank"].tolist() == [3, 2]
    with pytest.raises(ValueError, match="from 2 to 200"):
        compare(estimators, DATA.W, DATA.y, cv=1)
