"""Neither the order of the rows nor weights of one matter, also where only some rows are read."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyfme import CovarianceSeparation
from pyfme.datasets import simulate
from pyfme.measurement.common.sample import systematic_sample
from pyfme.sampling.design import SamplingDesign


@settings(max_examples=25)
@given(st.integers(1, 60), st.integers(1, 20), st.integers(0, 10**6))
def test_a_subsample_holds_the_same_subjects_in_any_order(n, most, seed):
    random, rows = np.random.default_rng(seed), np.arange(n)
    design = SamplingDesign(np.ones(n), rows, keys=random.random(n))
    order = random.permutation(n)
    taken = systematic_sample(design, rows, most)
    assert set(order[systematic_sample(design.take(order), rows, most)]) == set(taken)
    assert min(n, most) / 2 <= len(taken) <= most


def test_the_test_of_many_replicates_is_the_same_in_any_order():
    W = simulate(n=2500, n_points=10, error="iid", replicates=2).W
    one = CovarianceSeparation().fit(W)
    other = CovarianceSeparation().fit(W[::-1], sample_weight=np.ones(2500))
    assert one.test_banded_error().p_value == pytest.approx(other.test_banded_error().p_value)


def test_rows_that_alternate_do_not_decide_on_the_method():
    values = np.array(simulate(n=1200, n_points=10, error="iid").W)
    values[::2][np.random.default_rng(0).random((600, 10)).argsort() < 6] = np.nan
    assert CovarianceSeparation(rank=3, bandwidth=0).fit(values).method_ == "likelihood"
