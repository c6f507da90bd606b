"""Each design of study from files, against the library; and its saved fit on new files."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pyfme

pytestmark = pytest.mark.filterwarnings("ignore::pyfme.FitWarning")


def same_slope(model):
    slope = pd.read_csv("out/slope.csv")
    np.testing.assert_allclose(slope["estimate"], model.slope_table()["estimate"], atol=1e-7)
    np.testing.assert_allclose(slope["upper"], model.slope_table()["upper"], atol=0.02)


def same_predictions(expected):
    found = pd.read_csv("new.csv", index_col="subject").loc[expected.index, expected.columns]
    np.testing.assert_allclose(found, expected, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "labels"), [("SEQN", 9000 + np.arange(80)), ("kod", [f"x{i}" for i in range(80)])]
)
def test_identifiers_under_any_name_match_the_files(lab, read, name, labels):
    index = pd.Index(labels, name=name)
    lab.curves.set_axis(index).to_csv("a.csv")
    lab.people.set_axis(index)[::-1].reset_index()[["y", "age", name]].to_csv("b.csv", index=False)
    response = read("a.csv b.csv --response-column y").study.response
    np.testing.assert_allclose(response, lab.people["y"])


@pytest.mark.parametrize(
    ("column", "value", "words"), [("sex", "F", ["'F'", "'f'"]), ("y", -999, ["-999", "s3"])]
)
@pytest.mark.usefixtures("undrawn")
def test_a_slip_in_a_column_is_named(lab, run, column, value, words):
    lab.people.loc["s3", column] = value
    lab.people.join(lab.curves).to_csv("all.csv")
    said = " ".join(run("fit all.csv y --covariates sex --out out --quiet").errors)
    assert all(word in said for word in words)


def test_a_saved_fit_predicts_as_the_library_and_holds_no_subject(lab, run):
    lab.people.loc["s3", "age"] = np.nan
    lab.people.join(lab.curves).to_csv("all.csv")
    line = "fit all.csv y --covariates age sex --out out --no-denoised --figures svg"
    assert "--drop-missing" in run(line).errors[0]
    assert run(f"{line} --drop-missing").status == 0
    assert not Path("out/denoised.csv").exists()
    assert "<svg" in Path("out/figure-slope.svg").read_text("utf-8")

    kept, W = lab.people.drop("s3"), lab.curves.drop("s3")
    model = pyfme.CalibratedRegression().fit(W, kept["y"], kept[["age", "sex"]])
    same_slope(model)
    assert run("predict out all.csv --drop-missing --level 0.8 --out new.csv").status == 0
    same_predictions(model.prediction_table(W, kept[["age", "sex"]], level=0.8))
    with np.load("out/fit.pyfme", allow_pickle=False) as archive:
        assert not any({79, 80} & set(archive[name].shape) for name in archive)

    assert "--covariates" in run("predict out curves.csv --out other.csv").errors[0]
    assert "not be replaced" in run("predict out all.csv --out all.csv --overwrite").errors[0]
    Path("out/fit.pyfme").write_bytes(Path("out/fit.pyfme").read_bytes()[:999])
    assert "damaged" in run("predict out all.csv --out other.csv").errors[0]


def test_subject_days_are_replicates_or_clusters(lab, run, read):
    days = pd.concat({1: lab.curves, 2: lab.curves}, names=["day"])
    days += np.random.default_rng(2).normal(size=days.shape)
    lab.people[["y", "age"]].join(days.reset_index("day")).to_csv("days.csv")
    assert "--replicate day" in run("fit days.csv y --out out").errors[0]

    assert run("fit days.csv y --replicate day --weights age --out out").status == 0
    W = pyfme.Curves.from_replicates(days.droplevel("day"))
    model = pyfme.CalibratedRegression().fit(W, lab.people["y"], sample_weight=lab.people["age"])
    same_slope(model)
    found = pd.read_csv("out/reliability.csv")["reliability"]
    np.testing.assert_allclose(found, model.separation_.reliability_)

    study = read("days.csv y --repeated rows --groups subject").study
    assert np.bincount(study.clusters).tolist() == [2] * 80


def test_counts_on_two_curves(lab, run):
    random = np.random.default_rng(2)
    knee = pyfme.datasets.simulate(n=80, n_points=12, error="iid", random_state=1).W.to_frame()
    (knee := knee.set_axis(lab.curves.index))[::-1].to_csv("knee.csv")
    years = lab.people["age"] / 20
    falls = pd.Series(random.poisson(years * np.exp(lab.truth.y / 4)), years.index)
    lab.curves.assign(falls=falls, years=years).to_csv("hip.csv")
    flags = "--more-curves knee.csv --exposure years"
    assert run(f"fit hip.csv falls --model poisson {flags} --out out").status == 0
    both = {"hip": lab.curves, "knee": knee}
    same_slope(model := pyfme.CalibratedPoissonRegression().fit(both, falls, exposure=years))
    assert run(f"predict out hip.csv {flags} --out new.csv").status == 0
    same_predictions(model.prediction_table(both, exposure=years))


def test_survival_on_sparse_times(lab, run):
    random = np.random.default_rng(2)
    visits = lab.curves.rename_axis(columns="time").stack().rename("value").reset_index()
    visits = visits.groupby("subject", sort=False).sample(7, random_state=0)
    visits["time"] += random.uniform(-0.02, 0.02, len(visits))
    visits.to_csv("visits.csv", index=False)
    time = random.exponential(np.exp(-lab.truth.y / 3))
    ends = pd.DataFrame({"time": time.clip(max=2), "event": 1 * (time < 2)}, lab.people.index)
    ends.to_csv("ends.csv")
    assert "--model cox" in run("fit visits.csv ends.csv --out out").errors[0]

    assert run("fit visits.csv ends.csv --model cox --out out").status == 0
    W = pyfme.Curves.from_long(visits)
    same_slope(model := pyfme.CalibratedCoxRegression().fit(W, ends))
    assert json.loads(Path("out/summary.json").read_text("utf-8"))["method"] == "sparse"
    assert run("predict out visits.csv --times 1 --out new.csv").status == 0
    same_predictions(model.predict_survival(W, times=[1]).set_axis(["survival_1"], axis=1))


def test_a_survey_with_a_slope_for_each_sex(lab, run):
    people = lab.people.assign(stratum=np.arange(80) // 10, psu=np.arange(80) % 3, weight=1.0)
    people.loc[:"s39", "weight"] = 2.0
    people.join(lab.curves).to_csv("all.csv")
    design = "--weights weight --strata stratum --groups psu --by sex --correction none"
    assert run(f"fit all.csv y --covariates age {design} --rank 3 --out out").status == 0
    model = pyfme.CalibratedRegression(rank=3, correction="none")
    known = people["y"], people[["age"]], people["psu"], people["weight"]
    same_slope(model.fit(lab.curves, *known, strata=people["stratum"], by=people["sex"]))
    denoised, men = pd.read_csv("out/denoised.csv", index_col=0), people["sex"] == "m"
    assert list(denoised.index) == list(people.index)
    np.testing.assert_allclose(denoised[men], model.separation_["m"].denoise(lab.curves[men]))

    expected = model.prediction_table(lab.curves, people[["age"]], by=people["sex"])
    people.rename(columns={"sex": "gender"}).to_csv("people.csv")
    assert "--by" in run("predict out curves.csv --covariates people.csv --out new.csv").errors[0]
    for files in ("all.csv", "curves.csv --covariates people.csv --by gender"):
        assert run(f"predict out {files} --out new.csv --overwrite").status == 0
        same_predictions(expected)


def test_a_cluster_that_is_left_out_still_counts_in_its_stratum(lab, read):
    people = lab.people.assign(stratum=np.arange(80) // 40, psu=np.arange(80) // 10 % 4)
    people.loc[:"s9", "age"] = np.nan
    people.join(lab.curves).to_csv("all.csv")
    study = read("all.csv y --covariates age --strata stratum --groups psu --drop-missing").study
    assert len(study) == 70
    assert set(study.strata["n_clusters"]) == {4}


@pytest.mark.usefixtures("undrawn")
def test_the_slope_within_people_ignores_their_own_levels(lab, run):
    person = np.arange(80) // 8
    level = 20 * pd.Series(lab.truth.y).groupby(person).transform("mean").to_numpy()
    lab.curves.assign(y=lab.truth.y - level, person=person).to_csv("trials.csv")
    assert run("fit trials.csv y --groups person --within-groups --rank 3 --out out").status == 0
    error = pd.read_csv("out/slope.csv")["estimate"] - lab.truth.coef
    assert np.linalg.norm(error) < 0.4 * np.linalg.norm(lab.truth.coef)
