"""A small study, saved in a temporary working directory, and ways to run the command on it."""

import shlex
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import rbridge
from pyfme.cli import main
from pyfme.command.arguments import build_parser
from pyfme.command.inputs import read_inputs
from pyfme.datasets import simulate


@pytest.fixture
def lab(tmp_path, monkeypatch):
    """all.csv has everything; curves.csv and people.csv have its parts, in different orders."""
    monkeypatch.chdir(tmp_path)
    truth, random = simulate(n=80, n_points=20, error="iid"), np.random.default_rng(1)
    index = pd.Index([f"s{number}" for number in range(80)], name="subject")
    curves = pd.DataFrame(np.array(truth.W), index, truth.W.grid.round(3))
    age = random.normal(50, 10, 80)
    people = {
        "y": truth.y + 0.5 * age,
        "age": age,
        "sex": random.choice(["f", "m"], 80),
        "group": np.where(truth.y + 2 * random.logistic(size=80) > 0, "case", "control"),
    }
    people = pd.DataFrame(people, index)
    people.join(curves).to_csv("all.csv")
    curves.to_csv("curves.csv")
    people[::-1].to_csv("people.csv")
    return SimpleNamespace(truth=truth, curves=curves, people=people)


@pytest.fixture
def run(capsys):
    def run(line):
        status = main(shlex.split(line))
        out, err = capsys.readouterr()
        # On a slow machine, progress is logged too.
        lines = filter(str.strip, err.splitlines())
        errors = [x for x in lines if not (x.endswith(" s") or x.startswith("Reading"))]
        return SimpleNamespace(status=status, out=out, errors=errors)

    return run


@pytest.fixture
def undrawn(monkeypatch):
    """The figures are half of a small fit's time, and most tests look only at tables."""
    monkeypatch.setattr("pyfme.command.fit.sections", lambda *_, **__: [])


@pytest.fixture
def read():
    """What `pyfme fit` would fit, without the fit."""

    def read(line):
        arguments = build_parser().parse_args(["fit", *shlex.split(line), "--out", "out"])
        return read_inputs(arguments, rbridge.read_r, Path())

    return read
