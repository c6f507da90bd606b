import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from pyfme.sampling.design import SamplingDesign
from pyfme.sampling.mean_zero import HypothesisTest, adaptive_test, combined, mean_zero_test


def test_clusters_without_weight_have_no_degrees_of_freedom():
    design = SamplingDesign.of(8, np.array([1.0, 0, 0, 0, 2, 2, 0, 3]), np.arange(8) // 2)
    assert (design.n_units, design.degrees_of_freedom) == (3, 2)
    assert design.folds(5)[2:4].tolist() == [-1, -1]


def test_the_variance_of_a_subset_counts_its_empty_units():
    strata, values = np.repeat([0, 1], 3), np.array([1.0, 4, 0, 2, 7, 3])
    subset = SamplingDesign.of(6, None, np.arange(6) % 3, strata).take(values > 0)
    deviations = subset.deviations(subset.totals(values[values > 0, None]))
    assert np.sum(deviations**2) == pytest.approx(3 * values.reshape(2, 3).var(1, ddof=1).sum())
    assert subset.degrees_of_freedom == 3


@given(st.integers(0, 1000), st.integers(1, 4), st.booleans())
def test_folds_and_resamples_keep_units_whole_in_any_order(seed, size, stratified):
    random = np.random.default_rng(seed)
    clusters, keys, order = np.arange(48) // size, random.random(48), random.permutation(48)

    def drawn(rows):
        strata = clusters[rows] % 2 if stratified else None
        plain = SamplingDesign.of(48, None, clusters[rows], strata)
        design = SamplingDesign(
            plain.weights, plain.clusters, strata, plain.stratum_sizes, keys[rows]
        )
        return np.column_stack([design.folds(5), design.resample(np.random.default_rng(0))])

    found = drawn(np.arange(48))
    np.testing.assert_array_equal(drawn(order), found[order])
    assert not np.ptp(found.reshape(-1, size, 2), axis=1).any()
    assert found[:, 1].sum() == pytest.approx(48)


def test_a_survey_test_of_one_mean_is_the_t_test():
    values = np.random.default_rng(0).normal(0.4, 1, (20, 1))
    design = SamplingDesign.of(20, strata=np.zeros(20, dtype=int))
    expected = stats.ttest_1samp(values[:, 0], 0).pvalue
    assert mean_zero_test("", values, design).p_value == pytest.approx(expected)


def test_few_units_get_the_exact_test_of_signs():
    values = np.random.default_rng(1).normal(0.5, 1, (9, 1))
    exact = stats.permutation_test((values[:, 0],), np.sum, permutation_type="samples").pvalue
    assert adaptive_test("", [values], SamplingDesign.of(9)).p_value == pytest.approx(exact)


def test_cauchys_rule_keeps_equal_p_values_and_pays_for_one_small():
    def of(*p_values):
        return combined([HypothesisTest("", 1.0, 1.0, each) for each in p_values]).p_value

    assert of(0.03, 0.03, 0.03) == pytest.approx(0.03)
    assert of(1e-30, 0.5, 1.0) == pytest.approx(3e-30, rel=1e-6, abs=0)
