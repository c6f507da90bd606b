"""Results arrive whole or not at all, and nothing is replaced unasked."""

import json
import signal
from pathlib import Path

import pytest

from pyfme.command.folder import publishing


def contents():
    return {str(p): p.is_file() and p.read_bytes() for p in Path().rglob("*")}


def publish(text, names=("slope.csv", "report.html"), overwrite=False):
    with publishing(Path("out"), overwrite) as folder:
        for name in names:
            (folder / name).write_text(text)
        files = [*names, "summary.json"]
        (folder / "summary.json").write_text(json.dumps({"pyfme": "0", "files": files}))


def test_earlier_results_need_overwrite(lab, run):
    publish("old")
    before = contents()
    done = run("fit all.csv y --out out")
    assert done.status == 1
    assert "--overwrite" in done.errors[0]
    assert contents() == before


@pytest.mark.usefixtures("undrawn")
def test_overwrite_removes_stale_results_and_keeps_other_files(lab, run):
    publish("old", ("slope.csv", "quadratic.csv"))
    Path("out/notes.txt").write_text("mine")
    assert run("fit all.csv y --method completion --out out --overwrite").status == 0
    assert json.loads(Path("out/summary.json").read_text())["method"] == "completion"
    assert Path("out/slope.csv").read_text().startswith("grid,estimate,std_error,lower,upper\n")
    assert Path("out/notes.txt").read_text() == "mine"
    assert not Path("out/quadratic.csv").exists()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("all.csv y --out .", "even with --overwrite"),
        ("all.csv y --out all.csv/results", "is a file"),
        ("out/slope.csv y --out out", "would be replaced"),
    ],
)
def test_overwrite_spares_the_users_files(lab, run, line, words):
    publish("old")
    Path("report.html").write_text("mine")
    before = contents()
    done = run(f"fit {line} --overwrite")
    assert done.status == 1
    assert words in done.errors[0]
    assert contents() == before


def full_disk(*_, **__):
    raise OSError(28, "No space left on device")


def terminate(*_, **__):
    signal.raise_signal(signal.SIGTERM)


@pytest.mark.parametrize(("mishap", "status"), [(full_disk, 1), (terminate, 130)])
def test_a_mishap_after_the_tables_keeps_the_earlier_results(lab, run, monkeypatch, mishap, status):
    publish("old")
    before = contents()
    monkeypatch.setattr("pyfme.command.fit.sections", mishap)
    done = run("fit all.csv y --rank 3 --bandwidth 0 --out out --overwrite")
    assert (done.status, len(done.errors)) == (status, 1)
    assert contents() == before


@pytest.mark.parametrize("failing", range(6))
def test_a_failed_move_is_undone(lab, monkeypatch, failing):
    publish("old")
    before, rename, calls = contents(), Path.rename, iter(range(100))
    monkeypatch.setattr(
        Path, "rename", lambda *paths: (full_disk if next(calls) == failing else rename)(*paths)
    )
    with pytest.raises(OSError, match="No space"):
        publish("new", overwrite=True)
    assert contents() == before


def test_results_that_arrive_during_a_run_are_not_replaced(lab):
    with pytest.raises(ValueError, match="earlier results"), publishing(Path("out"), False):
        publish("other")
    assert Path("out/slope.csv").read_text() == "other"


@pytest.mark.usefixtures("undrawn")
def test_a_table_that_was_not_asked_for_gives_way_to_the_users_file(lab, run):
    Path("regions.csv").write_text("mine")
    done = run("fit all.csv y --rank 3 --bandwidth 0 --out . --quiet")
    assert (done.status, Path("regions.csv").read_text()) == (0, "mine")
    assert "regions.csv is not pyfme's" in done.errors[-1]
    assert "regions.csv" not in json.loads(Path("summary.json").read_text())["files"]
