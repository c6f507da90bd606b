"""Contrasts, regions and sensitivity: in the folder of a fit, and asked of it later."""

import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import pyfme
from pyfme.command import flags
from pyfme.command.arguments import build_parser
from pyfme.command.changes import read_changes

pytestmark = pytest.mark.filterwarnings("ignore::pyfme.FitWarning")


@pytest.fixture
def saved(lab):
    model = pyfme.CalibratedRegression(rank=3, bandwidth=0)
    model.fit(lab.curves, lab.people["y"], lab.people[["age"]]).save("a.pyfme")
    return model


def changes(line):
    return read_changes(build_parser().parse_args(["contrast", "a.pyfme", *shlex.split(line)]))


@pytest.mark.usefixtures("undrawn")
def test_a_fit_answers_and_can_be_asked_again_without_its_data(lab, run):
    grid = lab.curves.columns.to_numpy(float)
    pd.DataFrame({"grid": grid, "=wave": np.sin(2 * np.pi * grid)}).to_csv("c.csv", index=False)
    asked = "--contrast early=0:0.5 --contrast-file c.csv"
    done = run(f"fit all.csv y --covariates age --domain 0 1 {asked} --slope-covariance --out out")
    assert (done.status, done.errors) == (0, [])
    found = pd.read_csv("out/contrasts.csv", index_col="change")
    assert list(found.index) == ["early", "'=wave"]
    truth = np.array([grid < 0.5, np.sin(2 * np.pi * grid)]) @ lab.truth.coef / 20
    assert (abs(found["estimate"] - truth) < 3 * found["std_error"]).all()
    regions = pd.read_csv("out/regions.csv")
    assert len(regions)
    for row in regions.itertuples():
        assert lab.truth.coef[(row.start < grid) & (grid < row.end)].mean() * row.estimate > 0
    covariance = pd.read_csv("out/slope_covariance.csv", index_col="grid")
    assert_allclose(np.diag(covariance), pd.read_csv("out/slope.csv")["std_error"] ** 2)

    Path("all.csv").unlink()
    lines = {"contrasts": f"contrast out {asked}", "regions": "regions out"}
    for name, line in (lines | {"sensitivity": f"sensitivity out {asked}"}).items():
        done = run(f"{line} --out {name}.csv")
        assert (done.status, done.errors) == (0, [])
        assert "estimate" in done.out
        again, first = pd.read_csv(f"{name}.csv"), pd.read_csv(f"out/{name}.csv")
        pd.testing.assert_frame_equal(again, first, rtol=1e-4)
        assert "--overwrite" in run(f"{line} --out {name}.csv").errors[0]
        assert run(f"{line} --out {name}.csv --overwrite --quiet").out == ""
    assert "not be replaced" in run("regions out --out contrasts.csv --overwrite").errors[0]


def test_each_of_several_curves_is_asked_about_the_windows_that_it_has(lab, run):
    knee = pyfme.datasets.simulate(n=80, n_points=12, error="iid", random_state=1).W.values
    both = {"hip": lab.curves, "knee": pyfme.Curves(knee, np.arange(12.0))}
    model = pyfme.CalibratedRegression(rank=3, bandwidth=0)
    model.fit(both, lab.people["y"], lab.people[["age"]]).save("a.pyfme")
    assert run("contrast a.pyfme a=0.2:0.8 b=3:9 --level 0.8 --out c.csv").status == 0
    found = pd.read_csv("c.csv", index_col=["curve", "change"])
    assert list(found.index) == [("hip", "a"), ("knee", "a"), ("knee", "b")]
    assert_allclose(found.loc["knee", "b"], model.contrast((3, 9), "knee", 0.8).iloc[0], rtol=1e-4)
    assert run("sensitivity a.pyfme 0.2:0.8 --out s.csv").status == 0
    assert list(pd.read_csv("s.csv")["term"]) == ["0.2 to 0.8"] * 6 + ["age"] * 3
    assert "outside the domain" in run("contrast a.pyfme 3:9 --curve hip").errors[0]


@pytest.mark.parametrize(
    "text",
    [
        "name,start,end\ntotal,0,1\n007,0.5,0.75\n",
        "Start;End;Window\n0;1;total\n0,5;0,75;007\n",
    ],
)
def test_windows_from_a_file(lab, text):
    Path("c.csv").write_text(text)
    assert changes("--contrast-file c.csv") == {"total": (0, 1), "007": (0.5, 0.75)}


@pytest.mark.parametrize(
    "text", ["grid,a,b\n0,1,0\n5,1,-2\n9,0,3\n", ",0,5,9\na,1,1,0\nb,0,-2,3\n"]
)
def test_changes_from_a_file_in_columns_or_rows(lab, text):
    Path("c.csv").write_text(text)
    found = {name: each.to_dict() for name, each in changes("--contrast-file c.csv").items()}
    assert found == {"a": {0: 1, 5: 1, 9: 0}, "b": {0: 0, 5: -2, 9: 3}}


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.text("a=: -é", min_size=1).map(str.strip), st.floats(-1e9, 1e9), st.floats(-1e9, 1e9))
def test_a_window_may_have_any_name_and_limits(name, start, end):
    assert flags.window(f"{name}={start}:{end}") == (name, start, end)


def test_a_question_that_cannot_be_answered_gets_one_line(saved, run):
    Path("amount.csv").write_text("name,start,end,amount\na,0.1,0.5,100\n")
    Path("coarse.csv").write_text("grid,a\n0,1\n0.5,1\n1,0\n")
    for line, status, words in [
        ("a.pyfme", 1, "Name a window"),
        ("a.pyfme a=9:12", 1, "outside the domain"),
        ("a.pyfme a=0.8:0.2", 1, "--periodic"),
        ("a.pyfme a=9:00:12:00", 2, "morning=9:12"),
        ("a.pyfme a=0.1:0.2 a=0.2:0.3", 1, "Several contrasts are called 'a'"),
        ("a.pyfme --contrast-file amount.csv", 1, "'amount'"),
        ("a.pyfme --contrast-file coarse.csv", 1, "has 3 points"),
        ("a.pyfme 0.1:0.2 --curve hip", 1, "leave --curve out"),
        ("all.csv 0.1:0.2", 1, "is not a fit"),
    ]:
        done = run(f"contrast {line}")
        assert (done.status, len(done.errors)) == (status, 1)
        assert words in done.errors[0]
