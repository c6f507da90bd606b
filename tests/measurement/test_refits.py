"""The jackknife's quick refits, against whole fits on the subjects that remain."""

import numpy as np
import pandas as pd
import pytest

from pyfme import CovarianceSeparation, Curves
from pyfme.datasets import simulate


def sparse():
    data, random = simulate("M1", 200, 40, error="iid"), np.random.default_rng(0)
    subjects, points = np.nonzero(random.random((200, 40)).argsort() < 6)
    columns = subjects, data.W.grid[points], data.W.values[subjects, points]
    table = pd.DataFrame(dict(zip(("subject", "time", "value"), columns, strict=True)))
    return Curves.from_long(table, domain=(0, 1))


KINDS = {
    "likelihood": (lambda: simulate("M1", 200, 20).W, {"bandwidth": 0.05}),
    "completion": (lambda: simulate("M1", 200, 20).W, {"bandwidth": 0.05, "method": "completion"}),
    "replicates": (lambda: simulate("M1", 200, 20, error="offset", replicates=2).W, {}),
    "sparse": (sparse, {"bandwidth": 0}),
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_refit_moves_the_signal_as_a_new_fit_does(kind):
    make, settings = KINDS[kind]
    W, left_out = make(), np.arange(20)
    whole, rest = (CovarianceSeparation(rank=3, **settings).fit(x) for x in (W, W[20:]))
    refit = whole.measured_.measurement.refitter(W, None)
    before, after = (x.T * scores.eigenvalues @ x for x, scores in map(refit, (None, left_out)))
    change = rest.signal_covariance() - whole.signal_covariance()
    assert whole.method_ == kind
    assert np.linalg.norm(after - before - change) < 0.25 * np.linalg.norm(change)
