"""Outlying curves and values are named if they matter, and only then."""

import warnings

import numpy as np
import pandas as pd
import pytest

from pyfme import CovarianceSeparation, Curves, FitWarning
from pyfme.datasets import simulate


def said(W, weights=None, **settings):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)
        fit = CovarianceSeparation(**settings).fit(W, sample_weight=weights)
    return {each.code: each.message for each in fit.diagnostics_}


def test_curves_in_other_units_are_named_in_a_sentence_that_parses():
    W = np.array(simulate(n=100, n_points=20, error="iid").W)
    W[16] *= 30
    assert said(W)["outlying_curve"].startswith("Curve 17 (counting from 1) lies so far")
    W[8] = -0.8 * W[16]
    labelled = Curves(W, labels=[f"s{number}" for number in range(100)])
    assert said(labelled)["outlying_curve"].startswith("Curves 's16', 's8' lie so far")


def test_a_far_curve_that_changes_little_is_not_mentioned():
    W = np.array(simulate(n=1000, n_points=20, error="iid").W)
    # Nine standard deviations, and 8% of the first component's variance.
    W[0] = 9 * np.sqrt(1.5)
    assert "outlying_curve" not in said(W)


def test_a_gross_value_among_sparse_times_is_named_with_its_time():
    random = np.random.default_rng(0)
    table = pd.DataFrame({"subject": np.arange(60).repeat(5), "time": random.uniform(size=300)})
    table["value"] = 40 * table.time + random.normal(random.normal(size=60).repeat(5), 0.5)
    assert "outlying_value" not in said(Curves.from_long(table), bandwidth=0)
    table.loc[7, ["time", "value"]] = 0.9, -9
    message = said(Curves.from_long(table), bandwidth=0)["outlying_value"]
    assert message.startswith("Subject 1 has a value")
    assert "-9, at 0.9" in message


@pytest.mark.parametrize(("scale", "notes"), [(1, {"poor_fit"}), (1e-3, set())])
def test_a_negligible_error_gets_no_notes(scale, notes):
    data = simulate("M3", 200, 30, error="none")
    W = data.scores * [1, 1, scale, scale, scale] @ data.eigenfunctions
    W += np.random.default_rng(0).normal(0, 0.5 * scale, W.shape)
    assert set(said(W, rank=2, bandwidth=0)) == notes


def test_a_subject_without_weight_is_not_named():
    W = np.array(simulate(n=60, n_points=20, error="iid").W)
    W[3] *= 30
    assert "outlying_curve" not in said(W, 1.0 * (np.arange(60) != 3))
