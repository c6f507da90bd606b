"""`pyfme demo`, `pyfme doctor`, `--help` and the console."""

import io
import os
import re
import shlex
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

import pyfme
from pyfme.command import console, help_texts
from pyfme.command.arguments import build_parser


def test_demo_arrives_at_the_published_ranks(tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    done, out = run("demo"), Path("pyfme-demo")
    assert done.status == 0
    for words in ("54.2%", "50.3%", "cross-validated"):
        assert words in done.out
        assert words in (out / "report.html").read_text("utf-8")
    for text in (done.out, (out / "report.html").read_text("utf-8")):
        assert text.index("is related to hip angle") < text.index("Beside the paper")
    table = pd.read_csv(out / "comparison.csv")
    assert list(table["rank"][:2]) == [5, 4]
    assert list(table["r2"][:2]) == pytest.approx([0.542, 0.503], abs=0.02)
    assert (table["cv_r2"] < table["r2"]).all()
    angles = [pyfme.read_curves(out / name).values for name in ("hip.csv", "knee.csv")]
    assert np.sum(angles) == 44193
    surface = pd.read_csv(out / "slope.csv")
    assert (list(surface)[:3], len(surface)) == (["response_grid", "grid", "estimate"], 400)
    for name in ("slopes.png", "curves.png", "error_variance.png"):
        assert imread(out / name)[..., :3].std() > 0.05
    assert "--overwrite" in run("demo").errors[0]


def test_help_imports_nothing_slow():
    command = [sys.executable, "-X", "importtime", "-m", "pyfme", "fit", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "pyfme fit CURVES RESPONSE --out DIR" in done.stdout
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "pyfme.cli" in imported
    assert not imported & {"numpy", "pandas", "sklearn", "matplotlib", "rbridge"}


def test_doctor_works_without_r(tmp_path):
    settings = {k: v for k, v in os.environ.items() if k != "R_HOME"} | {"PATH": str(tmp_path)}
    command = [sys.executable, "-m", "pyfme", "doctor"]
    done = subprocess.run(command, capture_output=True, text=True, check=True, env=settings)
    rows = dict(line.split(maxsplit=1) for line in done.stdout.splitlines() if line)
    assert rows["numpy"] == np.__version__
    assert "install" in rows["R"]
    assert "needs R" in rows["fda"]


def test_a_slow_step_is_shown(monkeypatch):
    shown = threading.Event()

    class Log(io.StringIO):
        def flush(self):
            shown.set()

    monkeypatch.setattr(sys, "stderr", log := Log())
    monkeypatch.setitem(console._PATIENCE, False, 0.001)
    with console.step("Fitting", quiet=False):
        shown.wait(60)
    assert log.getvalue().startswith("Fitting ... ")


def test_an_ascii_terminal_gets_plain_signs():
    stream = io.TextIOWrapper(io.BytesIO(), "ascii", newline="\n")
    console.say("R² of Zoë", stream)
    assert stream.buffer.getvalue() == b"R2 of Zo\\xeb\n"


def test_the_examples_of_the_page_and_of_the_help_are_valid_commands():
    page = (Path(__file__).parents[2] / "docs" / "command.md").read_text("utf-8")
    texts = [page.replace("\\\n", ""), *(x.examples or "" for x in help_texts.COMMANDS.values())]
    lines = re.findall(r"^ *pyfme (.+)", "\n".join([*texts, help_texts.START]), re.M)
    asked = {build_parser().parse_args(shlex.split(line)).command for line in lines}
    assert asked == set(help_texts.COMMANDS) - {"doctor"}
