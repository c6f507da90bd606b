import io
import os
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pyfme
from pyfme import CalibratedRegression, load
from pyfme.datasets import simulate
from pyfme.estimators import storage
from pyfme.storage import archive, schema

pytestmark = pytest.mark.filterwarnings("ignore::pyfme.FitWarning")

DATA = simulate("M1", 60, 30, error="iid")
FOLDER = Path(__file__).parent / "data"
STORED = {
    f"{path.stem}-{name}": case
    for path in sorted(FOLDER.glob("format-*.pickle"))
    for name, case in pickle.loads(path.read_bytes()).items()
}


@pytest.fixture(scope="module")
def model():
    return CalibratedRegression().fit(DATA.W, DATA.y)


@pytest.mark.parametrize("name", STORED)
def test_a_fit_of_every_released_format_opens_whole(name):
    case = STORED[name]
    fit = pickle.loads(case["fit"])
    predict = getattr(fit, "decision_function", fit.predict)
    np.testing.assert_allclose(
        predict(*case["new"], **case.get("named", {})), case["predicted"], atol=1e-9
    )
    np.testing.assert_equal(fit.coef_, case["coef"])
    if hasattr(fit, "separation_"):
        table = fit.slope_table()
        assert np.all((table["lower"] < table["estimate"]) & (table["estimate"] < table["upper"]))
        reach = case.get("upper", table["upper"]) - table["estimate"]
        # Bands are worked out anew, and those of format 2 moved with the order of the rows.
        assert 0.67 < np.median((table["upper"] - table["estimate"]) / reach) < 1.5
        assert fit.summary().n_curves == 40
        if not isinstance(fit.separation_, dict):
            assert fit.separation_.denoise(case["new"][0]).shape == (40, len(fit.grid_))


@pytest.mark.parametrize("path", sorted(FOLDER.glob("format-*.pyfme")), ids=lambda path: path.name)
def test_the_commands_file_of_every_released_format_predicts(path):
    case = STORED[f"{path.stem}-covariates"]
    table = load(path).prediction_table(*case["new"], **case.get("named", {}))
    np.testing.assert_allclose(table["estimate"], case["predicted"], atol=1e-9)


@pytest.mark.parametrize("name", [name for name in STORED if "sensitivity" in STORED[name]])
def test_a_released_file_without_subjects_gives_the_answers_that_it_gave(name):
    case, path = STORED[name], FOLDER / f"{name.rpartition('-')[0]}.pyfme"
    fit = storage.from_bytes(case["file"]) if "file" in case else load(path)
    new, named = case["new"], case["named"]
    np.testing.assert_allclose(fit.sensitivity()[["estimate", "std_error"]], case["sensitivity"])
    np.testing.assert_allclose(fit.prediction_table(*new, **named)["std_error"], case["std_error"])
    np.testing.assert_allclose(fit.applicability(*new, by=named.get("by"))["q"], case["q"])


def test_the_bytes_for_r_give_the_same_fit():
    fit = CalibratedRegression().fit(DATA.W, DATA.y, {"site": ["a", "b", "c"] * 20})
    again = storage.from_bytes(storage.to_bytes(fit))
    assert again.coefficient_table().equals(fit.coefficient_table())


def test_a_newer_format_is_refused():
    state = CalibratedRegression().fit(DATA.W, DATA.y).__getstate__()
    with pytest.raises(ValueError, match="Upgrade pyfme"):
        CalibratedRegression().__setstate__(state | {"format": storage.FORMAT + 1})


def test_a_fit_too_large_to_keep_its_curves_still_predicts_and_has_its_band(monkeypatch, model):
    monkeypatch.setattr(schema, "STORED_VALUES", 100)
    again = pickle.loads(pickle.dumps(model))
    np.testing.assert_array_equal(again.predict(DATA.W), model.predict(DATA.W))
    np.testing.assert_allclose(again.conf_band(), model.conf_band())
    with pytest.raises(ValueError, match="stored without its curves"):
        again.separation_.error_covariance()


def test_a_stored_fit_on_dask_has_prediction_limits(model):
    values = pytest.importorskip("dask.array").from_array(np.array(DATA.W))
    again = pickle.loads(pickle.dumps(CalibratedRegression().fit(values, DATA.y)))
    new = np.array(DATA.W)[:2]
    pd.testing.assert_frame_equal(again.prediction_table(new), model.prediction_table(new))
    pd.testing.assert_frame_equal(again.applicability(new), model.applicability(new))


