import subprocess
import sys
from pathlib import Path

import dask
import dask.array as da
import joblib
import numpy as np
import pytest
from distributed import Client, LocalCluster

import pyfme
from pyfme import CalibratedRegression, Curves
from pyfme.curves import blocks
from pyfme.datasets import simulate

DATA = simulate("M1", 3000, 400, error="moving_average")
both_methods = pytest.mark.parametrize("method", ["likelihood", "completion"])


def assert_same_fit(values, expected_values, method):
    expected = CalibratedRegression(method).fit(expected_values, DATA.y)
    fit = CalibratedRegression(method).fit(values, DATA.y)
    assert (fit.rank_, fit.bandwidth_) == (3, expected.bandwidth_)
    np.testing.assert_allclose(fit.coef_, expected.coef_, atol=1e-7)
    np.testing.assert_allclose(fit.predict(values), expected.predict(expected_values), atol=1e-7)
    return fit, expected


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client:
        yield client


@both_methods
def test_a_memmap_in_single_precision_gives_the_same_fit(method, tmp_path):
    assert DATA.W.values.size > 2 * blocks.BLOCK_SIZE
    single = DATA.W.values.astype(np.float32)
    np.save(tmp_path / "curves.npy", single)
    assert_same_fit(np.load(tmp_path / "curves.npy", mmap_mode="r"), single.astype(float), method)


@both_methods
def test_a_dask_array_on_a_cluster_gives_the_same_fit(method, client):
    values = da.from_array(np.array(DATA.W), chunks=(1100, 250)).persist()
    before = sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
    assert_same_fit(values, DATA.W, method)
    assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > before


@pytest.mark.filterwarnings("ignore:Running on a single-machine scheduler")
def test_a_dask_array_with_gaps_gives_the_same_fit_band_and_tests():
    values = np.array(DATA.W)[:, ::20]
    values[::7, 3] = np.nan
    chunked = da.from_array(values, chunks=(1100, 20))
    with dask.config.set(scheduler="synchronous"):
        fit, expected = assert_same_fit(chunked, values, "likelihood")
        np.testing.assert_allclose(fit.conf_band(), expected.conf_band(), atol=1e-6)
        assert str(fit.summary()) == str(expected.summary())


def test_a_bootstrap_on_a_cluster_gives_the_same_result(client):
    data = simulate("M1", 80, 30, error="iid")
    here = pyfme.bootstrap(CalibratedRegression(), data.W, data.y, n_resamples=6)
    before = sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
    with joblib.parallel_config("dask"):
        there = pyfme.bootstrap(CalibratedRegression(), data.W, data.y, n_resamples=6, n_jobs=-1)
    assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > before
    np.testing.assert_allclose(there.samples["coef"], here.samples["coef"], atol=1e-10)


@both_methods
def test_few_long_curves(method):
    data = simulate("M1", 100, 3000, error="iid")
    fit = CalibratedRegression(method).fit(data.W, data.y)
    assert fit.rank_ == 3
    assert np.mean((fit.coef_ - data.coef) ** 2) < 0.2


def test_what_cannot_fit_in_memory_is_refused_before_it_begins():
    fit = pyfme.CovarianceSeparation().fit(simulate("M1", 30, 40, error="iid").W)
    with pytest.raises(MemoryError, match="GiB are free"):
        fit.denoise(np.broadcast_to(np.ones(40), (10**11, 40)))
    with pytest.raises(MemoryError, match="Fit on a part"):
        fit.fit(Curves(da.zeros((10**11, 40), chunks=(10**9, 40))))
    with pytest.raises(MemoryError, match="smaller parts"):
        simulate(n=10**11)


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces a cap on data.")
def test_a_fit_on_data_larger_than_a_memory_cap():
    command = [sys.executable, "-m", "benchmarks.memory_cap", "--curves", "16000", "--cap", "120"]
    printed = subprocess.check_output(command, cwd=Path(__file__).parents[2], text=True)
    assert "Loading the file whole: MemoryError" in printed
    assert "rank 5" in printed
