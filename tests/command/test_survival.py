"""No column of a survival table is dropped, or taken for what it is not."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pyfme


@pytest.fixture
def ends(lab):
    random = np.random.default_rng(3)
    entry = random.uniform(0, 5, 80) * random.integers(2, size=80)
    columns = {"time": entry + random.exponential(3, 80), "event": random.integers(2, size=80)}
    return pd.DataFrame(columns | {"entry": entry}, lab.people.index)


@pytest.mark.parametrize(
    ("names", "flags"),
    [
        ("stop event start", ""),
        ("age_exit died age_entry", ""),
        ("b mortstat a", "--time-column b --event-column mortstat --entry-column a"),
        ("b status a", "--response-column b --entry-column a"),
    ],
)
def test_late_entry_reaches_the_model(ends, read, names, flags):
    ends.set_axis(names.split(), axis=1)[::-1].to_csv("ends.csv")
    inputs = read(f"curves.csv ends.csv --model cox {flags}")
    assert_allclose(inputs.study.response[["time", "event", "entry"]], ends)
    assert f"{names.split()[2]!r} is the time from" in " ".join(inputs.notes["Taken for the model"])


def test_an_entry_under_an_unknown_name_is_refused_with_flags_that_work(ends, read):
    ends.rename(columns={"entry": "joined"}).to_csv("ends.csv")
    line = "curves.csv ends.csv --model cox"
    with pytest.raises(ValueError, match=r"'joined'.*--entry-column none"):
        read(line)
    assert_allclose(read(f"{line} --entry-column joined").study.response["entry"], ends["entry"])
    assert list(read(f"{line} --entry-column none").study.response) == ["time", "event"]


def test_entry_and_stratum_may_be_in_another_file(lab, ends, read):
    ends[["time", "event"]].to_csv("ends.csv")
    lab.people.assign(start=ends["entry"]).join(lab.curves)[::-1].to_csv("all.csv")
    line = "all.csv ends.csv --model cox"
    assert [each.code for each in read(line).diagnostics] == ["entry_not_used"]
    response = read(f"{line} --entry-column start --stratum-column sex").study.response
    assert_allclose(response[["time", "event", "entry"]], ends[::-1])
    assert list(response["stratum"]) == list(lab.people["sex"][::-1])


def test_adjusting_for_the_entry_does_not_stand_in_for_late_entry(ends, read):
    ends.to_csv("ends.csv")
    line = "curves.csv ends.csv --model cox --covariates entry"
    assert [each.code for each in read(line).diagnostics] == ["entry_not_used"]
    study = read(f"{line} --entry-column entry").study
    assert_allclose([study.response["entry"], study.covariates["entry"]], [ends["entry"]] * 2)


@pytest.mark.parametrize("name", ["censored", "CNSR", "alive"])
def test_a_mark_of_censoring_is_never_taken_for_the_event(ends, read, name):
    ends[["time"]].assign(**{name: 1 - ends["event"]}).to_csv("ends.csv")
    for flags in ("", f"--event-column {name}"):
        with pytest.raises(ValueError, match="--event 0 or --event 1"):
            read(f"curves.csv ends.csv --model cox {flags}")
    response = read("curves.csv ends.csv --model cox --event 0").study.response
    assert_allclose(response, ends[["time", "event"]])


def test_one_of_several_outcomes_is_the_event(ends, read):
    status = np.where(ends["event"], "dead", ["alive", "transplant"] * 40)
    ends[["time"]].assign(status=status).to_csv("ends.csv")
    response = read("curves.csv ends.csv --model cox --event dead").study.response
    assert_allclose(response, ends[["time", "event"]])


@pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
def test_a_whole_cox_model_from_files_to_survival(lab, ends, run):
    ends.assign(site=lab.people["sex"], age=lab.people["age"]).join(lab.curves).to_csv("all.csv")
    flags = "--model cox --stratum-column site --covariates age --rank 3 --bandwidth 0"
    assert run(f"fit all.csv time {flags} --out out").status == 0
    age, site = lab.people[["age"]], lab.people["sex"]
    model = pyfme.CalibratedCoxRegression(rank=3, bandwidth=0)
    model.fit(lab.curves, ends.assign(stratum=site), age)
    for name, table in [
        ("hazard_ratios", model.hazard_ratios()),
        ("proportional_hazards", model.test_proportional_hazards()),
    ]:
        assert_allclose(pd.read_csv(f"out/{name}.csv")["p_value"], table["p_value"], rtol=1e-3)

    line = "predict out all.csv --times 6,7 --level 0.9 --entry-column entry --out new.csv"
    assert "--stratum-column" in run(line).errors[0]
    assert run(f"{line} --stratum-column site").status == 0
    known = {"stratum": site, "entry": ends["entry"], "level": 0.9}
    expected = model.survival_table(lab.curves, age, times=[7], **known)
    found = pd.read_csv("new.csv")[["survival_7", "survival_7_lower", "survival_7_upper"]]
    assert_allclose(found, expected[["estimate", "lower", "upper"]], atol=1e-4)