def test_a_file_of_format_2_says_to_fit_again_for_what_it_lacks(tmp_path):
    old, (W, table) = load(FOLDER / "format-2.pyfme"), STORED["format-2-covariates"]["new"]
    for method in (old.regions, old.sensitivity, old.conf_band, lambda: old.applicability(W)):
        with pytest.raises(ValueError, match="Fit again"):
            method()
    old.save(tmp_path / "again.pyfme")
    again = load(tmp_path / "again.pyfme")
    pd.testing.assert_frame_equal(again.prediction_table(W, table), old.prediction_table(W, table))
    assert (again.version_, again.prediction_coef_.shape) == ("0.1.0", (28,))


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch, model):
    model.save(path := tmp_path / "fit.pyfme")
    before = path.read_bytes()

    def full(descriptor):
        raise OSError("No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        model.save(path, with_data=True)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], before)
    np.testing.assert_array_equal(load(tmp_path).coef_, model.coef_)


def test_saving_replaces_only_a_fit_and_keeps_links_and_permissions(tmp_path, model):
    (data := tmp_path / "data.csv").write_text("y,1,2\n")
    bad = {data: "not a saved fit", tmp_path: "is a folder", tmp_path / "a" / "b": "not exist"}
    for path, message in bad.items():
        with pytest.raises(ValueError, match=message):
            model.save(path)
    assert data.read_text() == "y,1,2\n"
    model.save(str(path := tmp_path / "model.bin"))
    path.chmod(0o600)
    (link := tmp_path / "latest").symlink_to(path)
    model.save(link, with_data=True)
    assert (link.is_symlink(), path.stat().st_mode & 0o777) == (True, 0o600)
    assert load(path).fit_.has_subjects


def test_what_is_no_whole_fit_is_refused(tmp_path, model):
    whole, path = storage.to_bytes(model, with_data=False), tmp_path / "fit.pyfme"
    with pytest.raises(ValueError, match="does not exist"):
        load(path)
    separation = storage.to_bytes(model.separation_)
    for content in (b"", whole[: len(whole) // 2], pickle.dumps(model), separation):
        path.write_bytes(content)
        with pytest.raises(ValueError, match="is damaged, or is not a fit"):
            load(path)


def test_a_saved_fit_on_a_signal_that_trails_off_gives_the_same_answers(tmp_path):
    random = np.random.default_rng(0)
    X = random.normal(size=(100, 24)).cumsum(axis=1)
    W, age = X + random.normal(size=(100, 12)).repeat(2, axis=1), random.normal(X[:, 5])
    model = CalibratedRegression().fit(W, random.normal(X[:, :12].mean(axis=1)), {"age": age})
    model.save(tmp_path / "fit.pyfme")
    again = load(tmp_path)
    for name in ("slope_table", "regions", "sensitivity", "coefficient_table", "covariance"):
        pd.testing.assert_frame_equal(getattr(again, name)(), getattr(model, name)(), rtol=1e-6)
    assert again.test_constant_slope().p_value == pytest.approx(model.test_constant_slope().p_value)


def test_labels_that_json_lacks_are_stored():
    day = pd.Timestamp("2020-03-01 12:00", tz="UTC")
    labels = [pd.Interval(0.5, 2), pd.Interval(day, day, "both"), day, day.date(), day - day]
    labels += [pd.Period("2020Q1"), True, 1.5]
    assert archive.unpack(archive.pack(labels)) == labels


@pytest.mark.parametrize("design", ["single", "curve", "sparse", "replicates"])
def test_a_file_without_subjects_holds_nothing_of_any_one(design):
    n, random = 53, np.random.default_rng(0)
    options = {"curve": {"response": "curve"}, "replicates": {"replicates": 2}}.get(design, {})
    data = simulate("M1", n, 16, error="iid", **options)
    values, names = np.array(data.W), [f"patient{row}" for row in range(n)]
    values[7, 3] = 4321.5
    if design == "sparse":
        values[:, 4:][random.random((n, 12)) < 0.75] = np.nan
    W = pyfme.Curves(values, labels=names)
    if design == "replicates":
        W = pyfme.Curves.from_replicates(data.W.store.rows, np.repeat(names, 2))
    age, weights = random.normal(size=n), random.uniform(1, 2, n)
    model = CalibratedRegression().fit(W, np.array(data.y), {"age": age}, sample_weight=weights)
    assert design == "replicates" or "patient7" in " ".join(model.warnings_)

    content = storage.to_bytes(model, with_data=False)
    text = zipfile.ZipFile(io.BytesIO(content)).read("tree.npy")
    assert b"patient" not in text
    assert b"4321.5" not in text
    numbers = np.concatenate([x.ravel() for x in np.load(io.BytesIO(content)).values()])
    for own in (W.values, np.array(data.y), age, weights):
        assert not np.isin(own, numbers).any()
    # Each row of the sandwich's own root is one subject's residual times their scores.
    bare = storage.from_bytes(content)
    assert len(bare.warnings_) == len(model.warnings_)
    if design == "curve":
        own, kept = (x.fit_.uncertainty.reported.sampling[0]["coef", ""] for x in (model, bare))
        own, kept = (x.at().reshape(len(x), -1) for x in (own, kept))
        np.testing.assert_allclose(kept.T @ kept, own.T @ own, atol=1e-9 * np.sum(own**2))
        turn = kept @ np.linalg.pinv(own, 1e-9)
        assert np.median(np.abs(turn).max(axis=1)) < 0.7
