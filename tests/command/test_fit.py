"""`pyfme fit` from files to results."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pyfme
from pyfme.command.tables import as_text

QUICK = "--rank 3 --bandwidth 0 --out out"


def record():
    return json.loads(Path("out/summary.json").read_text())


@pytest.mark.usefixtures("undrawn")
def test_results_hold_the_truth_and_equal_the_library(lab, run):
    done = run("fit curves.csv people.csv --response-column y --covariates age sex --out out")
    assert (done.status, done.errors) == (0, [])
    for words in ("Each row is one subject's curve", "matched by their labels", "sex[m]"):
        assert words in done.out
    assert sorted(path.name for path in Path("out").iterdir()) == record()["files"]
    assert record()["rank"] == 3

    slope, truth = pd.read_csv("out/slope.csv"), lab.truth
    assert np.linalg.norm(slope["estimate"] - truth.coef) < 0.3 * np.linalg.norm(truth.coef)
    age = pd.read_csv("out/coefficients.csv", index_col="term").loc["age"]
    assert age["estimate"] == pytest.approx(0.5, abs=0.05)
    denoised = pd.read_csv("out/denoised.csv", index_col="subject")
    assert list(denoised.index) == list(lab.curves.index)
    errors = [np.linalg.norm(each.to_numpy() - truth.X.values) for each in (denoised, lab.curves)]
    assert errors[0] < 0.6 * errors[1]

    model = pyfme.CalibratedRegression().fit(lab.curves, lab.people.y, lab.people[["age", "sex"]])
    expected = np.column_stack([model.grid_, model.coef_, *model.conf_band()])
    assert_allclose(slope[["grid", "estimate", "lower", "upper"]], expected, atol=1e-4)


def test_logistic_model_with_gaps_and_a_chosen_event(lab, run):
    lab.curves.iloc[3, 5] = lab.people.loc["s7", "group"] = np.nan
    lab.people.join(lab.curves).to_csv("all.csv")
    done = run(f"fit all.csv group --model logistic --event case --quiet {QUICK}")
    assert (done.status, done.out) == (0, "")
    found = record()
    assert found["classes"] == ["control", "case"]
    assert (found["n_missing_values"], found["n_missing_response"]) == (1, 1)
    slope, ill = pd.read_csv("out/slope.csv"), lab.people["group"].map({"control": 0, "case": 1})
    model = pyfme.CalibratedLogisticRegression(rank=3, bandwidth=0).fit(lab.curves, ill)
    assert_allclose(slope["estimate"], model.coef_, atol=1e-4)
    assert slope["estimate"] @ lab.truth.coef > 0
    assert pd.read_csv("out/denoised.csv").notna().all(axis=None)
    assert "chance that group is case" in Path("out/report.html").read_text("utf-8")


def test_labels_stay_text_in_the_report_and_in_spreadsheets(lab, run):
    script = "<script>alert(1)</script>$x^$"
    table = lab.people.join(lab.curves).rename(
        index={"s0": "=1+1", "s1": script, "s2": "Zoë", "s3": "\x1b[2J"},
        columns={"y": script, "age": "@SUM(A1)", "sex": "<img src=x>"},
    )
    table.iloc[[3, 0, 1, 2, *range(4, 80)]].to_csv("all.csv")
    flags = "--covariates '@SUM(A1)' '<img src=x>' --name '\"><i>' --model quadratic"
    done = run(f"fit all.csv '{script}' {flags} {QUICK}")
    assert done.status == 0
    assert "\x1b" not in done.out
    html = Path("out/report.html").read_text("utf-8")
    assert not re.search("<script|<i>|<img src=x", html)
    assert "&lt;script&gt;alert(1)" in html
    with open("out/denoised.csv", encoding="utf-8-sig", newline="") as file:
        assert [row[0] for row in csv.reader(file)][2:5] == ["'=1+1", script, "Zoë"]
    assert "'@SUM(A1)" in list(pd.read_csv("out/coefficients.csv")["term"])
    assert len(pd.read_csv("out/quadratic.csv")) == 20 * 20


@pytest.mark.parametrize(
    ("label", "written"),
    [
        ("+A1", "'+A1"),
        ("-A1", "'-A1"),
        (" =1", "' =1"),
        ("a;=1", "a;'=1"),
        ("-3", "-3"),
        ("a-b", "a-b"),
    ],
)
def test_only_what_a_spreadsheet_could_run_is_marked(label, written):
    assert as_text(label) == written


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("absent.csv y", 1, "absent.csv does not exist"),
        ("all.csv fat", 1, "Its columns are 'y', 'age'"),
        ("all.csv group", 1, "--model logistic"),
        ("all.csv y --model logistic", 1, "use --model linear"),
        ("all.csv group --model logistic --event ill", 1, "Give case or control"),
        ("all.csv y --event case", 1, "--model logistic"),
        ("all.csv y --covariates y", 1, "is the response"),
        ("all.csv y --covariates height", 1, "'height' is neither a file nor a column"),
        ("all.csv y --response-sheet 2", 1, "--response-sheet is for a file"),
        ("all.csv y --object hip", 1, "--object is for .rds"),
        ("all.csv y --rank 19", 1, "Lower the rank"),
        ("curves.csv people.csv", 1, "--response-column"),
        ("curves.csv curves.csv", 1, "the curves themselves"),
        ("curves.csv short.csv", 1, "not the response: 's0'"),
        ("curves.csv constant.csv", 1, "does not differ between subjects"),
        ("word.csv y", 1, "row 4, column 7"),
        ("damaged.rds y", 1, "damaged"),
        ("all.csv y --rank 2.5", 2, "--rank"),
        ("all.csv y --bandwidth 10", 2, "a fraction of the domain"),
        ("all.csv y --grid 0,3,...,100", 2, "even steps"),
        ("all.csv", 2, "RESPONSE"),
    ],
)
def test_an_error_is_one_line_and_leaves_nothing(lab, run, line, status, words):
    lab.people["y"][1:].to_csv("short.csv")
    lab.people[["y"]].assign(y=1).to_csv("constant.csv")
    table = lab.people.join(lab.curves).astype(object)
    table.iloc[2, 5] = "oops"
    table.to_csv("word.csv")
    Path("damaged.rds").write_bytes(b"\x1f\x8b not R")
    before = sorted(Path().iterdir())
    done = run(f"fit {line} --out new/out")
    (message,) = done.errors
    assert done.status == status
    assert message.startswith("pyfme: error: ")
    assert words in message
    assert sorted(Path().iterdir()) == before
