"""Results that a user pickled under release 0.1.0 name their classes by the paths of that day."""

import pickle

import numpy as np
import pytest

import pyfme


def results():
    W = pyfme.datasets.simulate(n=40, n_points=20).W
    separation = pyfme.CovarianceSeparation("completion", bandwidth=0.05).fit(W)
    yield "rank_rules", pyfme.SubgridRank(size=20)
    yield "rank_rules", pyfme.EssentialRank(max_condition=9)
    yield "result", separation.rank_evidence_
    yield "mean_zero", separation.test_rank()
    yield "completion", pyfme.complete_covariance(1 + np.eye(8), rank=1, bandwidth=0)


@pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
def test_pickles_that_name_the_old_modules_open():
    for module, result in results():
        today, old = type(result).__module__, f"pyfme.separation.{module}"
        stored = pickle.dumps(result, protocol=0).replace(today.encode(), old.encode())
        opened = pickle.loads(stored)
        assert old.encode() in stored
        assert type(opened) is type(result)
        np.testing.assert_equal(vars(opened), vars(result))
