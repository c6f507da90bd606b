import numpy as np
import pytest
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

import pyfme
from pyfme.baselines import Simex, SpectralTruncation
from pyfme.datasets import simulate

pytestmark = pytest.mark.filterwarnings("ignore::pyfme.FitWarning")

EXCEPTIONS = {}


@parametrize_with_checks(
    [
        pyfme.CalibratedRegression(),
        pyfme.CalibratedRegression("completion", 1, 0),
        pyfme.CalibratedQuadraticRegression(),
        pyfme.CalibratedLogisticRegression(),
        pyfme.CovarianceSeparation(),
        SpectralTruncation(n_splits=3),
        Simex(rank=1, n_simulations=2),
    ],
    expected_failed_checks=lambda estimator: EXCEPTIONS,
)
def test_the_contract(estimator, check):
    check(estimator)


def test_curves_go_through_searches_and_pipelines():
    data = simulate("M1", 150, 30, error="iid")
    search = GridSearchCV(pyfme.CalibratedRegression(bandwidth=0), {"rank": [1, 3]}, cv=3)
    assert search.fit(data.W, data.y).best_params_ == {"rank": 3}
    pipeline = make_pipeline(pyfme.CovarianceSeparation(), LinearRegression())
    score = np.mean(cross_val_score(pipeline, data.W, data.y, cv=3))
    assert score == pytest.approx(search.best_score_, abs=0.02)
