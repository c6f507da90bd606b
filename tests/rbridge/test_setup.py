"""What a user is told when a part of the R side is missing. Each part is really taken away."""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from rbridge import _installation as installation
from rbridge import doctor
from rbridge._session import call

ROOT = Path(__file__).parents[2]
CXX = "libstdc++.so.6"
LOAD_GAIT = "import rbridge; rbridge.load_gait()"


def python(*arguments, cwd=None, **environment):
    return subprocess.run(
        [sys.executable, *arguments],
        env={**os.environ, **environment},
        cwd=cwd,
        capture_output=True,
        text=True,
    )


@pytest.fixture
def no_r(monkeypatch, tmp_path):
    monkeypatch.delenv("R_HOME", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))


def test_nothing_but_a_call_to_r_imports_rpy2():
    run = python(
        "-c",
        "import sys, pyfme, rbridge\n"
        "assert 'sklearn' not in sys.modules\n"
        f"rbridge.read_r({str(ROOT / 'tests/rbridge/data/bspline.rds')!r})\n"
        "[getattr(pyfme, name) for name in pyfme.__all__]\n"
        "rbridge.PaceRegression(), rbridge.PaceFPCA()\n"
        "assert 'rpy2' not in sys.modules",
    )
    assert run.returncode == 0, run.stderr


def test_a_missing_r_is_named_with_its_command(no_r):
    last = python("-c", LOAD_GAIT).stderr.splitlines()[-1]
    assert last.startswith("ImportError: R was not found; install it with: ")
    assert doctor.report().splitlines()[0].endswith(last.removeprefix("ImportError: "))


def test_a_wrong_r_home_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("R_HOME", str(tmp_path))
    assert f"R was not found in R_HOME ({tmp_path})" in doctor.report()


@pytest.mark.needs("R")
def test_an_rpy2_that_does_not_import_is_named_with_its_command():
    run = python("-c", f"import sys; sys.modules['rpy2'] = None; {LOAD_GAIT}")
    last = run.stderr.splitlines()[-1]
    assert last.startswith("ImportError: rpy2 ")
    assert f"R {installation.r_version()}" in last
    assert "-m pip install" in last


@pytest.mark.needs("rpy2")
def test_the_command_for_a_missing_package_installs_it(tmp_path, monkeypatch):
    (package := tmp_path / "madeup").mkdir()
    (package / "NAMESPACE").touch()
    (package / "DESCRIPTION").write_text("Package: madeup\nVersion: 1.0\n")
    (repository := tmp_path / "src/contrib").mkdir(parents=True)
    shutil.make_archive(str(repository / "madeup_1.0"), "gztar", tmp_path, "madeup")
    shutil.copy(package / "DESCRIPTION", repository / "PACKAGES")
    (profile := tmp_path / "profile.R").write_text(
        f"options(repos = '{tmp_path.as_uri()}', pkgType = 'source')\n"
    )
    (library := tmp_path / "library").mkdir()
    monkeypatch.setenv("R_PROFILE_USER", str(profile))
    monkeypatch.setenv("R_LIBS", str(library))
    with pytest.raises(ImportError, match="The R package madeup is missing") as caught:
        call("madeup", "function() NULL")
    subprocess.run(str(caught.value).partition("with: ")[2], shell=True, check=True)
    assert installation.package_version("madeup") == "1.0"


@pytest.mark.needs("rpy2")
def test_the_doctor_names_each_part():
    rows = dict(line.split(maxsplit=1) for line in doctor.report().splitlines())
    assert list(rows) == ["R", "rpy2", "fda", "fdapace", "reticulate"]
    assert rows["R"].startswith(installation.r_version())
    assert rows["rpy2"] == installation.rpy2_version()


def test_the_remedies_ask_for_the_rpy2_of_the_extras():
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for name, requirements in installation.RPY2_REQUIREMENTS.items():
        assert extras["optional-dependencies"][name] == requirements
    chosen = [installation.rpy2_extra(r) for r in ("4.2.2", "4.4.3", "4.5.0", "4.10.1")]
    assert chosen == ["r", "r", "r-latest", "r-latest"]


@pytest.mark.parametrize(
    ("ci", "required", "ending"),
    [
        ("", "", "2 skipped"),
        ("true", "", "1 skipped, 1 error"),
        ("", "fda,rpy2", "1 skipped, 1 error"),
        ("", "1", "2 errors"),
    ],
)
def test_skips_are_named_last_or_made_failures(no_r, tmp_path, ci, required, ending):
    shutil.copy(ROOT / "tests/conftest.py", tmp_path)
    (tmp_path / "test_it.py").write_text(
        "import pytest\n"
        "@pytest.mark.needs('reticulate')\ndef test_one(): pass\n"
        "@pytest.mark.needs('fda')\ndef test_two(): pass\n"
    )
    settings = {"CI": ci, "PYFME_REQUIRE_R": required, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    lines = python("-m", "pytest", cwd=tmp_path, **settings).stdout.splitlines()
    assert ending in lines[-1]
    if "skipped" in ending:
        assert lines[-3] == f"Skipped {ending[0]} in test_it.py:"
        assert lines[-2].startswith("  R was not found; install it with: ")


@pytest.mark.needs("rpy2")
def test_starting_r_leaves_the_library_path_of_later_processes_alone(run, tmp_path):
    code = "from rbridge._session import interface; interface(); import os; "
    code += "os.system('echo $LD_LIBRARY_PATH')"
    assert run(sys.executable, "-c", code, cwd=tmp_path, LD_LIBRARY_PATH="/mine") == "/mine\n"


def test_the_newer_cxx_library_of_a_conda_r_is_loaded_first_or_else_named(tmp_path):
    system = [path for where in ("lib*", "lib/*") for path in Path("/usr").glob(f"{where}/{CXX}")]
    if not system:
        pytest.skip("This system has no libstdc++.")
    (home := tmp_path / "lib" / "R").mkdir(parents=True)
    newer = Path(shutil.copy(system[0], home.with_name(f"{CXX}.0.999")))
    home.with_name(CXX).symlink_to(newer)
    # The module by itself, since the rest of this Python may need the real library.
    start = f"import runpy; found = runpy.run_path({str(ROOT / 'rbridge/_cxx_runtime.py')!r}); "
    start += "print(found['remedy'](), open('/proc/self/maps').read())"
    first = python("-c", start, R_HOME=str(home)).stdout
    assert first.startswith("None")
    assert str(newer) in first
    late = python(
        "-c", f"import ctypes; ctypes.CDLL({str(system[0])!r}); {start}", R_HOME=str(home)
    )
    assert f"LD_PRELOAD={newer} " in late.stdout
