"""Settings for all tests, and the `needs` marker for those that use R."""

import os
import subprocess
import sys
from collections import defaultdict
from functools import cache
from pathlib import Path

import pytest
from hypothesis import settings

from rbridge import _installation as installation
from rbridge._session import interface

# In the environment, so that the processes that tests start have them too.
os.environ["MPLBACKEND"] = "Agg"
ROOT = Path(__file__).parents[1]
# That library is built for the system's R, and a conda environment brings its own.
if (LIBRARY := ROOT / ".r-library").is_dir() and not Path(sys.prefix, "lib", "R").is_dir():
    os.environ["R_LIBS"] = os.pathsep.join(filter(None, [str(LIBRARY), os.environ.get("R_LIBS")]))

settings.register_profile("repeatable", derandomize=True, deadline=None)
settings.load_profile("repeatable")

# CI does not try CRAN, so it can require all but these.
FROM_CRAN = {"fda", "fdapace"}
r_version = cache(installation.r_version)


def pytest_configure(config):
    config.addinivalue_line(
        "markers", "needs(*names): skip without 'R', 'rpy2', or the R packages of these names"
    )


@cache
def lack(name):
    """Why `name` cannot be used, with the remedy, or None if it can."""
    if (r := r_version()) is None:
        return installation.r_remedy()
    if name == "rpy2":
        return None if installation.rpy2_starts() else installation.rpy2_remedy(r)
    if name == "R" or installation.package_version(name):
        return None
    return installation.package_remedy(name)


def is_required(name):
    """PYFME_REQUIRE_R is 1 for everything, or the names that are required, with commas."""
    if (asked := os.environ.get("PYFME_REQUIRE_R", "0")) not in ("", "0"):
        return asked == "1" or name in ("R", *asked.split(","))
    return os.environ.get("CI") == "true" and name not in FROM_CRAN


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    names = [name for marker in item.iter_markers("needs") for name in marker.args]
    lacking = [name for name in names if lack(name)]
    if required := [name for name in lacking if is_required(name)]:
        pytest.fail(f"{required[0]} is required here. {lack(required[0])}", pytrace=False)
    if lacking:
        item.add_marker(pytest.mark.skip(reason=lack(lacking[0])))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_terminal_summary(terminalreporter):
    """Name the skips last, once for each reason; pytest's own list repeats or cuts the remedy."""
    result = yield
    files = defaultdict(list)
    for report in terminalreporter.stats.get("skipped", []):
        reason = report.longrepr[2].removeprefix("Skipped: ")
        files[reason].append(report.nodeid.partition("::")[0])
    for reason, names in files.items():
        where = ", ".join(sorted(set(names)))
        terminalreporter.write_line(f"Skipped {len(names)} in {where}:\n  {reason}", yellow=True)
    return result


@pytest.fixture(scope="session")
def r():
    """rpy2's evaluator of R code. A test that takes it is marked `needs("rpy2")`."""
    interface()
    from rpy2 import robjects

    return robjects.r


@pytest.fixture(scope="session")
def rscript():
    """The path of Rscript. A test that takes it is marked `needs("R")`."""
    return installation.rscript()


def _run(*command, cwd, **settings):
    """What the command prints. It must succeed."""
    fixed = {"RETICULATE_PYTHON": sys.executable, "LANGUAGE": "en", "OMP_NUM_THREADS": "1"}
    done = subprocess.run(
        command, cwd=cwd, env=os.environ | fixed | settings, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="session")
def run():
    return _run


@pytest.fixture(scope="session")
def r_cmd(rscript):
    return Path(rscript).with_name("R"), "CMD"


@pytest.fixture(scope="session")
def run_r(run, rscript, r_cmd, tmp_path_factory):
    """Rscript, with the package installed from the checkout."""
    library = tmp_path_factory.mktemp("library")
    run(*r_cmd, "INSTALL", "--no-byte-compile", "-l", library, ROOT / "rbridge" / "r", cwd=library)
    libraries = os.pathsep.join(filter(None, [str(library), os.environ.get("R_LIBS")]))
    return lambda *arguments, cwd: run(rscript, *arguments, cwd=cwd, R_LIBS=libraries)
